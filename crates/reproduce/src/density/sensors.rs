//! Figs. 11 to 13: which exponent finds the shortest paths while the network moves.

use anyhow::Result;
use field_routing_analysis::experiments::sensors::{MAX_HOPS, Moving, SensorNetwork, rank};
use field_routing_figures::plot::{Axis, LinePlot};

use self::Statement::{Ahead, Level};
use super::{ARITHMETICS, LARGE, MEMBERS, STRATEGIES, arithmetic_name};
use crate::survey::{Curves, Survey, index_of, is_positive, percent};
use crate::{Claim, Effort, Figure, Outcome, Verdict};

/// Speed times forwarding delay, in metres.
const STRIDES: [f64; 8] = [0.0, 50.0, 100.0, 200.0, 280.0, 400.0, 600.0, 1000.0];
const PACKETS: usize = 50;
/// Exponents are level if neither leads on this share of packets.
const LEVEL: f64 = 0.05;

/// Each arithmetic with each exponent.
const VARIANTS: usize = ARITHMETICS.len() * STRATEGIES.len();
/// The first curve of each kind. Ranks and hops have one for each variant, and wins have one for
/// each variant and rival exponent.
const RANKS: usize = 0;
const HOPS: usize = RANKS + VARIANTS;
const WINS: usize = HOPS + VARIANTS;
const LEFT_OUT: usize = WINS + VARIANTS * STRATEGIES.len();

const SMALL: &[f64] = &[0.01, 0.1];
const LARGER: &[f64] = &[3.0, 50.0, 300.0];

