//! Finds a station's deviation, twist, tones, timing and frequency, and the scale of a radio's audio.
//!
//! The trellis itself judges each guess, by how much of the latest bits it explains. That needs no
//! known pattern, so any preamble will do. The best guess is then corrected by its own decisions.

use core::f32::consts::TAU;

use num_complex::Complex32;

use super::OVERSAMPLING;
use super::carrier::{Carrier, Source};
use super::follower::Follower;
use super::station::{Station, Tone};
use crate::block::IqBlock;
use crate::kernel::{dot, sum};
use crate::math::{TINY, phasor, sqrt};
use crate::stage::shift::NARROW;

/// Bits by which a guess is judged at first, and in the end.
const GLANCE: usize = 24;
pub(crate) const WINDOW: usize = 48;
/// The modulation indices of the lower and the upper tone that are tried: 1.5 to 5 kHz of deviation,
/// without pre-emphasis and with it.
const INDICES: [[f32; 2]; 7] =
    [[1.4, 0.8], [2.2, 1.2], [3.0, 1.6], [3.8, 2.1], [0.9, 0.9], [1.5, 1.5], [2.1, 2.1]];
/// In turns a bit, from the mean frequency, which noise pulls towards the middle of the channel.
const OFFSETS: [f32; 5] = [0.0, -0.35, 0.35, -0.7, 0.7];
/// The envelope's squared mean over its mean square, at 4 dB of carrier to noise. Noise has 0.79.
const STEADY: f32 = 0.87;
/// The scales of audio that are tried make its RMS step in a quarter of a bit so many turns.
const AUDIO_TURNS: [f32; 3] = [0.33, 0.41, 0.52];
/// The power of the audio's slope over its own. A speaker's audio stays below this, but for its upper tone.
const LEAST_HISS: f32 = 0.3;
/// Timings that are tried in one bit.
const TIMINGS: usize = 8;
/// The least correlation at a tone's period. Noise passes it about one time in fifty.
const LEAST_LIKENESS: f32 = 0.14;
/// What is left of the carrier's reference after a bit, while its frequency is a guess and later.
const LOOSE_MEMORY: f32 = 0.2;
const TIGHT_MEMORY: f32 = 0.4;
/// The fit that a first guess needs, and that a station does.
const LIKELY_FIT: f32 = 0.48;
const SURE_FIT: f32 = 0.56;
/// How often the best guess is corrected.
const CORRECTIONS: usize = 3;

/// Whether IQ is worth a search. A weak signal must repeat itself with the period of a tone, which
/// noise does not. In a strong one, the discriminator shows whether it `has_tones`.
pub(crate) fn is_modulated(carrier: &Carrier, cycles: [f32; 2], has_tones: bool) -> bool {
    const LEN: usize = GLANCE * OVERSAMPLING;
    let [phases, envelope] = carrier.latest(GLANCE);
    if sum(envelope) * sum(envelope) >= STEADY * LEN as f32 * dot(envelope, envelope) {
        return has_tones;
    }
    let IqBlock::<LEN> { re, im } = IqBlock::from_fn(|n| phasor(phases[n]) * envelope[n]);
    let power = dot(&re, &re) + dot(&im, &im) + TINY;
    cycles.into_iter().any(|cycles| {
        let lag = (OVERSAMPLING as f32 / cycles + 0.5) as usize;
        let (late_re, late_im) = (&re[lag..], &im[lag..]);
        let likeness = Complex32::new(
            dot(late_re, &re) + dot(late_im, &im),
            dot(late_im, &re) - dot(late_re, &im),
        );
        likeness.norm() > LEAST_LIKENESS * power
    })
}

/// Whether audio has the hiss above its tones that shows it to be flat. A speaker's has lost that, and
/// its clicks' shape with it.
pub(crate) fn is_flat(carrier: &Carrier) -> bool {
    let [phases, _] = carrier.latest(GLANCE);
    let mean = (phases[phases.len() - 1] - phases[0]) / (phases.len() - 1) as f32;
    let (power, hiss) = phases.windows(3).fold((0.0, 0.0), |(power, hiss), near| {
        let (step, bend) = (near[1] - near[0] - mean, near[2] - 2.0 * near[1] + near[0]);
        (power + step * step, hiss + bend * bend)
    });
    hiss > LEAST_HISS * power
}

fn best(guesses: impl Iterator<Item = (Station, f32)>) -> Option<(Station, f32)> {
    guesses.max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The station in the latest bits and its fit, if there is one. `cycles` are those of the nominal
/// space and mark in one bit.
pub(crate) fn search(
    follower: &mut Follower,
    carrier: &Carrier,
    cycles: [f32; 2],
) -> Option<(Station, f32)> {
    let [phases, _] = carrier.latest(WINDOW);
    let mean = (phases[phases.len() - 1] - phases[0]) / WINDOW as f32;
    let tones = |indices: [f32; 2]| {
        [0, 1].map(|tone| Tone {
            cycles: cycles[tone],
            swing: indices[usize::from(cycles[tone] > cycles[1 - tone])] / TAU,
        })
    };
    let time = carrier.now() - (WINDOW + 3) as f64;
    let tunings: heapless::Vec<(f32, f32), 8> = match carrier.source {
        Source::Iq => OFFSETS.iter().map(|offset| (1.0, mean + offset)).collect(),
        Source::Audio => {
            let quarter = OVERSAMPLING / 4;
            let steps = phases.iter().zip(&phases[quarter..]).map(|(a, b)| b - a - mean / 4.0);
            let size =
                sqrt(steps.map(|step| step * step).sum::<f32>() / phases.len() as f32) + TINY;
            AUDIO_TURNS.iter().map(|turns| (turns / size, mean * turns / size)).collect()
        }
    };
    let late = time + (WINDOW - GLANCE) as f64;
    let mut glance = |&(scale, offset): &(f32, f32)| {
        best(INDICES.into_iter().map(|indices| {
            let station = Station { tones: tones(indices), scale, offset, time };
            (
                station,
                follower.judge(
                    Station { time: late, ..station },
                    carrier,
                    GLANCE,
                    LOOSE_MEMORY,
                    false,
                ),
            )
        }))
    };
    let (rough, fit) = best(tunings.iter().filter_map(&mut glance))?;
    if fit < LIKELY_FIT {
        return None;
    }
    let (rough, _) = follower.refine(rough, carrier, WINDOW, LOOSE_MEMORY);
    if !rough.is_keyed() {
        return None;
    }
    let middle = (cycles[0] + cycles[1]) / 2.0;
    let timed = [1.0, NARROW].into_iter().flat_map(|shift| {
        (0..TIMINGS).map(move |timing| {
            let mut station = Station { time: time + timing as f64 / TIMINGS as f64, ..rough };
            (0..2).for_each(|n| station.tones[n].cycles = middle + shift * (cycles[n] - middle));
            station
        })
    });
    let judged = |station| (station, follower.judge(station, carrier, WINDOW, TIGHT_MEMORY, false));
    let (mut station, mut fit) = best(timed.map(judged))?;
    for _ in 0..CORRECTIONS {
        (station, fit) = follower.refine(station, carrier, WINDOW, TIGHT_MEMORY);
    }
    (fit > SURE_FIT && station.is_keyed()).then_some((station, fit))
}
