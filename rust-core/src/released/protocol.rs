//! The released trait for protocols, and how a working router runs one that implements it.

use std::fmt;

use ref_cast::{RefCastCustom, ref_cast_custom};

use super::config::RouterConfig;
use super::packet::Packet;
use crate::formats::WireError;
use crate::parameters::{ConfigError, Parameters, Variant};
use crate::routing::router::{
    Candidate, Closeness, Context, Delivery, Neighbour, RouterParameters, Step,
};
use crate::routing::{self, Demands, DropReason, Loss};
use crate::{NodeId, Time};

/// A router lends this state to its protocol.
#[derive(RefCastCustom)]
#[repr(transparent)]
pub struct Node<P: Protocol>(pub(super) Context<P::View>);

impl<P: Protocol> Node<P> {
    #[ref_cast_custom]
    fn of(cx: &Context<P::View>) -> &Self;

    #[ref_cast_custom]
    fn of_mut(cx: &mut Context<P::View>) -> &mut Self;
}

/// A protocol supplies the tables and ranks the neighbours. Hosts call [`Router`](crate::Router), and from here
/// only `VARIANTS` and `parse`.
pub trait Protocol: Default {
    /// These are the protocol's parameters, which include the router's.
    type Config: Parameters + AsRef<RouterConfig>;
    /// A control frame is parsed into this.
    type Message;
    /// The router keeps one of these for each neighbour, to hold what it has said.
    type View: Default + 'static;

    /// These are the named sets of parameters. The first is the default.
    const VARIANTS: &'static [Variant];

    /// Reads a control frame, or says why it is malformed.
    fn parse(frame: &[u8]) -> Result<Self::Message, WireError>;

    /// Returns the node that sent `message`.
    fn sender(message: &Self::Message) -> NodeId;

    /// Takes in a message from the neighbour whose index is `neighbour`.
    fn receive(
        &mut self,
        now: Time,
        node: &mut Node<Self>,
        neighbour: usize,
        message: &Self::Message,
    );

    /// Makes the periodic update. The router has already set the time of the next.
    fn update(&mut self, now: Time, node: &mut Node<Self>);

    /// There may be neighbours that have never heard this node.
    fn announce(&mut self, now: Time, node: &mut Node<Self>);

    /// Does whatever the protocol's own timers have made due.
    fn handle_timeout(&mut self, _now: Time, _node: &mut Node<Self>) {}

    /// Returns when the first of the protocol's own timers is due.
    fn next_deadline(&self) -> Time {
        Time::NEVER
    }

    /// Hints that `packet` is about to be routed. It must change no result.
    fn prefetch(&self, _packet: &Packet) {}

    /// This node is the source of `packet`.
    fn originate(&mut self, now: Time, node: &Node<Self>, packet: &mut Packet);

    /// A data packet has come from a neighbour.
    fn note_arrival(&mut self, _now: Time, _node: &mut Node<Self>) {}

    /// May refuse a packet that came from a neighbour and is not for this node.
    fn admit(&mut self, _node: &Node<Self>, _packet: &mut Packet) -> Result<(), DropReason> {
        Ok(())
    }

    /// Takes `packet` if it is for this node.
    fn accept(&mut self, node: &Node<Self>, packet: &Packet) -> bool;

    /// Makes the protocol's own choice of next hop, among neighbours whose link works.
    fn ascend(&mut self, node: &mut Node<Self>, packet: &mut Packet) -> Option<Step>;

    /// `packet` has found no next hop. Returns when the router should try a held one again, besides
    /// whenever there is news.
    fn ask_for(&mut self, _now: Time, _node: &mut Node<Self>, _packet: &Packet) -> Time {
        Time::NEVER
    }

    /// Returns how near this node is to the packet's destination, if it knows that destination.
    fn own_closeness(&self, node: &Node<Self>, packet: &Packet) -> Option<Closeness>;

    /// Returns the step to each of `neighbours` that knows the packet's destination, and how near
    /// that neighbour is.
    fn closeness<'a>(
        &'a self,
        neighbours: impl Iterator<Item = (usize, &'a Neighbour<Self::View>)> + Clone,
        packet: &Packet,
    ) -> impl Iterator<Item = (Closeness, Step)>;

