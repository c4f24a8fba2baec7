//! The hops that each link counts as, from what has been measured of it.
//!
//! A link that nothing is known against counts as 1. Only traffic shows a link's loss and rate, so a
//! node at rest measures nothing. When traffic fills one link, the node surveys the others.

use std::collections::BTreeMap;

use super::{Event, Shared};
use crate::allowance::Allowance;
use crate::{Link, Time};

const MAX_COST: f64 = 16.0;
/// A frame's time on a link is this, and that of so many bytes at its rate: 802.11s's airtime metric.
const OVERHEAD_S: f64 = 0.000_25;
const FRAME_BYTES: f64 = 1500.0;
/// The tries that a frame needs count to this power, as the frames behind a lost one wait for it.
const TRIES_POWER: i32 = 3;
/// Beyond the first of these, each second one in a round trip adds a hop.
const NEAR: Time = Time::from_millis(10);
const DELAY_PER_HOP: Time = Time::from_millis(50);
/// Below this signal, each few decibels add a hop: 802.11 promises no rate below -82 dBm.
const WEAK_DBM: f64 = -80.0;
const DECIBELS_PER_HOP: f64 = 5.0;
const RADIO_GAIN: f64 = 0.25;
/// The protocols hear of a cost when it has changed by this factor.
const HYSTERESIS: f64 = 1.2;

const REVIEW_INTERVAL: Time = Time::from_millis(50);
/// Further neighbours count as 1 until one has been silent for `FORGET_AFTER`.
const MAX_LINKS: usize = 256;
const FORGET_AFTER: Time = Time::from_secs(60);
/// A neighbour that was heard, or a driver's figure that came, within this time is present.
const PRESENT: Time = Time::from_secs(10);
/// A link that was full, or a datagram that was sent, within this time shows traffic.
const LATELY: Time = Time::from_secs(1);
/// A full link shows its rate better than a survey does, for this long.
const RATE_LASTS: Time = Time::from_secs(8);
/// A costly link that traffic has avoided for this long is surveyed, or nothing could redeem it.
const SHUNNED_FOR: Time = Time::from_secs(30);
/// From each survey of a link to the next. An early one corrects a first that met a busy processor.
const SURVEY_GAPS: [Time; 3] = [Time::from_secs(1), Time::from_secs(8), Time::from_secs(60)];
const SURVEYS_PER_S: f64 = 0.5;
/// A survey would fill the fastest link that is known for this long, within these limits.
const SURVEY_S: f64 = 0.025;
const SURVEY_FRAMES: [usize; 2] = [16, 64];
const SURVEY_FRAME_LEN: usize = 1200;

/// What a radio's driver knows of the link to a neighbour.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Radio {
    /// The strength of the neighbour's frames.
    pub signal_dbm: Option<f64>,
    /// The rate at which unicasts are sent to it.
    pub bits_per_s: Option<f64>,
}

/// What a sender has measured.
#[derive(Default)]
pub(super) struct Measured {
    pub loss: f64,
    pub bytes_per_s: Option<f64>,
    pub round_trip: Option<Time>,
    pub full_at: Option<Time>,
    pub datagram_at: Option<Time>,
    pub is_silent: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Traffic {
    None,
    Light,
    /// It fills a link.
    Heavy,
}

impl Measured {
    fn traffic(&self, now: Time) -> Traffic {
        if is_within(now, self.full_at, LATELY) {
            Traffic::Heavy
        } else if is_within(now, self.datagram_at, LATELY) {
            Traffic::Light
        } else {
            Traffic::None
        }
    }
}

fn is_within(now: Time, then: Option<Time>, span: Time) -> bool {
    then.is_some_and(|then| now - then < span)
}

struct Known {
    heard_at: Time,
    radio: Radio,
    radio_at: Time,
    told: f64,
    survey_at: Time,
    surveys: usize,
}

impl Known {
    /// The driver's rate comes first, as it does not fall when others use the channel. But the driver
    /// too learns it only from unicasts.
    fn bytes_per_s(&self, measured: &Option<Measured>) -> Option<f64> {
        let measured = measured.as_ref()?;
        let driver = self.radio.bits_per_s.map(|bits| bits / 8.0);
        driver.or(measured.bytes_per_s)
    }

    fn cost(&self, measured: &Option<Measured>, fastest: f64) -> f64 {
        let airtime = |bytes_per_s: f64| OVERHEAD_S + FRAME_BYTES / bytes_per_s.max(1.0);
        let rate = self.bytes_per_s(measured);
        let slowness = rate.map_or(1.0, |rate| airtime(rate) / airtime(fastest.max(rate)));
        let (loss, round_trip) =
            (measured.as_ref()).map_or((0.0, None), |it| (it.loss, it.round_trip));
        let delay = (round_trip.unwrap_or_default() - NEAR).as_secs_f64();
        let weakness = (self.radio.signal_dbm).map_or(0.0, |dbm| (WEAK_DBM - dbm).max(0.0));
        let cost = slowness / (1.0 - loss).powi(TRIES_POWER)
            + delay / DELAY_PER_HOP.as_secs_f64()
            + weakness / DECIBELS_PER_HOP;
        cost.min(MAX_COST)
    }

