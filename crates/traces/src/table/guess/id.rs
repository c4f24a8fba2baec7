//! Finds the column that names the nodes.

use super::inquiry::Inquiry;
use crate::clock::Shape;
use crate::table::columns::Placing;
use crate::table::numbers::number_in;
use crate::table::survey::Row;
use crate::table::titles::IdTitle;

/// A column tells nodes apart if it makes their mean step this many times shorter.
const SHORTER: f64 = 4.0;

pub(super) fn find(inquiry: &mut Inquiry) {
    let named = inquiry.named("id");
    inquiry.verdict.columns.is_id_certain = true;
    let [placing] = inquiry.verdict.columns.placings[..] else {
        let placings = inquiry.verdict.columns.placings.iter_mut();
        return placings.for_each(|placing| placing.id = named.unwrap_or(placing.id));
    };
    let id = named.unwrap_or_else(|| {
        let titled = titled(inquiry, placing);
        better_than(inquiry, placing, titled).or(titled)
    });
    inquiry.verdict.columns.placings[0].id = id;
}

fn titled(inquiry: &mut Inquiry, placing: Placing) -> Option<usize> {
    let (survey, unused, mut ids) = (inquiry.survey, inquiry.unused(), inquiry.titles.ids());
    ids.retain(|(_, index)| unused.contains(index));
    let is_filled = |&(_, index): &(_, usize)| survey.values(index).next().is_some();
    if ids.iter().any(is_filled) {
        ids.retain(is_filled);
    }
    if let Some(&(_, track)) = ids.first()
        && could_be_heading(inquiry, track)
    {
        ids.retain(|&(_, index)| index != track);
        let has_other = ids.iter().any(|&(title, _)| title != IdTitle::AnyId);
        if !has_other && survey.numbers(track).all(|number| number.fract() == 0.0) {
            let title = inquiry.title(track);
            inquiry.doubt(format!(
                "{title} could be a heading: name the id, or say id=none"
            ));
        }
    }
    let &(title, first) = ids.first()?;
    let columns = &mut inquiry.verdict.columns;
    if matches!(title, IdTitle::Node | IdTitle::OtherNode) || columns.sumo.is_some() {
        return Some(first);
    }
    columns.is_id_certain = false;
    // Among rows of one time, a node's id differs in every row too.
    if !columns.time.is_some_and(|time| survey.varies(time.index)) {
        return Some(first);
    }
    let could_name = |&(_, index): &(_, usize)| survey.repeats(index);
    if title != IdTitle::AnyId && could_name(&(title, first)) {
        inquiry.verdict.columns.is_id_certain = survey.varies(first);
        return Some(first);
    }
    ids.retain(|id| could_name(id) && mean_step(inquiry, placing, Some(id.1)).is_some());
    let chosen = match ids.first() {
        Some(&(title, index)) if title != IdTitle::AnyId => index,
        _ => {
            // The id of a run or a route may be the same in every row.
            let names_several = |&(_, index): &(_, usize)| survey.varies(index);
            if ids.iter().any(names_several) || !survey.repeats(first) {
                ids.retain(names_several);
            }
            let lines = |index| {
                let groups = survey.groups(Some(index)).into_iter();
                Vec::from_iter(groups.map(|rows| Vec::from_iter(rows.iter().map(|row| row.line))))
            };
            ids.dedup_by_key(|&mut (_, index)| lines(index));
            let candidates = Vec::from_iter(ids.iter().map(|&(_, index)| index));
            inquiry.only(&candidates, "the id").unwrap_or(first)
        }
    };
    inquiry.verdict.columns.counter = (chosen != first && !survey.repeats(first)).then_some(first);
    Some(chosen)
}

