//! Wide FSK from a discriminator's audio, read from the carrier's phase.
//!
//! Below its threshold a discriminator clicks several times a symbol. Integrated back into phase at the right
//! scale, the clicks vanish, and a filter can be matched to each tone as if there were IQ.

use core::f32::consts::TAU;

use num_complex::Complex32;

use super::Symbols;
use super::symbols::Origin;
use crate::filter::Blocks;
use crate::internal::Blank;
use crate::math::{TINY, TINY_AMPLITUDE, phasor, sqrt, wrap};
use crate::stage::SPAN;
use crate::stage::integrator::Integrator;
use crate::stage::rescale::{SHORT_LAG, ScaleSearch};
use crate::stage::runs::RunDetector;
use crate::stage::slicer::Slicer;

const OVERSAMPLING: usize = 4;
const LEN: usize = SPAN * OVERSAMPLING;
/// In Hz: the least rate of the phase, which is more than a channel is wide.
const RATE: f32 = 19_200.0;
/// Samples in a symbol at 512 baud.
const LONGEST_SYMBOL: usize = 40;
/// The long lag, in samples, unless that is more than half a symbol.
const LONG_LAG: usize = 6;
const BAUD_TOLERANCE: f32 = 0.015;
/// A step's share of the charge, if the coupling has its corner at 36 Hz.
const MOST_COUPLING: f32 = 0.012;
/// The level is at least this share of the latest symbol's.
const LOWEST_LEVEL: f32 = 0.25;
/// A sample counts for less the further its step is from the tone, because the carrier is weak in a
/// click. It counts half at a quarter of a turn.
const CLICK_DISTRUST: f32 = 16.0;
/// Spans in which only the audio's mean and size are measured.
const FIRST_SPANS: u32 = 2;
/// The smoothing factors per quarter of a symbol, of the audio's mean and of the tones' level.
const CENTRE_GAIN: f32 = 0.001;
const LEVEL_GAIN: f32 = 0.01;
/// A symbol's mean counts as sure from the audio's RMS size over this.
const DECISION_SLOPE: f32 = 4.0;
/// The gain and the leak per quarter of a symbol, of the loop that follows the wander.
const WANDER_GAIN: f32 = 0.15;
const WANDER_LEAK: f32 = 0.005;
/// What the charge loses a sample, so that a true offset does not pile up.
const CHARGE_LEAK: f32 = 0.0005;
/// The coupling's step size (normalised LMS), and the square of a usual charge in turns.
const COUPLING_GAIN: f32 = 0.0008;
const USUAL_CHARGE: f32 = 100.0;

/// What is known of the transmission under way.
#[derive(Clone, Debug, Blank)]
struct Reader {
    /// The phase through the latest symbol, in the audio's units and without its mean.
    phases: [f32; LONGEST_SYMBOL + 1],
    /// Samples of the present quarter of a symbol that have come.
    since: usize,
    spans: u32,
    /// The audio's mean step, and the mean square of its gain over the short lag.
    centre: f32,
    power: f32,
    search: ScaleSearch,
    scale: f32,
    /// In turns a sample: the tones, and how far both have moved lately, as AC coupling moves them.
    tones: [f32; 2],
    wander: f32,
    /// The audio's recent integral, and the share of it that AC coupling takes from each step.
    charge: f32,
    coupling: f32,
    /// For each tone: the carrier's phase less the tone's, the sums of the latest quarters, and theirs before.
    turns: [f32; 2],
    quarters: [[Complex32; OVERSAMPLING]; 2],
    sums: [Complex32; 2],
    level: f32,
    runs: RunDetector<OVERSAMPLING>,
    leads: Blocks<f32, LEN>,
    slicer: Slicer<LEN>,
}

impl Reader {
    /// Returns a span when this step completes one.
    #[inline]
    fn take(&mut self, step: f32, stride: usize) -> Option<[f32; LEN]> {
        let (len, raw) = (stride * OVERSAMPLING, step - self.centre);
        self.charge += raw - CHARGE_LEAK * self.charge;
        let step = raw + self.coupling * self.charge;
        self.since += 1;
        self.phases[len - stride + self.since] = self.phases[len - stride + self.since - 1] + step;
        for ((turns, tone), quarters) in
            self.turns.iter_mut().zip(self.tones).zip(&mut self.quarters)
        {
            let off_tone = step * self.scale - tone - self.wander;
            *turns = wrap(*turns + off_tone);
            quarters[OVERSAMPLING - 1] +=
                phasor(*turns) / (1.0 + CLICK_DISTRUST * off_tone * off_tone);
        }
        if self.since < stride {
            return None;
        }
        self.learn(len);
        let origin = self.phases[stride];
        (0..=len - stride).for_each(|n| self.phases[n] = self.phases[n + stride] - origin);
        self.since = 0;
        let lead = self.correlate(stride);
        self.leads.push(lead).copied()
    }