    /// Writes the protocol's tables for people to read.
    fn describe(&self, node: &Node<Self>, out: &mut fmt::Formatter<'_>) -> fmt::Result;

    /// Gives our own protocols their parameters.
    #[doc(hidden)]
    fn configure(&mut self, _config: &Self::Config) {}

    /// Gives our own protocols the packet's demands.
    #[doc(hidden)]
    fn ascend_within(
        &mut self,
        node: &mut Node<Self>,
        packet: &mut routing::Packet,
    ) -> Option<Step> {
        Packet::lend(packet, |packet| self.ascend(node, packet))
    }

    /// Spares our own protocols the list, which is needed as `closeness` may borrow its packet.
    #[doc(hidden)]
    fn closeness_within<'a>(
        &self,
        neighbours: impl Iterator<Item = Candidate<'a, Self::View>> + Clone,
        packet: routing::Packet,
    ) -> impl Iterator<Item = (Closeness, Step)> {
        // Lent anew, for no longer than `self` is.
        #[allow(clippy::map_identity)]
        let neighbours = neighbours.map(|(index, known)| (index, known));
        Vec::from_iter(self.closeness(neighbours, &Packet::of(&packet))).into_iter()
    }
}

/// A released protocol as a working one.
pub(crate) struct Adapter<P: Protocol> {
    pub protocol: P,
    pub config: P::Config,
    /// For the packets that are routed now.
    pub demands: Demands,
}

impl<P: Protocol> routing::Protocol for Adapter<P> {
    type Message = P::Message;
    type View = P::View;

    fn router_parameters(&self) -> RouterParameters {
        self.config.as_ref().into()
    }

    fn set_parameter(&mut self, name: &str, text: &str) -> Result<(), ConfigError> {
        self.config.set(name, text)?;
        self.protocol.configure(&self.config);
        Ok(())
    }

    fn parse(frame: &[u8]) -> Result<P::Message, WireError> {
        P::parse(frame)
    }

    fn sender(message: &P::Message) -> NodeId {
        P::sender(message)
    }

    fn receive(&mut self, cx: &mut Context<P::View>, neighbour: usize, message: &P::Message) {
        (self.protocol).receive(cx.now, Node::of_mut(cx), neighbour, message);
    }

    fn update(&mut self, cx: &mut Context<P::View>) {
        self.protocol.update(cx.now, Node::of_mut(cx));
    }

    fn announce(&mut self, cx: &mut Context<P::View>) {
        self.protocol.announce(cx.now, Node::of_mut(cx));
    }

    fn handle_timeout(&mut self, cx: &mut Context<P::View>) {
        self.protocol.handle_timeout(cx.now, Node::of_mut(cx));
    }

    fn next_deadline(&self) -> Time {
        self.protocol.next_deadline()
    }

    fn prefetch(&self, packet: &routing::Packet) {
        self.protocol.prefetch(&Packet::of(packet));
    }

    fn originate(&mut self, cx: &Context<P::View>, packet: &mut routing::Packet) {
        Packet::lend(packet, |it| {
            self.protocol.originate(cx.now, Node::of(cx), it)
        });
    }

    fn note_arrival(&mut self, cx: &mut Context<P::View>) {
        self.protocol.note_arrival(cx.now, Node::of_mut(cx));
    }

    fn accept(&mut self, cx: &Context<P::View>, packet: &routing::Packet) -> Option<Delivery> {
        (self.protocol.accept(Node::of(cx), &Packet::of(packet))).then_some(Delivery::Final)
    }

    fn admit(&mut self, cx: &Context<P::View>, packet: &mut routing::Packet) -> Result<(), Loss> {
        Packet::lend(packet, |packet| self.protocol.admit(Node::of(cx), packet))
            .map_err(Loss::Routing)
    }

    fn ascend(&mut self, cx: &mut Context<P::View>, packet: &mut routing::Packet) -> Option<Step> {
        self.protocol.ascend_within(Node::of_mut(cx), packet)
    }

