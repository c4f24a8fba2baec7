//! The messages of a one-to-one session, cut into numbered pieces and sent go-back-N.

use std::collections::VecDeque;

use super::Error;
use super::wire::Piece;

#[derive(Default)]
pub(super) struct Outgoing {
    /// Not yet confirmed, oldest first.
    pieces: VecDeque<Piece>,
    /// How many of them have been sent since the last timeout.
    sent: usize,
    next_number: u32,
    bytes: usize,
}

impl Outgoing {
    pub fn push(&mut self, message: &[u8], piece_len: usize, limit: usize) -> Result<(), Error> {
        Error::check_size("message", message.len(), limit)?;
        if self.bytes + weight(message) > limit {
            return Err(Error::Full("MaxSessionBytes"));
        }
        self.bytes += weight(message);
        let mut rest = message;
        loop {
            let data;
            (data, rest) = rest.split_at(rest.len().min(piece_len));
            self.pieces.push_back(Piece {
                number: self.next_number,
                last: rest.is_empty(),
                data: data.to_vec(),
            });
            self.next_number = self.next_number.wrapping_add(1);
            if rest.is_empty() {
                return Ok(());
            }
        }
    }

    pub fn next_to_send(&mut self, window: usize) -> Option<Piece> {
        let piece = self.pieces.get(self.sent).filter(|_| self.sent < window)?;
        self.sent += 1;
        Some(piece.clone())
    }

    /// The other end has all pieces before `expected`. Returns whether that is news.
    pub fn confirm(&mut self, expected: u32) -> bool {
        let first = self.pieces.front().map_or(expected, |piece| piece.number);
        let count = expected.wrapping_sub(first) as usize;
        if count == 0 || count > self.pieces.len() {
            return false;
        }
        for piece in self.pieces.drain(..count) {
            self.bytes -= weight(&piece.data);
        }
        self.sent = self.sent.saturating_sub(count);
        true
    }

    pub fn rewind(&mut self) {
        self.sent = 0;
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn unconfirmed_messages(&self) -> u32 {
        self.pieces.iter().filter(|piece| piece.last).count() as u32
    }
}

/// Empty messages count too, or they could fill the queue without limit.
fn weight(data: &[u8]) -> usize {
    data.len().max(1)
}

#[derive(Default)]
pub(super) struct Incoming {
    pub expected: u32,
    partial: Vec<u8>,
}

impl Incoming {
    /// Returns the message that `piece` completes. A piece out of turn is ignored.
    pub fn accept(&mut self, piece: Piece, limit: usize) -> Result<Option<Vec<u8>>, Error> {
        if piece.number != self.expected {
            return Ok(None);
        }
        Error::check_size("message", self.partial.len() + piece.data.len(), limit)?;
        self.expected = self.expected.wrapping_add(1);
        self.partial.extend(piece.data);
        Ok(piece.last.then(|| std::mem::take(&mut self.partial)))
    }
}
