//! A call that is under way: its names, and its user data.

use fsk_dsp::Reception;

use crate::codec::layout::{Layout, NAMES_LEN};
use crate::codec::sender::{BLOCK_LEN, FILLER};
use crate::{
    Call, DataType, Event, Fich, Frame, FrameKind, MAX_DATA_LEN, Message, Received, Totals,
};

/// The most user data in a cycle of V/D mode 1.
const MOST_VOICE_DATA: usize = 100;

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

impl Collector {
    /// A sender that puts data there has no fillers, and its data is left as it is.
    fn remove_fillers(&mut self) {
        let places = (BLOCK_LEN..self.bytes.len()).step_by(BLOCK_LEN);
        if places.clone().all(|place| self.bytes[place] == FILLER) {
            for place in places.rev() {
                self.bytes.remove(place);
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct OpenCall {
    pub(crate) call: Call,
    /// Of the latest frame.
    pub(crate) fich: Fich,
    pub(crate) reception: Reception,
    /// One bit for each ten bytes of names that have come.
    heard: u8,
    totals: Totals,
    named: bool,
    data: Collector,
    /// After a late entry, a cycle's data that waits until its sender is known.
    early: heapless::Vec<u8, MOST_VOICE_DATA>,
}

pub(crate) type Sink<'s> = &'s mut dyn FnMut(Received<'_>);

impl OpenCall {
    /// A call that has yet to [`take`](Self::take) its first frame.
    pub(crate) fn new(fich: Fich, reception: Reception) -> Self {
        Self {
            call: Call::default(),
            fich,
            reception,
            heard: 0,
            totals: Totals::default(),
            named: false,
            data: Collector::default(),
            early: heapless::Vec::new(),
        }
    }

    fn received<'a>(&'a self, event: Event<'a>) -> Received<'a> {
        Received {
            event,
            call: &self.call,
            reception: self.reception,
            missed_frames: 0,
            totals: self.totals,
        }
    }

    fn report(&self, event: Event<'_>, sink: Sink<'_>) {
        sink(self.received(event));
    }

    fn announce(&mut self, sink: Sink<'_>) {
        if !core::mem::replace(&mut self.named, true) {
            self.report(Event::Named, sink);
            if !self.early.is_empty() {
                self.report(Event::Data { bytes: &self.early, complete: true }, sink);
            }
        }
    }

    pub(crate) fn take(
        &mut self,
        frame: &Frame,
        reception: Reception,
        missed_frames: u8,
        sink: Sink<'_>,
    ) {
        let fich = frame.fich();
        // A repeater that fails to read its input sends the last FICH and data again.
        let is_repeat = self.totals.frames() > 0 && fich == self.fich && missed_frames == 0;
        if fich.data_type != DataType::DataFullRate && missed_frames > fich.frame.get() {
            // A cycle began unheard, and halves of two cycles make no message.
            self.deliver(None, sink);
        }
        (self.fich, self.reception) = (fich, reception);
        self.totals.add(frame, missed_frames);
        (self.call.call_mode, self.call.data_type) = (fich.call_mode, fich.data_type);
        (self.call.deviation, self.call.dg_id) = (fich.deviation, fich.dg_id);
        for (offset, unit) in units(frame).filter(|&(offset, _)| offset < NAMES_LEN) {
            self.call.learn(offset, unit);
            self.heard |= ((1 << (unit.len() / 10)) - 1) << (offset / 10);
        }
        sink(Received { missed_frames, ..self.received(Event::Frame(frame)) });
        // All four callsigns have come, or the source has and a whole cycle has gone by.
        if self.heard & 0b1111 == 0b1111 || self.call.source.is_some() && self.totals.frames() >= 8
        {
            self.announce(sink);
        }
        if fich.kind == FrameKind::Traffic && !is_repeat {
            self.collect(frame, sink);
        }
    }

    pub(crate) fn end(mut self, terminated: bool, sink: Sink<'_>) {
        self.announce(sink);
        self.deliver(None, sink);
        self.report(Event::End { terminated }, sink);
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
        // A unit can be wrong although its CRC is good.
        let is_sound = complete && !Message::is_damaged_position(&self.data.bytes);
        if self.data.received > 0 && (is_sound || self.fich.data_type == DataType::DataFullRate) {
            self.data.remove_fillers();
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
pub(crate) fn units(frame: &Frame) -> impl Iterator<Item = (usize, &[u8])> {
    let layout = Layout::of(&frame.fich());
    frame
        .data()
        .enumerate()
        .filter_map(move |(index, unit)| Some((layout.offset + index * layout.unit_len, unit?)))
}