/// In aviation and in GPS receivers, `track` is the direction of travel in degrees.
fn could_be_heading(inquiry: &Inquiry, index: usize) -> bool {
    let (survey, titles) = (inquiry.survey, &inquiry.titles);
    let is_angle = |text| number_in(text).is_some_and(|angle| (0.0..=360.0).contains(&angle));
    if titles.words(index) != ["track"] || !survey.values(index).all(is_angle) {
        return false;
    }
    let (mut numbers, count) = (survey.numbers(index), survey.groups(Some(index)).len());
    let are_numbered = count < 360 && numbers.clone().all(|number| number <= count as f64);
    numbers.any(|number| number.fract() != 0.0) || (titles.has_speed() && !are_numbered)
}

/// Returns the columns that may name the nodes in place of `id`.
fn rivals(inquiry: &Inquiry, id: Option<usize>) -> Vec<usize> {
    let (mut rivals, columns) = (inquiry.unused(), &inquiry.verdict.columns);
    match id {
        Some(id) if columns.sumo.is_some() || !inquiry.survey.repeats(id) => rivals.clear(),
        Some(id) if columns.is_id_certain => {
            // A bare `vehicle` or `device` may hold the kind of each node.
            let (is_bare, ids) = (inquiry.titles.words(id).len() == 1, inquiry.titles.ids());
            let is_titled = |at| ids.iter().any(|id| id.1 == at && id.0 < IdTitle::Name);
            rivals.retain(|&at| is_bare && is_titled(at));
        }
        _ => {}
    }
    rivals
}

/// Doubts an id, or that all rows are one node, if another column makes far better tracks.
fn better_than(inquiry: &mut Inquiry, placing: Placing, id: Option<usize>) -> Option<usize> {
    let survey = inquiry.survey;
    inquiry.verdict.columns.time?;
    // Among several nodes, one in two places is likelier a fault of its rows.
    let so_far = mean_step(inquiry, placing, id).or(id.is_none().then_some(f64::INFINITY))?;
    let is_name = |text: &str| {
        Shape::of(text).is_none() && number_in(text).is_none_or(|number| number.fract() == 0.0)
    };
    let could_name = |&index: &usize| {
        let nodes = survey.groups(Some(index)).len();
        nodes > 1 && 2 * nodes <= survey.0.len() && survey.values(index).all(is_name)
    };
    let candidates = rivals(inquiry, id).into_iter().filter(could_name);
    let steps = candidates.filter_map(|at| Some((mean_step(inquiry, placing, Some(at))?, at)));
    let (step, best) = steps.min_by(|a, b| a.0.total_cmp(&b.0))?;
    if step * SHORTER >= so_far {
        return None;
    }
    let title = inquiry.title(best);
    inquiry.doubt(match id {
        Some(id) => format!(
            "{title} seems to name the nodes better than {}",
            inquiry.title(id)
        ),
        None => {
            format!("no column is titled id, but {title} seems to name the nodes (if not, id=none)")
        }
    });
    Some(best)
}

/// Returns how far the nodes that `id` names go from row to row, or `None` if one of them would be
/// in two places at once.
fn mean_step(inquiry: &Inquiry, placing: Placing, id: Option<usize>) -> Option<f64> {
    let columns = &inquiry.verdict.columns;
    let time = columns.time?.index;
    let when = |row: &Row| {
        let (date, time) = (columns.date.map(|date| row.cell(date)), row.cell(time));
        (date.map(str::to_owned), number_in(time), time.to_owned())
    };
    let fix = |row: &&Row| {
        let [x, y] = [placing.x, placing.y].map(|axis| number_in(row.cell(axis.index)));
        Some((when(row), x?, y?))
    };
    let (mut length, mut steps) = (0.0, 0);
    for rows in inquiry.survey.groups(id) {
        let mut fixes = Vec::from_iter(rows.iter().filter_map(fix));
        fixes.sort_by(|(a, ..), (b, ..)| a.partial_cmp(b).expect("no time is NaN"));
        for [from, to] in fixes.windows(2).map(|pair| [&pair[0], &pair[1]]) {
            let step = (to.1 - from.1).hypot(to.2 - from.2);
            if from.0 == to.0 && step > 0.0 && !inquiry.choice.keeps_first {
                return None;
            }
            (length, steps) = (length + step, steps + 1);
        }
    }
    Some(length / f64::from(steps.max(1)))
}
