//! Checks a guess at an edge list's two columns against its rows: a node that starts one link
//! mostly ends another, so the right two columns share their values.

use std::collections::HashSet;

use super::table::Row;

const COLUMNS_COMPARED: usize = 12;
/// Columns of numbers share a few values by chance.
const LEAST_SHARE: f64 = 0.25;

/// Returns the share of two columns' values that are in both.
pub(super) fn share(a: &HashSet<&str>, b: &HashSet<&str>) -> f64 {
    a.intersection(b).count() as f64 / a.union(b).count().max(1) as f64
}

/// Returns two of the `candidates` that share far more of their values than the `guess` does. The
/// column of a bare `id` may count the rows, so it is heard only against a guess that shares none.
pub(super) fn rival(
    rows: &[Row],
    guess: [usize; 2],
    candidates: &[usize],
    id: Option<usize>,
) -> Option<[usize; 2]> {
    let values = |column| {
        HashSet::<&str>::from_iter(
            rows.iter()
                .map(|row| row.cell(column))
                .filter(|cell| !cell.is_empty()),
        )
    };
    let guessed = share(&values(guess[0]), &values(guess[1]));
    let columns = id.iter().filter(|_| guessed == 0.0).chain(candidates);
    let columns = Vec::from_iter(columns.take(COLUMNS_COMPARED).map(|&at| (at, values(at))));
    let pairs = (0..columns.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let shares = pairs.map(|(a, b)| {
        (
            share(&columns[a].1, &columns[b].1),
            [columns[a].0, columns[b].0],
        )
    });
    let (best, pair) = shares.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (best >= LEAST_SHARE && best > 2.0 * guessed).then_some(pair)
}
