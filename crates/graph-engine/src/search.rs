//! Breadth-first search, for the observer that judges the protocols.

const UNSEEN: u32 = u32::MAX;

/// The hops to each node that a search has reached.
pub(crate) struct Seen(Vec<u32>);

impl Seen {
    pub fn contains(&self, node: u32) -> bool {
        self.0[node as usize] != UNSEEN
    }
}

/// Keeps its memory between searches, so that one costs only as much as it explores.
pub(crate) struct Search {
    seen: Seen,
    reached: Vec<u32>,
    found: Vec<u32>,
}

impl Search {
    pub fn new(nodes: usize) -> Self {
        Self {
            seen: Seen(vec![UNSEEN; nodes]),
            reached: Vec::new(),
            found: Vec::new(),
        }
    }

    /// Explores up to the first whole ring that holds one of `goals`. `unseen_neighbours` replaces
    /// the list it is given.
    pub fn run(
        &mut self,
        source: u32,
        goals: &[u32],
        mut unseen_neighbours: impl FnMut(u32, &Seen, &mut Vec<u32>),
    ) {
        for node in self.reached.drain(..) {
            self.seen.0[node as usize] = UNSEEN;
        }
        self.seen.0[source as usize] = 0;
        self.reached.push(source);
        let (mut ring, mut hops) = (0..1, 0);
        while !ring.is_empty() && !goals.iter().any(|&goal| self.seen.contains(goal)) {
            hops += 1;
            for index in ring.clone() {
                unseen_neighbours(self.reached[index], &self.seen, &mut self.found);
                for &node in &self.found {
                    self.seen.0[node as usize] = hops;
                }
                self.reached.extend(&self.found);
            }
            ring = ring.end..self.reached.len();
        }
    }

    pub fn reached(&self) -> &[u32] {
        &self.reached
    }

    pub fn fewest_hops(&self, goals: &[u32]) -> Option<u32> {
        goals.iter().filter_map(|&goal| self.hops(goal)).min()
    }

    pub fn hops(&self, node: u32) -> Option<u32> {
        self.seen.contains(node).then(|| self.seen.0[node as usize])
    }
}
