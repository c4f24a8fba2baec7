//! The formats on the air. Numbers are big-endian. No parser panics on any input.

use std::iter::zip;
use std::ops::RangeInclusive;

pub use crate::formats::{
    FieldFrame, Flooding, Label, LinkFrame, Loss, LossNotice, NeighbourReport, Reader, Receipt,
    Record, RowDigest, Temperature, VERSION, WireError,
};

use crate::NodeId;
use crate::formats::{self, FdmrFrame, Header, Message, OPTIONS, Rows, require};

/// Holds the routing state that a data packet carries from node to node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RouteHeader {
    /// The packet met a local maximum and now heads for the nearest member.
    pub proximity: bool,
    /// Replaces each node's own exponent.
    pub exponent: Option<f32>,
    /// Each node that receives the packet multiplies its exponent by this.
    pub growth: Option<f32>,
    /// Only this member may take the packet. Under FDMR this is the address of its gateway.
    pub member: Option<NodeId>,
    /// The logarithm of the last sender's potential, for the loop check.
    pub log_potential: Option<f64>,
    /// Present once the packet [is rescued](Self::is_rescued), or has been sent a second time.
    pub trail: Option<Trail>,
}

impl RouteHeader {
    /// No header has more bytes.
    pub const MAX_LEN: usize = Header::MAX_LEN;

    /// Returns whether the header says nothing, so that the packet can travel without it.
    pub fn is_empty(&self) -> bool {
        self.working().is_empty()
    }

    /// Returns whether the packet has left the field's way, and searches depth first.
    pub fn is_rescued(&self) -> bool {
        self.trail.is_some_and(|trail| !trail.is_only_resent)
    }

    /// Reads a header from the front of `reader`. One with options is refused.
    pub fn parse(reader: &mut Reader) -> Result<Self, WireError> {
        let has_options = matches!(reader.rest(), [VERSION, flags, ..] if flags & OPTIONS != 0);
        require(!has_options, "header flags")?;
        Header::parse(reader).map(|header| Self::of(&header))
    }

    /// Returns how many bytes [`emit`](Self::emit) appends.
    pub fn buffer_len(&self) -> usize {
        self.working().buffer_len()
    }

    /// Appends the header to `out`.
    pub fn emit(&self, out: &mut impl Extend<u8>) {
        self.working().emit(out);
    }

    pub(super) fn of(header: &Header) -> Self {
        let trail = || {
            let mut visits = header.rescue.unwrap_or_default();
            Trail {
                detours: std::mem::take(&mut visits.detours),
                visits,
                resent: header.resent,
                is_only_resent: header.rescue.is_none(),
            }
        };
        Self {
            proximity: header.proximity,
            exponent: header.exponent,
            growth: header.growth,
            member: header.named_node(),
            log_potential: header.log_potential,
            trail: (header.rescue.is_some() || header.resent).then(trail),
        }
    }

    pub(super) fn working(&self) -> Header {
        let rescue = self.trail.filter(|trail| !trail.is_only_resent);
        Header {
            proximity: self.proximity,
            exponent: self.exponent,
            growth: self.growth,
            member: self.member,
            log_potential: self.log_potential,
            rescue: rescue.map(|mut trail| {
                trail.visits.detours = trail.detours;
                trail.visits
            }),
            resent: self.trail.is_some_and(|trail| trail.resent),
            ..Header::default()
        }
    }
}

/// Lists the last nodes that a rescued packet has visited, oldest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trail {
    /// Steps taken that brought the packet no closer.
    pub detours: u8,
    visits: formats::Trail,
    // `RouteHeader` has no other place for these.
    resent: bool,
    is_only_resent: bool,
}

impl Trail {
    /// A trail remembers this many nodes.
    pub const CAPACITY: usize = formats::Trail::CAPACITY;

    /// Lists each node, and whether the packet has turned back from it.
    pub fn visits(&self) -> impl DoubleEndedIterator<Item = (NodeId, bool)> {
        self.visits.visits()
    }

    /// Returns whether `node` is among those remembered.
    pub fn contains(&self, node: NodeId) -> bool {
        self.visits.contains(node)
    }

