//! Keeps the neighbours' copies of a table right, while only its changes are broadcast.
//!
//! Each update has a number and a checksum of the whole table. A neighbour whose copy has another
//! checksum has missed something. It asks for all that has changed since the last update at which
//! the two agreed, and if that is long ago, gets the whole table.

use std::collections::BTreeMap;

use crate::formats::{Changes, FdmrFrame, Label, Message, Rows, Summary, Temperature, checksum};
use crate::routing::Demands;
use crate::routing::fdmr::{Context, Fields};
use crate::{Address, Sequence, Time};

/// Updates by which a neighbour may be behind and be sent only changes. If those have not put its
/// copy right by then, they never will.
const MAX_LAG: u16 = 8;

/// What a quiet node keeps beside a neighbour's table.
#[derive(Debug, Default)]
pub(in crate::routing::fdmr) struct Peer {
    /// Its last summary, and when that came.
    last: Option<(Summary, Time)>,
    /// Its last update after which the copy was right.
    agreed: Option<Sequence>,
    is_behind: bool,
    /// It has been sent this node's whole table.
    is_greeted: bool,
    /// It sends plain tables, and so reads nothing else.
    is_plain: bool,
}

impl Peer {
    /// The hurry that this neighbour puts the node in.
    pub fn hurry(&self) -> u8 {
        match self.last {
            _ if self.is_plain => u8::MAX,
            Some((summary, _)) => summary.hurry.saturating_sub(1),
            None => 0,
        }
    }
}

struct Said {
    row: (Label, Temperature),
    in_update: Sequence,
}

#[derive(Default)]
pub(super) struct Exchange {
    /// The number of the last update.
    update: Sequence,
    said: BTreeMap<Address, Said>,
    /// The most updates by which a neighbour has said, since the last, that it is behind.
    lag: u16,
}

/// Takes a neighbour's changes into the copy of its table.
pub(super) fn hear_changes(fields: &Fields, cx: &mut Context, from: usize, changes: &Changes) {
    let (now, view) = (cx.now, &mut cx.neighbours[from].view);
    view.merge(&changes.rows, changes.is_whole, fields.max_rows());
    let (summary, copy) = (changes.summary, checksum(view.parts()));
    let peer = view.peer.get_or_insert_default();
    (peer.is_behind, peer.is_plain) = (copy != summary.checksum, false);
    if !peer.is_behind {
        peer.agreed = Some(summary.update);
    }
    if peer.last.replace((summary, now)).is_none() && peer.is_behind {
        fields.announce(cx);
    }
}

/// A quiet node sends plain tables too while it has a plain neighbour, but each with a summary.
pub(super) fn hear_plain_table(cx: &mut Context, from: usize) {
    let (now, timeout) = (cx.now, cx.config.periods(cx.config.trust_periods + 2.0));
    let peer = cx.neighbours[from].view.peer.get_or_insert_default();
    peer.is_plain = peer.last.is_none_or(|(_, at)| now - at > timeout);
}

/// Asks each neighbour whose copy is wrong for what is missing.
pub(super) fn ask_for_changes(cx: &mut Context) {
    let asks = cx.neighbours.usable(Demands::NONE).filter_map(|(_, it)| {
        let peer = it.view.peer.as_ref()?;
        let (summary, _) = peer.last.filter(|_| peer.is_behind && !peer.is_plain)?;
        let long_ago = Sequence(summary.update.0.wrapping_sub(MAX_LAG + 1));
        Some((it.id, peer.agreed.unwrap_or(long_ago)))
    });
    for part in Vec::from_iter(asks).chunks(FdmrFrame::requests_within(cx.frame_limit)) {
        cx.send(Message::ChangeRequests(part.to_vec()));
    }
}

impl Exchange {
    /// The rows as the neighbours know them.
    pub fn said(&self) -> impl Iterator<Item = (Address, (Label, Temperature))> {
        (self.said.iter()).map(|(&address, said)| (address, said.row))
    }

    /// A neighbour's copy was last right after the update `agreed`.
    pub fn hear_request(&mut self, agreed: Sequence) {
        self.lag = self.lag.max(self.update.0.wrapping_sub(agreed.0));
    }

    /// Returns the messages of the next update. Beside a plain node they begin with the plain table.
    pub fn update(&mut self, fields: &Fields, cx: &mut Context, hurry: u8) -> Vec<Message> {
        let (update, lag) = (self.update.next(), std::mem::take(&mut self.lag));
        self.update = update;
        let table = fields.advertised_after(cx, Changes::HEADER_LEN, FdmrFrame::ROW_LEN);
        let mut is_whole = self.note(&table) || lag > MAX_LAG;
        let mut is_plain = false;
        for known in cx.neighbours.iter_mut() {
            let peer = known.view.peer.get_or_insert_default();
            is_whole |= !std::mem::replace(&mut peer.is_greeted, true);
            is_plain |= peer.is_plain;
        }
        let checksum = checksum(&table);
        let summary = Summary {
            update,
            checksum,
            hurry,
        };
        let changes = |is_whole, rows| {
            Message::Changes(Changes {
                summary,
                is_whole,
                rows,
            })
        };
        if is_plain {
            let tables = table.into_iter().map(Message::Table);
            return tables.chain([changes(false, rows_of(&[]))]).collect();
        } else if is_whole {
            return table.into_iter().map(|rows| changes(true, rows)).collect();
        }
        let is_news = |said: &Said| update.0.wrapping_sub(said.in_update.0) <= lag;
        let news = Vec::from_iter(self.said.iter().filter(|(_, said)| is_news(said)));
        // Even with no news a frame goes out, which shows that the node is there.
        let parts = news.chunks(table[0].addresses().len().max(1));
        let parts = parts.chain(news.is_empty().then_some(&[][..]));
        parts.map(|part| changes(false, rows_of(part))).collect()
    }

    /// Notes which rows change in this update. Returns whether a route is gone with its row, which
    /// no change can say.
    fn note(&mut self, table: &[Rows]) -> bool {
        let (in_update, mut count) = (self.update, 0);
        for (address, label, warmth) in table.iter().flat_map(Rows::entries) {
            let row = (label, warmth);
            if self.said.get(&address).is_none_or(|said| said.row != row) {
                self.said.insert(address, Said { row, in_update });
            }
            count += 1;
        }
        let mut has_lost_route = false;
        if self.said.len() > count {
            self.said.retain(|&address, said| {
                let stays = table.iter().any(|rows| rows.row_of(address).is_some());
                has_lost_route |= !stays && said.row.0.is_credible();
                stays
            });
        }
        has_lost_route
    }
}

fn rows_of(news: &[(&Address, &Said)]) -> Rows {
    let addresses = news.iter().map(|(address, _)| address.0);
    let values = news.iter().map(|(_, said)| [said.row.0.0, said.row.1.0]);
    Rows::new(0..=u32::MAX, addresses, values)
}
