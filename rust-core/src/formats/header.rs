//! The routing state that a data packet carries. Most packets have none, and travel without it.

use super::layout::{Layout, len_of, write_each};
use super::{Options, Reader, VERSION, WireError, flag, require};
use crate::{Address, NodeId};

const PROXIMITY: u8 = 1;
const EXPONENT: u8 = 2;
const GROWTH: u8 = 4;
/// Anycast has no gateways and FDMR no members, so they share one field on the air.
const MEMBER_OR_GATEWAY: u8 = 8;
const POTENTIAL: u8 = 16;
const RESCUE: u8 = 32;
const RESENT: u8 = 64;
pub(crate) const OPTIONS: u8 = 128;
const DEAD_END: u8 = 1;

/// Holds the routing state that a data packet carries from node to node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Header {
    /// The packet met a local maximum and now heads for the nearest member.
    pub proximity: bool,
    /// Replaces each node's own exponent.
    pub exponent: Option<f32>,
    /// Each node that receives the packet multiplies its exponent by this.
    pub growth: Option<f32>,
    /// Only this member of the group may take the packet.
    pub member: Option<NodeId>,
    /// The packet is to leave the mesh at this node.
    pub gateway: Option<Address>,
    /// The logarithm of the last sender's potential, for the loop check.
    pub log_potential: Option<f64>,
    /// Present once the packet has left the field's way, and searches depth first.
    pub rescue: Option<Trail>,
    /// A node has sent the packet again after a failure, so a first copy may exist.
    pub resent: bool,
    /// These are left out where they would make the header longer than [`Self::MAX_LEN`].
    pub options: Options,
}

impl Header {
    /// No header has more bytes: 24 for its other fields, and 5 for each node of a trail.
    pub const MAX_LEN: usize = 24 + 5 * Trail::CAPACITY;
    /// Any header can be [shortened](Self::shorten_to) to this, and keeps some ten nodes of its trail.
    pub const SHORT_LEN: usize = 84;

    /// Returns whether the header says nothing, so that the packet can travel without it.
    pub fn is_empty(&self) -> bool {
        self.flags() == 0
    }

    /// Reads a header from the front of `reader`. A node that it names is taken for a member.
    pub fn parse(reader: &mut Reader) -> Result<Self, WireError> {
        reader.version()?;
        let flags = reader.u8()?;
        let has = |bit| flags & bit != 0;
        let header = Self {
            proximity: has(PROXIMITY),
            exponent: reader.optional(has(EXPONENT), Reader::read)?,
            growth: reader.optional(has(GROWTH), Reader::read)?,
            member: reader.optional(has(MEMBER_OR_GATEWAY), Reader::read)?,
            gateway: None,
            log_potential: reader.optional(has(POTENTIAL), Reader::read)?,
            rescue: reader.optional(has(RESCUE), Reader::read)?,
            resent: has(RESENT),
            options: (reader.optional(has(OPTIONS), Reader::read)?).unwrap_or_default(),
        };
        let is_exponent = |k: f32| k.is_finite() && k > 0.0;
        let is_growth = |factor: f32| factor.is_finite() && factor >= 1.0;
        require(header.exponent.is_none_or(is_exponent), "exponent")?;
        require(header.growth.is_none_or(is_growth), "growth")?;
        require(!header.log_potential.is_some_and(f64::is_nan), "potential")?;
        Ok(header)
    }

    /// Corrects a parsed header for a protocol that has gateways.
    pub(crate) fn name_gateway(&mut self) {
        if let Some(NodeId(address)) = self.member.take() {
            self.gateway = Some(Address(address));
        }
    }

    /// Returns how many bytes [`emit`](Self::emit) appends.
    pub fn buffer_len(&self) -> usize {
        self.len_without_options() + self.sent_options().map_or(0, len_of)
    }

    /// Forgets the oldest nodes of the trail until the header has at most `len` bytes, or no trail.
    pub(crate) fn shorten_to(&mut self, len: usize) {
        while self.buffer_len() > len
            && let Some(trail) = self.rescue.as_mut().filter(|trail| trail.len > 0)
        {
            trail.forget_oldest();
        }
    }

    /// Appends the header to `out`.
    pub fn emit(&self, out: &mut impl Extend<u8>) {
        out.extend([VERSION, self.flags()]);
        write_each(&self.exponent, out);
        write_each(&self.growth, out);
        write_each(&self.named_node(), out);
        write_each(&self.log_potential, out);
        write_each(&self.rescue, out);
        write_each(self.sent_options(), out);
    }

    pub(crate) fn named_node(&self) -> Option<NodeId> {
        (self.member).or(self.gateway.map(|Address(address)| NodeId(address)))
    }

    fn len_without_options(&self) -> usize {
        2 + self.exponent.map_or(0, |_| 4)
            + self.growth.map_or(0, |_| 4)
            + self.named_node().map_or(0, |_| 4)
            + self.log_potential.map_or(0, |_| 8)
            + self.rescue.as_ref().map_or(0, len_of)
    }

    fn sent_options(&self) -> Option<&Options> {
        let fit = || self.len_without_options() + len_of(&self.options) <= Self::MAX_LEN;
        (!self.options.is_empty() && fit()).then_some(&self.options)
    }

    fn flags(&self) -> u8 {
        flag(self.proximity, PROXIMITY)
            | flag(self.exponent.is_some(), EXPONENT)
            | flag(self.growth.is_some(), GROWTH)
            | flag(self.named_node().is_some(), MEMBER_OR_GATEWAY)
            | flag(self.log_potential.is_some(), POTENTIAL)
            | flag(self.rescue.is_some(), RESCUE)
            | flag(self.resent, RESENT)
            | flag(self.sent_options().is_some(), OPTIONS)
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
}

impl Trail {
    /// A trail remembers this many nodes.
    pub const CAPACITY: usize = 32;

    /// Lists each node, and whether the packet has turned back from it.
    pub fn visits(&self) -> impl DoubleEndedIterator<Item = (NodeId, bool)> {
        (0..usize::from(self.len)).map(|i| (self.nodes[i], self.dead_ends >> i & 1 != 0))
    }

    /// Returns whether `node` is among those remembered.
    #[inline]
    pub fn contains(&self, node: NodeId) -> bool {
        self.nodes[..usize::from(self.len)].contains(&node)
    }

    /// Adds `node` unless it is there, forgetting the oldest if full.
    pub fn visit(&mut self, node: NodeId) {
        if self.contains(node) {
            return;
        }
        if usize::from(self.len) == Self::CAPACITY {
            self.forget_oldest();
        }
        self.nodes[usize::from(self.len)] = node;
        self.len += 1;
    }

    fn forget_oldest(&mut self) {
        self.nodes.rotate_left(1);
        self.dead_ends >>= 1;
        self.len -= 1;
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
