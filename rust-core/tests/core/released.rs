//! The released routers decide as the working ones do, and keep the published forms as they were.

use std::fmt::{self, Debug};

use field_routing_core::config::{Parameters, Variant};
use field_routing_core::fdmr::{Fdmr, FdmrConfig};
use field_routing_core::field::Field;
use field_routing_core::formats::{Reader, WireError};
use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::router::{self, Closeness, Neighbour, Step};
use field_routing_core::routing::{self, Action, Event, Loss, Origin};
use field_routing_core::wire::RouteHeader;
use field_routing_core::{Destination, NodeId, Output, Packet, Protocol, Router, Time, Verdict};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::network::{GROUP, address, configured, link};
use crate::node::{Hosted, Node};

const NODES: usize = 6;

/// A released router and a working one, which are told the same.
struct Twins<P: Hosted + Protocol> {
    released: Router<P>,
    working: Node<P>,
}

/// A working packet and its action, as a released router must give them.
fn as_released(packet: &routing::Packet, action: Action) -> (Packet, Verdict) {
    let mut header = Vec::new();
    packet.header.emit(&mut header);
    let packet = Packet {
        header: RouteHeader::parse(&mut Reader::new(&header)).unwrap(),
        hop_limit: packet.hop_limit.map(|left| left.try_into().unwrap()),
        fragment: packet.fragment,
        ..Packet::new(packet.handle, packet.destination, packet.datagram)
    };
    let verdict = match action {
        Action::Deliver => Verdict::Deliver,
        Action::Forward { link, last_hop } => Verdict::Forward { link, last_hop },
        Action::Hold => Verdict::Hold,
        Action::Drop(Loss::Routing(reason)) => Verdict::Drop(reason),
        other => panic!("{other:?} has no released form"),
    };
    (packet, verdict)
}

impl<P: Hosted + Protocol> Twins<P> {
    fn new(id: usize, variant: &str) -> Self {
        let config = Router::<P>::variant(variant).unwrap();
        let mut parameters = configured(P::Parameters::default(), &[("Timely", "false")]);
        for parameter in config.list() {
            parameters.set(parameter.name, &parameter.value).unwrap();
        }
        let (id, seed) = (NodeId(id as u32), id as u64);
        Self {
            released: Router::new(Time::ZERO, id, config, seed),
            working: Node::new(Time::ZERO, id, parameters, seed),
        }
    }

    /// Fires the timer, and returns the frames to broadcast.
    fn wake(&mut self, now: Time) -> Vec<Vec<u8>> {
        assert_eq!(self.released.next_deadline(), self.working.next_deadline());
        self.released.handle_timeout(now);
        self.working.handle_timeout(now);
        let mut frames = Vec::new();
        loop {
            let expected = if let Some(transmit) = self.working.poll_transmit() {
                frames.push(transmit.frame.clone());
                Some(Output::Broadcast(transmit.frame))
            } else {
                self.working.poll_event().map(|event| match event {
                    Event::NeighbourLost(link) => Output::NeighbourLost(link),
                    Event::Decided(packet, decision) => {
                        let (packet, verdict) = as_released(&packet, decision.action);
                        Output::Resolved(packet, verdict)
                    }
                })
            };
            assert_eq!(self.released.poll_output(), expected);
            if expected.is_none() {
                return frames;
            }
        }
    }

    fn route(&mut self, now: Time, origin: Origin, packet: &mut routing::Packet) -> Action {
        let (mut released, _) = as_released(packet, Action::Hold);
        let verdict = match origin {
            Origin::Application => self.released.originate(now, &mut released),
            Origin::Neighbour => self.released.forward(now, &mut released),
            _ => self.released.reroute(now, &mut released),
        };
        let action = self.working.route(now, origin, packet).action;
        assert_eq!((released, verdict), as_released(packet, action));
        action
    }
}

