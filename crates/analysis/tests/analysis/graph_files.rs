use field_routing_analysis::input::{EdgeList, GraphFormat, GraphOptions};
use field_routing_text_input::InputError;

pub const CHAIN: &str = "1-2 2-3";

pub fn read_with(text: &str, adjust: impl Fn(&mut GraphOptions)) -> Result<EdgeList, InputError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let mut options = GraphOptions::default();
    adjust(&mut options);
    EdgeList::read_with(file.path(), &options)
}

pub fn links(edges: &EdgeList) -> String {
    let named = |(a, b): (usize, usize)| {
        let (a, b) = (&edges.names[a], &edges.names[b]);
        format!("{}-{}", a.min(b), a.max(b))
    };
    let mut links = Vec::from_iter(edges.graph.links().map(named));
    links.sort();
    links.join(" ")
}

/// An empty `note` stands for none.
#[track_caller]
pub fn assert_reads(text: &str, expected: &str, note: &str) {
    let edges = read_with(text, |_| {}).unwrap();
    assert_eq!(links(&edges), expected, "{text}");
    let notes = String::from_iter(edges.notes.iter().map(|note| note.cause.as_str()));
    let is_noted = notes.contains(note) && notes.is_empty() == note.is_empty();
    assert!(is_noted, "{text}: {notes}");
}

#[track_caller]
pub fn assert_refused(text: &str, cause: &str) {
    let error = read_with(text, |_| {}).err().expect(text);
    assert!(error.cause.contains(cause), "{text}: {error}");
}

#[test]
fn the_nodes_columns_are_found_by_title_and_named() {
    let (last_two, outer_two) = ("10,1,2\n20,2,3\n", "1,10,2\n2,20,3\n");
    for (header, rows, taken) in [
        ("time,sender,receiver", last_two, ["sender", "receiver"]),
        ("TARGET,Weight,SOURCE", outer_two, ["TARGET", "SOURCE"]),
        ("t,i,j", last_two, ["i", "j"]),
        ("run,srcIp,dstIp", last_two, ["srcIp", "dstIp"]),
        ("run,user1,user2", last_two, ["user1", "user2"]),
        ("id,node,neighbour", last_two, ["node", "neighbour"]),
        ("Time (s),wer,wen", last_two, ["wer", "wen"]),
        (
            "start,end,node_a,node_b",
            "7,8,1,2\n8,9,2,3\n",
            ["node_a", "node_b"],
        ),
        ("from_id,to_name,to_id", outer_two, ["from_id", "to_id"]),
        ("date,a,b", "2025-01-01,1,2\n2025-01-02,2,3\n", ["a", "b"]),
    ] {
        let note = format!("{:?} and {:?}", taken[0], taken[1]);
        assert_reads(&format!("{header}\n{rows}"), CHAIN, &note);
    }
    assert_reads(
        &("# a long licence\n".repeat(5000) + "1,2\n2,3\n"),
        CHAIN,
        "",
    );
    assert_reads("Source,Target\n1,2\n2,3\n", CHAIN, "");
    assert_reads("tx1,rx1\ntx2,rx2\n", "rx1-tx1 rx2-tx2", "--header yes");
    assert_refused("time,weight,who\n1,2,3\n", "--columns");
}

#[test]
fn the_user_may_name_the_columns() {
    let with = |text, columns: [&str; 2]| {
        read_with(text, |options| {
            options.columns = Some(columns.map(String::from))
        })
    };
    let titled = "p,q,r\n10,1,2\n20,2,3\n";
    assert_eq!(links(&with(titled, ["R", "q"]).unwrap()), CHAIN);
    assert_eq!(links(&with("10 1 2\n20 2 3\n", ["2", "3"]).unwrap()), CHAIN);
    for (columns, cause) in [(["q", "s"], "no column"), (["q", "2"], "twice")] {
        assert!(with(titled, columns).err().unwrap().cause.contains(cause));
    }
}

