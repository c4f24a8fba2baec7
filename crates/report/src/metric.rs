//! The figures that tables and plots show. The CSV files hold all the others as well.

pub const DELIVERY: &str = "delivery_ratio";

#[derive(Clone, Debug)]
pub struct Metric {
    /// Its column in `runs.csv`.
    pub name: String,
    pub title: String,
    /// From the stored unit to the one in the title.
    pub scale: f64,
    pub decimals: usize,
    /// Whether it can depend on the protocol, and so is plotted and compared.
    pub is_compared: bool,
}

impl Metric {
    pub fn headlines() -> Vec<Self> {
        let metric = |name: &str, title: &str, decimals| Self {
            title: title.to_owned(),
            decimals,
            ..Self::extra(name)
        };
        vec![
            metric(DELIVERY, "delivery ratio", 3),
            Self {
                is_compared: false,
                ..metric("connected_ratio", "connected ratio", 3)
            },
            Self {
                scale: 1e3,
                ..metric("mean_delay_s", "mean delay (ms)", 1)
            },
            metric("mean_hops", "mean hops", 2),
            metric("control_bytes_per_node_s", "control (B/node/s)", 1),
        ]
    }

    /// A figure that only some workloads have.
    pub fn extra(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            title: name.replace('_', " "),
            scale: 1.0,
            decimals: 3,
            is_compared: true,
        }
    }
}
