//! AFSK that may have come through an FM receiver below its threshold.

use super::symbols::Origin;
use super::{AfskDemodulator, Symbols};
use crate::internal::Blank;
use crate::stage::clock::{LOOKAHEAD, Strobes};
use crate::stage::{MOST_SYMBOLS, SPAN};
use crate::subcarrier::{
    Carrier, DELAY, Follower, KEPT_BITS, Source, WINDOW, is_flat, is_modulated, search,
};
use crate::{ConfigError, Effort, Tones};

/// The two demodulators take turns at this many samples, which keeps the order of their symbols
/// the same however the input is cut.
const TURN: usize = 128;
/// The tones for which the curves have samples enough, in cycles a bit.
const CYCLES: core::ops::RangeInclusive<f32> = 0.7..=2.4;
/// Audio with fewer samples in a cycle of the upper tone has lost its clicks' shape.
const FEWEST_SAMPLES: f32 = 4.5;
/// Bits by which the trellis lags, so that its symbols come out when the other detectors' do.
const LAG: f64 = (LOOKAHEAD + SPAN - DELAY) as f64;
const _: () = assert!(LAG as usize + 2 * SPAN < KEPT_BITS && WINDOW + SPAN < KEPT_BITS);
/// Bits from one search to the next: at first, and at most while searches fail, as they do on speech.
const FIRST_PAUSE: f64 = 16.0;
const PAUSE_GROWTH: f64 = 1.4;
const LONGEST_PAUSE: f64 = 128.0;

#[derive(Clone, Debug, Blank)]
struct Subcarrier {
    /// Those of space and mark in one bit.
    cycles: [f32; 2],
    samples_per_symbol: f64,
    carrier: Carrier,
    follower: Follower,
    is_following: bool,
    next_search: f64,
    pause: f64,
}

impl Subcarrier {
    fn search(&mut self, tones: &AfskDemodulator) {
        let now = self.carrier.now();
        let is_worth_it = || match self.carrier.source() {
            Source::Iq => is_modulated(&self.carrier, self.cycles, tones.has_tones()),
            Source::Audio => tones.has_tones() && tones.is_struggling() && is_flat(&self.carrier),
        };
        if self.carrier.bits() < WINDOW + SPAN || !is_worth_it() {
            self.pause = FIRST_PAUSE.max(self.pause / PAUSE_GROWTH);
            self.next_search = self.next_search.min(now + self.pause);
        } else if now >= self.next_search {
            if let Some((station, fit)) = search(&mut self.follower, &self.carrier, self.cycles) {
                self.follower.start(station, fit);
                self.is_following = true;
            }
            (self.next_search, self.pause) =
                (now + self.pause, (PAUSE_GROWTH * self.pause).min(LONGEST_PAUSE));
        }
    }

    fn detect(&mut self, tones: &AfskDemodulator, sink: &mut dyn FnMut(&Symbols)) {
        if !self.is_following {
            self.search(tones);
        }
        while self.is_following && self.follower.time() + SPAN as f64 + LAG <= self.carrier.now() {
            let Some(span) = self.follower.follow(&self.carrier) else {
                return self.is_following = false;
            };
            if self.follower.is_settled() {
                self.pause = FIRST_PAUSE;
            }
            let mut soft = [0.0; MOST_SYMBOLS];
            soft[..SPAN].copy_from_slice(&span.soft);
            let now = span.end as u64;
            let first = (span.end - now as f64) as f32 - (SPAN - 1) as f32;
            sink(&Symbols {
                soft,
                strobes: Strobes { now, first, period: 1.0, count: SPAN, is_locked: true },
                detector: AfskDemodulator::DETECTORS,
                samples_per_symbol: self.samples_per_symbol,
                delay: 0.0,
                snr: tones.snr(),
                offset_hz: None,
                origin: Origin::Own,
            });
        }
    }
}