    fn is_to_be_surveyed(&self, now: Time, measured: Measured, traffic: Traffic) -> bool {
        let is_shunned = self.told > 1.0 && !is_within(now, measured.datagram_at, SHUNNED_FOR);
        (traffic == Traffic::Heavy || traffic == Traffic::Light && is_shunned)
            && self.survey_at <= now
            && now - self.heard_at < PRESENT
            && !measured.is_silent
            && !is_within(now, measured.full_at, RATE_LASTS)
    }

    fn tell(&mut self, link: Link, cost: f64, shared: &mut Shared) {
        if std::mem::replace(&mut self.told, cost) != cost {
            let hundredths = (100.0 * cost).round() as u16;
            shared.events.push_back(Event::Cost { link, hundredths });
        }
    }
}

/// Asks for so many frames of padding on a link.
pub(super) struct SurveyOrder {
    pub link: Link,
    pub frames: usize,
    pub frame_len: usize,
}

#[derive(Default)]
pub(super) struct Costs {
    links: BTreeMap<Link, Known>,
    /// Each interface, with the longest payload that it carries.
    pub rooms: Vec<(u32, u16)>,
    review_at: Time,
    surveys: Allowance<4>,
}

impl Costs {
    pub fn note_heard(&mut self, now: Time, link: Link) {
        if let Some(known) = self.links.get_mut(&link) {
            known.heard_at = now;
        } else if self.links.len() < MAX_LINKS && self.room_on(link).is_some() {
            let known = Known {
                heard_at: now,
                radio: Radio::default(),
                radio_at: now,
                told: 1.0,
                survey_at: now,
                surveys: 0,
            };
            self.links.insert(link, known);
        }
    }

    pub fn note_radio(&mut self, now: Time, link: Link, radio: Radio) {
        let smooth = |old: Option<f64>, new: Option<f64>| {
            let new = new.filter(|new| new.is_finite())?;
            Some(old.map_or(new, |old| old + RADIO_GAIN * (new - old)))
        };
        if let Some(known) = self.links.get_mut(&link) {
            known.radio_at = now;
            known.radio = Radio {
                signal_dbm: smooth(known.radio.signal_dbm, radio.signal_dbm),
                bits_per_s: smooth(known.radio.bits_per_s, radio.bits_per_s),
            };
        }
    }

    /// Lists each link with its cost, and its rate in bytes a second.
    pub fn list(
        &self,
        measure: impl Fn(Link) -> Option<Measured>,
    ) -> impl Iterator<Item = (Link, f64, Option<f64>)> {
        let links = self.links.iter();
        links.map(move |(&link, known)| (link, known.told, known.bytes_per_s(&measure(link))))
    }

    /// Tells of each cost that has changed, and returns a survey to make, if one is due.
    pub fn review(
        &mut self,
        now: Time,
        measure: impl Fn(Link) -> Option<Measured>,
        shared: &mut Shared,
    ) -> Option<SurveyOrder> {
        if now < self.review_at {
            return None;
        }
        self.review_at = now + REVIEW_INTERVAL;
        let (mut fastest, mut traffic) = (0.0, Traffic::None);
        self.links.retain(|&link, known| {
            let is_up = self.rooms.iter().any(|&(id, _)| id == link.interface);
            if !is_up || now - known.heard_at > FORGET_AFTER {
                known.tell(link, 1.0, shared);
                return false;
            }
            if now - known.radio_at > PRESENT {
                known.radio = Radio::default();
            }
            let measured =
                measure(link).filter(|it| !it.is_silent && now - known.heard_at < PRESENT);
            fastest = known.bytes_per_s(&measured).unwrap_or(0.0).max(fastest);
            traffic = traffic.max(measured.unwrap_or_default().traffic(now));
            true
        });
        let (has_choice, mut due) = (self.links.len() > 1, None);
        for (&link, known) in &mut self.links {
            let measured = measure(link);
            let cost = known.cost(&measured, fastest);
            if cost.max(known.told) > HYSTERESIS * cost.min(known.told) {
                known.tell(link, if cost < HYSTERESIS { 1.0 } else { cost }, shared);
            }
            if has_choice && known.is_to_be_surveyed(now, measured.unwrap_or_default(), traffic) {
                due = Some(
                    due.unwrap_or((known.survey_at, link))
                        .min((known.survey_at, link)),
                );
            }
        }
        let (_, link) = due?;
        self.surveys.spend(now, SURVEYS_PER_S).ok()?;
        let known = self.links.get_mut(&link)?;
        let last = SURVEY_GAPS.len() - 1;
        let gap = if traffic == Traffic::Heavy {
            known.surveys
        } else {
            last
        };
        (known.survey_at, known.surveys) = (now + SURVEY_GAPS[gap], (gap + 1).min(last));
        let frame_len = self.room_on(link)?.clamp(1, SURVEY_FRAME_LEN);
        let frames = (fastest * SURVEY_S) as usize / frame_len;
        Some(SurveyOrder {
            link,
            frames: frames.clamp(SURVEY_FRAMES[0], SURVEY_FRAMES[1]),
            frame_len,
        })
    }

    fn room_on(&self, link: Link) -> Option<usize> {
        let found = self.rooms.iter().find(|&&(id, _)| id == link.interface);
        found.map(|&(_, room)| room.into())
    }
}
