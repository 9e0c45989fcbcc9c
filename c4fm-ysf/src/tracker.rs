//! From frames to calls and their user data.

use core::fmt;

use fsk_dsp::Reception;

use crate::layout::{Layout, NAMES_LEN};
use crate::sender::BLOCK_LEN;
use crate::{Call, DataType, Fich, Frame, FrameKind, MAX_DATA_LEN, Message};

/// A call is over after this many frames' time without one, as on the reflectors.
const LOST_AFTER: u64 = 15;
/// A frame belongs to the call's rhythm if it is within this fraction of a frame of its place.
const RHYTHM_TOLERANCE: u64 = 120;
/// The most user data in a cycle of V/D mode 1.
const MOST_VOICE_DATA: usize = 100;

/// What has happened in a call.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A frame came.
    Frame(&'a Frame),
    /// The call's names are known, or as far as they will be. This comes once in every call.
    Named,
    /// A cycle's or a data call's user data came, with its padding. See [`Message::parse`].
    Data {
        /// The bytes; zeros where some were lost.
        bytes: &'a [u8],
        /// Whether none were. Beside voice, only complete data is delivered.
        complete: bool,
    },
    /// The call is over.
    End {
        /// Whether it ended with a terminator, and not by being lost or overtaken.
        terminated: bool,
    },
}

/// An [`Event`], with the call that it belongs to. It displays as one line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Received<'a> {
    pub(crate) event: Event<'a>,
    pub(crate) call: &'a Call,
    pub(crate) reception: Reception,
}

impl<'a> Received<'a> {
    /// What happened.
    pub fn event(&self) -> Event<'a> {
        self.event
    }

    /// What is known of the call so far.
    pub fn call(&self) -> &'a Call {
        self.call
    }

    /// The message, if the event is user data with a good checksum.
    pub fn message(&self) -> Option<Message<'a>> {
        if let Event::Data { bytes, complete: true } = self.event {
            Message::parse(bytes)
        } else {
            None
        }
    }

    /// Where the call's latest frame ended, and how well it was heard.
    pub fn reception(&self) -> Reception {
        self.reception
    }
}

impl fmt::Display for Received<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.call)?;
        match (self.event, self.message()) {
            (_, Some(message)) => match message.position() {
                Some(position) => write!(f, ": at {position} ({})", message.radio),
                None => write!(f, ": {} ({})", message.command, message.radio),
            },
            (Event::Frame(frame), _) => {
                write!(f, ": {:?} {}", frame.fich().kind, frame.fich().frame.get())
            }
            (Event::Named, _) => Ok(()),
            (Event::Data { bytes, .. }, _) => write!(f, ": {} bytes of data", bytes.len()),
            (Event::End { terminated }, _) => {
                f.write_str(if terminated { ": ended" } else { ": lost" })
            }
        }
    }
}

/// User data on its way in.
#[derive(Clone, Debug, Default)]
struct Collector {
    /// As far as the latest good unit reaches.
    bytes: heapless::Vec<u8, MAX_DATA_LEN>,
    /// How many of them have come.
    received: usize,
    /// Where the latest frame's data began.
    latest: usize,
}

#[derive(Clone, Debug)]
struct OpenCall {
    call: Call,
    fich: Fich,
    reception: Reception,
    /// One bit for each ten bytes of names that have come.
    heard: u8,
    frames: u32,
    named: bool,
    data: Collector,
    /// After a late entry, a cycle's data that waits until its sender is known.
    early: heapless::Vec<u8, MOST_VOICE_DATA>,
}

