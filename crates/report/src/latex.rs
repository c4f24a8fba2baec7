//! The summary as a LaTeX table, in which users' text stays text.

use field_routing_text_output::printable;

use crate::table::Table;

/// A `tabular` to `\input`. The `notes` are comments above it, for whoever writes the caption.
pub fn tabular(table: &Table, notes: &[String]) -> String {
    let comments = String::from_iter(notes.iter().map(|note| format!("% {}\n", printable(note))));
    let names = table.name_columns;
    let columns = "l".repeat(names) + &"r".repeat(table.header.len() - names);
    let row = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
    let heads = table.header.iter().enumerate();
    let heads = heads.map(|(column, text)| {
        if column < names {
            cell(text)
        } else {
            stacked(text)
        }
    });
    let header = row(heads.collect());
    let rows = table.rows.iter();
    let body =
        String::from_iter(rows.map(|cells| row(cells.iter().map(|text| cell(text)).collect())));
    format!(
        "{comments}% Needs \\usepackage{{booktabs}}.\n\\begin{{tabular}}{{{columns}}}\n\
         \\toprule\n{header}\\midrule\n{body}\\bottomrule\n\\end{{tabular}}\n"
    )
}

/// A heading on two lines, to keep its column narrow.
fn stacked(text: &str) -> String {
    let Some((above, below)) = text.split_once(' ') else {
        return cell(text);
    };
    let (above, below) = (cell(above), cell(below));
    format!("\\begin{{tabular}}[b]{{@{{}}r@{{}}}}{above}\\\\{below}\\end{{tabular}}")
}

fn cell(text: &str) -> String {
    let text = printable(text);
    // The command that ends the row before would take these for its own.
    let mut latex = String::from(if text.trim_start().starts_with(['[', '*']) {
        "{}"
    } else {
        ""
    });
    let mut previous = None;
    for character in text.chars() {
        // Fonts join each of these pairs into another sign.
        if previous == Some(character) && "-',".contains(character) {
            latex += "\\kern0pt";
        }
        previous = Some(character);
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => latex.extend(['\\', character]),
            '\\' => latex += "\\textbackslash{}",
            '^' => latex += "\\textasciicircum{}",
            '~' => latex += "\\textasciitilde{}",
            '`' => latex += "\\textasciigrave{}",
            '<' => latex += "\\textless{}",
            '>' => latex += "\\textgreater{}",
            '|' => latex += "\\textbar{}",
            // LaTeX's default text font has no straight quotation mark.
            '"' => latex += "\\texttt{\\char34}",
            '±' => latex += "$\\pm$",
            char::REPLACEMENT_CHARACTER => latex.push('?'),
            _ => latex.push(character),
        }
    }
    latex
}
