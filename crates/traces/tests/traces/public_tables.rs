//! Small look-alikes of the tables that users bring.

use crate::{names, refusal_with, trace_with};

/// Two nodes for 60 s. `{id}` and the like stand for each row's values; the first node goes from
/// 47.25 to 47.26 degrees north, and the second stays 0.1 degrees further east.
fn table(titles: &str, row: &str) -> String {
    let mut text = format!("{titles}\n");
    for number in 0..6 {
        let (node, step) = (number % 2, number / 2);
        let (seconds, lat, lon) = (30 * step, 47_250 + 5 * step, 8500 + 100 * node);
        let values = [
            ("{n}", (number + 1).to_string()),
            ("{id}", (71 + node).to_string()),
            ("{s}", seconds.to_string()),
            ("{frame}", (25 * seconds).to_string()),
            ("{unix}", (1_714_550_400 + seconds).to_string()),
            (
                "{clock}",
                format!("08:0{}:{:02}", seconds / 60, seconds % 60),
            ),
            ("{hms}", format!("80{}{:02}", seconds / 60, seconds % 60)),
            ("{lat}", format!("47.{}", lat % 1000)),
            ("{lon}", format!("8.{}", lon % 1000)),
            ("{lat7}", format!("{lat}0000")),
            ("{lon7}", format!("{lon}0000")),
        ];
        let filled = |row: String, (name, value): &(&str, String)| row.replace(name, value);
        text += &(values.iter().fold(row.to_owned(), filled) + "\n");
    }
    text
}

/// Returns the notes.
#[track_caller]
fn assert_two_nodes(text: &str, columns: &str) -> String {
    let (trace, notes) = trace_with(text, columns);
    let (movement, start) = (&trace.movement, trace.movement.start_time());
    assert_eq!(names(movement), ["71", "72"], "{text}");
    assert!((movement.end_time() - start - 60.0).abs() < 1e-3, "{text}");
    let place = movement.position_at(1, start + 45.0).unwrap();
    assert!(
        (place.x - 8.6).abs() + (place.y - 47.2575).abs() < 1e-6,
        "{text}{place:?}"
    );
    notes
}

#[test]
fn usual_logs_need_no_flag_and_say_what_was_read() {
    for (titles, row) in [
        (
            "lat,lng,datetime,uid",
            "{lat},{lon},2024-05-01 {clock},{id}",
        ),
        (
            "user_id;tracked_at;latitude;longitude",
            "{id};2024-05-01T{clock}Z;{lat};{lon}",
        ),
        // Buses, with a row counter and a line.
        (
            "id,recorded_at,line,bus,lon,lat",
            "{n},2024-05-01 {clock},9,{id},{lon},{lat}",
        ),
        ("id,trajectory_id,t,x,y", "{n},{id},{s},{lon},{lat}"),
        ("id,run_id,fleet_id,t,x,y", "r{n},1,{id},{s},{lon},{lat}"),
        // AIS, from the United States and from Denmark.
        (
            "MMSI,BaseDateTime,LAT,LON,SOG,VesselName",
            "{id},2024-05-01T{clock},{lat},{lon},0.1,",
        ),
        (
            "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Name,ETA",
            "01/05/2024 {clock},Class A,{id},{lat},{lon},,",
        ),
        // GTFS-realtime, flattened.
        (
            "id,vehicle.trip.trip_id,vehicle.trip.start_time,vehicle.position.latitude,\
             vehicle.position.longitude,vehicle.timestamp,vehicle.vehicle.id",
            "e{n},t{id},07:{s}:00,{lat},{lon},{unix},{id}",
        ),
        // Movebank.
        (
            "event-id,visible,timestamp,location-long,location-lat,tag-local-identifier,\
             individual-local-identifier,study-local-timestamp",
            "{n},true,2024-05-01 {clock}.000,{lon},{lat},t{id},{id},2024-05-02 {clock}.000",
        ),
        // OpenSky.
        ("time,icao24,lat,lon,callsign", "{unix},{id},{lat},{lon},X"),
        // ADS-B, whose track is a heading.
        (
            "timestamp,icao24,latitude,longitude,groundspeed,track",
            "{unix},{id},{lat},{lon},400,1{s}",
        ),
        // A GPX file's points, as QGIS saves them.
        (
            "lon,lat,track_id,track_seg_point_id,time",
            "{lon},{lat},{id},{s},2024/05/01 {clock}+00",
        ),
        // DJI's logs, joined.
        (
            "drone,CUSTOM.date [local],CUSTOM.updateTime [local],OSD.flyTime [s],HOME.latitude,\
             HOME.longitude,OSD.latitude,OSD.longitude",
            "{id},5/23/2024,{clock}.5 AM,{s},47.1,8.1,{lat},{lon}",
        ),
        // Google's location history.
        (
            "timestampMs,latitudeE7,longitudeE7,device,accuracy",
            "{unix}000,{lat7},{lon7},{id},20",
        ),
        ("timestamp,taxi,lon,lat", "{unix}000000,{id},{lon},{lat}"),
        (
            "Day,Hour,car,lon,lat",
            "2024-05-01,{clock},{id},{lon},{lat}",
        ),
    ] {
        let notes = assert_two_nodes(&table(titles, row), "");
        let is_plain = titles == "lat,lng,datetime,uid";
        assert_eq!(notes.contains("read "), !is_plain, "{titles}: {notes}");
    }
}

