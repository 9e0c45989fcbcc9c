//! From frames to calls.

use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;

use crate::link::open_call::{OpenCall, Sink, units};
use crate::{Call, Callsign, DataType, Fich, Frame, FrameKind, Received};

/// A call is over after this many frames' time without one. A mobile station can fade out of a
/// repeater for two seconds.
const LOST_AFTER: u64 = 30;
/// A frame belongs to the call's rhythm if it is within this fraction of a frame of its place.
const RHYTHM_TOLERANCE: u64 = 120;
/// After a longer gap, in frames, the rhythm and the numbering may fit by chance.
const LONGEST_REGULAR_GAP: u64 = 15;
/// Frames that may wait for their source: two cycles, since a weak signal can lose it once.
const MOST_UNASSIGNED: usize = 16;
/// In so many frames' time, nobody else can have started and lost their header.
const NO_PAUSE: u64 = 3;

/// Whether a frame is part of the open call.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Belonging {
    Yes,
    No,
    Unknown,
}

fn source(frame: &Frame) -> Option<Callsign> {
    let mut call = Call::default();
    units(frame).for_each(|(offset, unit)| call.learn(offset, unit));
    call.source
}

/// Whether one transmission can have both, in this order.
fn may_follow(old: Fich, new: Fich) -> bool {
    let is_voice_and_data =
        |fich: Fich| matches!(fich.data_type, DataType::VoiceData1 | DataType::VoiceData2);
    (old.data_type == new.data_type || is_voice_and_data(old) && is_voice_and_data(new))
        && (new.kind != FrameKind::Header || old.kind == FrameKind::Header)
        && (old.call_mode, old.dg_id) == (new.call_mode, new.dg_id)
}

/// Follows calls through their frames, from the air or from a network.
///
/// It joins a call late, and ends one that has no terminator. A header, other settings or another
/// source start a new call. Repeaters and lost samples upset a call's rhythm and numbering, but so
/// does another station: such frames wait, for up to 1.6 s, until one of them names its source.
#[derive(Clone, Debug, Blank)]
pub struct Tracker {
    frame_time: u64,
    open: Option<OpenCall>,
    unassigned: heapless::Vec<(Frame, Reception), MOST_UNASSIGNED>,
    /// The position of the last terminator, and its source.
    terminator: Option<(u64, Option<Callsign>)>,
}

impl Tracker {
    /// Makes a tracker for positions that count `rate` to the second, such as samples. For frames
    /// from a network, use a rate of 10 and their count as the position.
    pub fn new(rate: u32) -> Self {
        let mut tracker = Self::blank();
        tracker.set_up(rate);
        tracker
    }

    pub(crate) fn set_up(&mut self, rate: u32) {
        self.frame_time = u64::from(rate / 10).max(1);
    }

