//! The figures that tables and plots show. The CSV files hold all the others as well.

use field_routing_scenario::{Deadline, Outcome};

pub const DELIVERY: &str = "delivery_ratio";
pub const CONNECTED: &str = "connected_ratio";
pub const DELAY: &str = "mean_delay_s";
pub const HOPS: &str = "mean_hops";
pub const CONTROL: &str = "control_bytes_per_node_s";
pub const AIRTIME: &str = Outcome::AIRTIME;
pub const GOODPUT: &str = Outcome::GOODPUT;

/// Results of every release have these, and they are the first figures in the CSV files.
pub const ALWAYS: [&str; 5] = [DELIVERY, CONNECTED, DELAY, HOPS, CONTROL];

pub const SHARE: (f64, f64) = (0.0, 1.0);

#[derive(Clone, Debug)]
pub struct Metric {
    /// Its column in `runs.csv`.
    pub name: String,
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
        ]
    }

    pub fn delivery() -> Self {
        Self::share(DELIVERY, "delivery ratio", "Delivery")
    }

    pub fn control() -> Self {
        Self::amount(CONTROL, "control (B/node/s)", "Control traffic", 1)
    }

    /// A figure that only some workloads have.
    pub fn extra(name: &str) -> Self {
        let title = name.replace('_', " ");
        let mut letters = title.chars();
        let capital = letters.next().map(|first| first.to_ascii_uppercase());
        let heading = String::from_iter(capital.into_iter().chain(letters));
        if name.ends_with("_ratio") {
            Self::share(name, &title, &heading)
        } else {
            Self::amount(name, &title, &heading, 3)
        }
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
            title: title.to_owned(),
            heading: heading.to_owned(),
            scale: 1.0,
            decimals,
            possible: (0.0, f64::INFINITY),
        }
    }

    /// Whether it can depend on the protocol, and so is plotted and compared.
    pub fn is_compared(&self) -> bool {
        self.name != CONNECTED
    }

    /// Its title, in words that do without a table's other columns.
    pub fn axis_label(&self) -> String {
        match self.title.strip_prefix("within ") {
            Some(deadline) => format!("share delivered within {deadline}"),
            None => self.title.clone(),
        }
    }
}
