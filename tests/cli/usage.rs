//! Mistakes on the command line.

use crate::support::Sandbox;

#[test]
fn a_mistyped_flag_gets_one_line_with_a_suggestion() {
    let error = Sandbox::new().error("reproduce all --quik");
    assert!(error.contains("'--quik'") && error.contains("'--quick'"));
}

#[test]
fn help_lists_the_subcommands() {
    assert!(Sandbox::new().stdout("--help").contains("reproduce"));
}

#[test]
fn an_unknown_experiment_is_refused_before_anything_is_written() {
    let sandbox = Sandbox::new();
    sandbox.write("notes", "kept");
    assert!(sandbox.error("reproduce all fig-99").contains("'fig-99'"));
    assert!(!sandbox.path("reproduced").exists());

    let error = sandbox.error("reproduce all --out notes");
    assert!(error.contains("cannot create notes"));
    assert_eq!(sandbox.read("notes"), "kept");
}