/// What the paper says of the exponents at one stride, which comes first.
enum Statement {
    /// Each exponent of the first list beats each of the second.
    Ahead(f64, &'static [f64], &'static [f64]),
    Level(f64, &'static [f64]),
}

pub fn all_moving(effort: Effort) -> Result<Outcome> {
    let statements = [
        (
            "At rest, k = 3, 50 and 300 find shorter paths than k = 0.1 and 0.01",
            Ahead(0.0, LARGER, SMALL),
        ),
        (
            "With movement (here 100 m a hop), k = 300 falls behind k = 3 and 50",
            Ahead(100.0, &[3.0, 50.0], &[300.0]),
        ),
        (
            "At 100 m a hop, k = 0.1 is level with k = 300",
            Level(100.0, &[0.1, 300.0]),
        ),
        (
            "At 280 m a hop, k = 0.1 and 0.01 beat the rest",
            Ahead(280.0, SMALL, LARGER),
        ),
        (
            "At 1000 m a hop, k makes no difference",
            Level(1000.0, &STRATEGIES),
        ),
    ];
    let stems = ["fig-11-exact", "fig-11-f64", "fig-11-hops"];
    let title = "Fig. 11: sensors and sinks move";
    Ok(outcome(effort, Moving::All, title, stems, &statements))
}

pub fn sensors_moving(effort: Effort) -> Result<Outcome> {
    let statements = [
        (
            "Beyond 200 m a hop (here 400 m), k = 0.1 and 0.01 beat the rest",
            Ahead(400.0, SMALL, LARGER),
        ),
        ("They still do at 1000 m", Ahead(1000.0, SMALL, LARGER)),
    ];
    let stems = ["fig-12-exact", "fig-12-f64", "fig-12-hops"];
    let title = "Fig. 12: only sensors move";
    Ok(outcome(effort, Moving::Sensors, title, stems, &statements))
}

pub fn sinks_moving(effort: Effort) -> Result<Outcome> {
    let statements = [
        (
            "Beyond 300 m a hop (here 600 m), k = 0.1 and 0.01 beat the rest",
            Ahead(600.0, SMALL, LARGER),
        ),
        (
            "There, k = 300 is behind k = 3 and 50",
            Ahead(600.0, &[3.0, 50.0], &[300.0]),
        ),
    ];
    let stems = ["fig-13-exact", "fig-13-f64", "fig-13-hops"];
    let title = "Fig. 13: only sinks move";
    let mut outcome = outcome(effort, Moving::Sinks, title, stems, &statements);
    for figure in &mut outcome.figures[..ARITHMETICS.len()] {
        if let Figure::Lines(_, plot) = figure {
            for series in &mut plot.series[..SMALL.len()] {
                series.published = vec![(400.0, 1.4), (600.0, 1.4), (1000.0, 1.4)];
            }
        }
    }
    Ok(outcome)
}

/// The share of packets whose path is shorter under `variant` than under `rival`.
fn wins_curve(variant: usize, rival: usize) -> usize {
    WINS + variant * STRATEGIES.len() + rival % STRATEGIES.len()
}

fn measure(moving: Moving, seed: u64) -> Curves {
    let strategies = ARITHMETICS.map(|a| STRATEGIES.map(|k| (k, a))).concat();
    let network = SensorNetwork::new(LARGE, MEMBERS, moving, STRIDES[STRIDES.len() - 1], seed)
        .expect("the paper's settings are valid");
    let mut curves = vec![Vec::new(); LEFT_OUT + 1];
    for stride in STRIDES {
        let packets = network.path_lengths(MEMBERS..MEMBERS + PACKETS, stride, &strategies);
        let delivered: Vec<Vec<u32>> = packets.into_iter().flatten().collect();
        let mean = |value: &dyn Fn(&[u32]) -> u32| {
            let total: u32 = delivered.iter().map(|lengths| value(lengths)).sum();
            f64::from(total) / delivered.len() as f64
        };
        for variant in 0..VARIANTS {
            let own = variant % STRATEGIES.len();
            let rivals = variant - own..variant - own + STRATEGIES.len();
            curves[RANKS + variant].push(mean(&|lengths| rank(&lengths[rivals.clone()], own)));
            curves[HOPS + variant].push(mean(&|lengths| lengths[variant]));
            for rival in rivals {
                let wins = mean(&|lengths| (lengths[variant] < lengths[rival]).into());
                curves[wins_curve(variant, rival)].push(wins);
            }
        }
        curves[LEFT_OUT].push(1.0 - delivered.len() as f64 / PACKETS as f64);
    }
    curves
}

fn outcome(
    effort: Effort,
    moving: Moving,
    title: &str,
    stems: [&'static str; 3],
    statements: &[(&str, Statement)],
) -> Outcome {
    let networks = effort.pick(40, 300);
    let survey = Survey::run(networks, &|seed| measure(moving, seed));
    let figure = |stem, first_curve, arithmetic, y: &str| {
        let title = format!("{title} ({}): {y}", arithmetic_name(arithmetic));
        let x = Axis::linear("speed times forwarding delay (m)");
        let series = survey.family(first_curve, "k", &STRATEGIES, &STRIDES);
        Figure::Lines(
            stem,
            LinePlot::new(title, x, Axis::linear(y).within(1.0, f64::INFINITY), series),
        )
    };
    let [exact, float] = ARITHMETICS;
    let judge = |(paper, says): &(&str, Statement)| says.judge(paper, &survey);
    let ranks = "mean rank by path length (1 is shortest)";
    let left_out = (0..STRIDES.len()).map(|point| survey.estimate((LEFT_OUT, point)));
    let most_left_out = left_out.max_by(|a, b| a.mean.total_cmp(&b.mean));
    Outcome {
        setup: format!(
            "{networks} networks on a 2 km square, with 500 nodes, 10 sinks and 180 m range; \
             {PACKETS} sensors of each send a packet under every exponent. Moving nodes follow \
             random waypoint in its steady state, and fixed ones are uniform. The field is \
             computed afresh for each hop. Paths of equal length share the better rank. A packet \
             that under any exponent meets a local maximum, is cut off from all sinks or passes \
             {MAX_HOPS} hops is left out for all: at most {} of packets. Shared ranks \
             favour whichever exponents act most alike, so claims are judged pair by pair: the \
             lead of one exponent over another is the share of packets for which its path is \
             shorter, less the share for which it is longer. It beats the other if the 95% \
             interval of its lead is above 0, and they are level if the lead is under {LEVEL}.",
            most_left_out.map_or(String::new(), |share| percent(share, 1))
        ),
        figures: vec![
            figure(stems[0], RANKS, exact, ranks),
            figure(stems[1], RANKS + STRATEGIES.len(), float, ranks),
            figure(stems[2], HOPS, exact, "mean path length (hops)"),
        ],
        claims: statements.iter().map(judge).collect(),
    }
}

impl Statement {
    fn judge(&self, paper: &str, survey: &Survey) -> Claim {
        let [exact, float] = [0, STRATEGIES.len()].map(|first| self.test(survey, first));
        Claim::new(
            paper,
            format!("lead of {} (exact); of {} (f64)", exact.0, float.0),
            Verdict::of(&[exact.1, float.1]),
        )
    }

    /// The lead that comes nearest to refuting the statement in one arithmetic, and whether the
    /// statement is true there.
    fn test(&self, survey: &Survey, first_variant: usize) -> (String, bool) {
        let (stride, these, those) = match *self {
            Ahead(stride, ahead, behind) => (stride, ahead, behind),
            Level(stride, exponents) => (stride, exponents, exponents),
        };
        let point = index_of(&STRIDES, stride);
        let variant = |k| first_variant + index_of(&STRATEGIES, k);
        let wins = |a, b| (wins_curve(variant(a), variant(b)), point);
        let mut leads: Vec<_> = (these.iter())
            .flat_map(|&a| those.iter().map(move |&b| (a, b)))
            .map(|(a, b)| (a, b, survey.difference(wins(a, b), wins(b, a))))
            .collect();
        leads.sort_by(|x, y| x.2.mean.total_cmp(&y.2.mean));
        let (smallest, largest) = (leads[0], leads[leads.len() - 1]);
        let ((a, b, lead), is_true) = match self {
            Ahead(..) => (smallest, leads.iter().all(|lead| is_positive(lead.2))),
            Level(..) => (largest, largest.2.mean < LEVEL),
        };
        (format!("k = {a} over {b}: {}", percent(lead, 1)), is_true)
    }
}
