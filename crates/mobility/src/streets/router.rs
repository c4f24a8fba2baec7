//! Shortest routes by A* search with landmarks: by the triangle inequality, two places are at
//! least as far apart as their distances from any landmark differ.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{Network, Place};
use crate::draws::Draws;
use crate::geometry::Point;
use crate::random_trip::Terrain;

const LANDMARKS: usize = 16;

/// Junctions, least distance first. Floats that are not negative order as their bits do.
#[derive(Default)]
struct Queue(BinaryHeap<Reverse<(u64, usize)>>);

impl Queue {
    fn push(&mut self, distance: f64, junction: usize) {
        self.0.push(Reverse((distance.to_bits(), junction)));
    }

    fn pop(&mut self) -> Option<(f64, usize)> {
        let Reverse((bits, junction)) = self.0.pop()?;
        Some((f64::from_bits(bits), junction))
    }
}

/// Dijkstra's algorithm.
fn distances_from(network: &Network, origin: usize) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; network.exits.len()];
    let mut queue = Queue::default();
    queue.push(0.0, origin);
    while let Some((distance, junction)) = queue.pop() {
        if distances[junction].is_infinite() {
            distances[junction] = distance;
            for exit in &network.exits[junction] {
                queue.push(distance + exit.length, exit.junction);
            }
        }
    }
    distances
}

#[derive(Clone, Debug)]
pub(super) struct Landmarks {
    /// For each junction, its distance from each landmark.
    distances: Vec<[f64; LANDMARKS]>,
    route_bound: f64,
}

impl Landmarks {
    /// Each landmark is the junction farthest from those before it.
    pub fn choose(network: &Network) -> Self {
        let mut distances = vec![[0.0; LANDMARKS]; network.exits.len()];
        let mut route_bound = f64::INFINITY;
        let mut nearest = distances_from(network, 0);
        for landmark in 0..LANDMARKS {
            let farthest = (0..nearest.len()).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b]));
            let column = distances_from(network, farthest.unwrap_or(0));
            for ((row, nearest), &distance) in distances.iter_mut().zip(&mut nearest).zip(&column) {
                row[landmark] = distance;
                *nearest = nearest.min(distance);
            }
            // No shortest route is longer than one by way of the landmark.
            let round_trips = network
                .streets
                .iter()
                .map(|street| column[street.ends[0]] + street.length() + column[street.ends[1]]);
            route_bound = route_bound.min(round_trips.fold(0.0, f64::max));
        }
        Self {
            distances,
            route_bound,
        }
    }

    fn distances_to(&self, network: &Network, place: Place) -> [f64; LANDMARKS] {
        let street = &network.streets[place.street];
        let [first, second] = street.ends.map(|end| &self.distances[end]);
        let rest = street.length() - place.offset;
        std::array::from_fn(|mark| (first[mark] + place.offset).min(second[mark] + rest))
    }

    fn lower_bound(&self, junction: usize, goal: &[f64; LANDMARKS]) -> f64 {
        let pairs = self.distances[junction].iter().zip(goal);
        pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    }
}

/// The best way to a junction that a search has found.
#[derive(Clone, Copy, Default)]
struct Visit {
    search: u64,
    settled: bool,
    distance: f64,
    /// The street that leads here and its end at this junction.
    arrival: (usize, usize),
    /// Whether that street is where the route starts.
    first: bool,
}

/// The working memory of one thread's searches.
pub(super) struct Router<'a> {
    network: &'a Network,
    landmarks: &'a Landmarks,
    /// Numbers the searches, so that visits need no clearing.
    search: u64,
    goal: [f64; LANDMARKS],
    visits: Vec<Visit>,
    queue: Queue,
}

impl<'a> Router<'a> {
    pub fn new(network: &'a Network, landmarks: &'a Landmarks) -> Self {
        Self {
            network,
            landmarks,
            search: 0,
            goal: [0.0; LANDMARKS],
            visits: vec![Visit::default(); network.exits.len()],
            queue: Queue::default(),
        }
    }

    /// The end by which the shortest route enters `to`'s street; `None` if it never leaves it.
    fn search(&mut self, from: Place, to: Place) -> Option<usize> {
        let network = self.network;
        self.search += 1;
        self.goal = self.landmarks.distances_to(network, to);
        self.queue.0.clear();
        let (start, target) = (&network.streets[from.street], &network.streets[to.street]);
        for end in 0..2 {
            let distance = (start.end_offset(end) - from.offset).abs();
            self.reach(start.ends[end], distance, (from.street, end), true);
        }
        let (mut shortest, mut entry) = (f64::INFINITY, None);
        if from.street == to.street {
            shortest = (from.offset - to.offset).abs();
        }
        while let Some((estimate, junction)) = self.queue.pop()
            && estimate < shortest
        {
            if std::mem::replace(&mut self.visits[junction].settled, true) {
                continue;
            }
            let distance = self.visits[junction].distance;
            for end in (0..2).filter(|&end| target.ends[end] == junction) {
                let length = distance + (target.end_offset(end) - to.offset).abs();
                if length < shortest {
                    (shortest, entry) = (length, Some(end));
                }
            }
            for exit in &network.exits[junction] {
                let arrival = (exit.street, exit.end);
                self.reach(exit.junction, distance + exit.length, arrival, false);
            }
        }
        entry
    }

