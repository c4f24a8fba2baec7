//! Figs. 9 and 10: moving networks.

use anyhow::Result;
use field_routing_core::quorum::Scheme::{self, Components1, Components2, OneComponent};

use super::study::{Study, over_sizes, setup};
use super::trial::Setting;
use super::{QUORUM, REQUESTS, add_published, is_near, maintenance_panels};
use crate::{Claim, Effort, Figure, Outcome, Verdict};

const WITH_COMPONENTS: [Scheme; 3] = [Components1, Components2, OneComponent];

pub fn figure_9(effort: Effort) -> Result<Outcome> {
    let study = Study::run(effort, Setting::moving(QUORUM), &Scheme::ALL)?;
    let at_rest = Study::run(effort, Setting::at_rest(QUORUM), &WITH_COMPONENTS)?;
    let mut figures = maintenance_panels(["fig-9a", "fig-9b", "fig-9c", "fig-9d"], &study);
    add_published(&mut figures[1], OneComponent, 100.0, 480.0);
    let (title, y) = (study.setting.describe(), "share of requests completed");
    let mut completed = study.plot(title, y, |run| run.completed);
    completed.y = completed.y.within(0.0, 1.0);
    figures.push(Figure::Lines("completed", completed));

    let costs = |rounds| WITH_COMPONENTS.map(|scheme| study.cost(scheme, rounds, REQUESTS));
    let second_wins = [0.5, 3.0].map(|rounds| {
        let [first, second, one] = costs(rounds);
        second.below(&[&first, &one])
    });
    let one_at = |study: &Study| study.cost(OneComponent, 1.0, REQUESTS).at(100);
    let surcharges = [OneComponent, Components1].map(|scheme| {
        let cost = |study: &Study| study.cost(scheme, 0.5, REQUESTS).at(100);
        100.0 * (cost(&study) / cost(&at_rest) - 1.0)
    });
    let claims = vec![
        Claim::new(
            "In a moving network scheme II costs least of the component schemes",
            format!(
                "It does {} for f_alpha = 0.5, and {} for f_alpha = 3",
                study.name_sizes(&second_wins[0]),
                study.name_sizes(&second_wins[1])
            ),
            Verdict::of(&second_wins.concat()),
        ),
        Claim::new(
            "Movement raises the cost, by 18% for one component and 14% for several (100 nodes, \
             f_alpha = 0.5)",
            format!("{:+.0}% and {:+.0}%", surcharges[0], surcharges[1]),
            Verdict::of(&[
                surcharges.iter().all(|&percent| percent > 0.0),
                is_near(surcharges[0], 18.0) && is_near(surcharges[1], 14.0),
            ]),
        ),
        Claim::new(
            "One component costs 410 at rest and 480 moving (100 nodes, f_alpha = 1)",
            format!("{:.0} and {:.0}", one_at(&at_rest), one_at(&study)),
            Verdict::of(&[
                is_near(one_at(&at_rest), 410.0),
                is_near(one_at(&study), 480.0),
            ]),
        ),
    ];
    Ok(Outcome {
        setup: setup(effort),
        figures,
        claims,
    })
}

pub fn figure_10(effort: Effort) -> Result<Outcome> {
    let run = |quorum| Study::run(effort, Setting::moving(quorum), &WITH_COMPONENTS);
    let studies = [run(5)?, run(8)?, run(10)?];
    let size = |study: &Study, scheme| study.curve(scheme, |run| run.nodes_on_trees);
    let sizes = studies.each_ref().map(|study| size(study, Components1));
    let counts = (studies.each_ref()).map(|study| study.curve(Components1, |run| run.components));

    let mut figures = Vec::new();
    let mut count_series = Vec::new();
    for (panel, stem) in ["fig-10a", "fig-10b", "fig-10c"].into_iter().enumerate() {
        let (study, y) = (&studies[panel], "nodes on component trees");
        let plot = study.plot(study.setting.describe(), y, |run| run.nodes_on_trees);
        figures.push(Figure::Lines(stem, plot));
        count_series.push(counts[panel].series(format!("quorum {}", study.setting.quorum)));
    }
    let mut plot = over_sizes("Moving, scheme I".into(), "components", count_series);
    for (series, study) in studies.iter().enumerate() {
        study.add_dots(&mut plot, series, Components1, |run| run.components);
    }
    figures.push(Figure::Lines("fig-10d", plot));

    let one = size(&studies[0], OneComponent);
    let saving = |&nodes: &u32| 100.0 * (1.0 - sizes[0].at(nodes) / one.at(nodes));
    let savings: Vec<_> = studies[0].sizes.iter().map(saving).collect();
    let least = savings.iter().copied().fold(f64::INFINITY, f64::min);
    let most = savings.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let [size_5, size_8, size_10] = sizes.each_ref().map(|curve| curve.at(100));
    let [count_5, count_8, count_10] = counts.each_ref().map(|curve| curve.at(100));
    let claims = vec![
        Claim::new(
            "With a quorum of 5, several components take 15% to 32% fewer nodes than one",
            format!("Scheme I takes {least:.0}% to {most:.0}% fewer"),
            Verdict::of(&Vec::from_iter(
                savings.iter().map(|saved| (15.0..=32.0).contains(saved)),
            )),
        ),
        Claim::new(
            "Components take more nodes as the network and the quorum grow",
            format!(
                "From 50 to 200 nodes {} (quorum 5); at 100 nodes {size_5:.1}, {size_8:.1} and \
                 {size_10:.1} for quorums of 5, 8 and 10",
                sizes[0].span()
            ),
            Verdict::of(&[sizes[0].growth() > 1.0, size_5 < size_8, size_8 < size_10]),
        ),
        Claim::new(
            "A larger quorum makes fewer components: at 100 nodes at most 6, about 3 and at most 3",
            format!("{count_5:.1}, {count_8:.1} and {count_10:.1} for quorums of 5, 8 and 10"),
            Verdict::of(&[
                count_5 > count_8 && count_8 > count_10,
                count_5 <= 6.0,
                count_8.round() == 3.0,
                count_10 <= 3.0,
            ]),
        ),
    ];
    Ok(Outcome {
        setup: format!(
            "{} The paper's component size is read as all servers and relays on any component's \
             tree, since it compares that with the size of the one component.",
            setup(effort)
        ),
        figures,
        claims,
    })
}