    fn ask_for(&mut self, cx: &mut Context<P::View>, packet: &routing::Packet) -> Time {
        (self.protocol).ask_for(cx.now, Node::of_mut(cx), &Packet::of(packet))
    }

    fn own_closeness(&self, cx: &Context<P::View>, packet: &routing::Packet) -> Option<Closeness> {
        self.protocol
            .own_closeness(Node::of(cx), &Packet::of(packet))
    }

    fn closeness<'a>(
        &self,
        neighbours: impl Iterator<Item = Candidate<'a, P::View>> + Clone,
        packet: routing::Packet,
    ) -> impl Iterator<Item = (Closeness, Step)> {
        self.protocol.closeness_within(neighbours, packet)
    }

    fn describe(&self, cx: &Context<P::View>, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.protocol.describe(Node::of(cx), out)
    }
}

/// The methods of [`Protocol`] that one of ours passes on to its working self unchanged.
macro_rules! working_methods {
    () => {
        fn update(&mut self, _now: Time, node: &mut Node<Self>) {
            routing::Protocol::update(self, &mut node.0);
        }

        fn announce(&mut self, _now: Time, node: &mut Node<Self>) {
            routing::Protocol::announce(self, &mut node.0);
        }

        fn handle_timeout(&mut self, _now: Time, node: &mut Node<Self>) {
            routing::Protocol::handle_timeout(self, &mut node.0);
        }

        fn next_deadline(&self) -> Time {
            routing::Protocol::next_deadline(self)
        }

        fn prefetch(&self, packet: &Packet) {
            routing::Protocol::prefetch(self, &packet.working());
        }

        fn originate(&mut self, _now: Time, node: &Node<Self>, packet: &mut Packet) {
            packet.as_working(|packet| routing::Protocol::originate(self, &node.0, packet));
        }

        fn note_arrival(&mut self, _now: Time, node: &mut Node<Self>) {
            routing::Protocol::note_arrival(self, &mut node.0);
        }

        fn admit(
            &mut self,
            node: &Node<Self>,
            packet: &mut Packet,
        ) -> Result<(), routing::DropReason> {
            packet
                .as_working(|packet| routing::Protocol::admit(self, &node.0, packet))
                .map_err(super::packet::reason_of)
        }

        fn accept(&mut self, node: &Node<Self>, packet: &Packet) -> bool {
            routing::Protocol::note_use(self, packet.destination);
            routing::Protocol::accept(self, &node.0, &packet.working()).is_some()
        }

        fn ascend(&mut self, node: &mut Node<Self>, packet: &mut Packet) -> Option<Step> {
            packet.as_working(|packet| self.ascend_within(node, packet))
        }

        fn ascend_within(
            &mut self,
            node: &mut Node<Self>,
            packet: &mut routing::Packet,
        ) -> Option<Step> {
            routing::Protocol::ascend(self, &mut node.0, packet)
        }

        fn ask_for(&mut self, _now: Time, node: &mut Node<Self>, packet: &Packet) -> Time {
            routing::Protocol::ask_for(self, &mut node.0, &packet.working())
        }

        fn own_closeness(&self, node: &Node<Self>, packet: &Packet) -> Option<Closeness> {
            routing::Protocol::own_closeness(self, &node.0, &packet.working())
        }

        fn closeness<'a>(
            &'a self,
            neighbours: impl Iterator<Item = (usize, &'a Neighbour<Self::View>)> + Clone,
            packet: &Packet,
        ) -> impl Iterator<Item = (Closeness, Step)> {
            self.closeness_within(neighbours, packet.working())
        }

        fn closeness_within<'a>(
            &self,
            neighbours: impl Iterator<Item = (usize, &'a Neighbour<Self::View>)> + Clone,
            packet: routing::Packet,
        ) -> impl Iterator<Item = (Closeness, Step)> {
            routing::Protocol::closeness(self, neighbours, packet)
        }

        fn describe(
            &self,
            node: &Node<Self>,
            out: &mut std::fmt::Formatter<'_>,
        ) -> std::fmt::Result {
            routing::Protocol::describe(self, &node.0, out)
        }
    };
}
pub(super) use working_methods;
