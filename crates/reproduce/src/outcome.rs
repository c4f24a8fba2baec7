//! What an experiment found, and the files that record it.

use std::fmt;
use std::path::Path;

use anyhow::Result;
use field_routing_figures::plot::{BarPlot, LinePlot};
use field_routing_figures::stats::{self, Estimate};
use field_routing_text_output::{self as output, Cell};

const COLUMNS: [&str; 7] = [
    "series", "x", "mean", "ci_low", "ci_high", "samples", "paper",
];

/// Holds what an experiment found.
pub struct Outcome {
    /// The set-up that was run, with whatever the paper leaves open or we shortened.
    pub setup: String,
    pub figures: Vec<Figure>,
    pub claims: Vec<Claim>,
}

/// A figure is a plot, with the stem of its `.svg`, `.pdf` and `.csv` files.
pub enum Figure {
    Lines(&'static str, LinePlot),
    Bars(&'static str, BarPlot),
}

/// A claim sets a statement from a paper beside our measurement.
pub struct Claim {
    pub paper: String,
    pub measured: String,
    pub verdict: Verdict,
}

/// Says how far our measurement bears a claim out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Partly,
    Fails,
}

impl Claim {
    pub fn new(paper: impl Into<String>, measured: impl Into<String>, verdict: Verdict) -> Self {
        Self {
            paper: paper.into(),
            measured: measured.into(),
            verdict,
        }
    }
}

impl Verdict {
    /// Judges a claim by its parts: all of them true, some, or none.
    pub fn of(parts: &[bool]) -> Self {
        match (parts.contains(&true), parts.contains(&false)) {
            (true, false) => Self::Holds,
            (true, true) => Self::Partly,
            (false, _) => Self::Fails,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Holds => "holds",
            Self::Partly => "holds in part",
            Self::Fails => "does not hold",
        })
    }
}

impl Outcome {
    /// Writes each figure's data and plot, and `summary.md`, into `folder`.
    pub fn save(&self, title: &str, folder: &Path) -> Result<()> {
        let mut summary = format!(
            "# {title}\n\n{}\n\n| The paper says | We measure | Verdict |\n|---|---|---|\n",
            self.setup
        );
        for claim in &self.claims {
            let (paper, measured) = (&claim.paper, &claim.measured);
            summary += &format!("| {paper} | {measured} | {} |\n", claim.verdict);
        }
        for figure in &self.figures {
            let (stem, chart, rows) = match figure {
                Figure::Lines(stem, plot) => (stem, plot.to_chart(), line_rows(plot)),
                Figure::Bars(stem, plot) => (stem, plot.to_chart(), bar_rows(plot)),
            };
            let drawing = chart.draw();
            let data = output::csv(&COLUMNS, &rows)?;
            output::write_file(&folder.join(format!("{stem}.csv")), &data)?;
            output::write_file(&folder.join(format!("{stem}.svg")), &drawing.to_svg())?;
            output::write_bytes(&folder.join(format!("{stem}.pdf")), &drawing.to_pdf()?)?;
            summary += &format!("\n![{stem}]({stem}.svg)\n\nData: [{stem}.csv]({stem}.csv)\n");
        }
        output::write_file(&folder.join("summary.md"), &summary)
    }
}

fn line_rows(plot: &LinePlot) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for series in &plot.series {
        let mut unmatched = series.published.clone();
        for &(x, estimate) in &series.points {
            let published = unmatched.iter().position(|point| point.0 == x);
            let paper = published.map(|index| unmatched.remove(index).1);
            rows.push(row(&series.name, x.into(), Some(estimate), paper));
        }
        for (x, paper) in unmatched {
            rows.push(row(&series.name, x.into(), None, Some(paper)));
        }
    }
    rows
}

fn bar_rows(plot: &BarPlot) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for series in &plot.series {
        for (category, &bar) in plot.categories.iter().zip(&series.bars) {
            rows.push(row(&series.name, category.as_str().into(), bar, None));
        }
    }
    rows
}

fn row(series: &str, x: Cell, ours: Option<Estimate>, paper: Option<f64>) -> Vec<Cell> {
    let samples = ours.map(|estimate| estimate.samples);
    let (before, after) = (vec![series.into(), x], vec![samples.into(), paper.into()]);
    [before, stats::cells(ours), after].concat()
}
