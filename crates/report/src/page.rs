//! The report: one page that needs no other file and no network.

use std::collections::BTreeSet;

use field_routing_campaign::plain_duration;
use field_routing_scenario::{Outcome, SETTINGS, Setting};
use serde_json::{Map, Value};

use crate::classes;
use crate::effects::effective_settings;
use crate::html::{escape, paragraph, preformatted, warning};
use crate::metric::AIRTIME;
use crate::plots::{self, Plot};
use crate::results::{Results, Status};
use crate::summary;
use crate::table::Table;

const MOST_LISTED_RUNS: usize = 200;
const STYLE: &str = include_str!("report.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub fn render(
    results: &Results,
    notes: &[String],
    plots: &[Plot],
    animation: Option<String>,
) -> String {
    let sections = [
        ("Runs left out", left_out(results)),
        ("Summary", Some(summary(results, notes))),
        ("Classes of traffic", classes::figures(results)),
        ("Plots", Some(figures(results, plots))),
        ("Worst flows", classes::worst_flows(results)),
        ("Drop reasons", Some(drops(results))),
        ("One run", animation),
        ("Settings", Some(settings(results))),
        ("Versions", Some(versions(results))),
    ];
    let (mut links, mut body) = (String::new(), String::new());
    for (heading, contents) in sections {
        if let Some(contents) = contents {
            let id = heading.to_lowercase().replace(' ', "-");
            links += &format!("<a href=\"#{id}\">{heading}</a>\n");
            body += &format!("<section id=\"{id}\">\n<h2>{heading}</h2>\n{contents}</section>\n");
        }
    }
    let title = escape(&results.campaign.title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <h1>{title}</h1>\n<nav>\n{links}</nav>\n{body}</body>\n</html>\n"
    )
}

fn left_out(results: &Results) -> Option<String> {
    let mut html = warning(&results.shortfall()?);
    let campaign = results.campaign;
    let mut runs = Vec::from_iter(results.each_run());
    runs.retain(|(_, status)| status.name() != Status::DONE);
    runs.sort_by_key(|(_, status)| matches!(status, Status::Missing));
    for &(run, status) in runs.iter().take(MOST_LISTED_RUNS) {
        let (reason, log) = match status {
            Status::Failed { reason, log } => (reason.as_str(), log.as_str()),
            _ => ("not made", ""),
        };
        html += &format!(
            "<details><summary>{}: {}</summary>\n{}</details>\n",
            escape(&campaign.describe(run)),
            escape(reason),
            preformatted(&format!("{}\n{log}", campaign.command(run)))
        );
    }
    if runs.len() > MOST_LISTED_RUNS {
        html += &paragraph("runs.csv marks the others, and --dry-run prints their commands.");
    }
    Some(html)
}

fn summary(results: &Results, notes: &[String]) -> String {
    let warnings = results.campaign.warnings.iter();
    let mut html: String = warnings.map(|text| warning(text)).collect();
    html += &paragraph(&format!(
        "{} The connected ratio is the share of packets that had some path when sent; \
         a protocol that buffers can deliver more.",
        summary::MEANS
    ));
    if results.has(Outcome::FAIRNESS) {
        html += &paragraph(
            "Delivery within a time is a share of all offered packets. Fairness is Jain's index \
             of the flows' delivery ratios: 1 if they are equal, however low.",
        );
    }
    if results.has(AIRTIME) {
        html += &paragraph(
            "Airtime is the time that all radios spent sending, over the packets delivered. \
             Less is better.",
        );
    }
    html += &summary::means(results).to_html();
    html.extend(notes.iter().map(|note| warning(note)));
    if let Some((caption, table)) = summary::differences(results) {
        html += &(paragraph(&caption) + &table.to_html());
    }
    html
}