    fn reach(&mut self, junction: usize, distance: f64, arrival: (usize, usize), first: bool) {
        let visit = &mut self.visits[junction];
        if visit.search != self.search || (!visit.settled && distance < visit.distance) {
            *visit = Visit {
                search: self.search,
                settled: false,
                distance,
                arrival,
                first,
            };
            let remaining = self.landmarks.lower_bound(junction, &self.goal);
            self.queue.push(distance + remaining, junction);
        }
    }
}

impl Terrain for Router<'_> {
    type Place = Place;
    type Corner = Point;

    fn random_place(&self, draws: &mut Draws) -> Place {
        self.network.place_at(draws.unit())
    }

    fn position(&self, place: Place) -> Point {
        self.network.streets[place.street].point_at(place.offset)
    }

    fn route_bound(&self) -> f64 {
        self.landmarks.route_bound
    }

    /// Follows the search's visits back from `to`, then reverses the corners.
    fn route(&mut self, from: Place, to: Place, corners: &mut Vec<Point>) {
        corners.clear();
        corners.push(self.position(to));
        let (mut street, mut offset) = (&self.network.streets[to.street], to.offset);
        let mut leave_by = self.search(from, to);
        while let Some(end) = leave_by {
            street.walk(offset, street.end_offset(end), corners);
            let visit = self.visits[street.ends[end]];
            let (previous, near_end) = visit.arrival;
            street = &self.network.streets[previous];
            offset = street.end_offset(near_end);
            leave_by = (!visit.first).then_some(1 - near_end);
        }
        street.walk(offset, from.offset, corners);
        corners.reverse();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POINTS: usize = 40;

    fn floyd_warshall(points: &[Point], ways: &[Vec<usize>]) -> Vec<Vec<f64>> {
        let mut table = vec![vec![f64::INFINITY; POINTS]; POINTS];
        for pair in ways.iter().flat_map(|way| way.windows(2)) {
            let (a, b) = (pair[0], pair[1]);
            table[a][b] = points[a].distance(points[b]);
            (table[b][a], table[a][a], table[b][b]) = (table[a][b], 0.0, 0.0);
        }
        for via in 0..POINTS {
            for (a, b) in (0..POINTS * POINTS).map(|cell| (cell / POINTS, cell % POINTS)) {
                table[a][b] = table[a][b].min(table[a][via] + table[via][b]);
            }
        }
        table
    }

    /// The random ways include loops, parallel streets, repeated points and separate parts.
    #[test]
    fn routes_are_as_short_as_floyd_and_warshall_find() {
        for seed in 0..30 {
            let mut draws = Draws::for_node(seed, 0);
            let points = [(); POINTS].map(|()| Point::new(draws.unit(), draws.unit()));
            let mut index = || (draws.unit() * POINTS as f64) as usize;
            let ways = [(); 12].map(|()| vec![index(), index(), index(), index()]);
            let table = floyd_warshall(&points, &ways);
            let network = Network::from_ways(&points, &ways).unwrap().longest_part();
            let landmarks = Landmarks::choose(&network);
            let mut router = Router::new(&network, &landmarks);
            let ways_out = |place: Place| {
                let street = &network.streets[place.street];
                [0.0, street.length()].map(|end| {
                    let point = points.iter().position(|&p| p == street.point_at(end));
                    (point.unwrap(), (end - place.offset).abs())
                })
            };
            let mut corners = Vec::new();
            for _ in 0..300 {
                let [from, to] = [(); 2].map(|()| router.random_place(&mut draws));
                let along = (from.street == to.street).then(|| (from.offset - to.offset).abs());
                let by_ends = ways_out(from)
                    .into_iter()
                    .flat_map(|(a, out)| ways_out(to).map(|(b, back)| out + table[a][b] + back));
                let expected = by_ends.chain(along).fold(f64::INFINITY, f64::min);
                router.route(from, to, &mut corners);
                let length: f64 = corners.windows(2).map(|c| c[0].distance(c[1])).sum();
                assert!((length - expected).abs() < 1e-9, "{length} != {expected}");
                assert!(length <= router.route_bound());
                assert_eq!(corners[0], router.position(from));
            }
        }
    }
}
