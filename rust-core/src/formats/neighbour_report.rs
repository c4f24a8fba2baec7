//! Tells a node's neighbours which of them it hears, or asks some whether they hear it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::layout::{Layout, write_each};
use super::{Reader, VERSION, WireError, require};
use crate::NodeId;

const KIND_NEIGHBOURS: u8 = 8;
const KIND_QUESTION: u8 = 9;

/// Lists the nodes that its sender hears, so that one that is left out knows its link is one-way.
/// A [question](Self::is_question) lists instead the nodes that are to answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NeighbourReport {
    kind: u8,
    sender: NodeId,
    covers: RangeInclusive<NodeId>,
    /// Ascending, and within `covers`. Clones share them.
    nodes: Arc<[NodeId]>,
}

impl NeighbourReport {
    const HEADER_LEN: usize = 16;
    const ENTRY_LEN: usize = 4;

    /// Returns reports of at most `frame_limit` bytes that together speak of every node. Each
    /// holds at least one of `heard`, if there is any.
    pub fn covering(sender: NodeId, mut heard: Vec<NodeId>, frame_limit: usize) -> Vec<Self> {
        heard.sort_unstable();
        heard.dedup();
        let room = frame_limit.saturating_sub(Self::HEADER_LEN) / Self::ENTRY_LEN;
        let room = room.clamp(1, u16::MAX.into());
        let part = |start: usize| {
            let end = heard.len().min(start + room);
            let low = if start == 0 { 0 } else { heard[start].0 };
            let high = heard.get(end).map_or(u32::MAX, |next| next.0 - 1);
            Self {
                kind: KIND_NEIGHBOURS,
                sender,
                covers: NodeId(low)..=NodeId(high),
                nodes: heard[start..end].into(),
            }
        };
        (0..heard.len().max(1)).step_by(room).map(part).collect()
    }

    /// Returns the questions, of at most `frame_limit` bytes, that ask each of `doubted` to answer.
    pub fn questions(sender: NodeId, doubted: Vec<NodeId>, frame_limit: usize) -> Vec<Self> {
        let mut questions = Self::covering(sender, doubted, frame_limit);
        questions.retain(|part| !part.nodes.is_empty());
        (questions.iter_mut()).for_each(|part| part.kind = KIND_QUESTION);
        questions
    }

    /// Returns a report that `sender` hears `asker`, which says nothing of any other node.
    pub fn answer(sender: NodeId, asker: NodeId) -> Self {
        Self {
            kind: KIND_NEIGHBOURS,
            sender,
            covers: asker..=asker,
            nodes: [asker].into(),
        }
    }

    /// Returns whether the nodes listed are asked to say that they have heard this.
    pub fn is_question(&self) -> bool {
        self.kind == KIND_QUESTION
    }

    /// Whether it lists all that its sender hears.
    pub(crate) fn is_whole(&self) -> bool {
        !self.is_question() && self.covers == (NodeId(0)..=NodeId(u32::MAX))
    }

    /// Returns whether `node` is listed, unless that is left to another report.
    pub fn lists(&self, node: NodeId) -> Option<bool> {
        let is_covered = self.covers.contains(&node);
        is_covered.then(|| self.nodes.binary_search(&node).is_ok())
    }

    /// Returns the node that sent the report.
    pub fn sender(&self) -> NodeId {
        self.sender
    }

    /// Returns whether `bytes` claim to be a report, and so are no frame of a protocol.
    pub fn is_kind_of(bytes: &[u8]) -> bool {
        matches!(bytes, [VERSION, KIND_NEIGHBOURS | KIND_QUESTION, ..])
    }

    /// Reads a report that no bytes follow.
    pub fn parse(bytes: &[u8]) -> Result<Self, WireError> {
        let (kind, mut reader) = Reader::of_frame(bytes, &[KIND_NEIGHBOURS, KIND_QUESTION])?;
        let count: u16 = reader.read()?;
        let sender = reader.read()?;
        let covers: RangeInclusive<NodeId> = reader.read()?..=reader.read()?;
        let nodes: Vec<NodeId> = reader.several(count.into())?;
        require(!covers.is_empty(), "range of nodes")?;
        let is_covered = nodes.iter().all(|node| covers.contains(node));
        let ascends = nodes.is_sorted_by(|a, b| a < b);
        require(is_covered && ascends, "list of nodes")?;
        reader.finish().map(|()| Self {
            kind,
            sender,
            covers,
            nodes: nodes.into(),
        })
    }

    /// Returns the bytes that [`parse`](Self::parse) reads.
    pub fn emit(&self) -> Vec<u8> {
        let mut out = vec![VERSION, self.kind];
        (self.nodes.len() as u16).write(&mut out);
        let header = [&self.sender, self.covers.start(), self.covers.end()];
        write_each(header.into_iter().chain(&*self.nodes), &mut out);
        out
    }
}
