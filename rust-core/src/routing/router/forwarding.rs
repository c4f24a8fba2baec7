//! The way of a data packet through a router.

use super::context::Outgoing;
use super::recent::Sighting;
use super::{Context, Delivery, Event, Protocol, Reason, Router, rescue};
use crate::formats::Options;
use crate::logging::{Named, log_at};
use crate::routing::{Action, Decision, Demands, DropReason, Loss, Origin, Packet};
use crate::{NodeId, Time};

impl<P: Protocol> Router<P> {
    /// Decides what becomes of `packet`, and writes the header that it is to leave with.
    #[inline]
    pub fn route(&mut self, now: Time, origin: Origin, packet: &mut Packet) -> Decision {
        let decision = self.choose(now, origin, packet);
        let cx = &self.context;
        log_at!(
            trace,
            now,
            cx.id,
            "{} {}",
            Named(&*packet),
            named(cx, decision.action)
        );
        decision
    }

    #[inline]
    fn choose(&mut self, now: Time, origin: Origin, packet: &mut Packet) -> Decision {
        let (protocol, cx) = self.at(now);
        match origin {
            Origin::Application => protocol.originate(cx, packet),
            Origin::Neighbour => protocol.note_arrival(cx),
            // This node has had its turn to take them.
            Origin::FailedLink | Origin::Changed => return self.pass_on(origin, packet).into(),
        }
        protocol.note_use(packet.destination);
        let copies = match protocol.accept(cx, packet) {
            Some(Delivery::Final) => return Action::Deliver.into(),
            Some(Delivery::Copy) => vec![Action::Deliver],
            None => Vec::new(),
        };
        let action = self.pass_on(origin, packet);
        Decision { action, copies }
    }

    /// The host has given up a held packet, which must take no other's place.
    pub(crate) fn forget_held(&mut self, handle: u64) {
        self.context.buffer.forget(handle);
    }

    fn pass_on(&mut self, origin: Origin, packet: &mut Packet) -> Action {
        if let Err(loss) = self.admit(origin, packet) {
            return Action::Drop(loss);
        }
        let (protocol, cx) = (&mut self.protocol, &mut self.context);
        cx.neighbours.review(cx.now);
        let Some(action) = next_hop(protocol, cx, packet, rescue::budget) else {
            let ask_again_at = protocol.ask_for(cx, packet);
            cx.buffer.retry_by(ask_again_at);
            return hold(cx, packet);
        };
        if packet.header.rescue.is_some() && rescue::is_sparse(cx, Demands::NONE) {
            cx.ask_to_speak(Reason::Rescue);
        }
        action
    }

    /// Notes a packet that is to go on, unless it must not.
    fn admit(&mut self, origin: Origin, packet: &mut Packet) -> Result<(), Loss> {
        let (cx, recent) = (&self.context, &mut self.recent);
        let (now, config) = (cx.now, &cx.config);
        match origin {
            // TCP slows down by itself.
            Origin::Application
                if !packet.demands.in_order && !self.throttle.admits(now, packet.destination) =>
            {
                return Err(Loss::Routing(DropReason::Backpressure));
            }
            Origin::Application => recent.note_origin(now, packet),
            Origin::Neighbour => {
                self.protocol.admit(cx, packet)?;
                let remembers = config.rescue || config.drop_duplicates || config.backpressure;
                match remembers.then(|| recent.note_arrival(now, packet)) {
                    Some(Sighting::Duplicate) if config.drop_duplicates => {
                        return Err(Loss::Routing(DropReason::Duplicate));
                    }
                    Some(Sighting::Return) if config.rescue => {
                        log_at!(debug, now, cx.id, "{} is back", Named(&*packet));
                        packet.header.rescue.get_or_insert_default();
                    }
                    _ => {}
                }
            }
            Origin::FailedLink => {
                if !config.failover || recent.count_failover(now, packet) > config.max_failovers {
                    return Err(Loss::Routing(DropReason::LinkBroken));
                }
                packet.header.resent |= config.drop_duplicates && !recent.is_shared(now, packet);
            }
            Origin::Changed => recent.note(now, packet),
        }
        Ok(())
    }

    /// Offers each held packet a route, if that is due.
    pub(super) fn release_held(&mut self) {
        let (protocol, cx) = (&mut self.protocol, &mut self.context);
        for held in cx.buffer.take_for_retry(cx.now) {
            let mut packet = held.packet;
            protocol.note_use(packet.destination);
            let action = match protocol.accept(cx, &packet) {
                Some(Delivery::Final) => Some(Action::Deliver),
                // It has searched already, and now moves only to get closer.
                _ => next_hop(protocol, cx, &mut packet, |_, _| 0),
            };
            if let Some(action) = action {
                self.recent.note(cx.now, &packet);
                decide(cx, packet, action);
            } else {
                let ask_again_at = protocol.ask_for(cx, &held.packet);
                cx.buffer.retry_by(ask_again_at);
                cx.buffer.push(held.expires_at, held.packet);
            }
        }
    }

    pub(super) fn expire_held(&mut self) {
        while let Some(packet) = self.context.buffer.pop_expired(self.context.now) {
            decide(&mut self.context, packet, DropReason::NoRoute.into());
        }
    }
}

/// `budget` gives the detours that rescue may take.
pub(super) fn next_hop<P: Protocol>(
    protocol: &mut P,
    cx: &mut Context<P::View>,
    packet: &mut Packet,
    budget: impl Fn(&Context<P::View>, &Packet) -> u32,
) -> Option<Action> {
    let mut step = None;
    // A rescued packet stays so: the field would lead it back to where it was stranded.
    if !cx.config.rescue || packet.header.rescue.is_none() {
        step = protocol.ascend(cx, packet);
    }
    if step.is_none() && cx.config.rescue {
        step = rescue::step(protocol, cx, packet, budget);
    }
    let (next, last_hop) =
        step.map(|step| (cx.neighbours.receiver_of(step, packet), step.last_hop))?;
    if !packet.header.options.is_empty() && next.options().is_none() {
        packet.header.options = Options::default();
    }
    let link = next.link;
    Some(if packet.is_spent() {
        Action::Expire { link }
    } else {
        Action::Forward { link, last_hop }
    })
}

fn hold<View>(cx: &mut Context<View>, packet: &mut Packet) -> Action {
    if cx.config.buffer_packets == 0 {
        return DropReason::NoRoute.into();
    }
    if cx.buffer.len() >= cx.config.buffer_packets as usize
        && let Some(evicted) = cx.buffer.evict(packet.destination)
    {
        decide(cx, evicted, DropReason::BufferFull.into());
    }
    // By the time the packet moves again, the nodes it has tried will know more.
    if let Some(trail) = &mut packet.header.rescue {
        trail.forget_visits();
    }
    cx.buffer.push(cx.now + cx.config.buffer_timeout, *packet);
    Action::Hold
}

fn decide<View>(cx: &mut Context<View>, held: Packet, action: Action) {
    log_at!(
        debug,
        cx.now,
        cx.id,
        "{} has waited, and {}",
        Named(&held),
        named(cx, action)
    );
    let event = Event::Decided(held, action.into());
    cx.outbox.push_back(Outgoing::Event(event));
}

fn named<View>(cx: &Context<View>, action: Action) -> Named<(Action, Option<NodeId>)> {
    let next = match action {
        Action::Forward { link, .. } => cx.neighbours.index_of(link),
        _ => None,
    };
    Named((action, next.map(|next| cx.neighbours[next].id)))
}
