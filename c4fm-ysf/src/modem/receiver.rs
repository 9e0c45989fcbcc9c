//! Samples in, frames and calls out.
//!
//! The audio waits in a buffer one frame long. When a sync reaches the start of it, the whole frame
//! is there to fit timing, gain and offset to, so nothing has to lock beforehand.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::filter::History;
use fsk_dsp::internal::kernel::widened;
use fsk_dsp::internal::math::to_db;
use fsk_dsp::resample::{AntiAlias, Resampler, Unsummed};
use fsk_dsp::{ConfigError, Reception};

use super::fit::{self, Fit, MARGIN};
use super::{BAUD, Config, OVERSAMPLING, PULSE, sync};
use crate::codec::dibit::{Costs, Weigh};
use crate::codec::fich::FICH_DIBITS;
use crate::codec::frame::{FRAME_DIBITS, SYNC_DIBITS};
use crate::{Fich, Frame, FrameKind, Received, Tracker};

const BLOCK: usize = 64;
/// The matched filter reaches 8 symbols to each side.
const TAPS: usize = 16 * OVERSAMPLING + 1;
const FRAME_SAMPLES: usize = FRAME_DIBITS * OVERSAMPLING;
const BUFFER: usize = FRAME_SAMPLES + BLOCK + 2 * MARGIN;
/// The squared correlation at which a sync is worth a try. Noise reaches it a few times a second.
const LIKELY_SYNC: f32 = 0.54;
/// Frames in a row that may be missed before the next is no longer expected.
const MOST_MISSED: u8 = 4;
/// A log-likelihood ratio: a FICH is believed if it costs this little more than the best bits, and
/// this little in all, which symbols far from every level do not. The CRC alone
/// would let noise through a few times a day.
const FICH_SLACK: f32 = 70.0;
const FICH_COST: f32 = 180.0;
/// The mean square of the four levels.
const SIGNAL_POWER: f32 = 5.0;

/// The next frame of a transmission that is under way.
#[derive(Clone, Copy, Debug)]
struct Expected {
    fit: Fit,
    fich: Fich,
    missed: u8,
}

/// The frame that a fit leads to, and its scatter. This and its steps are not inlined, so that their
/// buffers share the stack.
#[inline(never)]
fn read(fit: &mut Fit, audio: &[f32], expected: Option<Fich>) -> Option<(Frame, f32)> {
    let mut levels = [0.0; FRAME_DIBITS];
    let scatter = fit.refine(audio, &mut levels);
    let weigh = |first: usize, costs: &mut [Costs]| fit::weigh(&levels[first..], scatter, costs);
    Some((Frame::decode(believed_fich(&weigh, expected)?, &weigh), scatter))
}

#[inline(never)]
fn believed_fich(weigh: Weigh<'_>, expected: Option<Fich>) -> Option<Fich> {
    let mut heard = [Costs::default(); FICH_DIBITS];
    weigh(SYNC_DIBITS, &mut heard);
    let fits = |fich: &Fich| {
        let cost = |(costs, bits): (&Costs, u8)| costs.0[usize::from(bits)];
        let excess =
            |(costs, bits): (&Costs, u8)| cost((costs, bits)) - cost((costs, costs.best()));
        let sent = || heard.iter().zip(fich.encode());
        sent().map(excess).sum::<f32>() < FICH_SLACK && sent().map(cost).sum::<f32>() < FICH_COST
    };
    Fich::decode(&heard).into_iter().chain(expected).find(fits)
}

/// Everything after the resampler.
#[derive(Clone, Debug, Blank)]
struct Framer {
    taps: [f32; TAPS],
    input: History<BLOCK>,
    audio: [f32; BUFFER],
    /// Filtered samples so far.
    count: u64,
    /// Input samples for each of those.
    ratio: f64,
    expected: Option<Expected>,
    /// The count at which the last frame started, so that it is not found again in the next block.
    taken: u64,
    tracker: Tracker,
}

