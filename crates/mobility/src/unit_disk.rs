use crate::geometry::{Location, Point};

/// Finds the links at one instant: two nodes are linked if they are at most a range apart.
#[derive(Clone, Debug)]
pub struct UnitDisk {
    /// By columns as wide as the range, and within each by y. A node's neighbours then lie in a
    /// short stretch of each of three columns, whatever the shape of the network.
    nodes: Vec<(i64, Location, usize)>,
    range: f64,
}

impl UnitDisk {
    /// Numbers the nodes in the order of `positions`, where `None` stands for an absent node.
    pub fn new(positions: impl IntoIterator<Item = Option<Point>>, range: f64) -> Self {
        Self::in_space(
            positions.into_iter().map(|at| at.map(Location::from)),
            range,
        )
    }

    /// Works as [`Self::new`] does, for nodes with heights.
    pub fn in_space(locations: impl IntoIterator<Item = Option<Location>>, range: f64) -> Self {
        let place =
            |(node, at): (_, Option<Location>)| Some((column(at?.ground.x, range), at?, node));
        let mut nodes = Vec::from_iter(locations.into_iter().enumerate().filter_map(place));
        nodes.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.ground.y.total_cmp(&b.1.ground.y)));
        Self { nodes, range }
    }

    /// Yields each link once.
    pub fn links(&self) -> impl Iterator<Item = (usize, usize)> {
        (self.nodes.iter().enumerate()).flat_map(|(index, &(_, here, node))| {
            let later = self.scan(index + 1, here, |_| true);
            later.map(move |other| (node, other))
        })
    }

    /// Yields the `wanted` nodes within range of `here`, including any that stands there.
    pub fn around(&self, here: Point, wanted: impl Fn(u32) -> bool) -> impl Iterator<Item = u32> {
        self.around_location(here.into(), wanted)
    }

    /// Works as [`Self::around`] does, at any height.
    pub fn around_location(
        &self,
        here: Location,
        wanted: impl Fn(u32) -> bool,
    ) -> impl Iterator<Item = u32> {
        let near = self.scan(0, here, move |node| wanted(node as u32));
        near.map(|node| node as u32)
    }

    fn scan(
        &self,
        first: usize,
        here: Location,
        wanted: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = usize> {
        let (nodes, range) = (&self.nodes[first..], self.range);
        // A little more, so that rounding cannot hide a node at the very edge.
        let reach = range * 1.001;
        let Point { x, y } = here.ground;
        let columns = column(x - reach, range)..=column(x + reach, range);
        let near = columns.flat_map(move |column| {
            let (low, high) = ((column, y - reach), (column, y + reach));
            let start = nodes.partition_point(|node| (node.0, node.1.ground.y) < low);
            (nodes[start..].iter()).take_while(move |node| (node.0, node.1.ground.y) <= high)
        });
        near.filter_map(move |&(_, there, node)| {
            (wanted(node) && here.distance_squared(there) <= range * range).then_some(node)
        })
    }
}

/// Rounding towards 0 makes one column twice as wide, which does no harm and is faster.
fn column(x: f64, width: f64) -> i64 {
    (x / width) as i64
}