/// An [`AfskDemodulator`], and one more detector that works on the FM carrier's phase.
#[derive(Clone, Blank)]
pub struct FmAfskDemodulator {
    tones: AfskDemodulator,
    /// `None` if the signal does not suit it.
    subcarrier: Option<Subcarrier>,
    /// Samples of the present turn that have come, and whether the carrier takes them.
    taken: usize,
    is_listening: bool,
    is_due: bool,
}

crate::short_debug!(FmAfskDemodulator);

impl FmAfskDemodulator {
    /// How many detectors there are.
    pub const DETECTORS: usize = AfskDemodulator::DETECTORS + 1;

    /// Sets a blank one up, for audio.
    ///
    /// # Errors
    /// Those of [`AfskDemodulator::new`].
    pub fn set_up(
        &mut self,
        sample_rate: u32,
        baud: f32,
        tones: Tones,
        effort: Effort,
    ) -> Result<(), ConfigError> {
        self.tones.set_up(sample_rate, baud, tones, effort)?;
        let cycles = [tones.space_hz / baud, tones.mark_hz / baud];
        let is_fit = |cycles: &f32| {
            CYCLES.contains(cycles) && sample_rate as f32 >= FEWEST_SAMPLES * cycles * baud
        };
        if effort != Effort::Light && cycles.iter().all(is_fit) {
            let subcarrier = crate::blank::some_blank(&mut self.subcarrier);
            subcarrier.cycles = cycles;
            subcarrier.samples_per_symbol = f64::from(sample_rate) / f64::from(baud);
            subcarrier.carrier.set_up(Source::Audio, subcarrier.samples_per_symbol);
        }
        Ok(())
    }

    /// See [`AfskDemodulator::process`].
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(&Symbols)) {
        self.demodulate(samples, None, &mut sink);
    }

    /// The same for the audio of a [`Radio`](super::Radio), with the envelope of each sample.
    pub fn process_polar(
        &mut self,
        samples: &[f32],
        envelope: &[f32],
        mut sink: impl FnMut(&Symbols),
    ) {
        if let Some(Subcarrier { carrier, samples_per_symbol, .. }) = &mut self.subcarrier
            && carrier.source() != Source::Iq
        {
            carrier.set_up(Source::Iq, *samples_per_symbol);
        }
        self.demodulate(samples, Some(envelope), &mut sink);
    }

    fn demodulate(
        &mut self,
        samples: &[f32],
        envelope: Option<&[f32]>,
        sink: &mut dyn FnMut(&Symbols),
    ) {
        let Some(subcarrier) = &mut self.subcarrier else {
            return self.tones.demodulate(samples, sink);
        };
        let mut done = 0;
        while done < samples.len() {
            let piece = done..samples.len().min(done + TURN - self.taken);
            (done, self.taken) = (piece.end, (self.taken + piece.len()) % TURN);
            self.tones.demodulate(&samples[piece.clone()], sink);
            if self.is_listening {
                self.is_due |= subcarrier
                    .carrier
                    .push(&samples[piece.clone()], envelope.map(|sizes| &sizes[piece]));
            }
            if self.taken == 0 {
                if !self.is_listening {
                    subcarrier.carrier.skip(TURN);
                    subcarrier.pause = FIRST_PAUSE;
                } else if core::mem::take(&mut self.is_due) {
                    subcarrier.detect(&self.tones, sink);
                }
                if envelope.is_none() && self.tones.is_clean() {
                    subcarrier.is_following = false;
                }
                self.is_listening =
                    envelope.is_some() || self.tones.needs_help() || subcarrier.is_following;
            }
        }
    }

    /// See [`AfskDemodulator::latency`].
    pub fn latency(&self) -> usize {
        let own = |it: &Subcarrier| {
            ((LAG + (DELAY + 2 * SPAN) as f64) * it.samples_per_symbol) as usize + TURN
        };
        self.tones.latency().max(self.subcarrier.as_ref().map_or(0, own))
    }
}
