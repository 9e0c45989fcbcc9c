//! Listening to a YSF reflector, or to a hotspot's MMDVMHost, over UDP. It does no I/O and reads no clock.
//!
//! ```
//! use core::time::Duration;
//! use markspace_c4fm_ysf::reflector::Client;
//!
//! let (mut client, now) = (Client::new("N0CALL".parse()?), Duration::ZERO);
//! let to_send = client.poll(now, |received| println!("{received}"));
//! assert_eq!(to_send, Some(*b"YSFPN0CALL    "));
//! client.receive(now, b"YSFPREFLECTOR ", |received| println!("{received}"));
//! assert!(client.is_linked(now));
//! # Ok::<(), markspace_c4fm_ysf::NameError>(())
//! ```

use core::time::Duration;

use fsk_dsp::Reception;

use crate::{Callsign, FRAME_LEN, Frame, FrameKind, Received, Tracker};

/// The usual UDP port of a reflector.
pub const PORT: u16 = 42_000;
/// The length of a poll, and of the datagram that unlinks.
pub const POLL_LEN: usize = 14;
/// The length of the longest datagram that is read.
pub const DATA_LEN: usize = 35 + FRAME_LEN;

const POLL_EVERY: Duration = Duration::from_secs(5);
/// The link is taken for lost after three polls without an answer.
const LINK_TIME: Duration = Duration::from_secs(17);
/// After this long without data a reflector ends a call, and lets another gateway talk.
const TALK_TIME: Duration = Duration::from_millis(1500);
const FRAME_MS: u64 = 100;
/// The frame count wraps at this. One that is a little behind has been overtaken on the way. One that is
/// further ahead than a pause allows has been restarted.
const COUNTS: u8 = 128;
const MOST_BEHIND: u8 = 8;
const MOST_AHEAD: u8 = 30;

/// The gateway whose call is being followed.
#[derive(Clone, Debug)]
struct Talker {
    gateway: [u8; 10],
    count: u8,
    frame: [u8; FRAME_LEN],
    heard_at: Duration,
}

/// A client that links, listens, and never sends a frame.
///
/// Positions in its [`Reception`]s are milliseconds on the caller's clock. Within a call they go by the
/// frames' count, so the network's jitter does not show, and lost datagrams keep their time.
#[derive(Clone, Debug)]
pub struct Client {
    callsign: Callsign,
    polled_at: Option<Duration>,
    answered_at: Option<Duration>,
    talker: Option<Talker>,
    position: u64,
    tracker: Tracker,
}

impl Client {
    /// A client that links under this callsign.
    pub fn new(callsign: Callsign) -> Self {
        Self {
            callsign,
            polled_at: None,
            answered_at: None,
            talker: None,
            position: 0,
            tracker: Tracker::new(1000),
        }
    }

    fn named(&self, tag: &[u8; 4]) -> [u8; POLL_LEN] {
        core::array::from_fn(|n| {
            tag.get(n).copied().unwrap_or_else(|| self.callsign.bytes()[n - 4])
        })
    }

    /// Call it several times a second. It ends a call that has stopped, and returns a datagram to send, if one
    /// is due.
    pub fn poll(
        &mut self,
        now: Duration,
        sink: impl FnMut(Received<'_>),
    ) -> Option<[u8; POLL_LEN]> {
        self.expire(now, sink);
        self.polled_at.is_none_or(|last| now.saturating_sub(last) >= POLL_EVERY).then(|| {
            self.polled_at = Some(now);
            self.named(b"YSFP")
        })
    }

    fn expire(&mut self, now: Duration, sink: impl FnMut(Received<'_>)) {
        if self.talker.take_if(|talker| now.saturating_sub(talker.heard_at) > TALK_TIME).is_some() {
            self.tracker.flush(sink);
        }
    }

    /// Takes a datagram from the reflector. What it does not know is ignored.
    pub fn receive(&mut self, now: Duration, datagram: &[u8], mut sink: impl FnMut(Received<'_>)) {
        self.expire(now, &mut sink);
        match (datagram.split_first_chunk(), datagram.len()) {
            (Some((b"YSFP", _)), POLL_LEN) => self.answered_at = Some(now),
            (Some((b"YSFD", rest)), DATA_LEN) => {
                self.answered_at = Some(now);
                if let (Some(&gateway), Some(&frame)) = (rest.first_chunk(), rest.last_chunk()) {
                    let talker = Talker { gateway, count: rest[30] >> 1, frame, heard_at: now };
                    self.take(talker, rest[30] & 1 != 0, &mut sink);
                }
            }
            _ => {}
        }
    }

    fn take(&mut self, new: Talker, is_last: bool, sink: &mut dyn FnMut(Received<'_>)) {
        let frame = Frame::from_bytes(&new.frame).ok();
        let is_header = frame.as_ref().is_some_and(|frame| frame.fich().kind == FrameKind::Header);
        self.position = match &self.talker {
            None => (new.heard_at.as_millis() as u64).max(self.position + FRAME_MS),
            // Two talkers are both relayed, frame by frame in turn.
            Some(old) if old.gateway != new.gateway => return,
            Some(old) => match new.count.wrapping_sub(old.count) % COUNTS {
                0 if old.frame == new.frame => return,
                ahead if ahead >= COUNTS - MOST_BEHIND && !is_header && !is_last => return,
                ahead @ 1..=MOST_AHEAD => self.position + u64::from(ahead) * FRAME_MS,
                _ => self.position + FRAME_MS,
            },
        };
        if let Some(frame) = frame {
            let mut reception = Reception::at(self.position);
            reception.corrected_bits = frame.corrected_bits();
            self.tracker.push(&frame, reception, &mut *sink);
        }
        self.talker = (!is_last).then_some(new);
        if is_last {
            self.tracker.flush(sink);
        }
    }

    /// Whether the reflector has been heard from lately.
    pub fn is_linked(&self, now: Duration) -> bool {
        self.answered_at.is_some_and(|last| now.saturating_sub(last) < LINK_TIME)
    }

    /// Ends any call, and returns the datagram that unlinks. The next [`poll`](Self::poll) links again.
    pub fn unlink(&mut self, sink: impl FnMut(Received<'_>)) -> [u8; POLL_LEN] {
        self.tracker.flush(sink);
        (self.polled_at, self.answered_at, self.talker) = (None, None, None);
        self.named(b"YSFU")
    }
}
