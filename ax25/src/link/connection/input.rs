//! What each frame does in each state.

use core::time::Duration;

use super::incoming::Arrival;
use super::{Connection, Ending, Event, Route, State, Version, distance};
use crate::Unnumbered::{Disc, Dm, Frmr, Sabm, Sabme, Test, Ua, Xid};
use crate::{Control, Frame, Modulus, Pid, Role, Supervisory};

type Sink<'s> = &'s mut dyn FnMut(Event<'_>);

impl<const SEND: usize, const EARLY: usize> Connection<SEND, EARLY> {
    /// Takes any frame that was heard, without its FCS. It ignores those of other links.
    pub fn receive(&mut self, frame: &[u8], now: Duration, mut sink: impl FnMut(Event<'_>)) {
        let Some(route) = Route::of_link(frame).filter(|route| route.has_ends_of(&self.route))
        else {
            return;
        };
        let modulus = if self.is_up() { self.agreed.modulus } else { Modulus::Eight };
        let Ok(frame) = Frame::parse_modulo(frame, modulus) else { return };
        self.timers.advance(now);
        self.timers.heard();
        match self.state {
            State::Disconnected => {
                self.route = route;
                self.when_disconnected(&frame, &mut sink);
            }
            State::AwaitingConnection => self.when_calling(&frame, &mut sink),
            State::Connected | State::TimerRecovery => self.when_connected(&frame, &mut sink),
            State::AwaitingRelease => self.when_releasing(&frame, &mut sink),
        }
    }

    /// The modulus of a call that we can take.
    fn called_in(&self, frame: &Frame<'_>) -> Option<Modulus> {
        match frame.control {
            Control::U(Sabm) => Some(Modulus::Eight),
            Control::U(Sabme) if self.settings.version != Version::V2_0 => {
                Some(Modulus::OneTwentyEight)
            }
            _ => None,
        }
    }

    fn accept(&mut self, modulus: Modulus, frame: &Frame<'_>) {
        self.establish(modulus);
        (self.state, self.conditions.tries) = (State::Connected, 0);
        self.conditions.is_modulus_unsure = false;
        self.owed.response = Some((Ua, frame.poll_final));
    }

    fn announce(&mut self, event: Event<'_>, sink: Sink<'_>) {
        if !core::mem::replace(&mut self.conditions.is_announced, true) {
            sink(event);
        }
    }

    fn refuse(&mut self, frame: &Frame<'_>) {
        let is_asking =
            frame.poll_final || matches!(frame.control, Control::U(Sabm | Sabme | Disc));
        if frame.role != Role::Response
            && is_asking
            && !matches!(frame.control, Control::U(Ua | Dm | Frmr))
        {
            self.owed.response = Some((Dm, frame.poll_final));
        }
    }

    fn when_disconnected(&mut self, frame: &Frame<'_>, sink: Sink<'_>) {
        match self.called_in(frame) {
            Some(modulus) => {
                self.accept(modulus, frame);
                self.announce(Event::Called, sink);
            }
            None => self.refuse(frame),
        }
    }

    fn when_calling(&mut self, frame: &Frame<'_>, sink: Sink<'_>) {
        let is_extended = self.agreed.modulus == Modulus::OneTwentyEight;
        match frame.control {
            Control::U(Ua) if frame.poll_final && self.conditions.is_modulus_unsure => {
                (self.state, self.owed.command, self.owed.poll) =
                    (State::TimerRecovery, None, true);
                self.announce(Event::Connected, sink);
            }
            Control::U(Ua) if frame.poll_final => {
                self.timers.stop_t1();
                (self.state, self.conditions.tries) = (State::Connected, 0);
                (self.conditions.is_negotiating, self.owed.command) =
                    (is_extended, is_extended.then_some(Xid));
                self.announce(Event::Connected, sink);
            }
            Control::U(Dm | Frmr) if is_extended => self.call(Modulus::Eight),
            Control::U(Dm) => self.end(Ending::Refused, sink),
            // Both stations call at once. The lower version wins.
            Control::U(Sabm | Sabme)
                if let Some(modulus) = self.called_in(frame)
                    && (is_extended || modulus == Modulus::Eight) =>
            {
                self.accept(modulus, frame);
                self.announce(Event::Connected, sink);
            }
            Control::U(Sabme | Disc) => self.refuse(frame),
            _ => {}
        }
    }

    fn when_releasing(&mut self, frame: &Frame<'_>, sink: Sink<'_>) {
        match frame.control {
            Control::U(Ua | Dm) => self.end(Ending::Closed, sink),
            Control::U(Disc) => {
                self.end(Ending::Closed, sink);
                self.owed.response = Some((Ua, frame.poll_final));
            }
            _ => self.refuse(frame),
        }
    }

    fn when_connected(&mut self, frame: &Frame<'_>, sink: Sink<'_>) {
        match frame.control {
            Control::I { nr, .. } | Control::S { nr, .. }
                if !self.outgoing.is_possible(nr, self.agreed.modulus) => {}
            Control::I { .. } if self.conditions.is_modulus_unsure => self.owed.reject = true,
            // In modulo 8 only a frame of modulo 128 has a byte too many.
            Control::S { .. }
                if self.agreed.modulus == Modulus::Eight && !frame.info.is_empty() => {}
            Control::I { ns, nr, pid } => self.take_information(frame, (ns, nr, pid), sink),
            Control::S { kind, nr } => self.take_supervisory(frame, kind, nr, sink),
            Control::U(Sabm | Sabme) => self.take_call_again(frame, sink),
            Control::U(Disc) => {
                self.end(Ending::ClosedByRemote, sink);
                self.owed.response = Some((Ua, frame.poll_final));
            }
            // It took SABME, but cannot take XID.
            Control::U(Dm | Frmr) if self.conditions.is_negotiating => self.call(Modulus::Eight),
            Control::U(Dm) => self.end(Ending::ClosedByRemote, sink),
            Control::U(Frmr) => self.give_up(Ending::Reset, sink),
            Control::U(Xid) => self.take_xid(frame),
            Control::U(Test) if frame.role == Role::Command => {
                self.owed.response = Some((Test, frame.poll_final))
            }
            Control::U(_) | Control::Ui(_) => {}
        }
    }

    fn take_call_again(&mut self, frame: &Frame<'_>, sink: Sink<'_>) {
        let fits = |modulus: &Modulus| {
            *modulus == self.agreed.modulus || !self.outgoing.has_unacknowledged()
        };
        match self.called_in(frame).filter(fits) {
            // Our UA was lost, so it has taken nothing of ours.
            Some(modulus) if !self.conditions.has_traffic => self.accept(modulus, frame),
            _ => {
                self.end(Ending::Reset, sink);
                self.when_disconnected(frame, sink);
            }
        }
    }

    fn take_xid(&mut self, frame: &Frame<'_>) {
        self.agreed.take(frame.info);
        self.timers.guess(&self.agreed.settings, self.route.path().len());
        if frame.role != Role::Response {
            self.owed.xid = Some(frame.poll_final);
        } else if core::mem::take(&mut self.conditions.is_negotiating) {
            self.timers.stop_t1();
            (self.conditions.tries, self.owed.command) = (0, None);
        }
    }

    fn acknowledge(&mut self, nr: u8) {
        if !self.outgoing.acknowledge(nr, self.agreed.modulus) {
            return;
        }
        self.conditions.setbacks = 0;
        if !self.outgoing.has_unacknowledged() {
            self.timers.answered();
            (self.state, self.owed.poll, self.conditions.tries) = (State::Connected, false, 0);
        } else if self.state == State::Connected {
            self.timers.start_t1(false);
        }
    }

    fn take_information(
        &mut self,
        frame: &Frame<'_>,
        (ns, nr, pid): (u8, u8, Pid),
        sink: Sink<'_>,
    ) {
        self.conditions.has_traffic = true;
        self.acknowledge(nr);
        self.take_poll(frame.poll_final);
        if self.conditions.is_own_busy {
            return self.owed.acknowledgement = true;
        }
        match self.incoming.take(ns, pid, frame.info, &self.agreed, sink) {
            Arrival::InOrder => {
                (self.owed.acknowledgement, self.owed.reject, self.conditions.is_rejecting) =
                    (true, false, false)
            }
            Arrival::Settled => self.owed.acknowledgement |= !self.incoming.has_gap(),
            Arrival::OutOfSequence => {
                self.owed.reject |= !core::mem::replace(&mut self.conditions.is_rejecting, true)
            }
        }
    }

    fn take_poll(&mut self, is_poll: bool) {
        if is_poll {
            (self.owed.answer_to_poll, self.conditions.is_rejecting) = (true, false);
            self.incoming.ask_again();
        }
    }

    fn take_supervisory(&mut self, frame: &Frame<'_>, kind: Supervisory, nr: u8, sink: Sink<'_>) {
        // Before version 2.0 a frame did not say which it was.
        let is_recovering = self.state == State::TimerRecovery;
        let is_command =
            frame.role == Role::Command || frame.role != Role::Response && !is_recovering;
        let is_answer = is_recovering && frame.poll_final && !is_command;
        let was_peer_busy =
            core::mem::replace(&mut self.conditions.is_peer_busy, kind == Supervisory::Rnr);
        (self.conditions.has_traffic, self.conditions.is_modulus_unsure) = (true, false);
        self.take_poll(is_command && frame.poll_final);
        if kind != Supervisory::Srej || frame.poll_final {
            self.acknowledge(nr);
        }
        if is_answer {
            self.timers.stop_t1();
            (self.state, self.owed.poll, self.conditions.tries) = (State::Connected, false, 0);
        }
        match kind {
            Supervisory::Srej => self.repeat_listed(nr, frame.info),
            Supervisory::Rej => self.outgoing.go_back(),
            Supervisory::Rr if is_answer || was_peer_busy => self.outgoing.go_back(),
            Supervisory::Rr | Supervisory::Rnr => return,
        }
        // Short polls can get through where long frames never do.
        let is_setback =
            self.outgoing.has_unacknowledged() && (is_answer || kind == Supervisory::Rej);
        self.conditions.setbacks = self.conditions.setbacks.saturating_add(is_setback.into());
        if self.conditions.setbacks / 2 >= self.agreed.settings.tries {
            self.give_up(Ending::NoAnswer, sink);
        }
    }

    /// SREJ may list more frames, where two bytes with bit 0 set give a range.
    fn repeat_listed(&mut self, nr: u8, mut list: &[u8]) {
        let modulus = self.agreed.modulus;
        self.outgoing.repeat(nr, modulus);
        while modulus == Modulus::OneTwentyEight && !list.is_empty() {
            let len = if list.len() >= 2 && list[0] & list[1] & 1 != 0 { 2 } else { 1 };
            let (first, last) = (list[0] >> 1, list[len - 1] >> 1);
            (first..=first + distance(first, last, modulus))
                .for_each(|number| self.outgoing.repeat(number, modulus));
            list = &list[len..];
        }
    }
}
