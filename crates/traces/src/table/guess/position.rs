//! Finds the columns of the position, and checks their scale.

use super::inquiry::Inquiry;
use crate::measures::{ANGLE_UNITS, LENGTH_UNITS};
use crate::samples::{PERSON, VEHICLE};
use crate::table::columns::{Column, Placing};
use crate::table::titles::Titles;

/// Space begins here, so more than this above a place on Earth is not in metres.
const MAX_ALTITUDE: f64 = 100_000.0;
/// Few aircraft fly above so many metres, and most above so many feet.
const HIGH_ALTITUDE: f64 = 15_000.0;
/// A true projection changes a distance by less than this share, and rounding by less than these metres.
const DISTORTION: f64 = 0.1;
const ROUNDING: f64 = 2.0;

/// `has_coordinates` is whether the user has said what x and y are.
pub(super) fn find(inquiry: &mut Inquiry, has_coordinates: bool) {
    let is_named = inquiry.choice.get("x").or(inquiry.choice.get("lon"));
    let mut placings = match is_named {
        Some(_) => Vec::from_iter(named(inquiry)),
        None => of_each_kind(inquiry).unwrap_or_else(|| {
            let titled = titled(inquiry);
            let is_open = !has_coordinates && inquiry.choice.divisor.is_none();
            let rival = titled.filter(|_| is_open).and_then(|at| rival(inquiry, at));
            Vec::from_iter(rival.or(titled))
        }),
    };
    let (choice, z) = (inquiry.choice, inquiry.named("z"));
    for placing in &mut placings {
        if let Some(z) = z {
            placing.z = z.map(|z| inquiry.titles.column(z, LENGTH_UNITS));
        }
        placing.x = placing.x.in_unit(choice.divisor);
        placing.y = placing.y.in_unit(choice.divisor);
        placing.z = placing.z.map(|z| z.in_unit(choice.z_divisor));
    }
    inquiry.verdict.columns.placings = placings;
}

fn named(inquiry: &mut Inquiry) -> Option<Placing> {
    let says_degrees = inquiry.choice.get("lon").is_some();
    let keys = if says_degrees {
        ["lon", "lat"]
    } else {
        ["x", "y"]
    };
    let [x, y] = keys.map(|key| inquiry.named(key).flatten());
    let (x, y, titles) = (x?, y?, &inquiry.titles);
    let in_degrees = says_degrees || titles.is_longitude(x);
    let units = if in_degrees {
        ANGLE_UNITS
    } else {
        LENGTH_UNITS
    };
    Some(Placing {
        kind: None,
        id: None,
        x: titles.column(x, units),
        y: titles.column(y, units),
        z: titles.height(""),
        in_degrees,
    })
}

/// SUMO's `xml2csv.py` gives vehicles and persons columns of their own.
fn of_each_kind(inquiry: &Inquiry) -> Option<Vec<Placing>> {
    let placing = |(word, kind)| {
        let titles = Titles::of(&inquiry.header.titles, word);
        Some(Placing {
            kind: Some(kind),
            id: titles.ids().first().map(|&(_, index)| index),
            ..*titles.placings().first()?
        })
    };
    let kinds = [("vehicle", VEHICLE), ("person", PERSON)];
    kinds.into_iter().map(placing).collect()
}

fn titled(inquiry: &mut Inquiry) -> Option<Placing> {
    let (mut placings, survey) = (inquiry.titles.placings(), inquiry.survey);
    // A drone logs its home beside its position.
    let moves = |at: &Placing| survey.varies(at.x.index) || survey.varies(at.y.index);
    if placings.iter().any(moves) {
        placings.retain(moves);
    }
    let firsts = Vec::from_iter(placings.iter().map(|placing| placing.x.index));
    if inquiry.only(&firsts, "the position").is_none() {
        inquiry.doubt("no titles such as x and y, or lon and lat, say where the position is");
    }
    placings.first().copied()
}

/// Doubts an x and a y that give other distances than the degrees beside them. They may be Web
/// Mercator, feet or an accelerometer's axes.
fn rival(inquiry: &mut Inquiry, plane: Placing) -> Option<Placing> {
    let degrees = (inquiry.titles.plain_degrees()).filter(|_| !plane.in_degrees)?;
    let rows = &inquiry.survey.0;
    let pairs = rows.iter().zip(&rows[rows.len() / 2..]);
    let verdicts = pairs.filter_map(|(from, to)| {
        let metres = degrees.metres(from, to).filter(|&metres| metres > 0.0)?;
        Some((plane.metres(from, to)? - metres).abs() > DISTORTION * metres + ROUNDING)
    });
    (2 * verdicts.clone().filter(|&differs| differs).count() > verdicts.count()).then(|| {
        let columns = [degrees.x.index, plane.x.index];
        inquiry.only(&columns, "the position, and they disagree");
        degrees
    })
}

/// Checks the scales. `in_metres` is whether the user reads even longitudes so.
pub(super) fn check(inquiry: &mut Inquiry, in_metres: bool, has_heights: bool) {
    let Some(&placing) = inquiry.verdict.columns.placings.first() else {
        return;
    };
    let (Placing { x, y, .. }, survey) = (placing, inquiry.survey);
    let z = placing.z.filter(|_| has_heights);
    let in_degrees = placing.in_degrees && !in_metres;
    let exceeds = |column: Column, limit: f64| {
        let numbers = survey.numbers(column.index).filter(|&number| number != 0.0);
        let is_beyond = |number: &f64| column.convert(*number).abs() > limit;
        let beyond = numbers.clone().filter(is_beyond).count();
        2 * beyond > numbers.count()
    };
    // Ships say 91 for no position.
    if in_degrees && exceeds(y, 91.0) {
        let latitude = format!(
            "{} is no latitude, as it exceeds 90 degrees",
            inquiry.title(y.index)
        );
        let scales = [
            (1e5, "scale=1e-5"),
            (1e6, "scale=1e-6"),
            (1e7, "scale=1e-7"),
        ];
        let fits = |divisor: f64| !exceeds(y, 90.0 * divisor) && !exceeds(x, 180.0 * divisor);
        match scales.into_iter().find(|&(divisor, _)| fits(divisor)) {
            _ if !exceeds(y, 180.0) => inquiry.doubt(format!("{latitude}: is it the longitude?")),
            Some((_, scale)) if exceeds(y, 9000.0) => {
                inquiry.advise(format!("{latitude}: give its scale"), scale);
            }
            _ => inquiry.doubt(format!("{latitude}: give its scale, or convert it")),
        }
    }
    if let Some(z) = z.filter(|&z| in_degrees && !z.has_unit() && exceeds(z, MAX_ALTITUDE)) {
        let cause = format!("{} is too high for metres", inquiry.title(z.index));
        inquiry.advise(cause, "zScale=mm");
    } else if let Some(z) = z.filter(|z| in_degrees && !z.has_unit())
        && survey.numbers(z.index).any(|z| z > HIGH_ALTITUDE)
    {
        let title = inquiry.title(z.index);
        let note = format!("{title} is read as metres; if it is feet, pass --columns zScale=ft");
        inquiry.verdict.notes.push(note);
    }
    let axes = || [Some(x), Some(y), z].into_iter().flatten();
    if let Some(scaled) = axes().find(|axis| axis.is_scaled())
        && let Some(bare) = axes().find(|axis| !axis.has_unit())
        && (!in_degrees || x.is_scaled())
    {
        let [scaled, bare] = [scaled, bare].map(|axis| inquiry.title(axis.index));
        let note = format!("{bare} names no unit, so it is not scaled, unlike {scaled}");
        inquiry.verdict.notes.push(note);
    }
}
