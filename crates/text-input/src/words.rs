//! Reading single words, and naming them in messages.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// Returns the candidate that `name` most likely misspells, if any is close. Case, `_`, `-` and
/// spaces do not count; among equals the first wins.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = letters(name);
    let scored = candidates.into_iter().filter_map(|candidate| {
        let other = letters(candidate);
        let (shorter, longer) = (name.len().min(other.len()), name.len().max(other.len()));
        if longer > 4 * shorter {
            return None;
        }
        let edits = strsim::osa_distance(&name, &other);
        let is_part = shorter >= 3 && (other.contains(&name) || name.contains(&other));
        (edits <= (longer + 1) / 3 || is_part).then_some((edits, candidate))
    });
    scored.min_by_key(|&(edits, _)| edits).map(|(_, best)| best)
}

/// Returns `; did you mean "x"?` to append to a message, or nothing when no candidate is close.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, candidates)
        .map(|best| format!("; did you mean {}?", quoted(best)))
        .unwrap_or_default()
}

fn letters(name: &str) -> String {
    name.to_lowercase().replace(['_', '-', ' '], "")
}

/// Returns a note on the first two nodes whose names differ only in case, a final full stop or the
/// coding of their letters. Single letters are left alone, as `a` beside `A` is usually meant.
pub fn lookalikes<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    let mut seen = HashMap::new();
    let mut words = names.filter(|name| (2..=1000).contains(&name.len()));
    words.find_map(|name| {
        let letters = name.trim_end_matches('.').nfkc();
        let looks: String = letters.flat_map(char::to_lowercase).collect();
        let (earlier, later) = (quoted(seen.insert(looks, name)?), quoted(name));
        Some(format!(
            "{earlier} and {later} look alike, but are read as two nodes"
        ))
    })
}

/// Fits a user's text for a one-line message: in quotes, control characters escaped, and cut if
/// long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// Reads a finite number such as `12`, `-.5` or `1.2E+3`. The error is the cause, for the user.
pub fn parse_number(text: &str) -> Result<f64, String> {
    let text = text.trim();
    // Word processors turn a hyphen into the minus sign.
    let number = text.parse::<f64>();
    match number.or_else(|_| text.replace('\u{2212}', "-").parse()) {
        Ok(number) if number.is_finite() => Ok(number),
        Ok(_) => Err(format!("{} is not a finite number", quoted(text))),
        Err(_) if text.replace([',', '.'], "").parse::<f64>().is_ok() => Err(format!(
            "{} is not a number: use a decimal point and no thousands separator",
            quoted(text)
        )),
        Err(_) => Err(format!("{} is not a number", quoted(text))),
    }
}

/// Names what a word processor put on the line at `offset`, which is hard to see. The hint
/// starts with a semicolon, or is empty.
pub fn typing_hint(text: &str, offset: usize) -> &'static str {
    let start = text.get(..offset).and_then(|before| before.rfind('\n'));
    let line = text[start.map_or(0, |end| end + 1)..].lines().next();
    match line.unwrap_or_default() {
        line if line.contains(['\u{201c}', '\u{201d}']) => "; use straight quotes (\")",
        line if line.contains('\u{a0}') => "; the line has a non-breaking space",
        _ => "",
    }
}