/// Each is refused with its cause, and the flag that the refusal offers then reads it.
#[test]
fn a_second_reading_is_refused_with_a_flag_that_works() {
    for (titles, row, cause) in [
        (
            "t,Fahrzeug,x,y",
            "{s},{id},{lon},{lat}",
            "\"Fahrzeug\" seems to name the nodes",
        ),
        (
            "t,run_id,Wagen,x,y",
            "{s}.000{id},1,{id},{lon},{lat}",
            "better than \"run_id\"",
        ),
        (
            "Zeit,n,id,x,y",
            "2024-05-01 {clock},2024-05-02 {clock},{id},{lon},{lat}",
            "could each be the time",
        ),
        ("time,id,lat,lon", "{s},{id},{lat7},{lon7}", "no latitude"),
        (
            "time,id,lat,lon",
            "2405010{hms},{id},{lat},{lon}",
            "could hold dates",
        ),
        (
            "time,id,lat,lon",
            "202405010{hms},{id},{lat},{lon}",
            "could hold dates",
        ),
        // PX4, whose timestamp counts microseconds from its start.
        (
            "timestamp,time_utc_usec,uav,lat,lon,alt",
            "{s}000000,{unix}000000,{id},{lat7},{lon7},412345",
            "they disagree",
        ),
        // A bare title above the kind of node.
        (
            "id,device,t,lon,lat",
            "{id},phone,{s}.000{id},{lon},{lat}",
            "better than \"device\"",
        ),
        (
            "time,hex,lat,lon,track,speed",
            "{unix},{id},{lat},{lon},1{s},400",
            "could be a heading",
        ),
        // An animal's tag with an accelerometer.
        (
            "TagID,t,X,Y,location-lat,location-lon",
            "{id},{s},0.{n},9.8,{lat},{lon}",
            "the position, and they disagree",
        ),
        // highD.
        (
            "frame,id,x,y,width,height,laneId",
            "{frame},{id},{lon},{lat},4,2,1",
            "\"frame\" may hold it",
        ),
        // NGSIM.
        (
            "Vehicle_ID,Frame_ID,Global_Time,Local_X,Local_Y,Global_X,Global_Y",
            "{id},{frame},{unix}000,{lon},{lat},{lon7},{lat7}",
            "could each be the position",
        ),
    ] {
        let text = table(titles, row);
        let refusal = refusal_with(&text, "");
        assert!(refusal.contains(cause), "{refusal}");
        assert!(
            titles
                .split(',')
                .all(|title| refusal.contains(&format!("{title:?}"))),
            "{refusal}"
        );
        assert_two_nodes(&text, refusal.rsplit_once("--columns ").unwrap().1);
    }
}

