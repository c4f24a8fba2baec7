//! Who is in range. All news of a link comes here, and a ranking sees only its outcome: the link's
//! [state](LinkState), and its cost (`cost.rs`).

mod cost;
mod neighbour;
mod quality;
mod reports;
mod trend;

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};

pub use cost::check_cost;
pub use neighbour::{LinkState, Neighbour};

use self::cost::SetCosts;
use self::quality::{Channel, Estimate, LOSSY_SHARE};
use self::reports::Hearing;
use self::trend::Trend;
use super::{RouterParameters, Step};
use crate::formats::OptionsFrame;
use crate::hash::scramble;
use crate::link_protocol::LinkNews;
use crate::logging::{Named, log_at};
use crate::routing::tuning::LinkList;
use crate::routing::{Demands, Packet};
use crate::{Address, Link, NodeId, Time};

/// Failures in a row put down to congestion. Without a limit a one-way link would never break.
const MAX_CONGESTED_FAILURES: u8 = 2;
/// A full table gives up this part of its neighbours at once. In a crowd every frame is from a new
/// one, and making room for each alone would take ten times as long.
const EVICTED_ONE_IN: usize = 8;
/// An update comes within this many of its sender's intervals: the jitter, and a little queueing.
const LATEST_UPDATE: f64 = 1.15;
const TENTHS_PER_DECIBEL: f32 = 10.0;

/// A neighbour with its index.
pub type Candidate<'a, View> = (usize, &'a Neighbour<View>);

/// Lists the neighbours in the order first heard, including those whose link is broken.
pub struct Neighbours<View> {
    /// This node.
    id: NodeId,
    pub(super) config: RouterParameters,
    pub(super) list: LinkList<View>,
    /// States hold as of this time, so that they do not change amid a decision.
    reviewed_at: Time,
    /// A host reports silence without the time, so the next review logs it.
    newly_broken: Option<NodeId>,
    /// From a neighbour's update until its next is overdue.
    trust_span: Time,
    /// The share of `TrustPeriods` that this is, as neighbours update early on a fading channel.
    trust_share: f64,
    channel: Channel,
    costs: SetCosts,
    /// The last signal from a node that is no neighbour, whose first update may follow.
    newcomer_signal: Option<(Link, f32)>,
    reported_at: Option<Time>,
    /// The protocol asks at this update for twice the usual time between reports.
    pub(crate) reports_seldom: bool,
    /// Forgotten, and the host is yet to be told.
    pub(super) lost: VecDeque<Link>,
}

impl<View> Neighbours<View> {
    pub(super) fn new(id: NodeId, config: &RouterParameters) -> Self {
        Self {
            id,
            list: LinkList::new(),
            reviewed_at: Time::ZERO,
            newly_broken: None,
            config: config.clone(),
            trust_span: config.periods(config.trust_periods),
            trust_share: 1.0,
            channel: Channel::default(),
            costs: SetCosts::default(),
            newcomer_signal: None,
            reported_at: None,
            reports_seldom: false,
            lost: VecDeque::new(),
        }
    }

    pub fn state(&self, index: usize) -> LinkState {
        self[index].state(self.reviewed_at)
    }

    /// Counts the links that are not poor and have kept to their updates, up to `enough`.
    pub(super) fn count_good(&self, demands: Demands, enough: usize) -> usize {
        // The newest are the likeliest to count.
        let usable = self.no_worse_than(LinkState::Leaving, demands).rev();
        let punctual = usable.filter(|(_, it)| it.update_due_by >= self.reviewed_at);
        let good = punctual.filter(|(_, known)| !known.cost().is_poor());
        good.take(enough).count()
    }

    /// Whether `known` has been silent for `TrustPeriods`, whatever it has acknowledged.
    pub(crate) fn is_silent(&self, now: Time, known: &Neighbour<View>) -> bool {
        now - known.heard_at > self.config.periods(self.config.trust_periods)
    }

    pub fn index_of(&self, link: Link) -> Option<usize> {
        self.list.index_of(link)
    }

