//! The thesis's comparison of the field at k = 1 with `anycast-1` and `anycast-n` (its 5.5).

use anyhow::Result;
use field_routing_analysis::experiments::broken_links::Tables;
use field_routing_analysis::experiments::gradient::path_lengths;
use field_routing_analysis::experiments::{Deployment, Network};
use field_routing_analysis::{Field, Graph, Group, NearestMember, Node, PotentialField};
use field_routing_core::potential::Arithmetic;
use field_routing_figures::plot::{Axis, LinePlot};
use field_routing_figures::stats::Estimate;

use crate::survey::{Curves, Survey, index_of, is_positive, listed, percent};
use crate::{Claim, Effort, Figure, Outcome, Verdict};

/// The thesis gives no range. These give its mean of about four hops to the nearest service.
const SMALL: Deployment = Deployment::new(400, 190.0);
const LARGE: Deployment = Deployment::new(600, 140.0);

const BROKEN: [f64; 7] = [0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5];
const SCHEMES: [&str; 3] = ["field, k = 1", "anycast-n", "anycast-1"];
/// The curve after those of the schemes.
const EXTRA: usize = SCHEMES.len();

fn field(group: &Group) -> PotentialField<'_> {
    PotentialField::new(group, 1.0, Arithmetic::Exact)
}

/// Each scheme's `success` at each share of broken links.
fn robustness(
    network: &Network,
    group: &Group,
    success: &dyn Fn(&Tables, &Graph) -> f64,
) -> Curves {
    let tables = [
        Tables::with_failover(&network.graph, &field(group)),
        Tables::with_failover(&network.graph, &NearestMember(group)),
        Tables::single_entry(&network.graph, &NearestMember(group)),
    ];
    let survivors = BROKEN.map(|share| network.after_breaking(share));
    let curve = |tables| Vec::from_iter(survivors.iter().map(|links| success(tables, links)));
    tables.iter().map(curve).collect()
}

/// Every non-member is a client. The extra value is the mean distance to the nearest service.
fn survey_random(deployment: Deployment, services: usize, networks: u32) -> Survey {
    Survey::run(networks, &|seed| {
        let network = deployment.network(seed);
        let group = network.group(services);
        let mut curves = robustness(&network, &group, &Tables::delivery);
        let lengths = path_lengths(&network.graph, &group, &NearestMember(&group));
        curves.push(vec![lengths.shortest]);
        curves
    })
}

fn robustness_figure(stem: &'static str, title: &str, survey: &Survey) -> Figure {
    let named = |(curve, name)| survey.series(curve, name, &BROKEN);
    let series = SCHEMES.into_iter().enumerate().map(named).collect();
    let x = Axis::linear("share of links broken");
    let y = Axis::linear("discovery success").between(0.0, 1.0);
    Figure::Lines(stem, LinePlot::new(title, x, y, series))
}

/// The field's lead over `anycast-n` with 30% of links broken.
fn lead(survey: &Survey) -> Estimate {
    let point = index_of(&BROKEN, 0.3);
    survey.difference((0, point), (1, point))
}

fn ordering(setting: &str, survey: &Survey) -> Claim {
    let point = index_of(&BROKEN, 0.3);
    let ahead = |curve| is_positive(survey.difference((curve, point), (curve + 1, point)));
    let ratios = (0..SCHEMES.len()).map(|curve| percent(survey.estimate((curve, point)), 1));
    Claim::new(
        format!("{setting}, the field beats anycast-N, which beats anycast-1"),
        format!("{} with 30% of links broken", listed(ratios)),
        Verdict::of(&[ahead(0), ahead(1)]),
    )
}

pub fn random_services(effort: Effort) -> Result<Outcome> {
    let networks = effort.pick(200, 4000);
    let small = survey_random(SMALL, 5, networks);
    let large = survey_random(LARGE, 10, networks);
    let intact = (0..SCHEMES.len()).flat_map(|c| [&small, &large].map(|s| s.estimate((c, 0)).mean));
    let least_intact = intact.fold(1.0, f64::min);
    Ok(Outcome {
        setup: format!(
            "{networks} connected networks of each size on a 2 km square. The thesis gives no \
             range but a mean of about four hops to the nearest service: {} m gives {:.1} with \
             400 nodes, and {} m gives {:.1} with 600. Each link breaks independently and every \
             other node is a client. A query with no better neighbour left fails; there is no \
             proximity mode.",
            SMALL.range,
            small.estimate((EXTRA, 0)).mean,
            LARGE.range,
            large.estimate((EXTRA, 0)).mean,
        ),
        figures: vec![
            robustness_figure("fig-5.10a", "Fig. 5.10(a): 400 nodes, 5 services", &small),
            robustness_figure("fig-5.10b", "Fig. 5.10(b): 600 nodes, 10 services", &large),
        ],
        claims: vec![
            Claim::new(
                "With no broken link the three schemes do equally well",
                format!(
                    "each succeeds at least {:.2}% of the time",
                    100.0 * least_intact
                ),
                Verdict::of(&[least_intact >= 0.995]),
            ),
            ordering("With 400 nodes and 5 services", &small),
            ordering("With 600 nodes and 10 services", &large),
        ],
    })
}

