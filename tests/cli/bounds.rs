//! `fieldsim bounds`.

use serde_json::Value;

use crate::support::Sandbox;

fn bounds(arguments: &str) -> Value {
    Sandbox::new().json(&format!("bounds {arguments}"))
}

#[test]
fn json_holds_the_papers_values_and_the_true_epsilon() {
    let json = bounds("--members 8 --diameter 6");
    let expected = [
        ("mu", 3.657162),
        ("epsilon", 1.375865),
        ("epsilon_as_printed", 0.129472),
        ("no_local_maximum", 8f64.ln() / 1.2f64.ln()),
    ];
    for (key, value) in expected {
        assert!((json[key].as_f64().unwrap() - value).abs() < 2e-6, "{key}");
    }
    assert!(bounds("--members 4 --diameter 20")["epsilon"].is_null());
}

#[test]
fn categories_change_at_epsilon_and_mu() {
    for (exponent, category) in [(1.37, "IV"), (1.38, "III"), (3.65, "III"), (3.66, "II")] {
        let json = bounds(&format!("--members 8 --diameter 6 --exponent {exponent}"));
        assert_eq!(json["category"], category);
    }
    let text = Sandbox::new().stdout("bounds --members 1 --diameter 6");
    assert!(text.contains("Exponent 1 is in category I:"));
}

#[test]
fn impossible_values_are_named() {
    for (arguments, culprit) in [
        ("--members 0 --diameter 6", "--members"),
        ("--members 3 --diameter -6", "--diameter"),
        ("--members 3 --diameter 6 --exponent -1", "--exponent"),
        ("--members 3 --diameter 6 --exponent nan", "--exponent"),
        ("--members 3", "--diameter"),
    ] {
        Sandbox::new().assert_refuses(&format!("bounds {arguments}"), culprit);
    }
}
