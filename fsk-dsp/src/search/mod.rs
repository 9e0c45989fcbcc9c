//! Looking at a signal that nobody has described. This needs the `std` feature.
//!
//! ```text
//! audio ── Spectrum ── peaks ── each pair: is it keyed, and how fast? ── exact tones ── framing
//! ```
//!
//! ```
//! use markspace_fsk_dsp::modulate::FskModulator;
//! use markspace_fsk_dsp::{Tones, search};
//!
//! let mut audio = vec![0.0; 40_000];
//! let bits = (0u32..).map(|n| n.wrapping_mul(n).count_ones() % 2 == 0);
//! FskModulator::new(8000, 100.0, Tones::new(1785.0, 1615.0), 0.5)?.fill(&mut audio, bits);
//!
//! let signal = search::find_fsk(&audio, 8000)?[0];
//! assert!((signal.tones.centre_hz() - 1700.0).abs() < 5.0 && (signal.baud - 100.0).abs() < 2.0);
//! # Ok::<(), markspace_fsk_dsp::ConfigError>(())
//! ```

mod framing;
mod keying;
mod spectrum;

use std::vec::Vec;

pub use framing::StartStop;
pub use spectrum::{Peak, Spectrum};

use crate::math::{max, sanitise};
use crate::{ConfigError, Tones};
use framing::Framing;
use keying::{Keying, ToneSums};

/// In Hz. Finer would resolve the keying sidebands and not the tones.
const RESOLUTION: f32 = 25.0;
/// Where tones are sought, and how far apart, in Hz.
const TONES: core::ops::RangeInclusive<f32> = 250.0..=5000.0;
const SHIFTS: core::ops::RangeInclusive<f32> = 60.0..=1100.0;
/// Peaks that are paired: enough for three signals, or one among carriers.
const MOST_PEAKS: usize = 6;
/// In dB. Noise ripples by about half of this after a few seconds.
const LEAST_PROMINENCE: f32 = 1.2;
/// In dB. A peak that is so far below a signal's is taken for one of its sidebands.
const SIDEBANDS_BELOW: f32 = 25.0;
/// The speeds that are tried for start-stop characters: so many steps of this ratio to each side.
const BAUD_STEP: f32 = 1.01;
const BAUD_STEPS: i32 = 5;
/// A repeated pattern has a framing at many speeds, so a faster one is believed only for this variety.
const TEXT_VARIETY: usize = 6;
/// Bits that correlate by more than this with those of a better signal are its sidebands.
const SAME_BITS: f32 = 0.3;

/// The speeds that teleprinters use, and by what share a measured one may differ from them.
const USUAL_BAUDS: [f32; 11] =
    [45.45, 50.0, 56.88, 75.0, 100.0, 110.0, 150.0, 200.0, 300.0, 450.0, 600.0];
const BAUD_ERROR: f32 = 0.045;

/// Two tones that take turns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FskSignal {
    /// Mark is the higher tone, unless start-stop framing shows otherwise.
    pub tones: Tones,
    /// The speed, within 4 % even on a weak signal.
    pub baud: f32,
    /// The framing, if the signal is made of start-stop characters.
    pub start_stop: Option<StartStop>,
}

impl FskSignal {
    /// The usual speed that this signal's is, such as 45.45 baud, if there is one.
    pub fn usual_baud(&self) -> Option<f32> {
        USUAL_BAUDS.into_iter().find(|usual| (self.baud / usual - 1.0).abs() < BAUD_ERROR)
    }
}

