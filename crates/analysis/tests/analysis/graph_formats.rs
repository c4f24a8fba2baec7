//! GML, the kinds of JSON, and the formats that are refused.

use field_routing_analysis::input::{EdgeList, GraphFormat};

use crate::graph_files::{CHAIN, assert_reads, assert_refused, links, read_with};

const GML: &str = r#"Creator "a [ b"
# A comment
graph
[
  edge [ source 7 target 8 ]
  node [ id 7 label "1" graphics [ x -1.5 Line [ point [ label "no" ] ] ] ]
  node [ id 8 label "2" note "two
lines # ]" ]
  node[id 9 label"3"]
  edge [ target 8 source 9 label "]" ]
]"#;

#[test]
fn gml_gives_its_nodes_and_links() {
    assert_reads(GML, CHAIN, "");
    assert_reads(&GML.replace("label", "name"), CHAIN, "");
    assert_reads(
        &GML.replace("\"3\"", "\"Z&#252;rich &amp; 3\""),
        "1-2 2-Zürich & 3",
        "",
    );
    assert_reads(&GML.replace("\"3\"", "\"2\""), "7-8 8-9", "by their ids");
    assert_reads(
        &GML.replace("source 7", "weight 2 source 7"),
        CHAIN,
        "one hop",
    );
    assert_reads(
        &GML.replace("node[", "directed 1 node["),
        CHAIN,
        "both ways",
    );
    let by_id = read_with(GML, |options| options.keeps_ids = true);
    assert_eq!(links(&by_id.unwrap()), "7-8 8-9");
    for (good, bad, cause) in [
        ("source 9", "source 3", "\"3\", which is not among"),
        ("id 9", "id 8", "listed twice"),
        ("id 9", "", "has no id"),
        ("target 8 ]", "target 8", "not closed"),
        ("\n]", "", "cut short"),
        ("\n]", "] graph [ ]", "second graph"),
    ] {
        assert_refused(&GML.replace(good, bad), cause);
    }
}

#[test]
fn igraphs_nodes_go_by_their_names() {
    let text = "<graphml><key id='v' for='node' attr.name='name'/><key id='g' for='graph' attr.name='name'/>\
        <graph><edge source='n1' target='n0'/><node id='n0'><data key='v'>A</data><data key='w'>5</data></node>\
        <node id='n1'><data key='v'>B</data></node></graph></graphml>";
    assert_reads(text, "A-B", "--ids");
    let named = read_with(text, |_| {}).unwrap();
    assert_eq!([named.node("A"), named.node("n0")], [Some(1); 2]);
    let by_id = read_with(text, |options| options.keeps_ids = true);
    assert_eq!(links(&by_id.unwrap()), "n0-n1");
    assert_reads(&text.replace(">B<", ">A<"), "n0-n1", "by their ids");
    assert_reads(&text.replace("'n0", "'roof"), "n1-roof", "");
}

#[test]
fn json_may_be_meshviewers_or_pythons_or_have_only_links() {
    let meshviewer = r#"{"nodes": [{"node_id": "1", "hostname": "roof"}, {"node_id": "2"}, {"node_id": "3"}],
        "links": [{"type": "wifi", "source": "1", "target": "2", "source_tq": 1},
                  {"type": "vpn", "source": "3", "target": "2", "source_tq": 0.5}]}"#;
    assert_reads(meshviewer, CHAIN, "1 link(s) are tunnels");
    assert_reads(
        &meshviewer.replace("hostname", "name"),
        "2-3 2-roof",
        "one hop",
    );
    let list = r#"[{"source": "1", "target": 2}, {"source": 2, "target": 3}]"#;
    for text in [list, &format!("{{\"links\": {list}}}"), "[[1, 2], [2, 3]]"] {
        assert_reads(text, CHAIN, "");
    }
    let python = r#"{"nodes": [{"x": NaN, "id": "NaN \" NaN"}, {"id": 1, "y": [-Infinity, Infinity]}],
        "edges": [{"source": 1, "target": "NaN \" NaN"}]}"#;
    assert_reads(python, "1-NaN \" NaN", "");
    assert_refused("[[0, 1, 0], [1, 0, 1], [0, 1, 0]]", "not node-link JSON");
    assert_refused(r#"{"links": [{"source": NaN, "target": 1}]}"#, "no name");
}

