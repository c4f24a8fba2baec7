//! The report: one page that needs no other file and no network.

use field_routing_text_output::printable;
use serde_json::Value;

use crate::plots::Plot;
use crate::results::Results;
use crate::sections;

const STYLE: &str = include_str!("report.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub fn page(results: &Results, plots: &[Plot], recording: Option<&Value>) -> String {
    let sections = [
        ("Runs left out", sections::left_out(results)),
        ("Summary", Some(sections::summary(results))),
        ("Plots", Some(sections::plots(results, plots))),
        ("Drop reasons", Some(sections::drops(results))),
        (
            "One run",
            recording.map(|recording| sections::animation(results, recording)),
        ),
        ("Settings", Some(sections::settings(results))),
        ("Versions", Some(sections::versions(results))),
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

/// One line of text, safe between tags and in quoted attributes.
pub fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

pub fn paragraph(text: &str) -> String {
    format!("<p>{}</p>\n", escape(text))
}

pub fn warning(text: &str) -> String {
    format!("<p class=\"warning\">{}</p>\n", escape(text))
}

pub fn preformatted(text: &str) -> String {
    let lines: Vec<String> = text.lines().map(escape).collect();
    format!("<pre>{}</pre>\n", lines.join("\n"))
}

/// Data for a script. With no `<` in it, nothing can end the element early.
pub fn embedded_json(id: &str, value: &Value) -> String {
    let json = value.to_string().replace('<', "\\u003c");
    format!("<script type=\"application/json\" id=\"{id}\">{json}</script>\n")
}
