//! Works out what a table's columns hold. The user's word comes first, and then the titles. A
//! guess must fit the first rows, and where two fit, the table is refused.

mod id;
mod inquiry;
mod position;
mod time;

use super::columns::Verdict;
use super::header::Header;
use super::survey::Survey;
use super::titles::Titles;
use crate::clock::Shape;
use crate::format::FileFormat;
use crate::intake::Intake;
use crate::trace::Coordinates;
use inquiry::Inquiry;

pub(super) fn columns(header: &Header, survey: &Survey, intake: &Intake) -> Verdict {
    let assumed = assumed_titles(header, survey, intake);
    let mut inquiry = Inquiry {
        header,
        titles: Titles::of(assumed.as_ref().unwrap_or(&header.titles), ""),
        survey,
        choice: &intake.choice,
        verdict: Verdict::default(),
    };
    let titles = &inquiry.titles;
    let is_sumo = (intake.format).map_or(titles.are_sumos(), |told| told == FileFormat::SumoCsv);
    inquiry.verdict.columns.sumo = is_sumo.then(|| titles.sumo_columns());
    position::find(&mut inquiry, intake.coordinates.is_some());
    time::find(&mut inquiry);
    id::find(&mut inquiry);
    let in_metres = intake.coordinates == Some(Coordinates::Metres);
    position::check(&mut inquiry, in_metres, !intake.heights.are_ignored);
    time::check(&mut inquiry);
    check_roles(&mut inquiry);
    let note = match assumed {
        Some(titles) => Some(format!(
            "the columns have no titles, and are read as {}, unless --columns says otherwise",
            titles.join(", ")
        )),
        None => what_was_read(&inquiry),
    };
    inquiry.verdict.notes.splice(0..0, note);
    inquiry.verdict
}

/// The titles of a table that the user has called one, if it has none and the usual ones fit.
fn assumed_titles(header: &Header, survey: &Survey, intake: &Intake) -> Option<Vec<String>> {
    let is_told = intake.format.is_some() || !intake.choice.is_empty();
    let titles = match header.example.as_ref()?.len() {
        3 => "time x y",
        4 => "time id x y",
        5 => "time id x y z",
        _ => return None,
    };
    let has_dates = |index| survey.mostly(index, |text| Shape::of(text).is_some());
    let fits = is_told && intake.choice.columns().next().is_none();
    (fits && !(1..header.titles.len()).any(has_dates))
        .then(|| titles.split(' ').map(str::to_owned).collect())
}

fn check_roles(inquiry: &mut Inquiry) {
    let (roles, titles) = (inquiry.verdict.columns.roles(), &inquiry.header.titles);
    for (place, &(index, role)) in roles.iter().enumerate() {
        let title = inquiry.title(index);
        let is_numbered = inquiry.choice.get(role) == Some(&(index + 1).to_string());
        let is_other = |&&(at, other): &&(usize, &str)| at == index && other != role;
        if let Some((_, other)) = roles[..place].iter().find(is_other) {
            inquiry.doubt(format!("{title} cannot be both {other} and {role}"));
        } else if !is_numbered && titles.iter().filter(|own| **own == titles[index]).count() > 1 {
            inquiry.doubt(format!("two columns have the title {title}"));
        }
    }
}

/// Says which columns are read, if some were guessed and others left out.
fn what_was_read(inquiry: &Inquiry) -> Option<String> {
    let (columns, titles) = (&inquiry.verdict.columns, &inquiry.header.titles);
    let roles = columns.roles();
    let is_guessed = |&(_, role): &(_, &str)| inquiry.choice.get(role).is_none();
    let has_others = inquiry.unused().iter().any(|&at| !titles[at].is_empty());
    let is_plain =
        |&(_, role): &(_, &str)| !has_others && (role != "time" || columns.is_time_titled);
    if columns.sumo.is_some() || roles.iter().all(|role| !is_guessed(role) || is_plain(role)) {
        return None;
    }
    let taken = |&(index, role): &(usize, _)| format!("{} as {role}", inquiry.title(index));
    let taken = Vec::from_iter(roles.iter().map(taken)).join(", ");
    Some(format!(
        "read {taken}, and no other column; --columns names others"
    ))
}