/// Carries a packet on from `node`. A third of its hops fail, and a tenth end in a full queue.
fn carry<P: Hosted + Protocol>(
    ring: &mut [Twins<P>],
    rng: &mut ChaCha8Rng,
    now: Time,
    mut node: usize,
    mut packet: routing::Packet,
) -> Action {
    let mut origin = Origin::Application;
    loop {
        let twins = &mut ring[node];
        let action = twins.route(now, origin, &mut packet);
        let (Action::Forward { link, .. }, Some(left @ 1..)) = (action, packet.hop_limit) else {
            return action;
        };
        if rng.random_ratio(1, 10) {
            twins
                .released
                .handle_queue_loss(now, &as_released(&packet, action).0);
            twins.working.note_queue_loss(now, &packet);
            return action;
        } else if rng.random_ratio(1, 3) {
            let silence = Time::from_millis(rng.random_range(0..500));
            let is_broken = twins.released.handle_link_failure(link, silence);
            assert_eq!(is_broken, twins.working.handle_silence(link, silence));
            origin = Origin::FailedLink;
        } else {
            twins.released.handle_link_success(now, link);
            twins
                .working
                .handle_link_news(now, link, LinkNews::Acknowledged);
            (origin, packet.hop_limit) = (Origin::Neighbour, Some(left - 1));
            let back = crate::network::link(node);
            node = link.address as usize;
            ring[node].released.handle_overheard(now, back);
            ring[node]
                .working
                .handle_link_news(now, back, LinkNews::Overheard);
        }
    }
}

/// Runs each variant for 300 s on a ring that loses frames. Halfway, `changes` take effect.
fn assert_twins_agree<P: Hosted + Protocol>(
    start: impl Fn(&mut Twins<P>, usize),
    to: Destination,
    changes: &[(&str, &str)],
) {
    for variant in <P as Protocol>::VARIANTS {
        let mut ring = Vec::from_iter((0..NODES).map(|id| Twins::<P>::new(id, variant.name)));
        (0..NODES).for_each(|id| start(&mut ring[id], id));
        let (rng, mut delivered) = (&mut ChaCha8Rng::seed_from_u64(1), 0);
        for step in 0..3000 {
            let now = Time::from_millis(100 * step);
            for node in 0..NODES {
                for (name, value) in changes.iter().filter(|_| step == 1500) {
                    ring[node].released.set_parameter(name, value).unwrap();
                    ring[node].working.set_parameter(name, value).unwrap();
                }
                for frame in ring[node].wake(now) {
                    for next in [1, NODES - 1].map(|ahead| (node + ahead) % NODES) {
                        if rng.random_ratio(3, 4) {
                            ring[next]
                                .released
                                .handle_frame(now, link(node), &frame)
                                .unwrap();
                            ring[next].working.handle_frame(now, link(node), &frame);
                        }
                    }
                }
            }
            if step % 5 == 0 {
                let mut packet = routing::Packet::new(step, to, step);
                (packet.hop_limit, packet.fragment) = (Some(64), (step % 35 == 0).then_some(8));
                let source = rng.random_range(2..5);
                delivered +=
                    u32::from(carry(&mut ring, rng, now, source, packet) == Action::Deliver);
            }
        }
        assert!(delivered > 20, "{}: {delivered}", variant.name);
        for twins in &ring {
            assert_eq!(twins.released.to_string(), twins.working.to_string());
        }
    }
}

#[test]
fn a_released_fdmr_router_decides_as_the_working_one() {
    let start = |twins: &mut Twins<Fdmr>, id| {
        twins.released.set_addresses(Time::ZERO, &[address(id)]);
        twins.working.set_addresses(Time::ZERO, &[address(id)]);
    };
    let changes = [
        ("Backpressure", "true"),
        ("UpdateInterval", "2"),
        ("OnDemand", "true"),
    ];
    assert_twins_agree(start, address(0).into(), &changes);
}

#[test]
fn a_released_field_router_decides_as_the_working_one() {
    let start = |twins: &mut Twins<Field>, id| {
        if id < 2 {
            twins.released.join(Time::ZERO, GROUP, 1.0).unwrap();
            twins.working.join(Time::ZERO, GROUP, 1.0).unwrap();
        }
    };
    let changes = [
        ("Backpressure", "true"),
        ("ExponentGrowth", "1.5"),
        ("LoopCheck", "true"),
    ];
    assert_twins_agree(start, GROUP, &changes);
}

/// All that a program of the first releases knew to turn off, in both protocols.
const OFF_THEN: &[(&str, &str)] = &[
    ("Rescue", "false"),
    ("SparseNeighbours", "0"),
    ("DropDuplicates", "false"),
    ("DeliverOnce", "false"),
    ("TrustPeriods", "1000"),
    ("Overhearing", "false"),
    ("LinkQuality", "false"),
    ("OffsetLoss", "false"),
    ("ReportPeriods", "0"),
];