    /// Takes a frame, and gives what it brings about to `sink`.
    pub fn push(
        &mut self,
        frame: &Frame,
        reception: Reception,
        mut sink: impl FnMut(Received<'_>),
    ) {
        self.advance(reception.position, &mut sink);
        if self.repeats_terminator(frame, reception.position) {
            return;
        }
        if self.unassigned.last().is_some_and(|last| !may_follow(last.0.fich(), frame.fich())) {
            self.settle_unnamed(&mut sink);
        }
        let belonging = self.belonging(frame, reception.position);
        // It was emptied when it last became full.
        let _ = self.unassigned.push((frame.clone(), reception));
        if belonging != Belonging::Unknown {
            self.settle(belonging == Belonging::Yes, &mut sink);
        } else if self.unassigned.is_full() || frame.fich().kind == FrameKind::Terminator {
            self.settle_unnamed(&mut sink);
        }
    }

    /// Says that time has come to `position`, which ends a call that has been silent for 3 s.
    pub fn advance(&mut self, position: u64, mut sink: impl FnMut(Received<'_>)) {
        let unassigned = self.unassigned.last().map(|(_, reception)| reception);
        let latest = unassigned.or(self.open.as_ref().map(|open| &open.reception));
        let silence = latest.map(|latest| position.saturating_sub(latest.position));
        if silence > Some(LOST_AFTER * self.frame_time) {
            self.flush(&mut sink);
        }
    }

    /// At the end of the input, ends any call.
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        self.settle_unnamed(&mut sink);
        self.end(false, &mut sink);
    }

    /// The time from one position to another, to the nearest frame.
    fn frames_between(&self, from: u64, to: u64) -> u64 {
        to.saturating_sub(from).saturating_add(self.frame_time / 2) / self.frame_time
    }

    fn repeats_terminator(&mut self, frame: &Frame, position: u64) -> bool {
        let this = (frame.fich().kind == FrameKind::Terminator).then(|| (position, source(frame)));
        core::mem::replace(&mut self.terminator, this).zip(this).is_some_and(|(last, this)| {
            self.frames_between(last.0, this.0) <= NO_PAUSE && last.1 == this.1
        })
    }

    fn belonging(&self, frame: &Frame, position: u64) -> Belonging {
        let Some(open) = self.open.as_ref().filter(|open| may_follow(open.fich, frame.fich()))
        else {
            return Belonging::No;
        };
        let is_regular =
            self.unassigned.is_empty() && self.is_regular(open, frame.fich(), position);
        match (open.call.source, source(frame)) {
            (Some(known), Some(named)) if known == named => Belonging::Yes,
            (Some(_), Some(_)) => Belonging::No,
            _ if is_regular => Belonging::Yes,
            (Some(_), None) => Belonging::Unknown,
            (None, _) if self.frames_between(open.reception.position, position) <= NO_PAUSE => {
                Belonging::Yes
            }
            (None, _) => Belonging::No,
        }
    }

    /// Whether a frame keeps the call's rhythm and numbering.
    fn is_regular(&self, open: &OpenCall, new: Fich, position: u64) -> bool {
        let (old, elapsed) = (open.fich, position.saturating_sub(open.reception.position));
        let frames = self.frames_between(open.reception.position, position);
        let in_rhythm =
            elapsed.abs_diff(frames * self.frame_time) <= self.frame_time / RHYTHM_TOLERANCE;
        // A repeater may cut its own header short to join the call that it repeats.
        let timely = in_rhythm || old.kind == FrameKind::Header && elapsed < self.frame_time;
        let counted = (old.kind, new.kind) != (FrameKind::Traffic, FrameKind::Traffic)
            || (old.last_frame, old.data_type) != (new.last_frame, new.data_type)
            || (0..frames).fold(old, |fich, _| fich.successor()).frame == new.frame;
        timely && counted && frames <= LONGEST_REGULAR_GAP
    }

    /// Frames that named nobody are a new call, so that no name passes from one station to the
    /// next. But the traffic of Voice FR never names its source, and belongs if it did not pause.
    fn settle_unnamed(&mut self, sink: Sink<'_>) {
        let Some(((first, reception), open)) = self.unassigned.first().zip(self.open.as_ref())
        else {
            return;
        };
        let belongs = first.fich().data_type == DataType::VoiceFullRate
            && self.frames_between(open.reception.position, reception.position) <= NO_PAUSE;
        self.settle(belongs, sink);
    }

    /// Gives the unassigned frames to the open call, or to a new one.
    #[inline(never)]
    fn settle(&mut self, belong: bool, sink: Sink<'_>) {
        if !belong {
            self.end(false, sink);
        }
        for (frame, reception) in &core::mem::take(&mut self.unassigned) {
            let last = self.open.as_ref().map_or(*reception, |open| open.reception);
            let missed = self.frames_between(last.position, reception.position).saturating_sub(1);
            let open = self.open.get_or_insert_with(|| OpenCall::new(frame.fich(), *reception));
            open.take(frame, *reception, missed.min(LOST_AFTER) as u8, sink);
            if frame.fich().kind == FrameKind::Terminator {
                self.end(true, sink);
            }
        }
    }

    #[inline(never)]
    fn end(&mut self, terminated: bool, sink: Sink<'_>) {
        if let Some(open) = self.open.take() {
            open.end(terminated, sink);
        }
    }
}