#[test]
fn the_user_may_say_everything() {
    let geolife =
        "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,My Track,0,0,2,8\n0";
    for (titles, row, columns) in [
        (
            "wann;wer;Ost, Grad;Nord",
            "{s}000;{id};{lon};{lat}",
            "time=WANN,id=wer,lon=\"Ost, Grad\",lat=4,timeUnit=ms",
        ),
        // T-Drive and San Francisco's cabs.
        (
            "",
            "{id},2008-02-02 {clock},{lon},{lat}",
            "id=1,time=2,lon=3,lat=4",
        ),
        ("", "{lat} {lon} {id} {unix}", "lat=1,lon=2,id=3,time=4"),
        // ETH and UCY.
        ("", "{frame}.0\t{id}\t{lon}\t{lat}", "timeUnit=0.04"),
        (
            geolife,
            "{lat},{lon},{id},492,39745.1,2008-10-24,{clock}",
            "skip=6,lat=1,lon=2,id=3,date=6,time=7",
        ),
        (
            "time,id,x,y",
            "01-May-24 {clock},{id},{lon},{lat}",
            "timeFormat=%d-%b-%y %H:%M:%S",
        ),
        (
            "date,time,id,x,y",
            "010524,{hms},{id},{lon},{lat}",
            "timeFormat=%d%m%y %H%M%S",
        ),
        (
            "time,id,x,y",
            "{hms}.50,{id},{lon},{lat}",
            "timeFormat=%H%M%S.%f",
        ),
        (
            "t,id,x,y,z",
            "{s},{id},{lon7},{lat7},far",
            "scale=1/1e7,z=none",
        ),
    ] {
        assert_two_nodes(&table(titles, row), columns);
    }
}

#[test]
fn a_table_that_says_nothing_lists_its_columns() {
    let untitled = refusal_with(table("", "{id},2008-02-02 {clock},{lon},{lat}"), "");
    assert!(
        untitled.contains("1 (\"71\"), 2 (\"2008-02-02 08:00:00\")"),
        "{untitled}"
    );
    assert!(
        untitled.ends_with("--columns time=2,id=COLUMN,x=COLUMN,y=COLUMN"),
        "{untitled}"
    );
    let text = table("wann,wer,Ost,Nord", "{s},{id},{lon},{lat}");
    for (columns, cause) in [
        ("", "where the position is"),
        (
            "x=Osten,y=Nord",
            "no column \"Osten\"; did you mean \"Ost\"",
        ),
        ("x=3,y=9", "no column \"9\""),
        ("x=3,y=4,id=Ost", "both id and x"),
    ] {
        let refusal = refusal_with(&text, columns);
        assert!(
            refusal.contains(cause) && refusal.contains("\"wann\", \"wer\""),
            "{refusal}"
        );
    }
    let hostile = refusal_with(table("t,$(a b),x,y", "{s},{id},{lon},{lat}"), "");
    assert!(
        hostile.ends_with("--columns time=t,id=2,x=x,y=y"),
        "{hostile}"
    );
}

#[test]
fn a_row_counter_names_no_node() {
    let walk = "id,t,x,y\n1,0,0,0\n2,10,100,0\n3,20,200,0\n";
    assert!(refusal_with(walk, "").contains("\"id\" differs in every row"));
    let nodes = |text, columns| trace_with(text, columns).0.movement.node_count();
    assert_eq!([nodes(walk, "id=none"), nodes(walk, "id=id")], [1, 3]);

    let untimed = walk.replace(",t,", ",Zeit,");
    assert!(refusal_with(&untimed, "").contains("\"Zeit\" may hold it"));
    assert_eq!(nodes(&untimed, "time=none"), 3);
    assert!(refusal_with("x,y\n0,0\n90,0\n", "").contains("time=none"));
    assert_eq!(nodes("x,y\n0,0\n90,0\n", "time=none"), 2);

    // In a crowd, the ids repeat only after the rows that a guess is checked against.
    let row = |at| format!("{},{},{at},{at},0\n", at % 6000, at % 3);
    let crowd = "id,lane_id,t,x,y\n".to_owned() + &String::from_iter((0..6001).map(row));
    assert!(refusal_with(&crowd, "").contains("repeats here"));
    assert_eq!(nodes(&crowd, "id=id"), 6000);
}

