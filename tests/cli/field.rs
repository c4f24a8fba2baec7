//! `fieldsim field`.

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_says};

const CHAIN: &str = "A,b\nb,c\nc,Zoë\nZoë,E\n";
/// The thesis's Fig. 3.7, with a pair of nodes out of reach.
const STAR: &str = "hub,a\nhub,b\nhub,c\nhub,d\nhub,e\na,A\nb,B\nc,C\nd,D\ne,E\nx,y\n";

fn with_edges(edges: impl AsRef<[u8]>) -> Sandbox {
    Sandbox::with("edges.csv", edges)
}

fn field(edges: impl AsRef<[u8]>, arguments: &str) -> Value {
    with_edges(edges).json(&format!("field edges.csv {arguments}"))
}

#[test]
fn the_stars_centre_is_a_local_maximum_until_the_exponent_is_large_enough() {
    let flat = field(STAR, "--members A,B,C,D,E --exponent 1");
    assert_eq!(flat["potentials"]["hub"], 2.5);
    assert_eq!(flat["potentials"]["A"], Value::Null);
    assert_eq!(flat["local_maxima"], json!(["hub"]));
    assert_eq!(flat["unreachable"], json!(["x", "y"]));
    assert_eq!(flat["next_hop"]["hub"], Value::Null);

    let steep = field(STAR, "--members A,B,C,D,E --exponent 1.5");
    assert_eq!(steep["local_maxima"], json!([]));
    assert_eq!(steep["next_hop"]["hub"], "a");
}

#[test]
fn capacity_draws_the_middle_of_a_chain_at_any_exponent() {
    for exponent in ["1e-5", "1", "5000"] {
        let arguments = format!("--members A,E --capacities 1,2 --exponent {exponent}");
        assert_eq!(
            field(CHAIN, &arguments)["next_hop"],
            json!({"A": null, "b": "A", "c": "Zoë", "Zoë": "E", "E": null})
        );
    }
}

#[test]
fn temperatures_fall_evenly_towards_a_source() {
    let json = field(CHAIN, "--members E --temperature --sources A");
    assert!((json["temperatures"]["Zoë"].as_f64().unwrap() - 0.75).abs() < 1e-12);
    assert_eq!(json["next_hop"]["A"], "b");
}

/// With S at 0 and D at 1, the means give a, b, x and y two, three, four and five sevenths.
#[test]
fn a_packet_takes_the_next_warmest_neighbour_while_the_field_is_unchanged() {
    let sandbox = with_edges("S,a\nS,b\na,x\nb,x\nb,y\nx,D\ny,D\n");
    let command = "field edges.csv --members D --temperature --sources S --from S";
    let whole = sandbox.json(command);
    assert_eq!(whole["way"], json!(["S", "b", "y", "D"]));

    let one = sandbox.json(&format!("{command} --broken y,b --svg out.svg"));
    assert_eq!(one["way"], json!(["S", "b", "x", "D"]));
    assert_eq!(one["broken"], json!([["y", "b"]]));
    assert_eq!(one["temperatures"], whole["temperatures"]);
    assert_says(&sandbox.read("out.svg"), "broken link");

    let two = sandbox.stdout(&format!("{command} --broken b,y --broken b,x"));
    assert_says(&two, "Local maxima: b\nThe packet's way: S -> b (stuck)");
    let parted = sandbox.json(&format!("{command} --broken S,a --broken S,b"));
    assert_eq!(parted["unreachable"], json!(["S"]));
}

#[test]
fn a_spreadsheets_edge_list_reads_like_a_clean_one() {
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants: [Vec<u8>; 12] = [
        CHAIN.replace(',', ";;").into(),
        format!("\u{feff}source,target\n{CHAIN}")
            .replace('\n', "\r\n")
            .into(),
        utf16(format!("\u{feff}From,To\n{CHAIN}").replace(',', "\t")),
        format!("sep=;\nNode 1,Node 2\n,\n{CHAIN},\n\n")
            .replace(',', ";")
            .into(),
        format!("Our testbed,\n\nnode_a,node_b\n{CHAIN}").into(),
        format!("# a \"comment, here\n{}", CHAIN.replace(',', "  \t")).into(),
        CHAIN.replace(',', " ").into(),
        CHAIN.replace('\n', ",,\r").into(),
        format!(",{}", CHAIN.trim_end().replace('\n', "\n,") + "\n").into(),
        "\"A\",\"b\"\n b , \"c\"\nc,Zoë\nZoë,E".into(),
        "id,Source,Target,Weight\n0,A,b,1\n1,b,c,1\n2,c,Zoë,\n3,Zoë,E,1\n".into(),
        format!("{CHAIN}b,A\nc,c\n").into(),
    ];
    let clean = field(CHAIN, "--members A,E");
    for variant in variants {
        let text = String::from_utf8_lossy(&variant);
        assert_eq!(field(&variant, "--members A,E"), clean, "{text}");
    }
}