    /// Adds `node` unless it is there, forgetting the oldest if full.
    pub fn visit(&mut self, node: NodeId) {
        self.visits.visit(node);
    }

    /// Notes that the packet has turned back from `node`, if that is among those remembered.
    pub fn mark_dead_end(&mut self, node: NodeId) {
        self.visits.mark_dead_end(node);
    }

    /// Forgets the nodes but not the detours spent.
    pub fn forget_visits(&mut self) {
        self.visits.forget_visits();
    }
}

/// Any of FDMR's frames. A table holds all that its sender knows of a range of addresses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableFrame {
    /// The table is this node's.
    pub sender: NodeId,
    /// The sender knows no address in this range but those in the frame.
    pub covers: RangeInclusive<u32>,
    frame: FdmrFrame,
}

impl TableFrame {
    /// This many bytes come before the entries.
    pub const HEADER_LEN: usize = FdmrFrame::HEADER_LEN;
    /// Each destination takes this many bytes.
    pub const ENTRY_LEN: usize = FdmrFrame::ROW_LEN;

    /// Makes a frame from columns of one length, whose addresses ascend within `covers`.
    pub fn new(
        sender: NodeId,
        covers: RangeInclusive<u32>,
        addresses: &[u32],
        labels: &[u32],
        temperatures: &[u32],
    ) -> Self {
        let values = zip(labels, temperatures).map(|(&label, &warmth)| [label, warmth]);
        let message = Message::Table(Rows::new(covers, addresses.iter().copied(), values));
        Self::of(FdmrFrame { sender, message })
    }

    /// Returns how many entries go in a frame of at most `frame_limit` bytes, and at least one.
    pub fn entries_within(frame_limit: usize) -> usize {
        FdmrFrame::rows_within(frame_limit, Self::ENTRY_LEN)
    }

    /// Returns the destinations in ascending order.
    pub fn addresses(&self) -> &[u32] {
        self.frame.rows().map_or(&[], Rows::addresses)
    }

    /// Returns the bits of each address's [`Label`] and [`Temperature`].
    pub fn rows(&self) -> &[[u32; 2]] {
        self.frame.rows().map_or(&[], Rows::values)
    }

    /// Returns the digest of the frame's addresses.
    pub fn digest(&self) -> RowDigest {
        self.frame.rows().map(Rows::digest).unwrap_or_default()
    }

    /// Reads a whole frame, or says why it is malformed.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        FdmrFrame::parse(bytes).map(Self::of)
    }

    /// Returns how many bytes [`emit`](Self::emit) writes.
    pub fn buffer_len(&self) -> usize {
        self.frame.emit().len()
    }

    /// Writes the frame as it goes on the air.
    pub fn emit(&self) -> Vec<u8> {
        self.working().emit()
    }

    /// The sender and the range are kept in the public fields alone, which a program may change.
    fn of(mut frame: FdmrFrame) -> Self {
        let mut covers = 0..=u32::MAX;
        if let Message::Table(rows) | Message::Restarts(rows) = &mut frame.message {
            std::mem::swap(&mut covers, &mut rows.covers);
        }
        let sender = std::mem::take(&mut frame.sender);
        Self {
            sender,
            covers,
            frame,
        }
    }

    pub(super) fn working(&self) -> FdmrFrame {
        let (sender, mut message) = (self.sender, self.frame.message.clone());
        if let Message::Table(rows) | Message::Restarts(rows) = &mut message {
            rows.covers = self.covers.clone();
        }
        FdmrFrame { sender, message }
    }
}

impl<'a> Reader<'a> {
    /// Reads a number of 16 bytes.
    pub fn u128(&mut self) -> Result<u128, WireError> {
        self.read()
    }

    /// Reads an IEEE 754 number of 4 bytes.
    pub fn f32(&mut self) -> Result<f32, WireError> {
        self.read()
    }
}

impl FieldFrame {
    /// Returns how many bytes [`emit`](Self::emit) gives.
    pub fn buffer_len(&self) -> usize {
        Self::HEADER_LEN + self.records.iter().map(Record::buffer_len).sum::<usize>()
    }
}
