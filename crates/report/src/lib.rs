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

mod csv;
mod html;
mod metric;
mod page;
mod plots;
mod results;
mod summary;
mod table;

use anyhow::{Result, ensure};
use field_routing_campaign::{Campaign, Folder, outputs};
use field_routing_text_output as output;

use results::Results;

/// Writes every output and prints the summary. Fails after that if any run has no result.
pub fn publish(campaign: &Campaign, folder: &Folder) -> Result<()> {
    let results = Results::load(campaign, folder);
    let plots = plots::draw(&results)?;
    let page = page::render(&results, &plots, folder.recording(campaign).as_ref());
    let mut files = vec![
        (outputs::RUNS.to_owned(), csv::runs(&results)?),
        (outputs::SUMMARY.to_owned(), csv::summary(&results)?),
        (outputs::DIFFERENCES.to_owned(), csv::differences(&results)?),
        (outputs::REPORT.to_owned(), page),
    ];
    let plot_file = |plot: plots::Plot| (format!("{}/{}.svg", outputs::PLOTS, plot.stem), plot.svg);
    files.extend(plots.into_iter().map(plot_file));
    folder.publish(campaign, &files)?;

    let means = summary::means(&results).to_text();
    let mut text = format!("{}\n\n{means}", summary::MEANS);
    if let Some((caption, table)) = summary::differences(&results) {
        text += &format!("\n{}\n\n{}", output::printable(&caption), table.to_text());
    }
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