#[test]
fn the_days_tell_their_order_or_the_user_does() {
    let rows = |first, second| format!("time,x,y\n{first} 10:00,0,0\n{second} 10:00,50,0\n");
    let days = |text, columns| trace_with(text, columns).0.movement.end_time() / 86_400.0;
    assert_eq!(days(rows("12/01/2024", "13/01/2024"), ""), 1.0);
    assert_eq!(days(rows("01/12/2024", "01/13/2024"), ""), 1.0);
    let open = rows("01/01/2024", "01/02/2024");
    assert!(refusal_with(&open, "").contains("with its day or with its month"));
    assert_eq!(days(open.clone(), "timeFormat=%d/%m/%Y %H:%M"), 31.0);
    assert_eq!(days(open.clone(), "timeFormat=%m/%d/%Y %H:%M"), 1.0);
    assert!(refusal_with(open, "timeFormat=%Y %H").contains("as timeFormat says"));
    let clock = "time,x,y\n11500,0,0\n11600,50,0\n";
    assert_eq!(
        trace_with(clock, "timeFormat=%H%M%S")
            .0
            .movement
            .start_time(),
        4500.0
    );
}

#[test]
fn degrees_lie_on_the_earth() {
    let log = table("t,id,lon,lat", "{s},{id},{lon},{lat}");
    for no_fix in ["0,0", "181,91"] {
        let notes = assert_two_nodes(&format!("{log}40,72,{no_fix}\n"), "");
        assert!(notes.contains("1 row(s) without a position"), "{notes}");
    }
    assert!(refusal_with(format!("{log}40,72,8,95\n"), "").contains("lat \"95\" is beyond"));
    assert!(refusal_with("t,lat,lon\n0,116.3,39.9\n", "").contains("is it the longitude?"));
    let west = trace_with("t,lon,lat\n0,350,10\n", "").0;
    assert_eq!(west.movement.position_at(0, 0.0).unwrap().x, -10.0);
}

#[test]
fn units_and_ties_are_as_the_user_says() {
    let text = "t,id,x,y,z\n0,a,0,0,0\n0,a,7,7,7\n2,a,1000,0,5000\n";
    assert!(refusal_with(text, "").contains("ties=first"));
    let movement = trace_with(text, "ties=first,scale=ft,zScale=mm,timeUnit=min")
        .0
        .movement;
    crate::assert_path(&movement, 0, &[(60.0, 152.4, 0.0)]);
    assert_eq!(movement.tracks()[0].height_at(60.0), 2.5);
    assert!(
        trace_with("t,id,x,y\n0,a,0,0\n2000,a,50,0\n", "")
            .1
            .contains("timeUnit=ms")
    );
    assert!(
        trace_with(crate::gpx::SAMPLE, "id=bus")
            .1
            .contains("no effect on gpx")
    );
}

