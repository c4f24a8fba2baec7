use crate::error::{Error, ensure};
use crate::geometry::Point;

/// A stretch of street with a junction or a dead end at each end and none between.
#[derive(Clone, Debug)]
pub(super) struct Street {
    pub ends: [usize; 2],
    pub shape: Box<[Point]>,
    /// How far along the street each point of the shape is.
    offsets: Box<[f64]>,
}

impl Street {
    fn new(ends: [usize; 2], shape: Box<[Point]>) -> Self {
        let mut covered = 0.0;
        let later = shape.windows(2).map(|pair| {
            covered += pair[0].distance(pair[1]);
            covered
        });
        let offsets = std::iter::once(0.0).chain(later).collect();
        Self {
            ends,
            shape,
            offsets,
        }
    }

    pub fn length(&self) -> f64 {
        self.end_offset(1)
    }

    pub fn end_offset(&self, end: usize) -> f64 {
        self.offsets[end * (self.offsets.len() - 1)]
    }

    pub fn point_at(&self, offset: f64) -> Point {
        let next = self.offsets.partition_point(|&passed| passed <= offset);
        let Some(&next_offset) = self.offsets.get(next) else {
            return self.shape[next - 1];
        };
        let share = (offset - self.offsets[next - 1]) / (next_offset - self.offsets[next - 1]);
        self.shape[next - 1].towards(self.shape[next], share)
    }

    /// Appends the corners met after offset `from`, up to and with the point at offset `to`.
    pub fn walk(&self, from: f64, to: f64, corners: &mut Vec<Point>) {
        let (low, high) = (from.min(to), from.max(to));
        let first = self.offsets.partition_point(|&offset| offset <= low);
        let last = self.offsets.partition_point(|&offset| offset < high);
        let between = &self.shape[first..last.max(first)];
        if from <= to {
            corners.extend(between);
        } else {
            corners.extend(between.iter().rev());
        }
        corners.push(self.point_at(to));
    }
}

/// One direction of a street, as seen from the junction where it starts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exit {
    pub length: f64,
    pub junction: usize,
    pub street: usize,
    /// The end of the street that is at `junction`.
    pub end: usize,
}

/// A point `offset` metres along a street.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub(super) street: usize,
    pub(super) offset: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Network {
    pub streets: Vec<Street>,
    /// For each junction.
    pub exits: Vec<Vec<Exit>>,
    /// For each street, the length of all streets up to and with it.
    running_length: Vec<f64>,
}

impl Network {
    pub fn from_ways(points: &[Point], ways: &[Vec<usize>]) -> Result<Self, Error> {
        let mut uses = vec![0u8; points.len()];
        for &index in ways.iter().flatten() {
            ensure!(
                index < points.len(),
                "a street uses point {index}, which does not exist"
            );
            uses[index] = uses[index].saturating_add(1);
        }
        let mut streets = Vec::new();
        for way in ways {
            let mut start = 0;
            for end in 1..way.len() {
                if uses[way[end]] > 1 || end + 1 == way.len() {
                    let shape = way[start..=end].iter().map(|&index| points[index]);
                    streets.push(Street::new([way[start], way[end]], shape.collect()));
                    start = end;
                }
            }
        }
        let network = Self::new(streets, points.len());
        ensure!(
            network.length() > 0.0 && network.length().is_finite(),
            "no usable street: the streets' total length is {} m",
            network.length()
        );
        Ok(network)
    }

    /// Renumbers the streets' ends, which are below `end_limit`, so that no number is unused.
    fn new(mut streets: Vec<Street>, end_limit: usize) -> Self {
        let mut numbers = vec![None; end_limit];
        let mut exits: Vec<Vec<Exit>> = Vec::new();
        let mut running_length = Vec::with_capacity(streets.len());
        for (index, street) in streets.iter_mut().enumerate() {
            street.ends = street.ends.map(|end| {
                *numbers[end].get_or_insert_with(|| {
                    exits.push(Vec::new());
                    exits.len() - 1
                })
            });
            for end in 0..2 {
                exits[street.ends[1 - end]].push(Exit {
                    length: street.length(),
                    junction: street.ends[end],
                    street: index,
                    end,
                });
            }
            running_length.push(running_length.last().unwrap_or(&0.0) + street.length());
        }
        Self {
            streets,
            exits,
            running_length,
        }
    }

    pub fn length(&self) -> f64 {
        self.running_length.last().copied().unwrap_or(0.0)
    }

    /// The place at a share, from 0 up to 1, of all streets laid end to end.
    pub fn place_at(&self, share: f64) -> Place {
        let distance = share * self.length();
        let street = self.running_length.partition_point(|&sum| sum < distance);
        let left = self.running_length[street] - distance;
        Place {
            street,
            offset: (self.streets[street].length() - left).max(0.0),
        }
    }

    /// The connected part with the most street.
    pub fn longest_part(mut self) -> Self {
        let mut part_of = vec![None; self.exits.len()];
        let (mut longest, mut longest_length) = (None, 0.0);
        for first in 0..self.exits.len() {
            if part_of[first].is_some() {
                continue;
            }
            part_of[first] = Some(first);
            let (mut waiting, mut length) = (vec![first], 0.0);
            while let Some(junction) = waiting.pop() {
                for exit in &self.exits[junction] {
                    length += exit.length / 2.0;
                    if part_of[exit.junction].replace(first).is_none() {
                        waiting.push(exit.junction);
                    }
                }
            }
            if length > longest_length {
                (longest, longest_length) = (Some(first), length);
            }
        }
        self.streets
            .retain(|street| part_of[street.ends[0]] == longest);
        Self::new(self.streets, part_of.len())
    }
}
