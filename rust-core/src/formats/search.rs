//! How a node asks for a field that does not reach it, and how the answer comes back.

use super::layout::{Layout, layout};
use super::{Label, Reader, Temperature, WireError};
use crate::Address;

/// Whom a request is for, and who may answer it besides its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Mends a field. It goes so many `hops`, and on through the nodes whose route is better than the
    /// asker's, which is `known`. A node that has a later number answers.
    Ring { known: Label, hops: u8 },
    /// The same, through the whole network.
    Whole { known: Label },
    /// The asker has no field. Any node that has one answers.
    First,
    /// Several nodes have asked for this field, so the answer goes to all.
    Crowd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// Drawn by the asker, to tell its flood from another.
    pub nonce: u16,
    /// An earlier request had no answer, so every node passes this one on.
    pub is_retry: bool,
    pub scope: Scope,
}

/// The sender's row for the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Answer {
    pub label: Label,
    pub temperature: Temperature,
    /// It answers a [`Scope::Crowd`].
    pub is_for_all: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Request(Request),
    Answer(Answer),
}

/// One entry of a search frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Search {
    pub target: Address,
    /// From the asker to the sender. An answer is passed on by those who have fewer.
    pub hops: u16,
    pub content: Content,
}

layout!(struct Label { 0 });
layout!(struct Temperature { 0 });
layout!(enum Scope {
    0 => Ring { known, hops },
    1 => Whole { known },
    2 => First,
    3 => Crowd,
    else |_| WireError::Invalid("scope")
});
layout!(struct Request { nonce, is_retry, scope });
layout!(struct Answer { label, temperature, is_for_all });
layout!(enum Content {
    0 => Request(request),
    1 => Answer(answer),
    else |_| WireError::Invalid("kind of search")
});
layout!(struct Search { target, hops, content });

impl Search {
    pub const MAX_LEN: usize = 16;
}
