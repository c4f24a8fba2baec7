//! Makes the tables, plots and HTML report of a campaign from its stored runs alone.
//!
//! ```
//! use field_routing_campaign::{Folder, outputs};
//!
//! # let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/cli/fixtures/results-v1");
//! # let temporary = tempfile::tempdir()?;
//! let campaign = Folder::open(stored.as_ref())?.campaign()?;
//! let empty = Folder::create(temporary.path())?;
//! // Runs that are missing are an error, but the report is written first.
//! assert!(field_routing_report::publish(&campaign, &empty).is_err());
//! assert!(empty.path().join(outputs::REPORT).exists());
//! # anyhow::Ok(())
//! ```

#![forbid(unsafe_code)]

mod animation;
mod classes;
mod csv;
mod details_csv;
mod effects;
mod held;
mod html;
mod latex;
mod metric;
mod page;
mod plots;
mod results;
mod summary;
mod table;
mod traffic;

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use field_routing_campaign::{Campaign, Folder, outputs};
use field_routing_text_output as output;

use metric::Metric;
use plots::Plot;
use results::Results;

/// Writes every output and prints the summary. Fails after that if any run has no result.
pub fn publish(campaign: &Campaign, folder: &Folder) -> Result<()> {
    let results = Results::load(campaign, folder);
    let plots = plots::draw(&results);
    let means = summary::means(&results);
    let caveats = [
        effects::shared_movement(&results),
        held::note(&results),
        summary::survivors(&results),
    ];
    let caveats = Vec::from_iter(caveats.into_iter().flatten());
    let notes = Vec::from_iter(caveats.iter().cloned().chain(unprintable(&plots)));
    let animation = animation::render(&results, folder);
    let page = page::render(&results, &notes, &plots, animation);
    let caption = [campaign.title.clone(), summary::MEANS.to_owned()].into_iter();
    let caption = Vec::from_iter(caption.chain(results.shortfall()).chain(caveats));
    let texts = [
        (outputs::RUNS, csv::runs(&results)?),
        (outputs::SUMMARY, csv::summary(&results)?),
        (outputs::DIFFERENCES, csv::differences(&results)?),
        (outputs::LATEX, latex::tabular(&means, &caption)),
        (outputs::REPORT, page),
    ];
    let mut files = Vec::from(texts.map(|(name, text)| (name.to_owned(), text.into_bytes())));
    for Plot { stem, drawing } in &plots {
        let name = |extension| format!("{}/{stem}.{extension}", outputs::PLOTS);
        files.push((name("svg"), drawing.to_svg().into_bytes()));
        files.push((name("pdf"), drawing.to_pdf()?));
    }
    folder.publish_bytes(campaign, &files)?;
    details_csv::write(campaign, folder)?;

    let mut text = format!("{}\n\n{}", summary::MEANS, means.to_text());
    if let Some((caption, table)) = summary::differences(&results) {
        text += &format!("\n{}\n\n{}", output::printable(&caption), table.to_text());
    }
    if let classes @ [_, _, ..] = &results.classes()[..] {
        for &(class, is_round_trip) in classes {
            let table = summary::means_of(&results, &Metric::of_class(class, is_round_trip));
            text += &format!(
                "\nTraffic {}\n\n{}",
                output::printable(class),
                table.to_text()
            );
        }
    }
    text.extend(
        notes
            .iter()
            .map(|note| format!("\n{}\n", output::printable(note))),
    );
    let report = folder.path().join(outputs::REPORT);
    output::print(&format!("{text}\nReport: {}\n", report.display()))?;

    let shortfall = results.shortfall();
    ensure!(
        shortfall.is_none(),
        "{}; the report lists them, and starting the campaign again makes only those",
        shortfall.unwrap_or_default()
    );
    Ok(())
}

/// Says so if the PDF files cannot show all of the user's text.
fn unprintable(plots: &[Plot]) -> Option<String> {
    let missing = plots
        .iter()
        .flat_map(|plot| plot.drawing.missing_from_pdf());
    let some = String::from_iter(BTreeSet::from_iter(missing).into_iter().take(10));
    (!some.is_empty()).then(|| {
        format!(
            "The PDF plots show a box for characters that their font lacks, such as {some}. \
             Change those labels, or use the SVG plots."
        )
    })
}