    fn learn(&mut self, len: usize) {
        let phases = &self.phases[..=len];
        if self.spans < FIRST_SPANS {
            let gains = phases
                .iter()
                .zip(&phases[SHORT_LAG..])
                .map(|(early, late)| (late - early) * (late - early));
            let share = 1.0 / (LEN * (len + 1 - SHORT_LAG)) as f32;
            // The mean is known only after the first span.
            self.power += if self.spans > 0 {
                share * gains.sum::<f32>()
            } else {
                phases[len] / (LEN * len) as f32
            };
            return;
        }
        let mean = phases[len] / len as f32;
        self.centre += CENTRE_GAIN * mean;
        let heard =
            (mean * SHORT_LAG as f32 / sqrt(self.power + TINY) * DECISION_SLOPE).clamp(-1.0, 1.0);
        self.search.learn(phases, heard);
    }

    /// Ends a quarter of a symbol, and gives the upper tone's lead.
    fn correlate(&mut self, stride: usize) -> f32 {
        let sums = self.quarters.each_mut().map(|quarters| {
            let sum = quarters.iter().sum::<Complex32>();
            *quarters = core::array::from_fn(|n| quarters.get(n + 1).copied().unwrap_or_default());
            sum
        });
        let before = core::mem::replace(&mut self.sums, sums);
        let sizes = sums.map(|sum| sqrt(sum.norm_sqr()));
        self.level += LEVEL_GAIN * (sizes[0] + sizes[1] - self.level) + TINY_AMPLITUDE;
        let level = self.level.max(LOWEST_LEVEL * (sizes[0] + sizes[1]));
        let stronger = usize::from(sizes[1] > sizes[0]);
        let turn = (sums[stronger] * before[stronger].conj()).im / (level * level * TAU);
        self.wander += WANDER_GAIN * turn / stride as f32 - WANDER_LEAK * self.wander + TINY;
        if self.slicer.clock.is_locked() {
            let charge = self.charge * self.scale;
            self.coupling -=
                COUPLING_GAIN * self.wander * charge / (charge * charge + USUAL_CHARGE);
            self.coupling = self.coupling.clamp(0.0, MOST_COUPLING);
        }
        self.runs.push(sums.map(|sum| sum / level))
    }

    fn end_span(&mut self, stride: usize) {
        self.spans = self.spans.saturating_add(1);
        match self.spans {
            1 => self.centre = core::mem::take(&mut self.power),
            FIRST_SPANS => {
                self.search =
                    ScaleSearch::new(sqrt(self.power), LONG_LAG.min(stride * OVERSAMPLING / 2))
            }
            _ => (self.scale, self.tones) = self.search.best(),
        }
    }
}

/// Demodulates rectangular FSK whose shift is several times its baud, from flat audio. It needs about
/// 200 symbols to learn a transmission.
#[derive(Clone, Debug, Blank)]
pub(super) struct RephasedDemodulator {
    integrator: Integrator,
    /// Samples of the phase in a quarter of a symbol.
    stride: usize,
    samples_per_symbol: f64,
    /// While it runs: the symbol at which it started.
    start: Option<f64>,
    reader: Reader,
}

impl RephasedDemodulator {
    /// Sets a blank one up, for 512 baud or more.
    pub(super) fn set_up(&mut self, sample_rate: u32, baud: f32) {
        self.stride = (libm::ceilf(RATE / baud / OVERSAMPLING as f32) as usize)
            .min(LONGEST_SYMBOL / OVERSAMPLING);
        self.samples_per_symbol = f64::from(sample_rate) / f64::from(baud);
        self.integrator =
            Integrator::new(self.samples_per_symbol / (self.stride * OVERSAMPLING) as f64);
    }

    /// The samples in a span and two symbols, by which it lags a plain demodulator if it waits for that.
    pub(super) fn span_len(&self) -> usize {
        ((SPAN + 2) as f64 * self.samples_per_symbol) as usize
    }

    /// Lets samples go by, and forgets the transmission.
    #[inline]
    pub(super) fn skip(&mut self, samples: usize) {
        self.integrator.skip(samples);
        self.start = None;
    }

    /// Takes audio that has not been limited, and gives the symbols to `sink`.
    pub(super) fn process(&mut self, samples: &[f32], sink: &mut dyn FnMut(&Symbols)) {
        let (reader, stride) = (&mut self.reader, self.stride);
        let start = *self.start.get_or_insert_with(|| {
            // That belongs to the radio, and not to the transmission.
            let coupling = reader.coupling;
            reader.make_blank();
            reader.coupling = coupling;
            reader.slicer.set_up(BAUD_TOLERANCE);
            reader.slicer.clock.hold_on();
            self.integrator.count() as f64 / (stride * OVERSAMPLING) as f64
        });
        for &sample in samples {
            self.integrator.push(sample, |step| {
                let Some(span) = reader.take(step, stride) else { return };
                reader.end_span(stride);
                let (mut strobes, soft) = reader.slicer.slice(&span);
                strobes.now += start as u64;
                let snr = reader.slicer.levels.snr();
                sink(&Symbols {
                    soft,
                    strobes,
                    detector: 1,
                    samples_per_symbol: self.samples_per_symbol,
                    delay: 1.0 - 1.0 / OVERSAMPLING as f32 - (start % 1.0) as f32,
                    snr,
                    offset_hz: None,
                    origin: Origin::Own,
                });
            });
        }
    }
}