#[test]
fn lists_with_weights_give_their_links() {
    for (text, note) in [
        ("1 2 {}\n2 3 {}\n", "braces"),
        (
            "1 2 {'weight': 1, 'k': 'a, \"b'}\n2 3 {'w': 2, 'k': {}}\n",
            "braces",
        ),
        ("1,2,{'weight': 1}\n2,3,{}\n", "braces"),
        ("1 2 0.5\n2 3 1e-3\n", "first two columns"),
        ("1 2 1\n2 3 1\n", "first two columns"),
        ("% sym unweighted\n% 2 3 3\n1 2\n2 3\n", ""),
        ("% sym positive\n1\t2\t5\t1200000\n2\t3\t1\n", "one hop"),
        ("% asym unweighted\n1 2\n3 2\n", "both ways"),
    ] {
        assert_reads(text, CHAIN, note);
    }
    assert_reads(
        "% bip unweighted\n1 1\n2 1\n",
        "1-right:1 2-right:1",
        "two sides",
    );
    assert_reads("{A},{B}\n{B},%7\n", "%7-{B} {A}-{B}", "");
}

#[test]
fn other_rows_of_numbers_are_not_taken_for_weighted_links() {
    let contacts = "10 1 2\n20 2 3\n30 3 4\n";
    let neighbours = "1 2 3\n2 3\n";
    let matrix_with_loops = "1 1 0\n1 1 1\n0 1 1\n";
    for text in [contacts, neighbours, matrix_with_loops] {
        assert_refused(text, "--columns");
    }
}

const GRAPHML: &str = "<?xml version='1.0'?><graphml><key id='w' for='edge'/>\
    <graph edgedefault='undirected'><edge source='1' target='2'/><node id='1'/>\
    <node id='2'><data key='shape'><y:node/></data><graph><node id='3'/></graph></node>\
    <node id='a&amp;b'/><edge source='3' target='2'></edge></graph></graphml>";

#[test]
fn graphml_gives_its_nodes_and_links() {
    assert_reads(GRAPHML, CHAIN, "");
    assert_eq!(
        read_with(GRAPHML, |_| {}).unwrap().names,
        ["1", "2", "3", "a&b"]
    );
    assert_reads(
        &GRAPHML.replace("undirected", "directed"),
        CHAIN,
        "both ways",
    );
    let weighted = GRAPHML.replace("</edge>", "<data key='w'>2</data></edge>");
    assert_reads(&weighted, CHAIN, "one hop");
    for (good, bad, cause) in [
        ("source='3'", "source='9'", "\"9\", which is not among"),
        ("a&amp;b", "1", "listed twice"),
        ("<node id='1'/>", "<hyperedge/>", "neither"),
        ("</graphml>", "<graph/></graphml>", "second graph"),
        ("</graphml>", "", "cut short"),
        ("graphml", "svg", "not GraphML"),
    ] {
        assert_refused(&GRAPHML.replace(good, bad), cause);
    }
}

#[test]
fn node_link_json_gives_its_nodes_and_links() {
    let by_id = r#"{"directed": false, "nodes": [{"id": 1}, {"id": 2}, {"id": "3"}, {"id": [0, 1]}],
        "links": [{"source": 1, "target": 2}, {"source": 2, "target": "3"}]}"#;
    assert_reads(by_id, CHAIN, "");
    assert_eq!(
        read_with(by_id, |_| {}).unwrap().names,
        ["1", "2", "3", "[0,1]"]
    );
    assert_reads(&by_id.replace("links", "edges"), CHAIN, "");
    assert_reads(&by_id.replace("false", "true"), CHAIN, "both ways");
    assert_reads(
        &by_id.replace("\"source", "\"weight\": 3, \"source"),
        CHAIN,
        "one hop",
    );
    let by_place =
        r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}"#;
    assert_reads(by_place, "a-b", "places in the list");
    assert_refused(&by_id.replace("\"id\": 2", "\"id\": 9"), "not among");
    assert_refused(&by_id.replace("\"id\": 2", "\"id\": \"1\""), "listed twice");
    assert_refused(&by_id.replace("links", "ties"), "links");
    assert_refused(&by_id[..40], "not node-link JSON");
}