#[test]
fn a_first_row_is_a_header_only_if_it_cannot_be_a_link() {
    let nodes = |edges, arguments| {
        let json = field(edges, arguments);
        json["next_hop"].as_object().unwrap().len()
    };
    assert_eq!(nodes("source,target\ntarget,sink\n", "--members sink"), 3);
    assert_eq!(nodes("a,b\nc,d\n", "--members c"), 4);
    assert_eq!(nodes("node1,node2\nnode3,node4\n", "--members node3"), 4);
    assert_eq!(nodes("von,nach\n1,2\n", "--members 1"), 2);
    assert_eq!(nodes("von,nach\nc,d\n", "--members c --header yes"), 2);
    assert_eq!(nodes("from,to\nc,d\n", "--members c --header no"), 4);
}

#[test]
fn the_columns_that_were_taken_are_named_and_can_be_chosen() {
    let sandbox = with_edges("time,sender,receiver\n10,1,2\n20,2,3\n");
    let [_, notes] = sandbox.outputs("field edges.csv --members 1", true);
    assert_says(&notes, "\"sender\" and \"receiver\"");
    let chosen = sandbox.json("field edges.csv --members 1 --columns time,2");
    assert_eq!(chosen["next_hop"]["10"], "1");
    for (flags, cause) in [
        ("--columns time", "two columns"),
        ("--format node-link", "not node-link JSON"),
        ("--readLimits line=5", "--readLimits line=10"),
    ] {
        sandbox.assert_refuses(&format!("field edges.csv --members 1 {flags}"), cause);
    }
}

#[test]
fn names_that_look_alike_get_a_note() {
    for twin in ["ZOË", "Zoe\u{308}", "Zoë."] {
        let sandbox = with_edges(format!("{CHAIN}{twin},b\n"));
        let [_, notes] = sandbox.outputs("field edges.csv --members A", true);
        assert_says(&notes, "look alike");
    }
}

#[test]
fn a_bad_line_gets_file_line_and_cause() {
    let two_names = |line, found| format!("{line}: expected two names, found {found}");
    let cases: [(&[u8], String); 7] = [
        (b"A,b\r\n\r\n\r\nc\r\n", two_names(4, "only \"c\"")),
        (b"# links\nA,b\nb,c,d\n", two_names(3, "3")),
        (b"A, b\nb c\nc, d\n", two_names(2, "only \"b c\"")),
        (b"A,b\n,c\n", two_names(2, "only \"c\"")),
        (
            b"A,b\nb,\"c\nc,d\n",
            "2: a quotation mark is not closed".into(),
        ),
        (b"A,b\nb,Zo\xeb\n", "2: byte 0xEB is not UTF-8".into()),
        (b"source,target\n", " has no links".into()),
    ];
    for (edges, cause) in cases {
        let expected = format!("edges.csv:{cause}");
        with_edges(edges).assert_refuses("field edges.csv --members A", &expected);
    }
}

#[test]
fn bad_arguments_are_named_and_the_input_is_kept() {
    let sandbox = with_edges(CHAIN);
    sandbox.write("few.csv", "node,x,y\nA,0,0\n");
    sandbox.write("mixed.csv", "A;0,5;0\nb;1.300;0\n");
    sandbox.write("bad.csv", "A,0,0\nb,1,north\n");
    let faults = r#"A,Zoe => edges.csv: unknown member "Zoe": no line names it; did you mean "Zoë"?
        A,A => "A" is named twice
        A,E --capacities 1 => one value for each member
        A --capacities 0 => --capacities
        A --temperature --sources A => both a member and a source
        A --temperature --leak 0 => every temperature is 1
        A --from nobody => unknown node "nobody"
        A --broken A,c => no link between "A" and "c"
        A --broken A => two ends of a link
        A --positions few.csv => few.csv: no position for "b"
        A --positions bad.csv => bad.csv:2: "north" is not a number
        A --positions mixed.csv => mixed.csv:2: "1.300" has a point
        A --svg ./edges.csv => would overwrite"#;
    for fault in faults.lines() {
        let (arguments, expected) = fault.split_once(" => ").unwrap();
        sandbox.assert_refuses(&format!("field edges.csv --members {arguments}"), expected);
    }
    assert_eq!(sandbox.read("edges.csv"), CHAIN);
}

#[test]
fn the_picture_keeps_names_as_text_and_follows_the_positions() {
    let sandbox = with_edges("<b>&;\"x,y\"\n");
    let picture = |positions: &str| {
        sandbox.write("at.csv", positions);
        sandbox.stdout("field edges.csv --members \"x,y\" --positions at.csv --svg out.svg");
        sandbox.read("out.svg")
    };
    let plain = picture("<b>&,0,0\n\"x,y\",1.5,2\n");
    assert!(plain.contains("&lt;b&gt;&amp;") && !plain.contains("<b>"));
    assert_eq!(picture("Name;Y (m);X (m)\nx,y;2;1,5\n<b>&;0;0\n"), plain);
    assert_ne!(picture("<b>&,0,0\n\"x,y\",2,1.5\n"), plain);
}