/// Finds FSK of 36 to 680 baud, with tones from 250 to 5000 Hz that lie 60 to 1100 Hz apart,
/// and at least 0.8 times the baud.
/// The strongest signal comes first. Five to ten seconds of audio are enough.
///
/// # Errors
/// If the sample rate is out of range.
pub fn find_fsk(samples: &[f32], sample_rate: u32) -> Result<Vec<FskSignal>, ConfigError> {
    ConfigError::check_sample_rate(sample_rate, 0.0)?;
    let mut peaks = Spectrum::of_audio(samples, sample_rate, RESOLUTION)?.peaks(LEAST_PROMINENCE);
    peaks.retain(|peak| TONES.contains(&peak.hz));
    peaks.truncate(MOST_PEAKS);
    // In this order a signal comes before its sidebands, which are keyed too.
    let pairs: Vec<[usize; 2]> = (0..peaks.len())
        .flat_map(|weaker| (0..weaker).map(move |stronger| [stronger, weaker]))
        .filter(|&[stronger, weaker]| {
            peaks[weaker].level_db >= peaks[stronger].level_db - SIDEBANDS_BELOW
                && SHIFTS.contains(&(peaks[weaker].hz - peaks[stronger].hz).abs())
        })
        .map(|[a, b]| if peaks[a].hz < peaks[b].hz { [a, b] } else { [b, a] })
        .collect();
    if pairs.is_empty() {
        return Ok(Vec::new());
    }
    let peak = samples.iter().fold(0.0, |peak, &sample| max(peak, sanitise(sample).abs()));
    let sums = |hz| ToneSums::new(samples, peak, sample_rate, hz);
    let tones: Vec<ToneSums> = peaks.iter().map(|peak| sums(peak.hz)).collect();
    let tones: Vec<&ToneSums> = tones.iter().collect();
    let (mut signals, mut taken) = (Vec::new(), Vec::<(Keying, Vec<f32>)>::new());
    let mut floor_db = f32::MIN;
    for (&[low, high], rough) in pairs.iter().zip(Keying::rough(&tones, &pairs)) {
        let (pair, stronger, weaker) = ([tones[low], tones[high]], low.min(high), low.max(high));
        let is_echo = |(keying, soft): &(Keying, Vec<f32>)| {
            keying::opposition(&keying.soft_bits(pair), soft).0.abs() > SAME_BITS
        };
        let rough =
            rough.filter(|_| peaks[weaker].level_db >= floor_db && !taken.iter().any(is_echo));
        let Some(tones) = rough.and_then(|rough| rough.exact(pair).true_tones(pair)) else {
            continue;
        };
        let [low, high] = tones.map(sums);
        let pair = [&low, &high];
        let Some(keying) = Keying::rough(&pair, &[[0, 1]])[0].map(|rough| rough.exact(pair)) else {
            continue;
        };
        signals.push(describe(keying, pair));
        taken.push((keying, keying.soft_bits(pair)));
        floor_db = floor_db.max(peaks[stronger].level_db - SIDEBANDS_BELOW);
    }
    Ok(signals)
}

fn describe(rough: Keying, pair: [&ToneSums; 2]) -> FskSignal {
    // Some texts, such as ASCII digits, have few pulses as short as one bit, and seem slower.
    let multiples = (1..=3).map(|multiple| rough.times(multiple, pair));
    let usual = USUAL_BAUDS.map(|baud| Keying { baud });
    let is_possible = |keying: &Keying| {
        (0.85..3.3).contains(&(keying.baud / rough.baud)) && keying.baud < keying::fastest(pair)
    };
    let framed = |keying: Keying| {
        let framing = Framing::find(&keying.soft_bits(pair))?;
        let is_believed =
            keying.baud < 1.2 * rough.baud || framing.start_stop.variety >= TEXT_VARIETY;
        is_believed.then_some((keying, framing))
    };
    let candidates = multiples.chain(usual).filter(is_possible).filter_map(framed);
    let best = candidates.max_by(|a, b| a.1.clarity.total_cmp(&b.1.clarity));
    // Whole characters measure the speed better than edges do.
    let keying = best.map_or(rough, |(keying, framing)| {
        let near = (-BAUD_STEPS..=BAUD_STEPS)
            .map(|step| Keying { baud: keying.baud * BAUD_STEP.powi(step) });
        let judged = near.map(|keying| (keying, framing.clarity_of(&keying.soft_bits(pair))));
        judged.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(keying, |(keying, _)| keying)
    });
    let [low_hz, high_hz] = keying.true_tones(pair).unwrap_or(pair.map(ToneSums::hz));
    let (tones, framing) = (Tones::new(high_hz, low_hz), best.map(|(_, framing)| framing));
    FskSignal {
        tones: if framing.is_some_and(|framing| framing.mark < 0.0) {
            tones.reversed()
        } else {
            tones
        },
        baud: keying.baud,
        start_stop: framing.map(|framing| framing.start_stop),
    }
}