impl Framer {
    #[inline(never)]
    fn take(&mut self, block: &[f32; BLOCK], sink: &mut dyn FnMut(Received<'_>)) {
        let scores: [f32; BLOCK + 8] = widened(
            #[inline(always)]
            || {
                self.input.push(block);
                self.audio.copy_within(BLOCK.., 0);
                self.audio[BUFFER - BLOCK..].copy_from_slice(&self.input.filtered(&self.taps));
                sync::correlate(&self.audio[MARGIN - 1..])
            },
        );
        self.count += BLOCK as u64;
        if let Some(expected) = &mut self.expected {
            expected.fit.start -= BLOCK as f32;
        }

        for (n, near) in (MARGIN..).zip(scores[..BLOCK + 2].windows(3)) {
            let [before, score, after] = [0, 1, 2].map(|index| near[index].abs());
            if score > LIKELY_SYNC && score > before && score >= after {
                let start = n as f32 + 0.5 * (after - before) / (2.0 * score - before - after);
                // An expected frame is left to the fit of the last one, which is better than a sync's.
                if self.expected.is_none_or(|expected| {
                    expected.missed > 0 || (expected.fit.start - start).abs() > 2.0
                }) {
                    self.try_frame(Fit::from_sync(&self.audio, start), None, sink);
                }
            }
        }
        if let Some(Expected { fit, fich, missed }) =
            self.expected.take_if(|next| next.fit.start < (MARGIN + BLOCK) as f32)
            && !self.try_frame(fit, Some(fich), sink)
            && !self.try_frame(Fit::from_sync(&self.audio, fit.start), Some(fich), sink)
            && missed < MOST_MISSED
        {
            let fit = fit.moved_to(fit.end());
            self.expected = Some(Expected { fit, fich: fich.successor(), missed: missed + 1 });
        }
        self.tracker.advance(self.position(0.0), sink);
    }

    /// The input sample at the end of a frame that starts at `start` in the buffer.
    fn position(&self, start: f32) -> u64 {
        let end = start + FRAME_SAMPLES as f32 - (BUFFER + TAPS / 2 + OVERSAMPLING / 2) as f32;
        ((self.count as f64 + f64::from(end)) * self.ratio) as u64
    }

    fn try_frame(
        &mut self,
        mut fit: Fit,
        expected: Option<Fich>,
        sink: &mut dyn FnMut(Received<'_>),
    ) -> bool {
        let start = self.count + fit.start as u64;
        if start.abs_diff(self.taken) < (SYNC_DIBITS * OVERSAMPLING) as u64 {
            return false;
        }
        let Some((frame, scatter)) = read(&mut fit, &self.audio, expected) else { return false };
        let (fich, mut reception) = (frame.fich(), Reception::default());
        reception.position = self.position(fit.start);
        reception.snr_db = Some(to_db(SIGNAL_POWER / (scatter + 1e-5)));
        reception.corrected_bits = frame.corrected_bits();
        self.taken = start;
        self.tracker.push(&frame, reception, sink);
        let next = Expected { fit: fit.moved_to(fit.end()), fich: fich.successor(), missed: 0 };
        self.expected = (fich.kind != FrameKind::Terminator).then_some(next);
        true
    }
}

/// Receives System Fusion from an FM receiver's discriminator audio.
///
/// It needs no preamble, and finds polarity, deviation, offset and timing anew in every frame.
#[derive(Clone, Blank)]
pub struct Receiver {
    config: Config,
    resampler: Resampler,
    blocks: Unsummed<BLOCK>,
    framer: Framer,
}

fsk_dsp::short_debug!(Receiver, config);
fsk_dsp::in_place!(Receiver, Config);

impl Receiver {
    /// Makes a receiver.
    ///
    /// # Errors
    /// If the sample rate is out of range, or below 8 kHz.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(config))
    }

    pub(super) fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        let (input_rate, rate) = (
            ConfigError::check_sample_rate(config.sample_rate, 8000.0)?,
            BAUD * OVERSAMPLING as f32,
        );
        let filter = if input_rate < rate { AntiAlias::LONG } else { AntiAlias::MEDIUM };
        for (n, tap) in self.framer.taps.iter_mut().enumerate() {
            *tap = PULSE.at((n as f32 - (TAPS / 2) as f32) / OVERSAMPLING as f32)
                / OVERSAMPLING as f32;
        }
        (self.config, self.framer.ratio) = (config, f64::from(input_rate) / f64::from(rate));
        self.framer.tracker.set_up(config.sample_rate);
        self.resampler.set_up(input_rate.into(), rate.into(), filter)
    }

    /// Takes any number of samples, and gives each frame, and what it brings about, to `sink`
    /// within 7 ms of its end, unless the [`Tracker`] doubts whose it is.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Received<'_>)) {
        self.demodulate(samples, &mut sink);
    }

    fn demodulate(&mut self, samples: &[f32], sink: &mut dyn FnMut(Received<'_>)) {
        widened(
            #[inline(always)]
            || {
                self.resampler.process_blocks(samples, &mut self.blocks, |block| {
                    self.framer.take(block, sink)
                })
            },
        );
    }

    /// At the end of the input, gives a frame that ended with it and ends any call. The receiver
    /// is then as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        let latency = self.resampler.latency()
            + ((TAPS / 2 + BLOCK + 2 * MARGIN) as f64 * self.framer.ratio) as usize;
        fsk_dsp::internal::filter::pad(latency, |silence| self.demodulate(silence, &mut sink));
        self.framer.tracker.flush(sink);
        self.reset();
    }

    /// Whether a transmission is under way, and its last frame was heard.
    pub fn carrier_detected(&self) -> bool {
        self.framer.expected.is_some_and(|next| next.missed == 0)
    }
}

impl fsk_dsp::Receive for Receiver {
    type Sample = f32;
    type Received<'a> = Received<'a>;

    fn process(&mut self, samples: &[f32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}
