//! Finds the columns of the position, and checks their scale.

use super::inquiry::Inquiry;
use crate::measures::{ANGLE_UNITS, LENGTH_UNITS};
use crate::samples::{PERSON, VEHICLE};
use crate::table::columns::{Column, Placing};
use crate::table::titles::Titles;

/// Space begins here, so more than this above a place on Earth is not in metres.
const MAX_ALTITUDE: f64 = 100_000.0;

pub(super) fn find(inquiry: &mut Inquiry) {
    let is_named = inquiry.choice.get("x").or(inquiry.choice.get("lon"));
    let mut placings = match is_named {
        Some(_) => Vec::from_iter(named(inquiry)),
        None => of_each_kind(inquiry).unwrap_or_else(|| Vec::from_iter(titled(inquiry))),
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