/// A released struct with those and `own` settings stands for today's `variant`, whatever
/// mechanisms have been added since.
fn assert_published<P: Hosted + Protocol>(variant: &str, own: &[(&str, &str)])
where
    P::Config: PartialEq + Debug,
    P::Parameters: for<'a> From<&'a P::Config> + PartialEq + Debug,
{
    let by_hand = configured(P::Config::default(), &[OFF_THEN, own].concat());
    assert_eq!(P::Parameters::from(&by_hand), P::variant(variant));
    assert_eq!(Router::<P>::variant(variant), Ok(by_hand));
}

#[test]
fn a_published_form_made_through_the_released_calls_keeps_later_mechanisms_off() {
    let fdmr = [
        ("Leak", "0"),
        ("TriggeredUpdates", "false"),
        ("BusyRate", "0"),
        ("GatewayPatience", "0"),
        ("GatewayRetries", "0"),
    ];
    let field = [("AnnounceChanges", "false"), ("SteadyTcp", "false")];
    let single = ("Failover", "false");
    for (variant, own) in [
        ("fdmr-paper", &[("PinSource", "true")][..]),
        ("hop", &[("Ranking", "hops")]),
        ("hop-single", &[("Ranking", "hops"), single]),
    ] {
        assert_published::<Fdmr>(variant, &[&fdmr, own].concat());
    }
    for (variant, own) in [
        ("field-paper", &[][..]),
        ("anycast-n", &[("Ranking", "nearest")]),
        ("anycast-1", &[("Ranking", "relay"), single]),
    ] {
        assert_published::<Field>(variant, &[&field, own].concat());
    }
}

/// A protocol as a program of the first releases could write it. Any frame names its sender, and
/// packets go to the last one heard, with its name in their header.
#[derive(Default)]
struct LastHeard(Option<(usize, NodeId)>);

impl Protocol for LastHeard {
    type Config = FdmrConfig;
    type Message = NodeId;
    type View = ();

    const VARIANTS: &[Variant] = &[];

    fn parse(frame: &[u8]) -> Result<NodeId, WireError> {
        Reader::new(frame).u32().map(NodeId)
    }

    fn sender(sender: &NodeId) -> NodeId {
        *sender
    }

    fn receive(&mut self, _: Time, _: &mut router::Node<Self>, neighbour: usize, sender: &NodeId) {
        self.0 = Some((neighbour, *sender));
    }

    fn update(&mut self, _: Time, _: &mut router::Node<Self>) {}

    fn announce(&mut self, _: Time, _: &mut router::Node<Self>) {}

    fn originate(&mut self, _: Time, _: &router::Node<Self>, _: &mut Packet) {}

    fn accept(&mut self, _: &router::Node<Self>, packet: &Packet) -> bool {
        packet.destination != GROUP
    }

    fn ascend(&mut self, _: &mut router::Node<Self>, packet: &mut Packet) -> Option<Step> {
        let ((neighbour, member), last_hop) = (self.0?, false);
        packet.header.member = Some(member);
        Some(Step {
            neighbour,
            last_hop,
        })
    }

    fn own_closeness(&self, _: &router::Node<Self>, _: &Packet) -> Option<Closeness> {
        None
    }

    fn closeness<'a>(
        &'a self,
        _: impl Iterator<Item = (usize, &'a Neighbour<()>)> + Clone,
        _: &Packet,
    ) -> impl Iterator<Item = (Closeness, Step)> {
        std::iter::empty()
    }

    fn describe(&self, _: &router::Node<Self>, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}

#[test]
fn a_protocol_written_for_the_released_trait_still_runs() {
    let now = Time::ZERO;
    let mut router = Router::<LastHeard>::new(now, NodeId(0), FdmrConfig::default(), 1);
    let mut own = Packet::new(6, address(0).into(), 6);
    assert_eq!(router.forward(now, &mut own), Verdict::Deliver);
    let mut packet = Packet::new(7, GROUP, 7);
    assert_eq!(router.originate(now, &mut packet), Verdict::Hold);

    router.handle_frame(now, link(9), &[0, 0, 0, 9]).unwrap();
    router.handle_timeout(Time::from_millis(40));
    packet.header.member = Some(NodeId(9));
    let (link, last_hop) = (link(9), false);
    let resolved = Output::Resolved(packet, Verdict::Forward { link, last_hop });
    assert_eq!(router.poll_output(), Some(resolved));
}