/// The extra value is 1 if the field takes the client's query to one of the nine.
fn measure_lopsided(seed: u64) -> Curves {
    let network = LARGE.network(seed);
    let (graph, middle) = (&network.graph, LARGE.side / 2.0);
    let off_centre = |node: Node| {
        let position = network.positions[node];
        (position.x - middle).hypot(position.y - middle)
    };
    let client = (graph.nodes())
        .min_by(|&a, &b| off_centre(a).total_cmp(&off_centre(b)))
        .unwrap_or_default();
    let is_left = |node: Node| network.positions[node].x < middle;
    let half = |left| (graph.nodes()).filter(move |&n| n != client && is_left(n) == left);
    let group = Group::of_equals(graph, half(true).take(9).chain(half(false).take(1)));

    let delivers = |tables: &Tables, links: &Graph| tables.delivers(links, client).into();
    let mut curves = robustness(&network, &group, &delivers);
    let end = field(&group).route(graph, client).pop();
    curves.push(vec![
        end.is_some_and(|n| group.contains(n) && is_left(n)).into(),
    ]);
    curves
}

pub fn lopsided_services(effort: Effort) -> Result<Outcome> {
    let networks = effort.pick(500, 4000);
    let lopsided = Survey::run(networks, &measure_lopsided);
    let random = survey_random(LARGE, 10, networks / 5);
    let (lead_here, lead_at_random) = (lead(&lopsided), lead(&random));
    let is_larger = (lead_here.interval().zip(lead_at_random.interval()))
        .is_some_and(|(here, at_random)| here.0 > at_random.1);
    let leftwards = lopsided.estimate((EXTRA, 0));
    Ok(Outcome {
        setup: format!(
            "{networks} networks as in Fig. 5.10(b). The client is the node nearest the centre; \
             nine services lie at random in the left half and one in the right half."
        ),
        figures: vec![robustness_figure(
            "fig-5.11",
            "Fig. 5.11(b): nine services left of the client, one right",
            &lopsided,
        )],
        claims: vec![
            ordering("With nine services on one side", &lopsided),
            Claim::new(
                "Its lead over anycast-N is larger there than with random services",
                format!(
                    "{} of queries against {}, with 30% broken",
                    percent(lead_here, 1),
                    percent(lead_at_random, 1)
                ),
                Verdict::of(&[is_larger]),
            ),
            Claim::new(
                "The field always sends the query to the side with nine",
                format!("{} of queries end there", percent(leftwards, 1)),
                Verdict::of(&[leftwards.mean > 0.5, leftwards.mean >= 0.995]),
            ),
        ],
    })
}

pub fn path_stretch(effort: Effort) -> Result<Outcome> {
    const SERVICES: [usize; 6] = [1, 2, 3, 5, 10, 15];
    const NODES_PER_SERVICE: usize = 70;
    const NODES_PER_SQUARE_METRE: f64 = 125e-6;
    const PUBLISHED_STRETCH: f64 = 0.053;
    let networks = effort.pick(200, 2000);
    let survey = Survey::run(networks, &|seed| {
        let mut curves = vec![Vec::new(); 3];
        for services in SERVICES {
            let nodes = NODES_PER_SERVICE * services;
            let deployment = Deployment {
                side: (nodes as f64 / NODES_PER_SQUARE_METRE).sqrt(),
                ..Deployment::new(nodes, 180.0)
            };
            let network = deployment.network(seed);
            let group = network.group(services);
            let lengths = path_lengths(&network.graph, &group, &field(&group));
            curves[0].push(lengths.by_field);
            curves[1].push(lengths.shortest);
            curves[2].push(lengths.by_field / lengths.shortest - 1.0);
        }
        curves
    });
    let xs = SERVICES.map(|services| services as f64);
    let figure = |stem, title: &str, y, series| {
        let title = format!("Fig. 5.12: {title}");
        let x = Axis::linear("services");
        Figure::Lines(stem, LinePlot::new(title, x, y, series))
    };
    let hops = vec![
        survey.series(0, SCHEMES[0], &xs),
        survey.series(1, "anycast-1, anycast-n", &xs),
    ];
    let stretch = (survey.series(2, SCHEMES[0], &xs))
        .with_published(&[(1.0, 0.0), (15.0, PUBLISHED_STRETCH)]);
    let hops_axis = Axis::linear("mean hops to a service").between(0.0, 4.0);
    let stretch_axis = Axis::amount("extra hops per shortest hop");
    let [one, fifteen] = [1, 15].map(|n| survey.estimate((2, index_of(&SERVICES, n))));
    Ok(Outcome {
        setup: format!(
            "{networks} connected static networks for each point, with 180 m range and 125 nodes \
             per square kilometre. {NODES_PER_SERVICE} nodes for each service keep the nearest \
             one 3 to 4 hops away, as in the thesis. A stretch within one point of the thesis's \
             counts as agreeing."
        ),
        figures: vec![
            figure(
                "fig-5.12",
                "the field's paths against the shortest",
                hops_axis,
                hops,
            ),
            figure(
                "fig-5.12-stretch",
                "the stretch of the field's paths",
                stretch_axis,
                vec![stretch],
            ),
        ],
        claims: vec![
            Claim::new(
                "With one service the field's paths are shortest",
                format!("{} longer", percent(one, 1)),
                Verdict::of(&[one.mean == 0.0]),
            ),
            Claim::new(
                "With 15 services they are only 5.3% longer",
                format!("{} longer", percent(fifteen, 1)),
                Verdict::of(&[
                    fifteen.mean <= PUBLISHED_STRETCH + 0.01,
                    (fifteen.mean - PUBLISHED_STRETCH).abs() <= 0.01,
                ]),
            ),
        ],
    })
}
