//! Our data, from when it is queued until it is acknowledged.

use heapless::Deque;

use super::xid::Agreed;
use super::{FIRST_SEGMENT, QueueError, WIDEST_WINDOW, distance};
use crate::{Modulus, Pid};

/// So many calls of `send` each start a frame of their own. The data of further ones is joined to the last.
const MOST_MESSAGES: usize = 64;

/// How data that is longer than a frame is cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cut {
    /// Into frames that stand alone.
    Anywhere,
    /// Into segments, where the link has them.
    Segments,
    /// The first has been cut, and has told their number. So they keep this N1, even if XID lowers it.
    MoreSegments(usize),
}

/// Data that has no sequence numbers yet. It is cut only when it is sent, because XID may change N1.
#[derive(Clone, Copy, Debug)]
struct Message {
    pid: Pid,
    cut: Cut,
    len: usize,
}

/// An I frame that has been sent.
#[derive(Clone, Copy, Debug)]
struct Piece {
    pid: Pid,
    /// What a segment has before its data.
    header: [Option<u8>; 2],
    len: usize,
    /// Whether it must be sent again.
    is_due: bool,
}

/// An I frame to send.
pub(super) struct Numbered<Info> {
    pub(super) ns: u8,
    pub(super) pid: Pid,
    pub(super) is_new: bool,
    pub(super) info: Info,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Outgoing<const BYTES: usize> {
    /// Those of the pieces, and then those of the messages.
    bytes: Deque<u8, BYTES>,
    pieces: Deque<Piece, { WIDEST_WINDOW as usize }>,
    messages: Deque<Message, MOST_MESSAGES>,
    /// V(A), the number of the first piece. V(S) is that of the first that is due, or of the next.
    first: u8,
}

impl<const BYTES: usize> Outgoing<BYTES> {
    pub(super) fn push(&mut self, pid: Pid, cut: Cut, data: &[u8]) -> Result<(), QueueError> {
        if data.len() > BYTES {
            return Err(QueueError::TooLong(BYTES));
        } else if self.bytes.len() + data.len() > BYTES {
            return Err(QueueError::Full);
        } else if !data.is_empty() {
            if self.messages.push_back(Message { pid, cut, len: data.len() }).is_err() {
                let last =
                    self.messages.back_mut().filter(|last| [last.cut, cut] == [Cut::Anywhere; 2]);
                last.ok_or(QueueError::Full)?.len += data.len();
            }
            self.bytes.extend(data.iter().copied());
        }
        Ok(())
    }

    /// Returns the bytes that it held.
    pub(super) fn clear(&mut self) -> usize {
        let len = self.bytes.len();
        self.bytes.clear();
        self.pieces.clear();
        self.messages.clear();
        self.first = 0;
        len
    }

    pub(super) fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    pub(super) fn has_unacknowledged(&self) -> bool {
        !self.pieces.is_empty()
    }

    pub(super) fn frames(&self, info_len: usize) -> usize {
        self.pieces.len()
            + self.messages.iter().map(|message| message.len.div_ceil(info_len)).sum::<usize>()
    }

    /// Whether the other station can be waiting for this frame.
    pub(super) fn is_possible(&self, nr: u8, modulus: Modulus) -> bool {
        usize::from(distance(self.first, nr, modulus)) <= self.pieces.len()
    }

    /// Drops the frames before a possible N(R), and returns whether there were any.
    pub(super) fn acknowledge(&mut self, nr: u8, modulus: Modulus) -> bool {
        let count = distance(self.first, nr, modulus);
        let len = (0..count).filter_map(|_| self.pieces.pop_front()).map(|piece| piece.len).sum();
        (0..len).for_each(|_: usize| _ = self.bytes.pop_front());
        self.first = nr;
        count > 0
    }

    pub(super) fn go_back(&mut self) {
        self.pieces.iter_mut().for_each(|piece| piece.is_due = true);
    }

    pub(super) fn repeat(&mut self, number: u8, modulus: Modulus) {
        if let Some(piece) = self.pieces.get_mut(distance(self.first, number, modulus).into()) {
            piece.is_due = true;
        }
    }

    fn cut(&mut self, agreed: &Agreed) -> Option<Piece> {
        let message = self.messages.front_mut()?;
        let info_len = match message.cut {
            Cut::MoreSegments(info_len) => info_len,
            _ => agreed.settings.info_len,
        };
        // The first segment also has the PID.
        let is_first = message.cut == Cut::Segments;
        let to_come = (message.len + usize::from(is_first)).div_ceil(info_len - 1) - 1;
        let has_segments = agreed.modulus == Modulus::OneTwentyEight;
        if is_first && !(has_segments && message.len > info_len && to_come < FIRST_SEGMENT.into()) {
            message.cut = Cut::Anywhere;
        }
        let (pid, header) = match message.cut {
            Cut::Anywhere => (message.pid, [None; 2]),
            Cut::Segments => {
                (Pid::SEGMENT, [Some(FIRST_SEGMENT | to_come as u8), Some(message.pid.0)])
            }
            Cut::MoreSegments(_) => (Pid::SEGMENT, [Some(to_come as u8), None]),
        };
        let len = message.len.min(info_len - header.iter().flatten().count());
        message.len -= len;
        if message.len == 0 {
            self.messages.pop_front();
        } else if message.cut == Cut::Segments {
            message.cut = Cut::MoreSegments(info_len);
        }
        Some(Piece { pid, header, len, is_due: true })
    }

    /// The first frame that is due again, or else a new one if the window has room.
    pub(super) fn next(&mut self, agreed: &Agreed) -> Option<Numbered<impl Iterator<Item = u8>>> {
        let due = self.pieces.iter().position(|piece| piece.is_due);
        let index = due.unwrap_or(self.pieces.len());
        if due.is_none() {
            let piece = (index < agreed.settings.window.into()).then(|| self.cut(agreed))??;
            self.pieces.push_back(piece).ok()?;
        }
        let start = self.pieces.iter().take(index).map(|piece| piece.len).sum();
        let piece = self.pieces.get_mut(index)?;
        piece.is_due = false;
        Some(Numbered {
            ns: self.first.wrapping_add(index as u8) % agreed.modulus.count(),
            pid: piece.pid,
            is_new: due.is_none(),
            info: piece
                .header
                .into_iter()
                .flatten()
                .chain(self.bytes.iter().skip(start).take(piece.len).copied()),
        })
    }
}
