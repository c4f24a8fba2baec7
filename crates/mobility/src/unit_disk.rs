use crate::geometry::Point;

/// Finds the links at one instant: two nodes are linked if they are at most a range apart.
#[derive(Clone, Debug)]
pub struct UnitDisk {
    /// In order of x, so that a node's neighbours lie in one stretch of the list.
    nodes: Vec<(usize, Point)>,
    range: f64,
}

impl UnitDisk {
    /// Numbers the nodes in the order of `positions`, where `None` stands for an absent node.
    pub fn new(positions: impl IntoIterator<Item = Option<Point>>, range: f64) -> Self {
        let numbered = positions.into_iter().enumerate();
        let mut nodes = Vec::from_iter(numbered.filter_map(|(node, at)| Some((node, at?))));
        nodes.sort_by(|a, b| a.1.x.total_cmp(&b.1.x));
        Self { nodes, range }
    }

    /// Yields each link once.
    pub fn links(&self) -> impl Iterator<Item = (usize, usize)> {
        (self.nodes.iter().enumerate()).flat_map(|(index, &(node, here))| {
            self.scan(index + 1, here).map(move |other| (node, other))
        })
    }

    /// Yields the nodes within range of `here`, including any that stands there.
    pub fn around(&self, here: Point) -> impl Iterator<Item = usize> {
        let is_too_far_left = |(_, there): &(usize, Point)| here.x - there.x > self.range;
        self.scan(self.nodes.partition_point(is_too_far_left), here)
    }

    fn scan(&self, first: usize, here: Point) -> impl Iterator<Item = usize> {
        (self.nodes[first..].iter())
            .take_while(move |(_, there)| there.x - here.x <= self.range)
            .filter(move |&&(_, there)| here.distance_squared(there) <= self.range * self.range)
            .map(|&(node, _)| node)
    }
}