fn figures(results: &Results, plots: &[Plot]) -> String {
    let note = format!(
        "Markers are means, error bars 95% intervals, and small dots the seeds. An arrow ends an \
         interval that goes on past its axis. Each plot is also in plots/, as SVG, and as PDF without its title. {}",
        plots::omissions(results)
    );
    let figure = |plot: &Plot| format!("<figure>{}</figure>\n", plot.drawing.to_svg());
    let figures = String::from_iter(plots.iter().map(figure));
    paragraph(note.trim_end()) + &format!("<div class=\"plots\">\n{figures}</div>\n")
}

fn drops(results: &Results) -> String {
    let note = "Where the offered packets ended, over all seeds. A held packet was in a buffer or \
                queue when the run ended.";
    paragraph(note) + &summary::fates(results).to_html()
}

fn settings(results: &Results) -> String {
    let cases = 0..results.settings.len();
    let settings = Vec::from_iter(cases.clone().map(|case| effective_settings(results, case)));
    let names = BTreeSet::from_iter(settings.iter().flat_map(Map::keys));
    let mut names: Vec<&str> = names.into_iter().map(String::as_str).collect();
    let place = |name: &str| SETTINGS.iter().position(|setting| setting.name == name);
    names.sort_by_key(|name| place(name).unwrap_or(usize::MAX));

    let known = || cases.clone().filter(|&case| !settings[case].is_empty());
    let value = |case: usize, name: &str| match settings[case].get(name) {
        Some(Value::String(text)) => text.clone(),
        Some(other) => other
            .as_f64()
            .map_or(other.to_string(), |number| number.to_string()),
        None => String::new(),
    };
    // An empty text, as of `attributes`, differs from another. An ignored value does not.
    let values = |name: &str| {
        let counts = |&case: &usize| {
            settings[case].contains_key(name)
                || results.settings[case]
                    .get(name)
                    .is_none_or(|text| text == "")
        };
        BTreeSet::from_iter(known().filter(counts).map(|case| value(case, name)))
    };
    let (common, varying): (Vec<&str>, Vec<&str>) =
        names.iter().partition(|name| values(name).len() == 1);

    let row = |name: &str| {
        let help = Setting::named(name).map_or("", |setting| setting.help);
        vec![name.into(), String::from_iter(values(name)), help.into()]
    };
    let common = Table {
        header: ["setting", "value", "meaning"].map(String::from).into(),
        rows: common.into_iter().map(row).collect(),
        name_columns: 3,
    };
    let mut html = paragraph(
        "As the engine reported them, without those that had no effect. Each of these had \
         one value in every case on which it had an effect.",
    );
    html += &common.to_html();
    if !varying.is_empty() {
        let columns = varying.iter().map(|name| format!("--{name}"));
        let cells = |case| varying.iter().map(|name| value(case, name)).collect();
        html += &paragraph("These differ between cases. An empty cell had no effect.");
        html += &Table::of_cases(results, known(), columns, cells).to_html();
    }
    let source = preformatted(&results.campaign.source);
    html + &format!("<details><summary>The scenario file</summary>\n{source}</details>\n")
}

fn versions(results: &Results) -> String {
    let campaign = results.campaign;
    let build = &campaign.build;
    let row = |name: &str, value: &str| vec![name.to_owned(), value.to_owned()];
    let named = build.versions.iter();
    let mut rows: Vec<_> = named.map(|(name, value)| row(name, value)).collect();
    rows.extend([
        row("build", &build.digest),
        row("engine", &campaign.engine),
        row("seeds", &seed_list(&campaign.seeds)),
        row("wall time of all runs", &plain_duration(results.wall_s)),
    ]);
    let inputs = campaign.inputs.iter();
    rows.extend(
        inputs.map(|(path, digest)| row(&format!("SHA-256 of {}", path.display()), digest)),
    );
    let table = Table {
        header: row("item", "value"),
        rows,
        name_columns: 2,
    };
    table.to_html()
}

/// Such as `1 to 5, 9`.
fn seed_list(seeds: &[u64]) -> String {
    let spans = seeds.chunk_by(|a, b| a.checked_add(1) == Some(*b));
    let spans = spans.map(|span| match span {
        [first, .., last] => format!("{first} to {last}"),
        _ => span[0].to_string(),
    });
    Vec::from_iter(spans).join(", ")
}
