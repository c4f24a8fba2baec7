use std::process::Command;

use crate::support::{Sandbox, assert_says};

const SCRIPT: &str = "$node_(3) set X_ -10\n$node_(3) set Y_ 0\n\
                      $ns_ at 2 \"$node_(3) setdest 20 40 5\"\n";
const DEGREES: &str = "<fcd-export>\n\
    <timestep time='100'><vehicle id='=a,b' x='8.5' y='47.25'/></timestep>\n\
    <timestep time='200'><vehicle id='=a,b' x='8.5' y='47.28125'/>\n\
    <vehicle id='late' x='8.5' y='47.25'/></timestep></fcd-export>";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with("walk.tcl", SCRIPT);
    sandbox.write("fcd.xml", DEGREES);
    sandbox
}

#[test]
fn positions_are_in_the_coordinates_of_the_file() {
    let at = |arguments| sandbox().stdout(&format!("trace {arguments}"));
    assert_eq!(at("walk.tcl --at 7"), "node,x,y\n3,5,20\n");
    assert_eq!(
        at("fcd.xml --at 150"),
        "node,x,y\n\"'=a,b\",8.5,47.265625\n"
    );
}

#[test]
fn the_summary_gives_format_extent_and_speed() {
    let text = sandbox().stdout("trace walk.tcl");
    for part in ["ns-2", "0.00 to 12.00 s", "-10.00 to 20.00", "5.00 m/s"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn a_doubtful_format_gets_a_note_and_a_flag_settles_it() {
    let sandbox = Sandbox::with("log", "0 100 100\n1 110 100\n");
    let [_, notes] = sandbox.outputs("trace log", true);
    assert_says(&notes, "note: log: read as BonnMotion's");
    let table = sandbox.json("trace log --format table");
    assert_eq!(table["format"], "table");
    assert_eq!(table["max_speed_m_s"], 10.0);
}

#[test]
fn columns_reach_a_summary_a_run_and_a_campaign() {
    // The two stay 600 ft apart, which is within range only in those units.
    let log = "wann,wer,Ost,Nord\n0,a,0,0\n0,b,600,0\n100,a,0,1000\n100,b,600,1000\n";
    let (sandbox, columns) = (
        Sandbox::with("log.csv", log),
        "time=wann,id=wer,x=Ost,y=Nord,scale=ft",
    );
    sandbox.assert_refuses("trace log.csv", "\"wann\", \"wer\", \"Ost\", \"Nord\"");
    let summary = sandbox.json(&format!("trace log.csv --columns {columns}"));
    assert!((summary["max_speed_m_s"].as_f64().unwrap() - 3.048).abs() < 1e-9);

    let run = "simulate --mobility log.csv --flows 1 --duration 100";
    sandbox.assert_refuses(&format!("{run} --columns tiem=wann"), "columns: \"tiem\"");
    let outcome = sandbox.json(&format!("{run} --columns {columns}"));
    assert_eq!(outcome["delivery_ratio"], 1.0);
    assert_eq!(outcome["settings"]["columns"], columns);

    let keys = "engine = 'graph'\nprotocols = ['fdmr']\nseeds = 1\nflows = 1\nmobility = 'log.csv'";
    sandbox.write("s.toml", format!("{keys}\ncolumns = '{columns}'"));
    sandbox.outputs("run s.toml", true);
    assert_says(&sandbox.read("results/s/report.html"), columns);
}

#[test]
fn endless_input_is_refused_under_a_cap_on_memory() {
    for (start, repeated, refusal) in [
        ("0 ", "1111111111", "--readLimits line=128MiB"),
        (
            "<fcd-export><timestep time=",
            "1111111111",
            "--readLimits line=128MiB",
        ),
        ("<gpx>", "<a>", "--readLimits nesting=200"),
        // Half of the cap.
        (
            "",
            "0 0 0 1 1 1 2 2 2\n",
            "memory than the limit of 256 MiB",
        ),
    ] {
        let script = r#"ulimit -v 524288
            { printf %s "$1"; yes "$2" | tr -d "$3"; } 2>/dev/null | "$0" trace /dev/stdin"#;
        let joined = if repeated.ends_with('\n') { "" } else { "\n" };
        let program = env!("CARGO_BIN_EXE_fieldsim");
        let arguments = ["-c", script, program, start, repeated, joined];
        let output = Command::new("sh").args(arguments).output().unwrap();
        assert_says(&String::from_utf8_lossy(&output.stderr), refusal);
        assert_eq!(output.status.code(), Some(1));
    }
}

#[test]
fn a_saved_trace_is_in_metres_from_its_start() {
    let sandbox = sandbox();
    sandbox.stdout("trace fcd.xml --start 100 --output out/cars.movement");
    let saved = sandbox.json("trace out/cars.movement");
    assert_eq!(saved["nodes"], 2);
    assert_eq!(saved["end_s"], 100.0);
    // A degree of latitude is 111.18 km there.
    assert!((saved["max_y"].as_f64().unwrap() - 111_180.0 / 32.0).abs() < 1.0);
}

#[test]
fn static_nodes_have_the_degree_of_uniform_points() {
    // Two uniform points of a unit square are within r with chance pi r^2 - 8 r^3 / 3 + r^4 / 2.
    let expected = 1999.0 * (std::f64::consts::PI * 0.01 - 8.0 * 0.001 / 3.0 + 0.0001 / 2.0);
    let model = "trace static --nodes 2000 --width 1000 --height 1000 --range 100 --seed 101";
    let degree = sandbox().json(model)["mean_degree"].as_f64().unwrap();
    assert!((degree - expected).abs() < 1.5, "{degree} for {expected}");
}

#[test]
fn mistakes_get_one_line_and_lose_nothing() {
    let sandbox = sandbox();
    sandbox.write("bad.tcl", SCRIPT.replace("40", "forty"));
    for (arguments, cause) in [
        ("bad.tcl", "bad.tcl:3: y \"forty\" is not a number"),
        ("missing.tcl", "missing.tcl: cannot be read"),
        ("walk.tcl --at -1", "between 0 and"),
        ("walk.tcl --nodes 5", "is a trace"),
        ("walk.tcl --output ./walk.tcl", "would overwrite"),
        ("fcd.xml --format gpx", "says gpx, but the file is sumo-fcd"),
        ("walk.tcl --readLimits size=9", "--readLimits size=18"),
        ("city-grid --minSpeed 0", "steady state"),
        ("static --nodes 2000000", "1000000"),
    ] {
        sandbox.assert_refuses(&format!("trace {arguments}"), cause);
    }
    assert_eq!(sandbox.read("walk.tcl"), SCRIPT);
}

#[test]
fn heights_are_shown_saved_and_decide_the_links() {
    // The two are 71 m apart on the ground, and 990 m in height.
    let drones = "#3D\n0 0 0 10 200 100 100 10\n0 50 50 1000 200 150 150 1000\n";
    let sandbox = Sandbox::with("drones", drones);
    assert_eq!(
        sandbox.stdout("trace drones --at 100"),
        "node,x,y,z\n0,50,50,10\n1,100,100,1000\n"
    );
    let summary = sandbox.stdout("trace drones --range 992 --output saved");
    assert_says(&summary, "z            10.00 to 1000.00 metres");
    assert_says(&summary, "mean degree  0.00");
    assert!(sandbox.json("trace drones --coordinates flat")["max_z"].is_null());
    for (flags, share) in [
        ("--mobility drones", 0.0),
        ("--movement saved", 0.0),
        ("--movement saved --range 993", 1.0),
        ("--mobility drones --coordinates flat-metres", 1.0),
    ] {
        let outcome = sandbox.json(&format!("simulate {flags} --flows 1 --duration 100"));
        assert_eq!(outcome["connected_ratio"], share, "{flags}");
        assert_eq!(outcome["delivery_ratio"], share, "{flags}");
    }
}

#[test]
fn a_run_with_one_node_blames_the_trace() {
    let run = "simulate --mobility walk.tcl";
    sandbox().assert_refuses(run, "walk.tcl: only one node is present from 0 to 160 s");
}

#[test]
fn a_ceiling_lifts_the_models_that_have_no_streets() {
    let sandbox = sandbox();
    for model in ["static", "random-waypoint"] {
        // Two nodes in a shaft of 1,000 km are hardly ever in range.
        let flags = "--nodes 2 --width 10 --height 10 --ceiling 1e6";
        let summary = sandbox.json(&format!("trace {model} {flags} --range 250"));
        assert_eq!(summary["mean_degree"], 0.0);
        let outcome = sandbox.json(&format!("simulate --mobility {model} {flags}"));
        assert_eq!(outcome["connected_ratio"], 0.0);
    }
    sandbox.assert_refuses("trace city-grid --ceiling 9", "--ceiling is only for");
}
