//! The reasons for a loss, in words.

/// `None` for a reason that this list does not know.
pub(super) fn meaning(reason: &str) -> Option<&'static str> {
    Some(match reason {
        "no_route" => "the routing protocol found no way on",
        "buffer_full" => "newer packets pushed it out of the router's buffer",
        "link_broken" => "its link failed, and the router may try no other",
        "loop" => "the loop check found that it had not come closer",
        "duplicate" => "the node had already passed on another copy",
        "backpressure" => "its source held back, since relays had reported losses",
        "congested" => "it waited too long in the router for an overloaded radio",
        "ttl_expired" => "its hop limit ran out",
        "mac_retry_limit" => "the MAC gave up on a neighbour that did not answer",
        "mac_queue_full" => "the MAC's queue was full",
        "mac_queue_expired" => "it waited too long in the MAC's queue",
        "queue_disc" => "the queue above the MAC dropped it",
        "arp" => "ARP got no answer from the next hop, or had no room for it meanwhile",
        "fragment_timeout" => "one of its fragments never came",
        "source_buffer" => "the routing protocol took it at its source, and never sent it",
        "send_refused" => "the socket refused it, as when there is no route",
        "looped_to_source" => "it came back to its source, which did not send it again",
        "wrong_destination" => "it was delivered to a node that it was not for",
        "discarded" => "this relay discards a share of what it should pass on",
        "connection_failed" => "its TCP connection broke",
        "node_failed" => "the node that had it failed",
        "node_dead" => "the battery of the node that had it was empty",
        "vanished" | "untraced" => "no layer reported what became of it",
        _ => return None,
    })
}
