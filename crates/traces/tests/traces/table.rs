use field_routing_traces::Coordinates::Degrees;
use field_routing_traces::{FileFormat, Format};

use crate::{assert_noted, assert_path, assert_refused, fcd, names, notes, read_as, trace};

pub const SAMPLE: &str = "time,id,x,y\n0,a,0,0\n0,b,7.5,8\n4,b,7.5,16\n10,a,30,40\n10,b,1.5,16\n";

#[test]
fn nodes_move_straight_between_their_own_rows() {
    let movement = trace(SAMPLE).movement;
    assert_eq!(names(&movement), ["a", "b"]);
    assert_path(&movement, 0, &[(4.0, 12.0, 16.0), (99.0, 30.0, 40.0)]);
    assert_path(&movement, 1, &[(2.0, 7.5, 12.0), (7.0, 4.5, 16.0)]);
    assert_eq!(notes(SAMPLE), "");
}

#[test]
fn order_case_separators_and_decimal_commas_do_not_matter() {
    let reordered = SAMPLE.lines().map(|line| {
        let cells = Vec::from_iter(line.split(','));
        format!("{},{},{},{}\n", cells[3], cells[1], cells[0], cells[2])
    });
    let titled = |titles| SAMPLE.replace("time,id,x,y", titles);
    let indexed = titled("t,id,x,y").replace('\n', "\n9\t").replace(',', "\t");
    for variant in [
        reordered.collect(),
        SAMPLE.replace(',', ";").replace('.', ","),
        SAMPLE.replace(',', "\t").replace('.', ","),
        SAMPLE.replace(',', "  ").replace('.', ","),
        SAMPLE.replace("7.5", "\"7,5\"").replace("1.5", "\"1,5\""),
        titled("TIME,Node ID,X (m),posY"),
        titled("\"Timestamp [s]\",vehicle_id,x_pos,y_pos"),
        titled("# time,id,x,y").replace(',', " "),
        format!("Flight 3,,\n\n{SAMPLE},,,\n{SAMPLE}"),
        format!("\t{}", indexed.trim_end_matches("9\t")),
        SAMPLE.replace("4,b,7.5,16\n", "") + "4,b,7.5,16\n",
    ] {
        assert_eq!(trace(&variant), trace(SAMPLE), "{variant}");
    }
}

#[test]
fn units_in_titles_are_applied() {
    let movement = trace("time_ms,id,x (km),y_ft\n0,a,0,0\n2000,a,0.5,1000\n").movement;
    assert_path(&movement, 0, &[(1.0, 250.0, 152.4)]);
    let gps = trace("lat,lon,name,time\n47.25,8.5,a,00:01:00\n");
    assert_eq!(gps.coordinates, Some(Degrees));
    assert_path(&gps.movement, 0, &[(60.0, 8.5, 47.25)]);
}

#[test]
fn dates_count_from_the_earliest() {
    for rows in [
        "time,id,x,y\n2024-03-01T01:00:05+01:00,a,50,0\n2024-02-29 23:59:55Z,a,0,0\n",
        "date,time,id,x,y\n2024-02-29,23:59:55,a,0,0\n2024-03-01,00:00:05,a,50,0\n",
    ] {
        assert_path(
            &trace(rows).movement,
            0,
            &[(0.0, 0.0, 0.0), (4.0, 20.0, 0.0)],
        );
    }
}

#[test]
fn a_node_is_absent_outside_its_rows_unless_it_has_only_one() {
    let rows = format!("{SAMPLE}0,mast,5,5\n2,guest,0,0\n6,guest,40,0\n");
    let movement = trace(&rows).movement;
    assert_path(&movement, 2, &[(9.0, 5.0, 5.0)]);
    assert_path(&movement, 3, &[(2.0, 0.0, 0.0), (6.0, 40.0, 0.0)]);
    assert_eq!(
        [1.9, 6.1].map(|time| movement.position_at(3, time)),
        [None; 2]
    );
    assert_noted(rows, "1 of 4 nodes");
    assert_path(
        &trace("node,x,y\na,300,4\n").movement,
        0,
        &[(9.0, 300.0, 4.0)],
    );
}

#[test]
fn what_was_assumed_is_said() {
    assert_noted("id,node,t,x,y\n1,a,0,0,0\n", "\"node\" as id");
    assert_noted("t,id,x,y\n0,Anna,0,0\n0,anna,0,0\n", "look alike");
    assert_noted(
        "t,id,x,y\n45720.25,a,0,0\n45720.26,a,0,0\n",
        "spreadsheet's days",
    );
    assert_noted("t x y\n0 0 0\n", "all rows are one node");
    assert_noted("t;id;x;y\n0;a;1.250;0\n", "not as one for thousands");
    assert_eq!(notes("t;id;x;y\n0;a;1.250;0.5\n"), "");
}

#[test]
fn bare_numbers_are_read_as_the_user_says() {
    let log = "0 100 100\n1 110 100\n2 120 100\n";
    assert_noted(log, "--format table");
    let (table, note) = read_as(log, Some(FileFormat::Table), None);
    assert_path(&table.movement, 0, &[(1.5, 115.0, 100.0)]);
    assert!(note.contains("read as time, x, y"), "{note}");
    let (still, note) = read_as(log, Some(FileFormat::BonnMotion), None);
    assert_eq!((still.movement.node_count(), note.as_str()), (3, ""));

    let with_ids = "0 7 100 100\n0 8 110 100\n";
    assert_refused(with_ids, 1, "--format table");
    let (table, _) = read_as(with_ids, Some(FileFormat::Table), None);
    assert_eq!(names(&table.movement), ["7", "8"]);

    let explained = "# time x y\n0 0 0\n0 200 0\n";
    assert_eq!(
        (trace(explained).format, notes(explained)),
        (Format::BonnMotion, String::new())
    );
    assert_eq!(
        trace("#3D\n# t x y z\n0 0 0 9\n").format,
        Format::BonnMotion
    );
    assert_noted("0 0 0 10 100 50 50 10 200 100 100 10\n", "#3D");
}

