//! Figs. 7 to 9: the share of non-members with no higher neighbour.

use anyhow::Result;
use field_routing_analysis::experiments::Deployment;
use field_routing_analysis::experiments::gradient::{local_maxima, strict_maxima};
use field_routing_core::potential::Arithmetic;
use field_routing_figures::plot::{Axis, LinePlot, Series};
use field_routing_figures::stats::Estimate;

use super::{ARITHMETICS, LARGE};
use crate::survey::{Curves, Survey, index_of, is_positive, percent};
use crate::{Claim, Effort, Figure, Outcome, Verdict};

fn networks(effort: Effort) -> u32 {
    effort.pick(400, 2000)
}

fn figure(stem: &'static str, title: &str, x: Axis, series: Vec<Series>) -> Figure {
    let y = Axis::linear("share of nodes that are local maxima").between(0.0, 0.002);
    Figure::Lines(stem, LinePlot::new(title, x, y, series))
}

/// The point with the highest mean among those whose x passes `include`.
fn peak(series: &[Series], include: fn(f64) -> bool) -> (f64, Estimate) {
    let points = series.iter().flat_map(|series| &series.points);
    let highest =
        (points.filter(|point| include(point.0))).max_by(|a, b| a.1.mean.total_cmp(&b.1.mean));
    *highest.expect("claims speak only of settings that are measured")
}

fn transposed(rows: &[Vec<f64>]) -> Curves {
    let column = |index| rows.iter().map(|row| row[index]).collect();
    (0..rows[0].len()).map(column).collect()
}

pub fn by_exponent(effort: Effort) -> Result<Outcome> {
    const EXPONENTS: [f64; 10] = [1e-5, 0.01, 0.1, 0.5, 1.0, 2.0, 3.0, 4.0, 30.0, 1000.0];
    const GROUP_SIZES: [usize; 4] = [3, 5, 10, 15];
    let survey = Survey::run(networks(effort), &|seed| {
        let network = LARGE.network(seed);
        let groups = GROUP_SIZES.map(|members| network.group(members));
        let curves = ARITHMETICS.map(|arithmetic| {
            (groups.each_ref()).map(|g| local_maxima(&network.graph, g, &EXPONENTS, arithmetic))
        });
        let strict = (groups.each_ref()).map(|g| strict_maxima(&network.graph, g, &EXPONENTS));
        [curves.concat(), strict.into()].concat()
    });
    let [exact, float, strict] = [0, 1, 2]
        .map(|kind| survey.family(kind * GROUP_SIZES.len(), "N", &GROUP_SIZES, &EXPONENTS));
    let highest = peak(&exact, |_| true).1;
    let (above_3, in_float) = (peak(&exact, |k| k > 3.0).1, peak(&float, |k| k > 3.0));
    let claims = vec![
        Claim::new(
            "Fewer than 0.01% of nodes are local maxima, at any k",
            format!(
                "up to {}, or {} without the nodes that have an equal neighbour",
                percent(highest, 3),
                percent(peak(&strict, |_| true).1, 3)
            ),
            Verdict::of(&[highest.mean < 1e-4]),
        ),
        Claim::new(
            "There are none above k = 3",
            format!(
                "at most {} (exact); f64 underflow strands {} at k = {}",
                percent(above_3, 4),
                percent(in_float.1, 0),
                in_float.0
            ),
            Verdict::of(&[above_3.mean == 0.0]),
        ),
    ];
    let x = || Axis::log("exponent k");
    let y = Axis::linear("share of nodes with no higher neighbour").between(0.0, 1.0);
    let float_title = "Fig. 7 (f64): underflow flattens the field at k = 1000";
    let strict_title = "Fig. 7 (exact): nodes above all their neighbours";
    Ok(Outcome {
        setup: format!(
            "{} connected networks on a 2 km square, with 500 nodes and 180 m range. A local \
             maximum is a node with no higher neighbour, as in the proof of Lemma 2.",
            networks(effort)
        ),
        figures: vec![
            figure("fig-7-exact", "Fig. 7 (exact)", x(), exact),
            figure("fig-7-strict", strict_title, x(), strict),
            Figure::Lines("fig-7-f64", LinePlot::new(float_title, x(), y, float)),
        ],
        claims,
    })
}