#[test]
fn a_bad_choice_is_named() {
    for (columns, cause) in [
        ("time", "not a pair"),
        ("tiem=t", "did you mean \"time\""),
        ("id=a,ID=b", "twice"),
        ("x=a,lat=b", "both x and y"),
        ("scale=0", "scale must be"),
        ("timeUnit=-1", "timeUnit must be"),
        ("timeFormat=dd/mm/yyyy", "a pattern such as"),
        ("timeFormat=%Q", "a pattern such as"),
        ("timeUnit=s,timeFormat=%H", "give one"),
    ] {
        let error = columns
            .parse::<field_routing_traces::ColumnChoice>()
            .unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn sumos_containers_are_no_nodes() {
    let rows = "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_type;vehicle_edge\n\
                0;c;1;300;DEFAULT_CONTAINERTYPE;e\n0;v;1;800;bus;\n0;p;2;300;DEFAULT_PEDTYPE;e\n";
    // The titles take after whatever comes first.
    for text in [rows.to_owned(), rows.replace("vehicle_", "container_")] {
        let (trace, notes) = trace_with(text, "");
        assert_eq!((names(&trace.movement), &*notes), (vec!["v", "p"], ""));
    }
    let own_type = rows.replace("DEFAULT_CONTAINERTYPE", "box");
    assert!(trace_with(own_type, "").1.contains("add tag"));
    let tagged = "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_tag\n\
                  0;7;1;300;vehicle\n0;7;2;300;person\n0;c;3;300;container\n";
    assert_eq!(names(&trace_with(tagged, "").0.movement), ["7", "person:7"]);
}

#[test]
fn a_spreadsheets_days_are_not_taken_for_seconds() {
    let text = "datetime,x,y\n45413.25,0,0\n45414.75,50,0\n";
    assert!(refusal_with(text, "").ends_with("timeUnit=days"));
    let movement = trace_with(text, "timeUnit=days").0.movement;
    assert!((movement.end_time() - movement.start_time() - 36.0 * 3600.0).abs() < 1e-3);
}

#[test]
fn a_row_of_units_is_skipped_unless_it_changes_the_numbers() {
    let with = |units| table(&format!("t,id,x,y\n{units}"), "{s},{id},{lon},{lat}");
    assert!(assert_two_nodes(&with("s,,m,m"), "").contains("line 2 has no number"));
    assert!(refusal_with(with("s,-,[km],[km]"), "").contains("\"[km]\" is not a number"));
}

/// One node that goes north at 10 m/s, with a row every 7 s from 08:00:00. `row` gets the seconds
/// since then, and its cells stand before the latitude and the longitude.
fn drive(titles: &str, row: impl Fn(u32) -> String) -> String {
    let line = |seconds| {
        format!(
            "{},{},8\n",
            row(seconds),
            47.0 + f64::from(seconds) / 11_117.0
        )
    };
    format!("{titles},lat,lon\n") + &String::from_iter((0..=140).step_by(7).map(line))
}

#[test]
fn a_track_is_a_heading_unless_it_numbers_the_nodes() {
    let nodes = |text| trace_with(text, "").0.movement.node_count();
    assert_eq!(nodes(drive("t,track", |at| format!("{at},{at}.5"))), 1);
    let numbered = drive("t,speed,track", |at| format!("{at},10,{}", 1 + at / 80));
    assert_eq!(nodes(numbered), 2);
}

#[test]
fn x_and_y_are_read_if_they_agree_with_the_degrees() {
    let with = |speed| drive("t,x,y", |at| format!("{at},0,{}", f64::from(at) * speed));
    crate::assert_path(
        &trace_with(with(10.0), "").0.movement,
        0,
        &[(70.0, 0.0, 700.0)],
    );
    // Web Mercator stretches lengths by 1 / cos 47°.
    assert!(refusal_with(with(14.66), "").ends_with("--columns time=t,lon=lon,lat=lat"));
}

#[test]
fn numbers_that_may_be_other_than_seconds_or_metres_are_named() {
    let clock = drive("time", |at| format!("8{:02}{:02}", at / 60, at % 60));
    assert!(refusal_with(&clock, "").contains("timeFormat=%H%M%S"));
    let movement = trace_with(&clock, "timeFormat=%H%M%S").0.movement;
    assert_eq!(movement.end_time() - movement.start_time(), 140.0);
    for (text, flag) in [
        (
            drive("time", |at| (8.0 + f64::from(at) / 3600.0).to_string()),
            "timeUnit=h",
        ),
        (drive("time", |at| (at * 1000).to_string()), "timeUnit=ms"),
        (
            "time,x,y\n0,0,0\n100,1,0\n200,2,0\n".to_owned(),
            "timeUnit=ms",
        ),
        (drive("timestep", |at| at.to_string()), "timeUnit=0.1"),
        ("time,x,y\n80030,0,0\n80100,70,0\n".to_owned(), "hhmmss"),
        (
            "date,time,x,y\n2024-05-01,0830,0,0\n2024-05-01,0900,70,0\n".to_owned(),
            "are hhmm,",
        ),
        (
            drive("t,altitude", |at| format!("{at},{}", 35_000 + at)),
            "zScale=ft",
        ),
    ] {
        let notes = trace_with(&text, "").1;
        assert!(notes.contains(flag), "{text}{notes}");
    }
    let of_the_day = drive("time", |at| (28_800 + at).to_string());
    assert_eq!(trace_with(of_the_day, "id=none").1, "");
}
