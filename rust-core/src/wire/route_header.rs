//! The routing state that a data packet carries. Most packets have none, and travel without it.

use super::layout::{Layout, write_each};
use super::{Reader, VERSION, WireError, flag, require};
use crate::NodeId;

const PROXIMITY: u8 = 1;
const EXPONENT: u8 = 2;
const GROWTH: u8 = 4;
const MEMBER: u8 = 8;
const POTENTIAL: u8 = 16;
const TRAIL: u8 = 32;
const RESENT: u8 = 64;
const DEAD_END: u8 = 1;

/// Holds the routing state that a data packet carries from node to node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RouteHeader {
    /// The packet met a local maximum and now heads for the nearest member.
    pub proximity: bool,
    /// Replaces each node's own exponent.
    pub exponent: Option<f32>,
    /// Each node that receives the packet multiplies its exponent by this.
    pub growth: Option<f32>,
    /// Only this member may take the packet.
    pub member: Option<NodeId>,
    /// The logarithm of the last sender's potential, for the loop check.
    pub log_potential: Option<f64>,
    /// Present once the packet [is rescued](Self::is_rescued), or has been sent a second time.
    pub trail: Option<Trail>,
}

impl RouteHeader {
    /// No header has more bytes.
    pub const MAX_LEN: usize = 24 + 5 * Trail::CAPACITY;

    /// Returns whether the header says nothing, so that the packet can travel without it.
    pub fn is_empty(&self) -> bool {
        self.flags() == 0
    }

    /// Returns whether the packet has left the field's way, and searches depth first.
    pub fn is_rescued(&self) -> bool {
        self.search().is_some()
    }

    /// Starts the search, unless it is under way.
    pub(crate) fn rescue(&mut self) -> &mut Trail {
        let trail = self.trail.get_or_insert_default();
        trail.dormant = false;
        trail
    }

    /// Whether a node has sent the packet again after a failure, so that a first copy may exist.
    pub(crate) fn is_resent(&self) -> bool {
        self.trail.as_ref().is_some_and(|trail| trail.resent)
    }

    pub(crate) fn mark_resent(&mut self) {
        let dormant = Trail {
            dormant: true,
            ..Trail::default()
        };
        self.trail.get_or_insert(dormant).resent = true;
    }

    fn search(&self) -> Option<&Trail> {
        self.trail.as_ref().filter(|trail| !trail.dormant)
    }

    /// Reads a header from the front of `reader`.
    pub fn parse(reader: &mut Reader) -> Result<Self, WireError> {
        reader.version()?;
        let flags = reader.u8()?;
        let has = |bit| flags & bit != 0;
        let mut header = Self {
            proximity: has(PROXIMITY),
            exponent: reader.optional(has(EXPONENT), Reader::read)?,
            growth: reader.optional(has(GROWTH), Reader::read)?,
            member: reader.optional(has(MEMBER), Reader::read)?,
            log_potential: reader.optional(has(POTENTIAL), Reader::read)?,
            trail: reader.optional(has(TRAIL), Reader::read)?,
        };
        if has(RESENT) {
            header.mark_resent();
        }
        require(header.flags() == flags, "header flags")?;
        require(
            header.exponent.is_none_or(|k| k.is_finite() && k > 0.0),
            "exponent",
        )?;
        require(
            header
                .growth
                .is_none_or(|growth| growth.is_finite() && growth >= 1.0),
            "growth",
        )?;
        require(!header.log_potential.is_some_and(f64::is_nan), "potential")?;
        Ok(header)
    }

    /// Returns how many bytes [`emit`](Self::emit) appends.
    pub fn buffer_len(&self) -> usize {
        2 + self.exponent.map_or(0, |_| 4)
            + self.growth.map_or(0, |_| 4)
            + self.member.map_or(0, |_| 4)
            + self.log_potential.map_or(0, |_| 8)
            + self
                .search()
                .map_or(0, |trail| 2 + 5 * usize::from(trail.len))
    }

    /// Appends the header to `out`.
    pub fn emit(&self, out: &mut impl Extend<u8>) {
        out.extend([VERSION, self.flags()]);
        write_each(&self.exponent, out);
        write_each(&self.growth, out);
        write_each(&self.member, out);
        write_each(&self.log_potential, out);
        write_each(self.search(), out);
    }

    fn flags(&self) -> u8 {
        flag(self.proximity, PROXIMITY)
            | flag(self.exponent.is_some(), EXPONENT)
            | flag(self.growth.is_some(), GROWTH)
            | flag(self.member.is_some(), MEMBER)
            | flag(self.log_potential.is_some(), POTENTIAL)
            | flag(self.is_rescued(), TRAIL)
            | flag(self.is_resent(), RESENT)
    }
}

/// Lists the last nodes that a rescued packet has visited, oldest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trail {
    /// Steps taken that brought the packet no closer.
    pub detours: u8,
    len: u8,
    nodes: [NodeId; Self::CAPACITY],
    /// Bit i marks `nodes[i]`.
    dead_ends: u32,
    resent: bool,
    /// No search has begun: the trail only says that the packet was resent.
    dormant: bool,
}

impl Trail {
    /// A trail remembers this many nodes.
    pub const CAPACITY: usize = 32;

    /// Lists each node, and whether the packet has turned back from it.
    pub fn visits(&self) -> impl DoubleEndedIterator<Item = (NodeId, bool)> {
        (0..usize::from(self.len)).map(|i| (self.nodes[i], self.dead_ends >> i & 1 != 0))
    }

    /// Returns whether `node` is among those remembered.
    pub fn contains(&self, node: NodeId) -> bool {
        self.nodes[..usize::from(self.len)].contains(&node)
    }

    /// Adds `node` unless it is there, forgetting the oldest if full.
    pub fn visit(&mut self, node: NodeId) {
        if self.contains(node) {
            return;
        }
        if usize::from(self.len) == Self::CAPACITY {
            self.nodes.rotate_left(1);
            self.dead_ends >>= 1;
            self.len -= 1;
        }
        self.nodes[usize::from(self.len)] = node;
        self.len += 1;
    }

    /// Notes that the packet has turned back from `node`, if that is among those remembered.
    pub fn mark_dead_end(&mut self, node: NodeId) {
        let index = self.visits().position(|(visited, _)| visited == node);
        self.dead_ends |= index.map_or(0, |index| 1 << index);
    }

    /// Forgets the nodes but not the detours spent.
    pub fn forget_visits(&mut self) {
        (self.len, self.nodes, self.dead_ends) = Default::default();
    }
}

impl Layout for Trail {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        let mut trail = Self {
            detours: reader.u8()?,
            len: reader.u8()?,
            ..Self::default()
        };
        require(usize::from(trail.len) <= Self::CAPACITY, "trail length")?;
        for index in 0..usize::from(trail.len) {
            trail.nodes[index] = reader.read()?;
            let mark = reader.u8()?;
            require(mark <= DEAD_END, "trail mark")?;
            trail.dead_ends |= u32::from(mark) << index;
        }
        Ok(trail)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        out.extend([self.detours, self.len]);
        for (node, dead_end) in self.visits() {
            (node, flag(dead_end, DEAD_END)).write(out);
        }
    }
}
