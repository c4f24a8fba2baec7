//! Numbers with a decimal point or a decimal comma. Errors are causes, without file or line.

use field_routing_text_input::{parse_number, quoted};

/// Reads the numbers of one table, which must agree on their decimal mark.
#[derive(Default)]
pub(super) struct Numbers {
    /// The first that had a mark, with that mark.
    first: Option<(String, char)>,
    /// Whether a number has shown that the mark does not group thousands, as it may in `1,250`.
    is_certain: bool,
}

impl Numbers {
    pub fn read(&mut self, name: &str, cell: &str) -> Result<f64, String> {
        if cell.is_empty() {
            return Err(format!("the row has no {name}"));
        }
        let fault = |cause| format!("{name} {cause}");
        let Some(mark) = cell.chars().find(|mark| ['.', ','].contains(mark)) else {
            return parse_number(cell).map_err(fault);
        };
        let number = parse_number(&cell.replacen(',', ".", 1));
        let number = number.or_else(|_| parse_number(cell)).map_err(fault)?;
        let (first, usual) = self.first.get_or_insert_with(|| (cell.to_owned(), mark));
        if mark != *usual {
            let (cell, first) = (quoted(cell), quoted(first));
            return Err(format!(
                "{name} {cell} and the earlier {first} differ in their decimal mark: use one, \
                 and no thousands separator"
            ));
        }
        let (whole, decimals) = cell.split_once(mark).unwrap_or_default();
        let whole = whole.trim_start_matches('-');
        self.is_certain |= decimals.len() != 3 || whole.len() > 3 || whole.starts_with('0');
        Ok(number)
    }

    /// A note if the mark is not the usual one for this separator, and might group thousands.
    pub fn doubt(&self, separator: u8) -> Option<String> {
        let usual = if separator == b';' { ',' } else { '.' };
        let (first, mark) = self.first.as_ref()?;
        (!self.is_certain && *mark != usual).then(|| {
            let first = quoted(first);
            format!("the '{mark}' in {first} is read as a decimal mark, not as one for thousands")
        })
    }
}

/// Reads a number with either mark, to see what a column holds.
pub(super) fn number_in(cell: &str) -> Option<f64> {
    let plain = cell.replacen(',', ".", 1).replace('\u{2212}', "-");
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}