#[test]
fn sumos_csv_reads_as_its_xml() {
    let shared_columns = "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_lane;vehicle_edge\n\
        0.00;a&b;0;0;e_0;\n10.00;a&b;100;20;e_0;\n10.00;7;1;2;e_0;\n10.00;7;3;4;;e\n\
        20.00;;;;;\n00:01:00;7;500;600;e_0;\n";
    let plain = shared_columns
        .replace("vehicle_", "")
        .replace("timestep_", "");
    let own_columns = "timestep_time;person_id;person_x;person_y;vehicle_id;vehicle_x;vehicle_y\n\
        0;;;;a&b;0;0\n10;;;;a&b;100;20\n10;;;;7;1;2\n10;7;3;4;;;\n20;;;;;;\n60;;;;7;500;600\n";
    for csv in [
        shared_columns,
        own_columns,
        &plain.replace("edge", "edge;angle;pos"),
    ] {
        assert_eq!(trace(csv), trace(fcd::SAMPLE), "{csv}");
    }
    assert_eq!(
        read_as(plain, Some(FileFormat::SumoCsv), None).0,
        trace(fcd::SAMPLE)
    );
}

#[test]
fn a_bad_row_is_named() {
    for (row, cause) in [
        ("11,a,1,5,2,5", "6 cells under 4 titles"),
        ("11,a,1", "has no y"),
        ("11,,1,2", "has no id"),
        (",a,1,2", "has no time"),
        ("11,a,far,2", "x \"far\" is not a number"),
        ("11,a,\"1,250\",2", "differ in their decimal mark"),
        ("-1,a,1,2", "negative"),
        ("10,b,0,0", "two places"),
        ("13/13/2024 10:00:00,a,1,2", "such as 2025-12-31"),
        ("01-02-24 10:00:00,a,1,2", "such as 2025-12-31"),
        ("2024-02-01 10:00:00,a,1,2", "only some times have a date"),
    ] {
        assert_refused(format!("{SAMPLE}{row}\n"), 7, cause);
    }
    assert_refused(format!("{SAMPLE}0,a,1,1\n"), None, "two places");
    assert_refused(
        SAMPLE.replace("time", "Zeit"),
        4,
        "no column is titled time",
    );
    assert_refused("date,t,x,y\nMon,9,0,0\nTue,1,0,0\n", 3, "the date changes");
    assert_refused("t id x y x\n", 1, "two columns");
    assert_refused("t (s) id x y v\n0 1 2 3 4\n", 2, "5 cells under 6");
}

#[test]
fn dates_may_be_as_spreadsheets_and_databases_write_them() {
    for [first, second] in [
        ["2024-02-29 23:59", "2024-03-01 00:01"],
        ["29.02.2024 23:59:00", "1.3.2024 0:01"],
        ["2024/02/29 23:59:00,0", "2024/03/01 00:01:00,0"],
        ["2024-02-29 23:59:00+00", "2024-03-01 02:01:00+02"],
        ["2024-02-29T23:59Z", "2024-03-01 00:01:00 UTC"],
    ] {
        let movement = trace(format!("time;id;x;y\n{first};a;0;0\n{second};a;240;0\n")).movement;
        assert_path(&movement, 0, &[(30.0, 60.0, 0.0)]);
    }
}

#[test]
fn a_clock_that_could_be_misread_is_named() {
    let rows = |first, second| format!("time,id,x,y\n{first},a,0,0\n{second},a,100,0\n");
    assert_refused(rows("23:59:55", "00:00:05"), 3, "past midnight");
    let counted_on = trace(rows("23:59:55", "24:00:05")).movement;
    assert_path(&counted_on, 0, &[(86_400.0, 50.0, 0.0)]);
    assert_refused(rows("00:00", "01:30"), 2, "hh:mm or mm:ss");
    assert_refused(rows("9700000000000", "9700000001000"), 2, "timeUnit");
    assert_noted(
        "date,time,id,x,y\n20240301,100059,a,0,0\n20240301,100100,a,30,0\n",
        "hhmmss",
    );
}

#[test]
fn titles_are_read_for_what_they_mean() {
    let rows = "0,a,0,0,0\n2000,a,300,400,1000\n";
    let movement = trace(format!(
        "Time (milliseconds),id,Easting,Northing,alt_msl (ft)\n{rows}"
    ))
    .movement;
    assert_path(&movement, 0, &[(1.0, 150.0, 200.0)]);
    assert!((movement.tracks()[0].height_at(1.0) - 152.4).abs() < 1e-9);
    assert_noted(
        format!("t,id,x (km),y (km),z\n{rows}"),
        "\"z\" names no unit",
    );
    let boxes =
        trace("frame_id,t,ped_id,x,y,width,height\n1,0,7,0,0,4,2\n2,1,7,90,0,4,3\n").movement;
    assert_eq!((names(&boxes), boxes.has_heights()), (vec!["7"], false));
}

#[test]
fn a_value_that_is_missing_is_no_position() {
    for none in ["", "NA", "nan", "NULL"] {
        let rows = format!("{SAMPLE}5,a,{none},{none}\n");
        assert_eq!(trace(&rows), trace(SAMPLE));
        assert_noted(rows, "1 row(s) without a position");
        assert_noted(
            format!("id,x,y,z\na,0,0,{none}\nb,90,0,5\n"),
            "1 of 2 nodes have no height",
        );
    }
}
