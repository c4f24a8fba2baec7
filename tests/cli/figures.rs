//! What a campaign gives for a paper: its plots, its LaTeX table and the notes beside them.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use crate::support::{Sandbox, assert_says};

const SPARSE: &str = "
engine = 'graph'
seeds = 3
nodes = 12
width = 900
height = 700
warmup = 10
";

fn campaign(lines: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::with("s.toml", format!("{SPARSE}{lines}"));
    let stdout = sandbox.stdout("run s.toml --out out");
    (sandbox, stdout)
}

/// What stands between each `before` and the next `after`.
fn between<'a>(text: &'a str, before: &str, after: char) -> Vec<&'a str> {
    let parts = text.split(before).skip(1);
    parts.filter_map(|part| part.split(after).next()).collect()
}

/// The colour and the number of corners of the marker before a name in the legend.
fn legend_marker(svg: &str, name: &str) -> (String, usize) {
    let (before, _) = svg.split_once(&format!(">{name}</text>")).unwrap();
    let (_, marker) = before.rsplit_once("<polygon").unwrap();
    let corners = between(marker, "points=\"", '"')[0].split(' ').count();
    (between(marker, "stroke=\"", '"')[0].to_owned(), corners)
}

#[test]
fn each_plot_has_its_own_title_its_seeds_and_only_possible_values() {
    let (sandbox, _) =
        campaign("protocols = ['fdmr', 'hop']\nduration = 25\nsweep.period = [5, 2]");
    let mut titles = BTreeSet::new();
    for file in fs::read_dir(sandbox.path("out/plots")).unwrap() {
        let path = file.unwrap().path().with_extension("pdf");
        assert!(fs::read(&path).unwrap().starts_with(b"%PDF-"));
        let svg = fs::read_to_string(path.with_extension("svg")).unwrap();
        let title = between(&svg, "<title>", '<')[0];
        titles.insert(title.to_owned());
        if !title.starts_with("Distribution") {
            assert_eq!(svg.matches("<circle").count(), 2 * 2 * 3, "{title}");
        }
        let y_ticks = between(&svg, "text-anchor=\"end\">", '<');
        let y_ticks = Vec::from_iter(y_ticks.iter().map(|tick| tick.parse::<f64>().unwrap()));
        assert!(
            y_ticks[0] >= 0.0 || title.contains("less that of hop"),
            "{title}"
        );
        let is_share = title.starts_with("Delivery") || title.starts_with("Fairness");
        assert!(y_ticks[y_ticks.len() - 1] <= 1.0 || !is_share, "{title}");
    }
    // Seven figures, the difference, the trade-off, and the distribution at each period.
    assert_eq!(titles.len(), 7 + 1 + 1 + 2);
}

#[test]
fn a_protocol_looks_the_same_in_every_plot_and_campaign() {
    let (first, _) = campaign("protocols = ['fdmr', 'hop']\nduration = 20\nsweep.pause = [0, 9]");
    let (second, _) = campaign(
        "protocols = [{ label = 'Hops', protocol = 'hop' }, 'fdmr-paper', 'fdmr']\nduration = 20",
    );
    let first = first.read("out/plots/mean_delay_s.svg");
    let second = second.read("out/plots/delay_distribution.svg");
    let [fdmr, hop] = ["fdmr", "hop"].map(|name| legend_marker(&first, name));
    assert!(fdmr.0 != hop.0 && fdmr.1 != hop.1);
    assert_eq!(legend_marker(&second, "fdmr"), fdmr);
    assert_eq!(legend_marker(&second, "Hops"), hop);
}

#[test]
fn names_stay_text_in_latex_and_pdf() {
    let name = r"[\input{x}] 5% $_^~&# a--b";
    let (sandbox, stdout) = campaign(&format!(
        "title = 'λ) Tj ( \\end 車'\nduration = 20\n\
         protocols = [{{ label = '{name}', protocol = 'fdmr' }}, {{ label = 'λ) Tj ( 車', protocol = 'hop' }}]"
    ));
    let latex = sandbox.read("out/summary.tex");
    assert!(latex.starts_with("% λ) Tj ( \\end 車\n"));
    let escaped = r"{}[\textbackslash{}input\{x\}] 5\% \$\_\textasciicircum{}\textasciitilde{}\&\# a-\kern0pt-b";
    let printed = stdout
        .lines()
        .find_map(|line| line.strip_prefix(name))
        .unwrap();
    let cells = printed
        .split("  ")
        .map(str::trim)
        .filter(|cell| !cell.is_empty());
    let cells = Vec::from_iter(cells).join(" & ").replace('±', r"$\pm$");
    assert_says(&latex, &format!("\\midrule\n{escaped} & {cells} \\\\\n"));
    assert_says(&stdout, "their font lacks, such as 車.");

    let mut poppler = Command::new("pdftotext");
    poppler.arg(sandbox.path("out/plots/delay_distribution.pdf"));
    let Ok(read) = poppler.args(["-enc", "UTF-8", "-"]).output() else {
        return eprintln!("skipped in part: pdftotext is not installed");
    };
    assert_eq!(String::from_utf8_lossy(&read.stderr), "");
    let in_pdf = String::from_utf8_lossy(&read.stdout);
    for text in [name, "λ) Tj ( 車", "share of offered packets"] {
        assert_says(&in_pdf, text);
    }
    // A paper gives a figure its own caption.
    for title in ["Distribution of delay", r"\end 車 (3 seeds)"] {
        assert_says(&sandbox.read("out/plots/delay_distribution.svg"), title);
        assert!(!in_pdf.contains(title), "{in_pdf}");
    }
}

