//! Mistakes on the command line.

use crate::support::Sandbox;

#[test]
fn a_mistyped_flag_gets_one_line_with_a_suggestion() {
    for flag in ["'--quik'", "'--quick'"] {
        Sandbox::new().assert_refuses("reproduce all --quik", flag);
    }
}

#[test]
fn help_lists_the_subcommands() {
    assert!(Sandbox::new().stdout("--help").contains("reproduce"));
}

#[test]
fn an_unknown_experiment_is_refused_before_anything_is_written() {
    let sandbox = Sandbox::with("notes", "kept");
    sandbox.assert_refuses("reproduce all fig-99", "'fig-99'");
    assert!(!sandbox.path("reproduced").exists());

    sandbox.assert_refuses("reproduce all --out notes", "cannot create notes");
    assert_eq!(sandbox.read("notes"), "kept");
}