type Sink<'s> = &'s mut dyn FnMut(Received<'_>);

impl OpenCall {
    fn report(&self, event: Event<'_>, sink: Sink<'_>) {
        sink(Received { event, call: &self.call, reception: self.reception });
    }

    fn announce(&mut self, sink: Sink<'_>) {
        if !core::mem::replace(&mut self.named, true) {
            self.report(Event::Named, sink);
            if !self.early.is_empty() {
                self.report(Event::Data { bytes: &self.early, complete: true }, sink);
            }
        }
    }

    /// Whether a frame that comes `elapsed` after the last can be part of this call.
    fn goes_on_with(&self, frame: &Frame, elapsed: u64, frame_time: u64) -> bool {
        let (old, new) = (self.fich, frame.fich());
        let frames = (elapsed + frame_time / 2) / frame_time;
        let in_rhythm = elapsed.abs_diff(frames * frame_time) <= frame_time / RHYTHM_TOLERANCE;
        // A repeater may cut its own header short to join the call that it repeats.
        let timely = in_rhythm || old.kind == FrameKind::Header && elapsed < frame_time;
        let both_traffic = (old.kind, new.kind) == (FrameKind::Traffic, FrameKind::Traffic);
        let counted = !both_traffic
            || (old.last_frame, old.data_type) != (new.last_frame, new.data_type)
            || (0..frames).fold(old, |fich, _| fich.successor()).frame == new.frame;
        let is_voice_and_data =
            |fich: Fich| matches!(fich.data_type, DataType::VoiceData1 | DataType::VoiceData2);
        let same_type =
            old.data_type == new.data_type || is_voice_and_data(old) && is_voice_and_data(new);
        let mut learnt = self.call;
        units(frame).for_each(|(offset, unit)| learnt.learn(offset, unit));
        timely
            && counted
            && same_type
            && (new.kind != FrameKind::Header || old.kind == FrameKind::Header)
            && (old.call_mode, old.dg_id) == (new.call_mode, new.dg_id)
            && self.call.source.is_none_or(|source| Some(source) == learnt.source)
    }

    fn take(&mut self, frame: &Frame, reception: Reception, sink: Sink<'_>) {
        let fich = frame.fich();
        (self.fich, self.reception, self.frames) = (fich, reception, self.frames.saturating_add(1));
        (self.call.call_mode, self.call.data_type) = (fich.call_mode, fich.data_type);
        (self.call.deviation, self.call.dg_id) = (fich.deviation, fich.dg_id);
        for (offset, unit) in units(frame).filter(|&(offset, _)| offset < NAMES_LEN) {
            self.call.learn(offset, unit);
            self.heard |= ((1 << (unit.len() / 10)) - 1) << (offset / 10);
        }
        self.report(Event::Frame(frame), sink);
        // All four callsigns have come, or the source has and a whole cycle has gone by.
        if self.heard & 0b1111 == 0b1111 || self.call.source.is_some() && self.frames >= 8 {
            self.announce(sink);
        }
        if fich.kind == FrameKind::Traffic {
            self.collect(frame, sink);
        }
    }

    fn collect(&mut self, frame: &Frame, sink: Sink<'_>) {
        let (fich, layout) = (frame.fich(), Layout::of(&frame.fich()));
        let is_data_call = fich.data_type == DataType::DataFullRate;
        let block_start = if is_data_call { usize::from(fich.block.get()) * BLOCK_LEN } else { 0 };
        let start = block_start * 2 + layout.offset;
        if start <= core::mem::replace(&mut self.data.latest, start) {
            self.deliver(None, sink);
        }
        for (offset, unit) in units(frame) {
            let Some(offset) = offset.checked_sub(NAMES_LEN).map(|offset| block_start + offset)
            else {
                continue;
            };
            if offset >= self.data.bytes.len()
                && self.data.bytes.resize(offset, 0).is_ok()
                && self.data.bytes.extend_from_slice(unit).is_ok()
            {
                self.data.received += unit.len();
            }
        }
        if fich.frame == fich.last_frame && (!is_data_call || fich.block >= fich.last_block) {
            self.deliver(
                (block_start + layout.offset + layout.data_len()).checked_sub(NAMES_LEN),
                sink,
            );
        }
    }

    /// `len` is how long the data should be, if its last frame came.
    fn deliver(&mut self, len: Option<usize>, sink: Sink<'_>) {
        let complete = len == Some(self.data.received);
        if self.data.received > 0 && (complete || self.fich.data_type == DataType::DataFullRate) {
            let can_wait =
                complete && !self.named && self.call.source.is_none() && self.early.is_empty();
            if !(can_wait && self.early.extend_from_slice(&self.data.bytes).is_ok()) {
                self.announce(sink);
                self.report(Event::Data { bytes: &self.data.bytes, complete }, sink);
            }
        }
        self.data.bytes.clear();
        self.data.received = 0;
    }
}

/// The good data units of a frame, each with its place in the cycle.
fn units(frame: &Frame) -> impl Iterator<Item = (usize, &[u8])> {
    let layout = Layout::of(&frame.fich());
    frame
        .data()
        .enumerate()
        .filter_map(move |(index, unit)| Some((layout.offset + index * layout.unit_len, unit?)))
}

/// Follows calls through their frames, from the air or from a network.
///
/// It joins a call late, and ends one that has no terminator. A frame that does not fit the call's
/// rhythm, numbering, settings or source starts a new call, so names never pass from one to the next.
#[derive(Clone, Debug)]
pub struct Tracker {
    frame_time: u64,
    open: Option<OpenCall>,
}

impl Tracker {
    /// Makes a tracker for positions that count `rate` to the second, such as samples. For frames
    /// from a network, use a rate of 10 and their count as the position.
    pub fn new(rate: u32) -> Self {
        Self { frame_time: u64::from(rate / 10).max(1), open: None }
    }

    /// Takes a frame, and gives what it brings about to `sink`.
    pub fn push(
        &mut self,
        frame: &Frame,
        reception: Reception,
        mut sink: impl FnMut(Received<'_>),
    ) {
        self.advance(reception.position, &mut sink);
        let elapsed = |open: &OpenCall| reception.position.saturating_sub(open.reception.position);
        if self
            .open
            .as_ref()
            .is_some_and(|open| !open.goes_on_with(frame, elapsed(open), self.frame_time))
        {
            self.end(false, &mut sink);
        }
        if let Some(open) = &mut self.open
            && open.fich.data_type != DataType::DataFullRate
            && elapsed(open) > (u64::from(frame.fich().frame.get()) + 1) * self.frame_time
        {
            // A cycle began unheard, and halves of two cycles make no message.
            open.deliver(None, &mut sink);
        }
        let (call, fich, data) = (Call::default(), frame.fich(), Collector::default());
        let early = heapless::Vec::new();
        self.open
            .get_or_insert(OpenCall {
                call,
                fich,
                reception,
                heard: 0,
                frames: 0,
                named: false,
                data,
                early,
            })
            .take(frame, reception, &mut sink);
        if fich.kind == FrameKind::Terminator {
            self.end(true, &mut sink);
        }
    }

    /// Says that time has come to `position`, which ends a call that has been silent for 1.5 s.
    pub fn advance(&mut self, position: u64, mut sink: impl FnMut(Received<'_>)) {
        let silence =
            self.open.as_ref().map(|open| position.saturating_sub(open.reception.position));
        if silence > Some(LOST_AFTER * self.frame_time) {
            self.end(false, &mut sink);
        }
    }

    /// At the end of the input, ends any call.
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        self.end(false, &mut sink);
    }

    fn end(&mut self, terminated: bool, sink: Sink<'_>) {
        if let Some(open) = &mut self.open {
            open.announce(sink);
            open.deliver(None, sink);
            open.report(Event::End { terminated }, sink);
        }
        self.open = None;
    }
}
