//! The latest bits of the carrier, as its phase and its envelope.

use wide::f32x4;

use super::OVERSAMPLING;
use crate::block::IqBlock;
use crate::internal::Blank;
use crate::kernel::{correlate_onto, dot, sum};
use crate::lanes::{Iq4, LANES, load};
use crate::math::{TINY, sqrt};
use crate::stage::SPAN;
use crate::stage::integrator::Integrator;

/// Bits that are kept: what a search looks at, and room to move.
pub(crate) const KEPT_BITS: usize = 8 * SPAN;
const LEN: usize = KEPT_BITS * OVERSAMPLING;
const SPAN_LEN: usize = SPAN * OVERSAMPLING;

/// Where the carrier's phase comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Blank)]
pub(crate) enum Source {
    /// A radio's audio, whose scale is not known.
    Audio,
    /// IQ. The audio is in turns a sample, and the envelope is known.
    Iq,
}

/// One bit of the carrier.
pub(super) struct Bit {
    /// With a mean power of 1.
    pub(super) samples: IqBlock<OVERSAMPLING>,
    /// In turns from the bit's start, clicks included: the mean phase, and that at the end.
    pub(super) mean: f32,
    pub(super) end: f32,
}

#[derive(Clone, Debug, Blank)]
pub(crate) struct Carrier {
    pub(super) source: Source,
    /// The integral of the audio.
    phases: [f32; LEN],
    envelope: [f32; LEN],
    filled: usize,
    integrator: Integrator,
}

impl Carrier {
    pub(crate) fn set_up(&mut self, source: Source, samples_per_bit: f64) {
        (self.source, self.integrator) =
            (source, Integrator::new(samples_per_bit / OVERSAMPLING as f64));
    }

    pub(crate) fn source(&self) -> Source {
        self.source
    }

    /// Takes audio, and the envelope at each of its samples. Returns whether a span was completed.
    pub(crate) fn push(&mut self, audio: &[f32], envelope: Option<&[f32]>) -> bool {
        let mut is_due = false;
        for (n, &sample) in audio.iter().enumerate() {
            self.integrator.push(sample, |step| {
                if self.filled == LEN {
                    // Only differences matter, and small phases keep them exact.
                    let origin = self.phases[SPAN_LEN];
                    self.phases.iter_mut().for_each(|phase| *phase -= origin);
                    self.phases.copy_within(SPAN_LEN.., 0);
                    self.envelope.copy_within(SPAN_LEN.., 0);
                    self.filled -= SPAN_LEN;
                }
                self.phases[self.filled] =
                    self.filled.checked_sub(1).map_or(0.0, |last| self.phases[last] + step);
                self.envelope[self.filled] = envelope.map_or(1.0, |sizes| sizes[n]);
                self.filled += 1;
                is_due |= self.filled.is_multiple_of(SPAN_LEN);
            });
        }
        is_due
    }

    /// Lets samples of the input go by, and forgets those before them.
    #[inline]
    pub(crate) fn skip(&mut self, samples: usize) {
        self.integrator.skip(samples);
        self.filled = 0;
    }

    /// The time of the newest sample, in bits since the start of the input.
    pub(crate) fn now(&self) -> f64 {
        self.integrator.count() as f64 / OVERSAMPLING as f64
    }

    /// The bits that it holds.
    pub(crate) fn bits(&self) -> usize {
        self.filled / OVERSAMPLING
    }

    /// The phases and the envelope of the latest bits.
    pub(super) fn latest(&self, bits: usize) -> [&[f32]; 2] {
        [&self.phases, &self.envelope]
            .map(|kept| &kept[..self.filled][self.filled - bits * OVERSAMPLING..])
    }

    /// The bit that starts at `time`, if all of it is held. A unit of phase is `scale` turns, and
    /// `offset` turns a bit are taken off. `start` is the phase to begin with.
    #[inline(always)]
    pub(super) fn bit(&self, time: f64, scale: f32, offset: f32, start: f32) -> Option<Bit> {
        const REACH: usize = OVERSAMPLING + LANES;
        let place = self.filled as f64 - (self.now() - time) * OVERSAMPLING as f64;
        let first =
            (place as usize).checked_sub(1).filter(|first| first + REACH + 3 <= self.filled)?;
        let taps = cubic((place - (first + 1) as f64) as f32);
        let (mut phases, mut envelope) = ([0.0; REACH], [0.0; OVERSAMPLING]);
        correlate_onto(&mut phases, &taps, &self.phases[first..]);
        correlate_onto(&mut envelope, &taps, &self.envelope[first..]);
        let origin = phases[0];
        for (n, phase) in phases.iter_mut().enumerate() {
            *phase = (*phase - origin) * scale - offset * (n as i32 as f32 / OVERSAMPLING as f32);
        }
        let gain = f32x4::splat(1.0 / sqrt(dot(&envelope, &envelope) / OVERSAMPLING as f32 + TINY));
        let mut samples = IqBlock::ZERO;
        for n in (0..OVERSAMPLING).step_by(LANES) {
            let (turned, size) =
                (Iq4::phasor(load(&phases[n..]) + start), load(&envelope[n..]) * gain);
            Iq4 { re: turned.re * size, im: turned.im * size }.store(&mut samples, n);
        }
        let mean = sum(&phases[..OVERSAMPLING]) / OVERSAMPLING as f32;
        Some(Bit { samples, mean, end: phases[OVERSAMPLING] })
    }
}

/// The weights of four samples for a place `t` beyond the second.
fn cubic(t: f32) -> [f32; 4] {
    let (before, after, last) = (t + 1.0, t - 1.0, t - 2.0);
    [
        -t * after * last / 6.0,
        before * after * last / 2.0,
        -before * t * last / 2.0,
        before * t * after / 6.0,
    ]
}

#[test]
fn a_whole_turn_in_the_audio_leaves_the_carrier_as_it_was() {
    let heard = |click: f32| {
        let mut carrier = Carrier::BLANK;
        carrier.set_up(Source::Audio, 40.0);
        for n in 0..800 {
            carrier.push(&[0.02 + if n == 100 { click } else { 0.0 }], None);
        }
        let before = carrier.bit(2.0, 1.0, 0.8, 0.0).unwrap();
        (before.end, carrier.bit(3.0, 1.0, 0.8, before.end).unwrap().samples.at(9))
    };
    let (calm, clicked) = (heard(0.0), heard(1.0));
    assert!(calm.0.abs() < 1e-3 && (clicked.0 - 1.0).abs() < 1e-3);
    assert!((calm.1 - 1.0).norm() < 0.01 && (clicked.1 - 1.0).norm() < 0.01);
}
