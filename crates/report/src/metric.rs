//! The figures that tables and plots show. The CSV files hold all the others as well.

use field_routing_scenario::{Deadline, Figures, Outcome};

use crate::traffic::figure_name;

pub const DELIVERY: &str = "delivery_ratio";
pub const CONNECTED: &str = "connected_ratio";
pub const DELAY: &str = "mean_delay_s";
const P95_DELAY: &str = "p95_delay_s";
pub const HOPS: &str = "mean_hops";
pub const CONTROL: &str = "control_bytes_per_node_s";
pub const AIRTIME: &str = Outcome::AIRTIME;
pub const GOODPUT: &str = Outcome::GOODPUT;
pub const ENERGY: &str = "energy_j";
pub const ENERGY_PER_PACKET: &str = "energy_per_delivered_j";
pub const FIRST_DEATH: &str = "first_death_s";

/// Results of every release have these, and they are the first figures in the CSV files.
pub const ALWAYS: [&str; 5] = [DELIVERY, CONNECTED, DELAY, HOPS, CONTROL];

pub const SHARE: (f64, f64) = (0.0, 1.0);

#[derive(Clone, Debug)]
pub struct Metric {
    /// Its column in `runs.csv`.
    pub name: String,
    /// The class of traffic that it is of, unless it is of the whole run.
    class: Option<String>,
    /// Heads its column in a table, and gives its unit.
    pub title: String,
    /// Heads its plot.
    pub heading: String,
    /// From the stored unit to the one in the title.
    pub scale: f64,
    pub decimals: usize,
    /// The least and the most that it can be.
    pub possible: (f64, f64),
}

impl Metric {
    pub fn headlines() -> Vec<Self> {
        let within = |deadline: Deadline| {
            let heading = format!("Delivery within {deadline}");
            Self::share(&deadline.figure(), &format!("within {deadline}"), &heading)
        };
        vec![
            Self::delivery(),
            within(Deadline::TENTH_OF_A_SECOND),
            within(Deadline::SECOND),
            Self {
                scale: 1e-3,
                ..Self::amount(GOODPUT, "goodput (kb/s)", "Goodput of all flows", 1)
            },
            Self::share(CONNECTED, "connected ratio", "Connectivity"),
            Self::share(Outcome::FAIRNESS, "flow fairness", "Fairness across flows"),
            Self {
                scale: 1e3,
                ..Self::amount(DELAY, "mean delay (ms)", "Delay of delivered packets", 1)
            },
            Self {
                possible: (1.0, f64::INFINITY),
                ..Self::amount(HOPS, "mean hops", "Path length", 2)
            },
            Self::control(),
            Self {
                scale: 1e3,
                ..Self::amount(
                    AIRTIME,
                    "airtime (ms/packet)",
                    "Airtime per delivered packet",
                    2,
                )
            },
            Self::amount(ENERGY, "energy (J)", "Energy of all radios", 1),
            Self {
                scale: 1e3,
                ..Self::amount(
                    ENERGY_PER_PACKET,
                    "energy (mJ/packet)",
                    "Energy per delivered packet",
                    2,
                )
            },
            Self::amount(
                FIRST_DEATH,
                "first death (s)",
                "Time to the first empty battery",
                1,
            ),
        ]
    }

    /// The figures of one class of traffic.
    pub fn of_class(class: &str, is_round_trip: bool) -> Vec<Self> {
        let mut metrics = Self::headlines();
        metrics.retain(|metric| Figures::NAMES.contains(&metric.name.as_str()));
        metrics.push(Self {
            scale: 1e3,
            ..Self::amount(P95_DELAY, "p95 delay (ms)", "95th percentile of delay", 1)
        });
        for metric in &mut metrics {
            if is_round_trip {
                metric.title = metric.title.replace("delay", "round trip");
                metric.heading = metric.heading.replace("Delay", "Round trip");
            }
            metric.class = Some(class.to_owned());
            metric.heading = format!("{class}: {}", metric.heading);
            metric.name = figure_name(class, &metric.name);
        }
        metrics
    }

    pub fn delivery() -> Self {
        Self::share(DELIVERY, "delivery ratio", "Delivery")
    }

    pub fn control() -> Self {
        Self::amount(CONTROL, "control (B/node/s)", "Control traffic", 1)
    }

    /// A figure of a workload or a plugin, of which only the name and the `values` are known.
    pub fn extra(name: &str, values: &[f64]) -> Self {
        let title = name.replace('_', " ");
        let mut letters = title.chars();
        let capital = letters.next().map(|first| first.to_ascii_uppercase());
        let heading = String::from_iter(capital.into_iter().chain(letters));
        if name.ends_with("_ratio") && values.iter().all(|value| (0.0..=1.0).contains(value)) {
            return Self::share(name, &title, &heading);
        }
        // Small values keep two digits.
        let largest = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
        let needed = if largest > 0.0 {
            1.0 - largest.log10().floor()
        } else {
            0.0
        };
        let mut metric = Self::amount(name, &title, &heading, needed.clamp(3.0, 15.0) as usize);
        if values.iter().any(|&value| value < 0.0) {
            metric.possible.0 = f64::NEG_INFINITY;
        }
        metric
    }

    fn share(name: &str, title: &str, heading: &str) -> Self {
        Self {
            possible: SHARE,
            ..Self::amount(name, title, heading, 3)
        }
    }

    fn amount(name: &str, title: &str, heading: &str, decimals: usize) -> Self {
        Self {
            name: name.to_owned(),
            class: None,
            title: title.to_owned(),
            heading: heading.to_owned(),
            scale: 1.0,
            decimals,
            possible: (0.0, f64::INFINITY),
        }
    }

    /// Whether it can depend on the protocol, and so is plotted and compared.
    pub fn is_compared(&self) -> bool {
        !self.is(CONNECTED)
    }

    /// Whether it is this figure, of the whole run or of a class.
    pub fn is(&self, figure: &str) -> bool {
        match &self.class {
            Some(class) => self.name == figure_name(class, figure),
            None => self.name == figure,
        }
    }

    /// Its title, in words that do without a table's other columns.
    pub fn axis_label(&self) -> String {
        let label = match self.title.strip_prefix("within ") {
            Some(deadline) => format!("share delivered within {deadline}"),
            None => self.title.clone(),
        };
        match &self.class {
            Some(class) => format!("{class}: {label}"),
            None => label,
        }
    }
}