#[test]
fn a_named_format_overrides_the_contents() {
    let format = Some(GraphFormat::EdgeList);
    let edges = read_with("<!a,b\n", |options| options.format = format).unwrap();
    assert_eq!(edges.names, ["<!a", "b"]);
}

#[test]
fn each_format_stops_at_the_limits() {
    let json = r#"{"nodes": [1, 2, 3], "links": []}"#;
    for (text, limits) in [
        ("1,2\n2,3\n", "memory=1KiB"),
        (GRAPHML, "memory=1KiB"),
        (json, "memory=1KiB"),
        ("graph [ node [ id 1 ] node [ id 2 ] ]", "memory=1KiB"),
        ("1,2\n2,3\n", "line=2"),
        (GRAPHML, "nesting=3"),
        (json, "size=20"),
    ] {
        let error = read_with(text, |options| options.limits = limits.parse().unwrap());
        let flag = format!("--readLimits {}", limits.split('=').next().unwrap());
        assert!(error.err().unwrap().cause.contains(&flag), "{limits}");
    }
}

#[test]
fn units_types_and_rules_under_a_header_are_no_links() {
    for top in [
        "source,target,length\nid,id,m",
        "source,target,length\n-,-,m",
        "source,target,length\n,,[m]",
        "source,target,length\n(Knoten),(Knoten),(m)",
        "source,target,length\nKennung,Kennung,Meter",
        "source,target,length\nNode ID,Node ID,m\nint,int,float",
    ] {
        let text = format!("{top}\n1,2,5\n2,3,6\n");
        assert_reads(&text, CHAIN, "part of the header");
        assert_eq!(read_with(&text, |_| {}).unwrap().names, ["1", "2", "3"]);
    }
    let markdown = "| from | to |\n|:---|---:|\n| 1 | 2 |\n| 2 | 3 |\n";
    assert_reads(markdown, CHAIN, "part of the header");

    assert_reads("from,to\nmac,ip\nip,a\n", "a-ip ip-mac", "");
    assert_reads("from,to\n(a),(b)\n(c),(d)\n", "(a)-(b) (c)-(d)", "");
    assert_reads("from,to\na,b\n1,2\n", "1-2 a-b", "");
    assert_reads("from,to,cost\na,b,high\nc,d,1\n", "a-b c-d", "one hop");
}

#[test]
fn joined_files_may_each_have_their_header() {
    for header in ["source,target", "node1,node2"] {
        let text = format!("{header}\n1,2\n{header}\n2,3\n");
        assert_reads(&text, CHAIN, "repeats the header");
    }
    assert_reads("a,b\nc,d\na,b\n", "a-b c-d", "");
}

#[test]
fn a_header_may_be_a_comment() {
    for text in [
        "# contacts\n# time src dst\n2 1 2\n3 2 3\n",
        "# time, src, dst\n2 1 2\n3 2 3\n",
    ] {
        assert_reads(text, CHAIN, "\"src\" and \"dst\"");
    }
    assert_reads("# my own links\n1 2 7\n2 3 7\n", CHAIN, "first two columns");
}

#[test]
fn names_that_a_table_program_made_up_get_a_note() {
    assert_reads("from,to\na,NA\nb,NA\n", "NA-a NA-b", "missing value");
    assert_reads("from,to\n1,2.0\n2,3.0\n", "1-2.0 2-3.0", "two nodes");
}

#[test]
fn weights_under_other_names_get_their_note() {
    for weight in ["value", "cost"] {
        let json = format!(r#"{{"nodes":[1,2],"links":[{{"source":1,"target":2,"{weight}":3}}]}}"#);
        assert_reads(&json, "1-2", "weights are not read");
    }
}
