//! Which frame goes out next.

use core::mem::take;
use core::time::Duration;

use super::outgoing::Numbered;
use super::xid::Agreed;
use super::{Connection, LONGEST_FRAME, Route, State};
use crate::Supervisory::{Rej, Rnr, Rr, Srej};
use crate::{Control, Role, Supervisory, Unnumbered};

/// A frame's control field, its role, and its P/F bit.
type Header = (Control, Role, bool);

fn write(
    buffer: &mut [u8],
    (route, agreed): (&Route, &Agreed),
    header: Header,
    info: impl Iterator<Item = u8>,
) -> Option<usize> {
    let mut frame = route.frame(header.0);
    (frame.role, frame.poll_final, frame.modulus) = (header.1, header.2, agreed.modulus);
    let len = frame.emit(buffer).ok()?.len();
    Some(len + buffer[len..].iter_mut().zip(info).map(|(slot, byte)| *slot = byte).count())
}

impl<const SEND: usize, const EARLY: usize> Connection<SEND, EARLY> {
    /// Writes the next frame to send, if there is one. Call [`sent`](Self::sent) when it has left.
    pub fn transmit<'b>(
        &mut self,
        now: Duration,
        buffer: &'b mut [u8; LONGEST_FRAME],
    ) -> Option<&'b [u8]> {
        self.timers.advance(now);
        let len = match self.unnumbered().or_else(|| self.urgent()) {
            Some(header) => self.write_plain(buffer, header),
            None => self
                .write_information(buffer)
                .or_else(|| self.last().and_then(|header| self.write_plain(buffer, header))),
        };
        // A busy station is asked now and then whether it still is.
        if self.is_up() && !self.outgoing.is_empty() && !self.timers.is_waiting() {
            self.timers.start_t1(false);
        }
        self.timers.is_sending |= len.is_some();
        Some(&buffer[..len?])
    }

    fn write_plain(&self, buffer: &mut [u8], header: Header) -> Option<usize> {
        let xid = (header.0 == Control::U(Unnumbered::Xid))
            .then(|| self.agreed.info(header.1 == Role::Command));
        write(buffer, (&self.route, &self.agreed), header, xid.into_iter().flatten())
    }

    fn unnumbered(&mut self) -> Option<Header> {
        let response =
            self.owed.response.take().or_else(|| Some((Unnumbered::Xid, self.owed.xid.take()?)));
        if let Some((kind, is_final)) = response {
            return Some((Control::U(kind), Role::Response, is_final));
        }
        let kind = self.owed.command.take()?;
        if self.state != State::Disconnected {
            self.timers.start_t1(false);
        }
        Some((Control::U(kind), Role::Command, true))
    }

    fn supervisory(&mut self, kind: Supervisory, role: Role, poll_final: bool) -> Header {
        self.owed.acknowledgement = false;
        (Control::S { kind, nr: self.incoming.expected }, role, poll_final)
    }

    fn readiness(&self) -> Supervisory {
        if self.conditions.is_own_busy { Rnr } else { Rr }
    }

    /// What an I frame cannot say.
    fn urgent(&mut self) -> Option<Header> {
        let is_ready = self.is_up() && !self.conditions.is_own_busy;
        if is_ready && let Some(nr) = self.incoming.request(self.agreed.modulus) {
            // Only with F does it acknowledge the frames before.
            if nr != self.incoming.expected {
                return Some((Control::S { kind: Srej, nr }, Role::Response, false));
            }
            self.owed.answer_to_poll = false;
            return Some(self.supervisory(Srej, Role::Response, true));
        }
        let is_rejecting = is_ready && take(&mut self.owed.reject);
        let must_say_busy = self.conditions.is_own_busy && self.owed.acknowledgement;
        if self.owed.answer_to_poll || is_rejecting || must_say_busy {
            let (kind, is_final) = (
                if is_rejecting { Rej } else { self.readiness() },
                take(&mut self.owed.answer_to_poll),
            );
            return Some(self.supervisory(kind, Role::Response, is_final));
        }
        take(&mut self.owed.poll).then(|| {
            self.timers.start_t1(false);
            self.supervisory(self.readiness(), Role::Command, true)
        })
    }

    fn write_information(&mut self, buffer: &mut [u8]) -> Option<usize> {
        if self.state != State::Connected
            || self.conditions.is_peer_busy
            || self.conditions.is_negotiating
        {
            return None;
        }
        let Numbered { ns, pid, is_new, info } = self.outgoing.next(&self.agreed)?;
        self.timers.start_t1(is_new);
        self.owed.acknowledgement = false;
        let control = Control::I { ns, nr: self.incoming.expected, pid };
        write(buffer, (&self.route, &self.agreed), (control, Role::Command, false), info)
    }

    /// An acknowledgement that no I frame has carried, and then the end of a link that is closing.
    fn last(&mut self) -> Option<Header> {
        if self.owed.acknowledgement {
            return Some(self.supervisory(Rr, Role::Response, false));
        }
        if self.is_up() && self.conditions.is_closing && self.outgoing.is_empty() {
            (self.state, self.conditions.tries, self.owed.command) =
                (State::AwaitingRelease, 0, Some(Unnumbered::Disc));
        }
        self.unnumbered()
    }
}
