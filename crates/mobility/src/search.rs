const UNSEEN: u32 = u32::MAX;

/// Searches breadth first, and holds the hops to each node that it has reached. It keeps its memory
/// between searches, so that one costs only as much as it explores.
#[derive(Debug)]
pub struct Search {
    hops: Vec<u32>,
    reached: Vec<u32>,
}

impl Search {
    /// Makes room for nodes that are numbered from 0.
    pub fn new(nodes: usize) -> Self {
        Self {
            hops: vec![UNSEEN; nodes],
            reached: Vec::new(),
        }
    }

    /// Explores up to the first whole ring that brings `needed` of the `goals`. For each node,
    /// `unseen_neighbours` puts those that have no [`hops`](Self::hops) yet in an empty list.
    pub fn run(
        &mut self,
        source: u32,
        goals: &[u32],
        needed: usize,
        mut unseen_neighbours: impl FnMut(u32, &Self, &mut Vec<u32>),
    ) {
        for node in self.reached.drain(..) {
            self.hops[node as usize] = UNSEEN;
        }
        self.hops[source as usize] = 0;
        self.reached.push(source);
        let (mut ring, mut hops, mut found) = (0..1, 0, Vec::new());
        while !ring.is_empty() && goals.iter().filter_map(|&goal| self.hops(goal)).count() < needed
        {
            hops += 1;
            for index in ring.clone() {
                unseen_neighbours(self.reached[index], self, &mut found);
                for &node in &found {
                    self.hops[node as usize] = hops;
                }
                self.reached.append(&mut found);
            }
            ring = ring.end..self.reached.len();
        }
    }

    /// Lists the nodes that the last search reached, nearest first.
    pub fn reached(&self) -> &[u32] {
        &self.reached
    }

    /// Returns `None` for a node that the last search did not reach.
    #[inline]
    pub fn hops(&self, node: u32) -> Option<u32> {
        Some(self.hops[node as usize]).filter(|&hops| hops != UNSEEN)
    }

    /// Returns the `needed`th nearest of `goals`, by hops, then by `metres` and then by number, and
    /// its hops. If there are fewer goals it returns the last, and no hops.
    ///
    /// # Panics
    /// It panics if there is no goal, or if `needed` is 0.
    pub fn nearest(
        &self,
        goals: &[u32],
        needed: usize,
        mut metres: impl FnMut(u32) -> Option<f64>,
    ) -> (u32, Option<u32>) {
        let rank = |&goal: &u32| {
            // Floats that are not negative sort as their bits do.
            let metres = metres(goal).unwrap_or(f64::INFINITY).to_bits();
            (self.hops[goal as usize], metres, goal)
        };
        let mut ranked = Vec::from_iter(goals.iter().map(rank));
        let (_, &mut (.., goal), _) = ranked.select_nth_unstable(needed.min(goals.len()) - 1);
        (goal, self.hops(goal).filter(|_| needed <= goals.len()))
    }
}