pub fn by_group_size(effort: Effort) -> Result<Outcome> {
    const EXPONENTS: [f64; 2] = [0.1, 1.0];
    const GROUP_SIZES: [usize; 11] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20];
    let survey = Survey::run(networks(effort), &|seed| {
        let network = LARGE.network(seed);
        transposed(&GROUP_SIZES.map(|members| {
            let group = network.group(members);
            local_maxima(&network.graph, &group, &EXPONENTS, Arithmetic::Exact)
        }))
    });
    let sizes = GROUP_SIZES.map(|members| members as f64);
    let series = survey.family(0, "k", &EXPONENTS, &sizes);
    let place = |members| (0, index_of(&GROUP_SIZES, members));
    let at = |members| percent(survey.estimate(place(members)), 4);
    let up_to_two = peak(&series, |members| members <= 2.0).1;
    let (peak_size, highest) = peak(&series[..1], |_| true);
    let claims = vec![
        Claim::new(
            "Local maxima need at least 3 members",
            format!(
                "{} with 1 or 2; {} with 3 at k = 0.1",
                percent(up_to_two, 0),
                at(3)
            ),
            Verdict::of(&[up_to_two.mean == 0.0, survey.estimate(place(3)).mean > 0.0]),
        ),
        Claim::new(
            "They are likeliest with 5 members, and much rarer in larger groups",
            format!(
                "at k = 0.1 the peak is {} with {peak_size}; {} with 5, {} with 20",
                percent(highest, 4),
                at(5),
                at(20)
            ),
            Verdict::of(&[
                !is_positive(survey.difference(place(peak_size as usize), place(5))),
                survey.estimate(place(20)).mean < survey.estimate(place(5)).mean / 2.0,
            ]),
        ),
    ];
    Ok(Outcome {
        setup: format!(
            "{} connected networks as in Fig. 7, in exact arithmetic. Much rarer is taken to \
             mean under half as likely.",
            networks(effort)
        ),
        figures: vec![figure("fig-8", "Fig. 8", Axis::linear("members N"), series)],
        claims,
    })
}

pub fn by_density(effort: Effort) -> Result<Outcome> {
    const EXPONENTS: [f64; 3] = [0.1, 1.0, 3.0];
    const NODES: [usize; 5] = [250, 300, 400, 550, 700];
    /// Mean degree and share at k = 0.1.
    const PUBLISHED: [(f64, f64); 2] = [(7.8, 0.018e-2), (20.5, 0.0027e-2)];
    let survey = Survey::run(networks(effort), &|seed| {
        transposed(&NODES.map(|nodes| {
            let network = Deployment::new(nodes, 200.0).network(seed);
            let (graph, group) = (&network.graph, network.group(5));
            let mut values = local_maxima(graph, &group, &EXPONENTS, Arithmetic::Exact);
            values.push(graph.mean_degree());
            values
        }))
    });
    let degree = |point| survey.estimate((EXPONENTS.len(), point)).mean;
    let degrees: Vec<f64> = (0..NODES.len()).map(degree).collect();
    let mut series = survey.family(0, "k", &EXPONENTS, &degrees);
    series[0].published = PUBLISHED.into();

    let (sparse, dense) = ((0, 0), (0, NODES.len() - 1));
    let describe = |place| {
        let share = percent(survey.estimate(place), 4);
        format!("{share} at degree {:.1}", degrees[place.1])
    };
    let is_near = |place, paper: f64| (0.5..=2.0).contains(&(survey.estimate(place).mean / paper));
    let x = Axis::linear("mean degree");
    let at_3 = peak(&series[2..], |_| true);
    let claims = vec![
        Claim::new(
            "At k = 0.1 they fall from 0.018% at degree 7.8 to 0.0027% at degree 20.5",
            format!("{}, {}", describe(sparse), describe(dense)),
            Verdict::of(&[
                is_positive(survey.difference(sparse, dense)),
                is_near(sparse, PUBLISHED[0].1),
                is_near(dense, PUBLISHED[1].1),
            ]),
        ),
        Claim::new(
            "At k = 3 there are none at any density",
            format!("at most {}", percent(at_3.1, 4)),
            Verdict::of(&[at_3.1.mean == 0.0]),
        ),
    ];
    Ok(Outcome {
        setup: format!(
            "{} connected networks on a 2 km square for each point, with 250 to 700 nodes, in \
             exact arithmetic. The paper gives neither range nor group size: 200 m comes near \
             its degrees, and 5 members are its worst case. A share within a factor of two of \
             the paper's counts as agreeing.",
            networks(effort)
        ),
        figures: vec![figure("fig-9", "Fig. 9: 5 members", x, series)],
        claims,
    })
}