    /// The neighbours that meet `demands`, and whose link is trusted.
    pub fn trusted(&self, demands: Demands) -> impl Iterator<Item = Candidate<'_, View>> + Clone {
        let now = self.reviewed_at;
        let likely = (self.list.maybe_trusted(now)).map(|index| (index, &self[index]));
        let trusted = likely
            .filter(move |(_, it)| it.state(now) == LinkState::Trusted && demands.allow(it.link));
        let plain = self.no_worse_than(LinkState::Trusted, demands);
        debug_assert_eq!(trusted.clone().count(), plain.count());
        trusted
    }

    /// The same, and also those whose update is overdue.
    pub(super) fn in_range(
        &self,
        demands: Demands,
    ) -> impl Iterator<Item = Candidate<'_, View>> + Clone {
        self.no_worse_than(LinkState::Overdue, demands)
    }

    /// The same, and also those that should be out of range by now.
    pub fn usable(&self, demands: Demands) -> impl Iterator<Item = Candidate<'_, View>> + Clone {
        self.no_worse_than(LinkState::Leaving, demands)
    }

    #[inline]
    fn no_worse_than(
        &self,
        worst: LinkState,
        demands: Demands,
    ) -> impl DoubleEndedIterator<Item = Candidate<'_, View>> + Clone {
        let now = self.reviewed_at;
        let all = self.iter().enumerate();
        all.filter(move |(_, known)| known.state(now) <= worst && demands.allow(known.link))
    }

    pub(crate) fn usable_link(&self, link: Link, demands: Demands) -> Option<usize> {
        let index = self.index_of(link)?;
        (self.state(index) <= LinkState::Leaving && demands.allow(link)).then_some(index)
    }

    /// Returns whether a unicast on `link` has failed and nothing has been heard there since.
    pub fn is_broken(&self, link: Link) -> bool {
        self.index_of(link).is_some_and(|index| self[index].broken)
    }

    /// A socket that is bound to a device takes only what arrives there, so the last hop prefers
    /// the link that has the packet's destination.
    pub(super) fn receiver_of(&self, step: Step, packet: &Packet) -> &Neighbour<View> {
        let (chosen, to) = (&self[step.neighbour], packet.destination);
        let has_it = |known: &Neighbour<_>| known.address().map(Into::into) == Some(to);
        if !step.last_hop || chosen.address().is_none() || has_it(chosen) {
            return chosen;
        }
        let mut others = self.usable(packet.demands).map(|(_, known)| known);
        (others.find(|known| known.id == chosen.id && has_it(known))).unwrap_or(chosen)
    }

    /// Brings the states up to `now`.
    pub(super) fn review(&mut self, now: Time) {
        let config = &self.config;
        let span = config.periods(self.trust_share * config.trust_periods);
        let old = std::mem::replace(&mut self.trust_span, span);
        if old != span {
            for known in self.iter_mut() {
                known.update_due_by = known.update_due_by - old + span;
            }
            self.list.refresh_all();
        }
        self.reviewed_at = now;
        if let Some(id) = self.newly_broken.take() {
            log_at!(info, now, self.id, "link to {} is broken", Named(id));
        }
    }

    /// The share of its interval after which this node would update, to offset loss.
    pub(super) fn wanted_share(&self) -> f64 {
        match self.config.offset_loss && self.config.link_quality {
            true => self.channel.interval_share().into(),
            false => 1.0,
        }
    }

    /// This node updates, and will again after `share` of its interval. Neighbours on a fading
    /// channel update as fast, and one miss is forgiven.
    pub(super) fn begin_update(&mut self, now: Time, share: f64) {
        self.trust_share = (share / f64::from(LOSSY_SHARE)).min(1.0);
        let timeout = self.config.periods(self.config.neighbour_timeout_periods);
        self.forget(|known| now - known.heard_at > timeout);
        // A neighbour may have restarted as a release that refuses options.
        for known in self.iter_mut() {
            known.forget_options_before(now - timeout);
        }
    }

    /// A neighbour that has just been heard updates at a shorter `interval` than `UpdateInterval`.
    pub(crate) fn expect_update(&mut self, index: usize, interval: Time) {
        let gain = self.config.periods(self.trust_share) - interval.scaled(1.0 / self.trust_share);
        let sooner = gain.scaled(self.config.trust_periods.min(LATEST_UPDATE));
        self[index].update_due_by = self[index].heard_at - sooner + self.trust_span;
        self.list.refresh(index);
    }

    /// Notes a protocol's frame, and returns the index of its sender.
    pub(super) fn hear(&mut self, now: Time, link: Link, id: NodeId) -> usize
    where
        View: Default,
    {
        let update_due_by = now + self.trust_span;
        if let Some(index) = self.list.find(link) {
            let known = &mut self.list.items[index];
            if self.config.link_quality {
                let (silence, period) = (now - known.heard_at, self.config.longest_period());
                (known.estimate).note_update(now, silence, period, &mut self.channel);
            }
            if known.id != id {
                (known.id, known.view) = (id, View::default());
                known.forget_options_before(Time::NEVER);
            }
            (known.heard_at, known.update_due_by, known.broken) = (now, update_due_by, false);
            self.list.refresh(index);
            return index;
        }
        if self.len() >= self.config.max_neighbours as usize {
            self.make_room(now);
        }
        log_at!(debug, now, self.id, "new neighbour {}", Named(id));
        let mut new = Neighbour {
            id,
            link,
            broken: false,
            view: View::default(),
            met_at: now,
            heard_at: now,
            update_due_by,
            congested_failures: 0,
            estimate: Estimate::new(now, &self.channel),
            trend: Trend::UNKNOWN,
            hearing: Hearing::Believed,
            details: None,
        };
        new.set_surcharge((self.costs).surcharge(link, None, self.config.willingness));
        self.list.push(new);
        if let Some((_, margin)) = self.newcomer_signal.take_if(|(from, _)| *from == link) {
            self.note_signal(now, link, margin);
        }
        self.len() - 1
    }

    /// Trusted neighbours go last, and in an order of this node's own. If all dropped the longest
    /// silent, that one would be nobody's neighbour.
    fn make_room(&mut self, now: Time) {
        let (own, reviewed_at) = (scramble(self.id.0.into()), self.reviewed_at);
        let rank = |known: &Neighbour<_>| {
            let is_trusted = known.state(reviewed_at) == LinkState::Trusted;
            (is_trusted, scramble(own ^ known.link.address), known.link)
        };
        let mut ranks = Vec::from_iter(self.iter().map(rank));
        let (_, &mut last_to_go, _) = ranks.select_nth_unstable(self.len() / EVICTED_ONE_IN);
        self.forget(|known| rank(known) <= last_to_go);
        // A list would leave out nodes that are heard, and each would then ask whether it is.
        self.reported_at = Some(now);
    }

    pub(super) fn note_options(&mut self, link: Link, frame: &OptionsFrame) {
        if let Some(known) = self.list.on_link(link).filter(|it| it.id == frame.sender) {
            known.details.get_or_insert_default().options = Some((frame.options, known.heard_at));
        }
    }

    /// Notes the neighbour's own address on `link`, from the header around its control frame.
    pub fn note_address(&mut self, link: Link, address: Address) {
        let known = self.list.on_link(link);
        if let Some(known) = known.filter(|known| !known.has_address(address)) {
            known.details.get_or_insert_default().address = Some(address);
            self.review_costs();
        }
    }

    /// Returns whether the link was broken and now is not.
    pub(super) fn note_news(&mut self, now: Time, link: Link, news: LinkNews) -> bool {
        match news {
            LinkNews::Overheard if self.config.overhearing => {
                let known = self.list.on_link(link);
                return known.is_some_and(|known| std::mem::take(&mut known.broken));
            }
            LinkNews::Acknowledged => self.note_answer(now, link),
            LinkNews::Cost(hundredths) => self.note_measured_cost(link, hundredths),
            LinkNews::Signal(tenths) => {
                self.note_signal(now, link, f32::from(tenths) / TENTHS_PER_DECIBEL);
            }
            _ => {}
        }
        false
    }

    fn note_answer(&mut self, now: Time, link: Link) {
        let Some(index) = self.list.find(link) else {
            return;
        };
        let known = &mut self.list.items[index];
        known.congested_failures = 0;
        known.note_acknowledgement();
        // An answer after an update was due shows that the update was lost, not the neighbour.
        // That still times out, as a radio answers after its node has stopped.
        if self.config.overhearing && now - known.heard_at > self.config.longest_period() {
            known.update_due_by = now + self.trust_span;
            self.list.refresh(index);
        }
    }

    fn note_signal(&mut self, now: Time, link: Link, margin: f32) {
        let Some(index) = self.list.find(link) else {
            return self.newcomer_signal = Some((link, margin));
        };
        let known = &mut self.list.items[index];
        known.estimate.note_signal(now, margin, &mut self.channel);
        if self.config.link_quality {
            known.estimate.rate_by_signal(&self.channel);
        }
        if self.config.timely {
            known.trend.note_signal(now, margin, &mut self.channel);
            self.list.refresh(index);
        }
    }

    pub(super) fn note_acknowledgement(&mut self, link: Link) {
        if let Some(known) = self.list.on_link(link) {
            known.note_acknowledgement();
        }
    }

    /// A unicast went unanswered. Returns whether the link now counts as broken.
    pub(super) fn note_failure(&mut self, link: Link, silent_for: Time) -> bool {
        let Some(known) = self.list.on_link(link) else {
            return true;
        };
        let is_congested = self.config.overhearing && silent_for < self.config.congestion_window;
        if is_congested && known.congested_failures < MAX_CONGESTED_FAILURES {
            known.congested_failures += 1;
        } else if !std::mem::replace(&mut known.broken, true) {
            self.newly_broken = Some(known.id);
            if self.config.link_quality {
                known.estimate.note_failure();
            }
        }
        known.broken
    }

    pub fn forget_interface(&mut self, interface: u32) {
        self.forget(|known| known.link.interface == interface);
    }

    fn forget(&mut self, gone: impl Fn(&Neighbour<View>) -> bool) {
        self.list.remove(gone, |link| self.lost.push_back(link));
    }
}

impl<View> Deref for Neighbours<View> {
    type Target = [Neighbour<View>];

    fn deref(&self) -> &Self::Target {
        &self.list.items
    }
}

impl<View> DerefMut for Neighbours<View> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.list.items
    }
}
