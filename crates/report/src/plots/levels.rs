//! Reads the levels of a swept axis as numbers with a unit.

use field_routing_campaign::Level;
use field_routing_scenario::Setting;

/// Levels that have a place on a numeric axis.
#[derive(Debug, PartialEq)]
pub struct Quantity {
    /// Such as `pause (s)`.
    pub title: String,
    pub values: Vec<f64>,
}

impl Quantity {
    /// `None` unless there are several levels, and they are all numbers or all labels such as `2 s`
    /// with one unit.
    pub fn of(axis: &str, levels: &[Level]) -> Option<Self> {
        let read = levels.iter().map(|level| number_and_unit(axis, level));
        let (values, units): (Vec<f64>, Vec<&str>) = read.collect::<Option<_>>()?;
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        let are_distinct = sorted.windows(2).all(|pair| pair[0] < pair[1]);
        if values.len() < 2 || !are_distinct || units.iter().any(|&unit| unit != units[0]) {
            return None;
        }
        let title = match units[0] {
            "" => axis.to_owned(),
            unit => format!("{axis} ({unit})"),
        };
        Some(Self { title, values })
    }
}

pub fn with_unit(axis: &str, level: &Level) -> String {
    match level {
        Level::Number(_) => format!("{level} {}", unit_of(axis)).trim_end().to_owned(),
        Level::Text(text) => text.clone(),
    }
}

fn number_and_unit<'a>(axis: &str, level: &'a Level) -> Option<(f64, &'a str)> {
    match level {
        Level::Number(number) => Some((*number, unit_of(axis))),
        Level::Text(text) => {
            let (number, unit) = text.split_once(' ')?;
            let number: f64 = number.parse().ok()?;
            (number.is_finite() && !unit.contains(' ')).then_some((number, unit))
        }
    }
}

/// `s`, for a setting whose help reads "..., in s". Swept for one protocol, it is `period of fdmr`.
fn unit_of(axis: &str) -> &'static str {
    let setting = axis.split_once(" of ").map_or(axis, |(setting, _)| setting);
    let help = Setting::named(setting).map_or("", |setting| setting.help);
    let rest = help.split_once(", in ").map_or("", |(_, rest)| rest);
    rest.split([';', ',', ' ']).next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_numbers_only_if_they_share_a_unit() {
        let of = |labels: [&str; 2]| Quantity::of("update", &labels.map(|l| Level::Text(l.into())));
        let periods = Quantity {
            title: "update (s)".into(),
            values: vec![5.0, 0.5],
        };
        assert_eq!(of(["5 s", "0.5 s"]), Some(periods));
        for labels in [
            ["500 ms", "1 s"],
            ["802.11a", "802.11b"],
            ["1 s", "1.0 s"],
            ["1 s", "inf s"],
            ["1 to 20", "10 to 20"],
        ] {
            assert_eq!(of(labels), None, "{labels:?}");
        }
    }
}
