//! Joins what a plain receiver finds to what FX.25 and IL2P do, so that each frame is given once.

use fsk_dsp::Reception;
use fsk_dsp::demodulate::Symbols;
use fsk_dsp::internal::Blank;

use super::super::frames::Sink;
use super::super::{Config, Modem, afsk};
use super::hunter::{Find, Hunter, framing_of};
use crate::codec::fec::il2p::LONGEST_FRAME;
use crate::{Framing, Received};

/// The detectors have all passed a place within so many bits. The shortest frame has 144.
const DETECTOR_LAG: u64 = 24;

/// A doubtful frame, which waits for a copy that is not.
#[derive(Clone, Copy, Debug)]
struct Held {
    reception: Reception,
    framing: Framing,
    until: u64,
}

/// Picks one copy of each frame. Two frames cannot end within one's time on the air.
#[derive(Clone, Blank)]
struct Picker {
    repair: bool,
    samples_per_bit: f64,
    /// Where the last two frames that were given ended. One detector can lag another by a short frame.
    ends: [Option<u64>; 2],
    held: Option<Held>,
    held_bytes: heapless::Vec<u8, LONGEST_FRAME>,
}

impl Picker {
    fn samples(&self, bits: u64) -> u64 {
        (bits as f64 * self.samples_per_bit) as u64
    }

    fn give(&mut self, frame: Received<'_>, sink: &mut dyn FnMut(Received<'_>)) {
        self.ends = [self.ends[1], Some(frame.reception.position)];
        sink(frame);
    }

    fn release(&mut self, sink: &mut dyn FnMut(Received<'_>)) {
        if let Some(Held { reception, framing, .. }) = self.held.take() {
            self.ends = [self.ends[1], Some(reception.position)];
            sink(Received { bytes: &self.held_bytes, reception, framing, is_repaired: true });
        }
    }

    /// `start` is where it began, and `until` how long it may wait if it is doubtful.
    fn offer(
        &mut self,
        frame: Received<'_>,
        start: u64,
        until: u64,
        sink: &mut dyn FnMut(Received<'_>),
    ) {
        // Another detector may have read an IL2P frame's CRC, which is 32 bits more.
        let span = start + self.samples(DETECTOR_LAG)
            ..=frame.reception.position + self.samples(DETECTOR_LAG + 32);
        let is_held = self.held.is_some_and(|held| span.contains(&held.reception.position));
        if self.ends.iter().flatten().any(|end| span.contains(end))
            || frame.is_repaired && (is_held || !self.repair)
        {
            return;
        }
        self.held.take_if(|_| is_held);
        self.release(sink);
        self.held_bytes.clear();
        if frame.is_repaired && self.held_bytes.extend_from_slice(frame.bytes).is_ok() {
            self.held = Some(Held { reception: frame.reception, framing: frame.framing, until });
        } else {
            self.give(frame, sink);
        }
    }

    /// `now` is the report for the newest symbol.
    fn take(&mut self, find: Find<'_>, now: Reception, sink: &mut dyn FnMut(Received<'_>)) {
        let ([start, end], mut reception) =
            (find.ages.map(|age| now.position.saturating_sub(self.samples(age))), now);
        (reception.position, reception.corrected_bits) = (end, find.corrected_bits);
        let frame = Received {
            bytes: find.bytes,
            reception,
            framing: find.framing,
            is_repaired: find.is_doubtful,
        };
        self.offer(frame, start, now.position + self.samples(DETECTOR_LAG), sink);
    }
}

#[derive(Clone, Blank)]
pub(super) struct Layer {
    /// With each are its newest symbols, while it has a frame under way.
    hunters: [(Hunter, Option<Symbols>); afsk::Demodulator::DETECTORS],
    picker: Picker,
}

fn newest(symbols: &Symbols) -> Reception {
    symbols.reception(symbols.soft().len().saturating_sub(1))
}

impl Layer {
    /// Positions count samples at `sample_rate`.
    pub(super) fn set_up(&mut self, config: &Config, sample_rate: u32) {
        let is_bpsk = matches!(config.modem, Modem::Bpsk { .. });
        self.hunters
            .iter_mut()
            .for_each(|(hunter, _)| hunter.set_up(config.modem.is_scrambled(), is_bpsk));
        self.picker.repair = config.repair;
        self.picker.samples_per_bit = f64::from(sample_rate) / f64::from(config.modem.baud());
    }

    pub(super) fn is_receiving(&self) -> bool {
        self.hunters.iter().any(|(hunter, _)| hunter.is_receiving())
    }

    pub(super) fn before<'a>(&'a mut self, sink: &'a mut dyn FnMut(Received<'_>)) -> impl Sink {
        Joined(self, sink)
    }

    pub(super) fn finish(&mut self, sink: &mut dyn FnMut(Received<'_>)) {
        for (hunter, symbols) in &mut self.hunters {
            let Some(symbols) = symbols else { continue };
            hunter.finish(&mut |find| self.picker.take(find, newest(symbols), sink));
        }
        self.picker.release(sink);
    }
}

struct Joined<'a>(&'a mut Layer, &'a mut dyn FnMut(Received<'_>));

impl Sink for Joined<'_> {
    fn frame(&mut self, frame: Received<'_>) {
        let Self(Layer { hunters, picker }, sink) = self;
        let Some((tag, left)) = hunters.iter().find_map(|(hunter, _)| hunter.block()) else {
            picker.release(sink);
            return picker.give(frame, sink);
        };
        // It is the frame inside an FX.25 block. If it is whole, it need not wait for the check bytes.
        let end = frame.reception.position;
        let (start, until) = (
            end.saturating_sub(picker.samples(8 * frame.bytes.len() as u64)),
            end + picker.samples(left + 3 * DETECTOR_LAG),
        );
        picker.offer(Received { framing: framing_of(tag), ..frame }, start, until, sink);
    }

    fn needs(&self, detector: usize) -> bool {
        self.0.hunters[detector].0.is_waiting() || self.0.picker.held.is_some()
    }

    fn resume(&mut self, detector: usize) {
        if let Ok([first, own]) = self.0.hunters.get_disjoint_mut([0, detector]) {
            own.clone_from(first);
        }
    }

    fn symbols(&mut self, symbols: &Symbols) {
        let Self(Layer { hunters, picker }, sink) = self;
        let (hunter, latest) = &mut hunters[symbols.detector()];
        hunter.take(symbols.soft(), &mut |find| picker.take(find, newest(symbols), sink));
        if hunter.is_waiting() {
            *latest = Some(*symbols);
        }
        if picker.held.is_some_and(|held| newest(symbols).position > held.until) {
            picker.release(sink);
        }
    }
}
