//! Tables I and II.

use anyhow::Result;
use field_routing_core::bounds::Bounds;
use field_routing_figures::plot::{Axis, LinePlot, Series};
use field_routing_figures::stats::Estimate;

use crate::{Claim, Effort, Figure, Outcome, Verdict};

const TOLERANCE: f64 = 2e-6;
const DIAMETERS: [u32; 8] = [6, 8, 10, 12, 14, 16, 18, 20];

/// A group size and a value for each diameter. A row stops where the paper prints dashes.
type Table = [(u32, &'static [f64])];

#[rustfmt::skip]
const TABLE_I: &Table = &[
    (4, &[1.795635, 2.931176, 4.049784, 5.161040, 6.268394, 7.373423, 8.476947, 9.579444]),
    (6, &[2.936760, 4.591675, 6.224987, 7.849220, 9.468746, 11.085512, 12.700515, 14.314324]),
    (8, &[3.657162, 5.652006, 7.623068, 9.584353, 11.540646, 13.494042, 15.445605, 17.395938]),
    (10, &[4.183686, 6.431778, 8.654766, 10.867593, 13.075283, 15.280017, 17.482893, 19.684523]),
    (12, &[4.598563, 7.048652, 9.472706, 11.886338, 14.294741, 16.700152, 19.103687, 21.505970]),
    (14, &[4.940854, 7.559027, 10.150448, 12.731245, 15.306746, 17.879221, 20.449810, 23.019141]),
    (16, &[5.232170, 7.994312, 10.729110, 13.453120, 16.171770, 18.887369, 21.601069, 24.313505]),
    (18, &[5.485726, 8.373796, 11.234018, 14.083305, 16.927177, 19.767971, 22.606854, 25.444466]),
    (20, &[5.710183, 8.710176, 11.681874, 14.642505, 17.597668, 20.549730, 23.499864, 26.448721]),
    (22, &[5.911535, 9.012257, 12.084283, 15.145120, 18.200436, 21.252628, 24.302877, 27.351841]),
    (24, &[6.094092, 9.286393, 12.449630, 15.601562, 18.747926, 21.891138, 25.032397, 28.172357]),
];

#[rustfmt::skip]
const TABLE_II: &Table = &[
    (6, &[]),
    (8, &[0.129472]),
    (10, &[0.343468, 0.061210]),
    (12, &[0.511681, 0.197150, 0.031419]),
    (14, &[0.650004, 0.309386, 0.129192, 0.015418]),
    (16, &[0.767310, 0.404871, 0.212506, 0.090838, 0.005733]),
    (18, &[0.869051, 0.487902, 0.285049, 0.156559, 0.066601]),
    (20, &[0.958808, 0.561315, 0.349261, 0.214772, 0.120540, 0.050101]),
    (22, &[1.039066, 0.627080, 0.406841, 0.267005, 0.168956, 0.095628, 0.038259]),
    (24, &[1.111609, 0.686620, 0.459017, 0.314358, 0.212865, 0.136930, 0.077500, 0.029415]),
];

pub fn run(_: Effort) -> Result<Outcome> {
    let mu = Cells::new(TABLE_I, |bounds| bounds.mu);
    let epsilon = Cells::new(TABLE_II, |bounds| bounds.epsilon);
    let as_printed = Cells::new(TABLE_II, |bounds| bounds.epsilon_as_printed);
    let other_equation = "(1 - 3^-k) / ((D-1)^-k - D^-k) = N - 1";
    let other_title = format!("Table II beside {other_equation}");
    Ok(Outcome {
        setup: "Roots found by bisection, for N members and diameter D. Nothing is random.".into(),
        figures: vec![
            mu.figure("table-1", "Table I: roots of Eq. 13", "mu"),
            epsilon.figure("table-2", "Table II beside the roots of Eq. 20", "epsilon"),
            as_printed.figure("table-2-as-printed", &other_title, "k"),
        ],
        claims: vec![
            Claim::new(
                "Table I lists the roots of Eq. 13",
                mu.agreement(),
                Verdict::of(&[mu.agree()]),
            ),
            Claim::new(
                "Table II lists the roots of Eq. 20",
                format!(
                    "{}; against {other_equation}, {}",
                    epsilon.agreement(),
                    as_printed.agreement()
                ),
                Verdict::of(&[epsilon.agree()]),
            ),
        ],
    })
}

struct Cell {
    members: u32,
    diameter: u32,
    ours: Option<f64>,
    printed: Option<f64>,
}

struct Cells(Vec<Cell>);

impl Cells {
    fn new(table: &Table, root: fn(Bounds) -> Option<f64>) -> Self {
        let mut cells = Vec::new();
        for &(members, row) in table {
            for (column, diameter) in DIAMETERS.into_iter().enumerate() {
                cells.push(Cell {
                    members,
                    diameter,
                    ours: Bounds::new(members, diameter).and_then(root),
                    printed: row.get(column).copied(),
                });
            }
        }
        Self(cells)
    }

    fn matching(&self) -> usize {
        let matches = |cell: &&Cell| match (cell.ours, cell.printed) {
            (Some(ours), Some(printed)) => (ours - printed).abs() <= TOLERANCE,
            (ours, printed) => ours == printed,
        };
        self.0.iter().filter(matches).count()
    }

    fn agree(&self) -> bool {
        self.matching() == self.0.len()
    }

    fn agreement(&self) -> String {
        let errors = self.0.iter().filter_map(|c| Some(c.ours? - c.printed?));
        format!(
            "{} of {} cells agree (largest difference {:.1e})",
            self.matching(),
            self.0.len(),
            errors.map(f64::abs).fold(0.0, f64::max)
        )
    }

    fn figure(&self, stem: &'static str, title: &str, y: &str) -> Figure {
        let column = |diameter| {
            let mut series = Series::new(format!("D = {diameter}"), Vec::new());
            for cell in self.0.iter().filter(|cell| cell.diameter == diameter) {
                let x = f64::from(cell.members);
                (series.points).extend(cell.ours.map(|root| (x, Estimate::exact(root))));
                series.published.extend(cell.printed.map(|root| (x, root)));
            }
            series
        };
        let (x, series) = (Axis::linear("members N"), DIAMETERS.map(column).into());
        Figure::Lines(stem, LinePlot::new(title, x, Axis::linear(y), series))
    }
}
