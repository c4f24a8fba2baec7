//! The report's tables of each class of traffic, and of the worst flows.

use crate::html::{escape, paragraph};
use crate::metric::Metric;
use crate::results::Results;
use crate::summary;
use crate::table::Table;
use crate::traffic::{Flow, WORST_FLOWS};

/// Past this many cases, `flows.csv` serves better.
const MOST_CASES_WITH_FLOWS: usize = 100;

/// `None` unless the campaign is a study.
pub fn figures(results: &Results) -> Option<String> {
    let section = |(class, is_round_trip): (&str, bool)| {
        let metrics = Metric::of_class(class, is_round_trip);
        let mut html = format!("<h3>{}</h3>\n", escape(class));
        html += &summary::means_of(results, &metrics).to_html();
        let compared = Vec::from_iter(metrics.into_iter().filter(Metric::is_compared));
        if let Some((caption, table)) = summary::differences_of(results, &compared) {
            let (caption, table) = (escape(&caption), table.to_html());
            html += &format!("<details><summary>{caption}</summary>\n{table}</details>\n");
        }
        html
    };
    let sections = String::from_iter(results.classes().into_iter().map(section));
    let note = "A request counts as delivered when its reply is back, and its hops are those of \
                both ways. p95 is the 95th percentile. traffic.csv has each run's figures.";
    (!sections.is_empty()).then(|| paragraph(&format!("{} {note}", summary::MEANS)) + &sections)
}

/// `None` if no run has its flows, as those of earlier releases have not.
pub fn worst_flows(results: &Results) -> Option<String> {
    let columns = "traffic,from,to,seeds,offered,delivery ratio,connected ratio,mean delay (ms),\
                   worst seed";
    let mut table = Table::of_cases(results, [], columns.split(',').map(String::from), |_| {
        Vec::new()
    });
    table.name_columns += 3;
    let shown = results.traffic.iter().take(MOST_CASES_WITH_FLOWS);
    for (case, traffic) in shown.enumerate() {
        for (names, flow) in &traffic.worst_flows {
            let row = [Table::case_cells(results, case), names.into(), cells(flow)];
            table.rows.push(row.concat());
        }
    }
    let mut note = format!(
        "The {WORST_FLOWS} flows of each case that delivered least, over all seeds in which they \
         sent. Among equals, the slowest. A request's delay is its round trip. A low connected \
         ratio puts the fault with the network, unless the protocol has emptied its batteries. \
         flows.csv has every flow, and fieldsim explain tells why a packet was late or lost."
    );
    if results.traffic.len() > MOST_CASES_WITH_FLOWS {
        note += &format!(" Only the first {MOST_CASES_WITH_FLOWS} cases are shown.");
    }
    (!table.rows.is_empty()).then(|| paragraph(&note) + &table.to_html())
}

fn cells(flow: &Flow) -> Vec<String> {
    let delay = match flow.delivered {
        0.0 => "-".to_owned(),
        delivered => format!("{:.1}", 1e3 * flow.delay_s / delivered),
    };
    vec![
        flow.seeds.to_string(),
        flow.offered.to_string(),
        format!("{:.3}", flow.delivered / flow.offered),
        format!("{:.3}", flow.connected / flow.offered),
        delay,
        (flow.worst).map_or(String::new(), |(_, seed)| seed.to_string()),
    ]
}