#[test]
fn another_format_is_refused_by_its_name() {
    for (text, name) in [
        ("1 a\n2 b\n#\n1 2\n", "TGF"),
        ("1\n2\n#\n1 2 a label\n", "TGF"),
        ("# a\nb\nc\n# b\nc\n", "LGL"),
        ("# 1\n2 5\n# 3\n4 7\n", "LGL"),
        (
            "% a comment\n*Vertices 2\n1 \"a\"\n2 \"b\"\n*Edges\n1 2\n",
            "Pajek",
        ),
        (
            "// a comment\nstrict digraph \"my mesh\" {\na -> b\n}\n",
            "DOT",
        ),
        ("graph{a--b}", "DOT"),
        ("<?xml version='1.0'?><gexf></gexf>", "GEXF"),
        ("<graph label='g'></graph>", "XGMML"),
        (
            "%%MatrixMarket matrix coordinate\n3 3 1\n1 2 1\n",
            "Matrix Market",
        ),
        ("c a chain\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "METIS"),
        ("DL n=3\nformat = edgelist1\ndata:\n1 2\n", "UCINET's DL"),
        ("nodedef>name,label\na,A\nedgedef>node1,node2\na,a\n", "GDF"),
        (
            "NAME : ring\nDIMENSION : 3\nEDGE_DATA_SECTION\n1 2\n",
            "TSPLIB",
        ),
        (
            r#"{"elements": {"nodes": [], "edges": []}}"#,
            "Cytoscape's JSON",
        ),
        (
            r#"{"graph": {}, "nodes": [], "adjacency": []}"#,
            "NetworkX's adjacency JSON",
        ),
    ] {
        assert_refused(text, &format!("this is {name},"));
    }
    let file = tempfile::Builder::new()
        .suffix(".adjlist")
        .tempfile()
        .unwrap();
    std::fs::write(&file, "1 2 3\n2 3 4\n").unwrap();
    let error = EdgeList::read(file.path(), None).err().unwrap();
    assert!(error.cause.contains("adjacency list"), "{error}");
}

#[test]
fn an_edge_list_with_comments_is_no_other_format() {
    for text in [
        "# links\n1 2\n# more\n2 3\n",
        "1 2\n#\n2 3\n",
        "Name: mine\nfrom,to\n1,2\n2,3\n",
    ] {
        assert_reads(text, CHAIN, "");
    }
    let format = Some(GraphFormat::EdgeList);
    let told = read_with("# 1\n1 2\n2 3\n", |options| options.format = format);
    assert_eq!(links(&told.unwrap()), CHAIN);
}

#[test]
fn a_guess_at_the_columns_must_fit_the_rows() {
    let contacts = "ID\tID Seen\tcontact t1\tgap\n1\t2\t100\t0\n2\t3\t120\t0\n";
    assert_reads(contacts, CHAIN, "\"ID\" and \"ID Seen\"");
    assert_refused(&contacts.replace("ID Seen", "Gesehen"), "--columns 1,2");
    assert_refused("Lauf,wer,wen\n7,1,2\n7,2,3\n", "--columns 2,3");
    assert_reads("id,wer,wen\n1,1,2\n2,2,3\n", CHAIN, "\"wer\" and \"wen\"");

    let counted = "4 3\n1 2\n2 3\n2 4\n";
    assert_refused(counted, "--header yes");
    let skipped = read_with(counted, |options| options.has_header = Some(true));
    assert_eq!(links(&skipped.unwrap()), "1-2 2-3 2-4");
}

#[test]
fn what_a_spreadsheet_or_a_chat_added_is_named() {
    assert_reads(
        "from,to\n1,2\n2,3\nTotal,3\n",
        "1-2 2-3 3-Total",
        "\"Total\" is read as a node",
    );
    assert_reads("from,to\n1,2E+00\n2,3\n", "1-2E+00 2-3", "two nodes");
    for above in ["// exported today", "```json"] {
        assert_refused(&format!("{above}\n[[1, 2], [2, 3]]"), "not node-link JSON");
    }
}

#[test]
fn matrices_pairs_and_arrows_are_no_edge_lists() {
    for (text, cause) in [
        ("A,B,C\n0,1,0\n0,0,1\n0,0,0\n", "an adjacency matrix"),
        (
            ",V1,V2,V3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n",
            "an adjacency matrix",
        ),
        (
            "0.0 2.5 0.0\n2.5 0.0 7.0\n0.0 7.0 0.0\n",
            "an adjacency matrix",
        ),
        ("(1, 2)\n(2, 3)\n", "pairs in brackets"),
        ("1: 2\n2: 3\n", "an adjacency list"),
        ("1 -> 2\n3 -> 4\n", "--columns"),
        ("1 pp 2\n2 pp 3\n", "--columns"),
        // Contacts, of which one time is also a node's number.
        (
            "20 39 40\n40 40 41\n60 41 39\n80 39 40\n100 40 41\n",
            "--columns",
        ),
    ] {
        assert_refused(text, cause);
    }
    assert_reads("1 2 3\n2 3 4\n3 4 5\n", "1-2 2-3 3-4", "one hop");
    assert_reads("1 gw 0.5\n2 gw 0.7\n", "1-gw 2-gw", "one hop");
}

#[test]
fn graphologys_nodes_go_by_their_keys() {
    let text = r#"{"nodes": [{"key": "2"}, {"key": "0"}, {"key": "1"}],
        "edges": [{"source": "2", "target": "0"}, {"source": "0", "target": "1"}]}"#;
    let graph = read_with(text, |_| {}).unwrap();
    assert_eq!(graph.names, ["2", "0", "1"]);
    assert_eq!(graph.graph.neighbours(1), [0, 2]);
}