#[test]
fn the_summary_bounds_what_a_longer_drain_would_add() {
    let delivery = |stdout: &str| -> f64 {
        let row = stdout.lines().find(|line| line.starts_with("hop")).unwrap();
        row.split_whitespace().nth(2).unwrap().parse().unwrap()
    };
    let (sandbox, short) = campaign("protocols = ['hop']\nduration = 25\ndrain = 5");
    let (_, long) = campaign("protocols = ['hop']\nduration = 320\ndrain = 300");
    for text in [
        &short,
        &sandbox.read("out/report.html"),
        &sandbox.read("out/summary.tex"),
    ] {
        assert_says(
            text,
            "for hop. To find out, raise drain, and duration by as much",
        );
    }
    let bound: f64 = between(&short, "up to ", ' ')[0].parse().unwrap();
    let gain = delivery(&long) - delivery(&short);
    assert!(0.0 < gain && gain <= bound + 1e-3, "{gain} and {bound}");
    assert!(!long.contains("still held"), "{long}");
}

#[test]
fn labelled_periods_give_curves_whose_ends_are_named() {
    let (sandbox, _) = campaign(
        "protocols = ['hop']\nduration = 20\nsweep.update = [{ label = '2 s', period = 2 }, \
         { label = '8 s', period = 8 }, { label = '1 s', period = 1 }]",
    );
    let delivery = sandbox.read("out/plots/delivery_ratio.svg");
    assert_says(&delivery, ">update (s)<");
    let svg = sandbox.read("out/plots/delivery_against_control.svg");
    let x = |label: &str| {
        let line = svg.lines().find(|line| line.contains(label))?;
        between(line, " x=\"", '"')[0].parse::<f64>().ok()
    };
    // A longer period costs less.
    assert!(x(">8 s<").unwrap() < x(">1 s<").unwrap());
    assert_eq!(x(">2 s<"), None);
}

#[test]
fn airtime_is_a_headline_where_runs_have_it_and_goodput_under_tcp() {
    let (sandbox, graph) = campaign("protocols = ['hop']\nduration = 20");
    assert!(!graph.contains("airtime") && !graph.contains("goodput"));
    let report_as_from_ns3 = |transport: &str| {
        let case = fs::read_dir(sandbox.path("out/runs")).unwrap().next();
        for file in fs::read_dir(case.unwrap().unwrap().path()).unwrap() {
            let path = file.unwrap().path();
            let mut run: serde_json::Value =
                serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
            run["result"]["extra"]["airtime_per_delivered_s"] = 0.0125.into();
            run["result"]["extra"]["goodput_bps"] = 250_000.into();
            run["result"]["settings"]["transport"] = transport.into();
            fs::write(path, run.to_string()).unwrap();
        }
        sandbox.stdout("report out")
    };
    let udp = report_as_from_ns3("udp");
    assert_eq!(udp.matches("airtime").count(), 1, "{udp}");
    assert_says(&udp, " 12.50 ± 0.00");
    assert_says(&sandbox.read("out/summary.tex"), r"12.50 $\pm$ 0.00");
    assert_says(&sandbox.read("out/summary.csv"), "hop,goodput_bps,250000,");
    let plot = sandbox.read("out/plots/airtime_per_delivered_s.svg");
    assert_says(&plot, ">airtime (ms/packet)<");
    assert!(!udp.contains("goodput") && !sandbox.path("out/plots/goodput_bps.svg").exists());

    let tcp = report_as_from_ns3("tcp");
    assert_says(&tcp, "goodput (kb/s)");
    assert_says(&tcp, " 250.0 ± 0.0");
    assert!(sandbox.path("out/plots/goodput_bps.pdf").exists());
}
