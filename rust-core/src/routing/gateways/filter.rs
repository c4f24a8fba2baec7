//! Which of the networks that other nodes announce this node uses.

use super::Prefix;

/// Of all these ranges, the narrowest that holds a whole network decides on it. A network that none
/// holds is used. The node passes every announcement on, and relays for others, either way.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filter {
    /// Each of these wins over an equal range of the other two lists.
    pub accepted: Vec<Prefix>,
    pub rejected: Vec<Prefix>,
    /// The networks that the node is on. A longer prefix would beat its own route there.
    pub attached: Vec<Prefix>,
}

/// Why a network is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Rejected,
    /// It lies in this network of the node's, or is that.
    Attached(Prefix),
}

impl Filter {
    pub fn refusal(&self, network: Prefix) -> Option<Refusal> {
        let attached = (self.attached.iter()).map(|&range| (range, Some(Refusal::Attached(range))));
        let rejected = (self.rejected.iter()).map(|&range| (range, Some(Refusal::Rejected)));
        let accepted = self.accepted.iter().map(|&range| (range, None));
        let rules = attached.chain(rejected).chain(accepted);
        let around = rules.filter(|(range, _)| range.covers(network));
        // Of equal ones this takes the last.
        around.max_by_key(|(range, _)| range.length())?.1
    }
}
