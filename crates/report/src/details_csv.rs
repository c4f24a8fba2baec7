//! The CSV files with a row for each class of traffic, flow, node or packet of each run. They can
//! be large, so they are written run by run.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};

use anyhow::Result;
use field_routing_campaign::{Campaign, Folder, Run, outputs};
use field_routing_scenario::{Details, Figures, Tally};
use field_routing_text_output::{Cell, CsvWriter, csv_line};

use crate::csv::{header, leading_cells};

const NODE_COLUMNS: &[&str] = &[
    "node", "group", "sent", "received", "relayed", "failed_s", "energy_j", "died_s",
];

/// Writes each file for which some run has a row.
pub fn write(campaign: &Campaign, folder: &Folder) -> Result<()> {
    let runs_of = |case| campaign.seeds.iter().map(move |&seed| Run { case, seed });
    let mut runs = Vec::from_iter((0..campaign.cases.len()).flat_map(runs_of));
    runs.retain(|&run| (folder.record(campaign, run)).is_some_and(|it| it.result().is_some()));
    let sheets = Sheets {
        campaign,
        folder,
        runs,
    };
    let of_details = |name, columns: &[&str], rows: fn(Details) -> Vec<Vec<Cell>>| {
        sheets.write(name, columns, |run| folder.details(campaign, run).map(rows))
    };
    of_details(
        outputs::TRAFFIC,
        &[&["traffic"], Figures::NAMES].concat(),
        classes,
    )?;
    of_details(
        outputs::FLOWS,
        &[&["traffic", "from", "to"], Figures::NAMES].concat(),
        flows,
    )?;
    of_details(outputs::NODES, NODE_COLUMNS, nodes)?;
    sheets.write(outputs::PCAP, &["folder"], |run| {
        Some(vec![vec![folder.pcap(campaign, run)?.into()]])
    })?;
    sheets.write_packets()
}

fn with_figures<const N: usize>(names: [String; N], figures: &Figures) -> Vec<Cell> {
    let values = figures.values().into_iter().map(Cell::from);
    names.map(Cell::from).into_iter().chain(values).collect()
}

fn classes(details: Details) -> Vec<Vec<Cell>> {
    let classes = details.traffic.into_iter();
    classes
        .map(|it| with_figures([it.name], &it.figures))
        .collect()
}

fn flows(details: Details) -> Vec<Vec<Cell>> {
    let flows = details.flows.into_iter();
    flows
        .map(|it| with_figures([it.traffic, it.from, it.to], &it.figures))
        .collect()
}

fn nodes(details: Details) -> Vec<Vec<Cell>> {
    let rows = details.nodes.into_iter().map(|node| {
        let mut cells = vec![node.name.into(), node.group.into()];
        cells.extend([node.sent, node.received, node.relayed].map(Cell::from));
        cells.extend([node.failed_s, node.energy_j, node.died_s].map(Cell::from));
        cells
    });
    rows.collect()
}

struct Sheets<'a> {
    campaign: &'a Campaign,
    folder: &'a Folder,
    /// Those that are done, in the order of `runs.csv`.
    runs: Vec<Run>,
}

impl Sheets<'_> {
    fn begin<W: Write>(&self, out: W, columns: &[&str]) -> io::Result<CsvWriter<W>> {
        let header = header(self.campaign, &[&["seed"], columns].concat());
        CsvWriter::new(out, &Vec::from_iter(header.iter().map(String::as_str)))
    }

    fn leading(&self, run: Run) -> Vec<Cell> {
        [
            leading_cells(self.campaign, run.case),
            vec![run.seed.into()],
        ]
        .concat()
    }

    fn write(
        &self,
        name: &str,
        columns: &[&str],
        rows: impl Fn(Run) -> Option<Vec<Vec<Cell>>>,
    ) -> Result<()> {
        let mut runs = (self.runs.iter().filter_map(|&run| Some((run, rows(run)?)))).peekable();
        if runs.peek().is_none() {
            return Ok(());
        }
        self.folder.write_with(name, |out| {
            let mut csv = self.begin(out, columns)?;
            for (run, rows) in runs {
                let leading = self.leading(run);
                (rows.into_iter()).try_for_each(|row| csv.row(&[leading.clone(), row].concat()))?;
            }
            csv.finish()
        })
    }

    /// Joins the runs' own files, which have one line to a row.
    fn write_packets(&self) -> Result<()> {
        let file = |&run: &Run| Some((run, self.folder.packets(self.campaign, run)?));
        let files = Vec::from_iter(self.runs.iter().filter_map(file));
        if files.is_empty() {
            return Ok(());
        }
        self.folder.write_with(outputs::PACKETS, |out| {
            self.begin(&mut *out, Tally::PACKET_COLUMNS)?.finish()?;
            for (run, path) in files {
                let leading = csv_line(&self.leading(run))?;
                for line in BufReader::new(File::open(path)?).lines().skip(1) {
                    writeln!(out, "{leading},{}", line?)?;
                }
            }
            Ok(())
        })
    }
}
