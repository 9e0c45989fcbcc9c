//! Automatic frequency control: finds a pair of tones in short spectra, and follows it.
//!
//! There are two running means of the spectrum. The fast one shows a new station within a few bits,
//! and the slow one a weak station and its drift. Frequencies are counted in bins from the nominal
//! centre.

use core::ops::RangeInclusive;

use num_complex::Complex32;

use super::Trace;
use crate::Tones;
use crate::filter::hann;
use crate::internal::Blank;
use crate::math::{TINY, TINY_AMPLITUDE, max, min};

/// Bits in one spectrum. Longer would resolve the keying sidebands and not the tones.
const WINDOW_BITS: usize = 3;
const BINS_PER_BAUD: usize = 4;
const MOST_SAMPLES_PER_BIT: usize = 64;
const MOST_BINS: usize = BINS_PER_BAUD * MOST_SAMPLES_PER_BIT;
/// In Hz: how far off a station is found even if its shift is narrow.
const USUAL_REACH: f32 = 85.0;
/// In bins. The reach is rounded up a little more often than down, and a peak may lie this far
/// beyond it, because its place between two bins is noisy.
const REACH_ROUNDING: f32 = 0.6;
const REACH_SLACK: f32 = 0.25;
/// In Hz: no tone is followed closer than this to the ends of the audio band.
const BAND_EDGE: f32 = 100.0;
/// The smoothing factors per spectrum of the means, which remember about 6 and 75 bits.
const FAST_GAIN: f32 = 0.25;
const SLOW_GAIN: f32 = 0.02;
/// A tone is there if it has so many times the power of the floor, in the slow or the fast mean.
const SLOW_PROMINENCE: f32 = 1.7;
const FAST_PROMINENCE: f32 = 3.0;
/// The tuning leaves a place only for one whose weaker tone, and whose two tones together, are so
/// many times as strong.
const WEAKER_TONE_LEAD: f32 = 2.0;
const BOTH_TONES_LEAD: f32 = 1.5;
/// A peak is a tone if it has so many times the power that lies a baud to each side, as a geometric
/// mean. A ripple on the skirt of a strong neighbour does not.
const PEAK: f32 = 1.5;
/// Peaks that are less than this share of the baud apart may be one tone.
const SAME_TONE: f32 = 0.6;
/// A new station's tones have at least this share of the power in the fast mean.
const NEW_STATION_SHARE: f32 = 0.2;
/// A spectrum confirms the tuning if a tone has this share of the power, and of the highest bin's.
const CONFIRMING_SHARE: f32 = 0.1;
const CONFIRMING_HEIGHT: f32 = 0.5;
/// Tones that are less than this share of the baud apart make one hump in the spectrum, and so does
/// a steady mark. That would be taken for their middle, so a spectrum is then passed over if one bin
/// has this share of it. A steady tone gives 0.42 to 0.5.
const RESOLVED_SHIFT: f32 = 1.0;
const STEADY_SHARE: f32 = 0.36;
/// Such a hump has this share of the power in its flanks. The tuning moves by so many bins for a
/// spectrum that lies wholly to one side, which is slow enough to average over the characters.
const HUMP_SHARE: f32 = 0.5;
const HUMP_GAIN: f32 = 0.02;
/// When a station that has drifted out of reach is gone for so many spectra (400 bits), the tuning
/// goes home. From then on it looks at that place for so many, at such intervals.
const PATIENCE: u16 = 270;
const VISIT: u16 = 70;

/// How far from the centre of the band a station is found, in Hz.
pub(super) fn reach_hz(tones: Tones) -> f32 {
    USUAL_REACH.clamp(tones.shift_hz() / 4.0, tones.shift_hz() / 2.0)
}

/// Each bin's share of the power around the tones. The spectrum wraps around.
#[derive(Clone, Debug, Blank)]
struct Shares {
    bins: [f32; MOST_BINS],
    len: usize,
}

impl Shares {
    fn bin(&self, bin: i32) -> f32 {
        self.bins[bin as usize & (self.len - 1)]
    }

    fn at(&self, place: f32) -> f32 {
        let below = (place + MOST_PLACES) as i32 - MOST_PLACES as i32;
        let (low, high) = (self.bin(below), self.bin(below + 1));
        low + (high - low) * (place - below as f32)
    }

    fn approach(&mut self, latest: &Self, gain: f32) {
        for (mean, share) in self.bins[..self.len].iter_mut().zip(&latest.bins) {
            *mean += gain * (share - *mean) + TINY_AMPLITUDE;
        }
    }
}
/// No place is further from 0, so adding this makes truncation round down.
const MOST_PLACES: f32 = 32_768.0;

/// The two tones of a signal that might be at one place.
#[derive(Clone, Copy, Debug)]
struct Pair {
    place: f32,
    weaker: f32,
    stronger: f32,
    /// Whether the weaker is a tone too, and not only a slope of the spectrum.
    is_whole: bool,
}

#[derive(Clone, Debug, Blank)]
pub(super) struct Tuning {
    window: [f32; WINDOW_BITS * MOST_SAMPLES_PER_BIT],
    samples_per_bit: usize,
    fresh_samples: usize,
    fast: Shares,
    slow: Shares,
    bin_hz: f32,
    half_shift: f32,
    reach: i32,
    limits: RangeInclusive<f32>,
    place: f32,
    is_confirmed: bool,
    /// Where a station was lost that had drifted out of reach, and spectra until the next move.
    lost_at: Option<f32>,
    patience: u16,
}

impl Tuning {
    pub(super) fn set_up(
        &mut self,
        sample_rate: u32,
        baud: f32,
        tones: Tones,
        samples_per_bit: usize,
    ) {
        let (bin_hz, len) = (baud / BINS_PER_BAUD as f32, WINDOW_BITS * samples_per_bit);
        let edge = BAND_EDGE + tones.shift_hz() / 2.0;
        let (lowest, highest) =
            (edge - tones.centre_hz(), sample_rate as f32 / 2.0 - edge - tones.centre_hz());
        for (n, height) in self.window.iter_mut().enumerate() {
            *height = hann((2 * n + 1) as f32 / len as f32 - 1.0);
        }
        [self.fast.len, self.slow.len] = [BINS_PER_BAUD * samples_per_bit; 2];
        (self.samples_per_bit, self.bin_hz, self.patience) = (samples_per_bit, bin_hz, PATIENCE);
        self.half_shift = tones.shift_hz() / 2.0 / bin_hz;
        self.reach = (reach_hz(tones) / bin_hz + REACH_ROUNDING) as i32;
        self.limits = lowest.min(0.0) / bin_hz..=highest.max(0.0) / bin_hz;
    }

    /// Whether the latest samples show no signal where the tuning is.
    pub(super) fn is_searching(&self) -> bool {
        !self.is_confirmed
    }

    /// Where the band has to be, in Hz from the nominal centre.
    pub(super) fn band_offset_hz(&self) -> f32 {
        self.centre() as f32 * self.bin_hz
    }

    /// The middle of the search stays as near to home as it can, so that it follows a station that
    /// drifts away but not the scatter of a contest.
    fn centre(&self) -> i32 {
        let beyond = (self.place.abs() + 0.5) as i32 - self.reach;
        beyond.max(0) * if self.place < 0.0 { -1 } else { 1 }
    }

    /// The bins in which tones are sought, and a baud more on each side.
    fn zone(&self) -> impl Iterator<Item = i32> + use<> {
        let (centre, inner, outer) = (
            self.centre(),
            self.half_shift as i32 - self.reach - BINS_PER_BAUD as i32,
            self.half_shift as i32 + self.reach + BINS_PER_BAUD as i32,
        );
        (-outer..=outer).filter(move |bin| bin.abs() >= inner).map(move |bin| centre + bin)
    }

    /// Takes the news that `recent` has `count` more samples. Returns the offset in Hz if it moves.
    #[inline]
    pub(super) fn listen<const LEN: usize>(
        &mut self,
        count: usize,
        recent: &Trace<Complex32, LEN>,
    ) -> Option<f32> {
        self.fresh_samples += count;
        if self.fresh_samples < WINDOW_BITS * self.samples_per_bit / 2 {
            return None;
        }
        self.fresh_samples = 0;
        let (latest, before) = (self.spectrum(recent), self.place);
        let highest = self.zone().map(|bin| latest.bin(bin)).fold(0.0, max);
        if self.half_shift >= RESOLVED_SHIFT * BINS_PER_BAUD as f32 / 2.0 {
            self.fast.approach(&latest, FAST_GAIN);
            self.slow.approach(&latest, SLOW_GAIN);
            self.jump_to_new_station();
            self.follow();
        } else if highest < STEADY_SHARE {
            self.follow_hump(&latest);
        }
        self.is_confirmed = self.pair(&latest, self.place).stronger
            > max(CONFIRMING_SHARE, CONFIRMING_HEIGHT * highest);
        (self.place != before).then_some(self.place * self.bin_hz)
    }

    /// Every spectrum counts the same, so a loud crash or station leaves no more mark than a weak one.
    fn spectrum<const LEN: usize>(&self, recent: &Trace<Complex32, LEN>) -> Shares {
        let (mut buffer, len) = ([Complex32::ZERO; MOST_BINS], WINDOW_BITS * self.samples_per_bit);
        for (n, (slot, height)) in buffer.iter_mut().zip(&self.window[..len]).enumerate() {
            *slot = recent.at(len - 1 - n) * height;
        }
        let transform: &[Complex32] = match buffer.first_chunk_mut() {
            Some(half) if self.fast.len < MOST_BINS => microfft::complex::cfft_128(half),
            _ => microfft::complex::cfft_256(&mut buffer),
        };
        let mut shares = Shares { bins: [0.0; MOST_BINS], len: transform.len() };
        shares.bins.iter_mut().zip(transform).for_each(|(power, bin)| *power = bin.norm_sqr());
        let total = self.zone().map(|bin| shares.bin(bin)).sum::<f32>() + TINY;
        shares.bins[..shares.len].iter_mut().for_each(|share| *share = min(*share / total, 1.0));
        shares
    }

    fn pair(&self, shares: &Shares, place: f32) -> Pair {
        let (low, high) = (shares.at(place - self.half_shift), shares.at(place + self.half_shift));
        let (weaker, stronger) = (min(low, high), max(low, high));
        let tone = place + if low < high { -self.half_shift } else { self.half_shift };
        let beside = |bauds: f32| {
            [-bauds, bauds].map(|bauds| shares.at(tone + bauds * BINS_PER_BAUD as f32))
        };
        let (near, far) = (beside(0.5), beside(1.0));
        let is_whole =
            weaker > max(near[0], near[1]) && weaker * weaker > PEAK * PEAK * far[0] * far[1];
        Pair { place, weaker, stronger, is_whole }
    }

    /// The highest peak of the two tones' product, among those that are `wanted`. The product needs
    /// both tones, which a neighbour on one side does not supply.
    fn best_pair(&self, shares: &Shares, wanted: impl Fn(Pair) -> bool) -> Option<Pair> {
        let product = |bin: i32| {
            shares.at(bin as f32 - self.half_shift) * shares.at(bin as f32 + self.half_shift)
        };
        // One bin more than the reach lets a drifting station take the search with it.
        let (first, last) = (self.centre() - self.reach - 1, self.centre() + self.reach + 1);
        let (mut left, mut peak, mut best) = (product(first - 1), product(first), (0.0, None));
        for bin in first..=last {
            let right = product(bin + 1);
            if peak > max(left, best.0) && peak >= right {
                let between = 0.5 * (right - left) / (2.0 * peak - left - right + TINY);
                let pair = self.pair(shares, bin as f32 + between);
                if self.limits.contains(&pair.place) && wanted(pair) {
                    best = (peak, Some(pair));
                }
            }
            (left, peak) = (peak, right);
        }
        best.1
    }

    /// The share that a third of the bins stay under.
    fn floor(&self, shares: &Shares) -> f32 {
        let mut values: heapless::Vec<u32, MOST_BINS> =
            self.zone().map(|bin| shares.bin(bin).to_bits()).collect();
        let third = values.len() / 3;
        f32::from_bits(*values.select_nth_unstable(third).1)
    }

    /// Only a station that is followed there gets further, or the search would walk to a neighbour.
    fn is_in_reach(&self, pair: Pair) -> bool {
        (pair.place - self.centre() as f32).abs() <= self.reach as f32 + REACH_SLACK
    }

    fn beats_present(&self, shares: &Shares, pair: Pair) -> bool {
        let present = self.pair(shares, self.place);
        pair.is_whole
            && pair.weaker > WEAKER_TONE_LEAD * present.weaker
            && pair.weaker + pair.stronger > BOTH_TONES_LEAD * (present.weaker + present.stronger)
    }

    /// Moves towards the centre of gravity of a signal whose tones are not resolved.
    fn follow_hump(&mut self, latest: &Shares) {
        let side = |sign: f32| {
            let bins = [1.0, 2.0, 3.0].map(|bins| latest.at(self.place + sign * bins));
            bins.iter().sum::<f32>()
        };
        let (below, above, reach) = (side(-1.0), side(1.0), self.reach as f32);
        if below + above > HUMP_SHARE {
            self.place = (self.place + HUMP_GAIN * (above - below)).clamp(-reach, reach);
        }
    }

    fn jump_to_new_station(&mut self) {
        let Some(pair) =
            self.best_pair(&self.fast, |_| true).filter(|&pair| self.is_in_reach(pair))
        else {
            return;
        };
        // One of the present tones and one of a neighbour's can look like a pair for a moment.
        let overlap = ((pair.place - self.place).abs() - 2.0 * self.half_shift).abs();
        let shares_a_tone = overlap < SAME_TONE * BINS_PER_BAUD as f32
            && self.pair(&self.slow, self.place).is_whole;
        if !shares_a_tone
            && pair.weaker + pair.stronger > NEW_STATION_SHARE
            && self.beats_present(&self.fast, pair)
            && pair.weaker > FAST_PROMINENCE * self.floor(&self.fast)
        {
            self.place = pair.place;
            // What the slow mean knew was another station. This one counts as much as was heard.
            self.slow.bins = self.fast.bins.map(|share| share * SLOW_GAIN / FAST_GAIN);
        }
    }

    fn follow(&mut self) {
        let least = SLOW_PROMINENCE * self.floor(&self.slow);
        let present = self.pair(&self.slow, self.place);
        // One tone alone might be either, or a neighbour's, or a carrier, so it counts only nearby.
        let is_believed = |pair: Pair| match pair.weaker > least {
            true if (pair.place - self.place).abs() < self.half_shift / 2.0 => {
                pair.is_whole || !present.is_whole && self.is_in_reach(pair)
            }
            true => {
                let is_better = pair.is_whole && !present.is_whole && pair.weaker > present.weaker;
                self.is_in_reach(pair) && (is_better || self.beats_present(&self.slow, pair))
            }
            false => pair.stronger > least && pair.place.abs() < self.half_shift / 2.0 + 0.5,
        };
        if let Some(pair) = self.best_pair(&self.slow, is_believed) {
            (self.place, self.lost_at, self.patience) = (pair.place, None, PATIENCE);
        } else if present.stronger < least {
            self.wait();
        }
    }

    fn wait(&mut self) {
        self.patience -= 1;
        if self.patience > 0 {
            return;
        }
        (self.place, self.lost_at, self.patience) = match (self.centre(), self.lost_at) {
            (0, Some(place)) => (place, Some(place), VISIT),
            (0, None) => (0.0, None, PATIENCE),
            _ => (0.0, Some(self.place), PATIENCE),
        };
    }
}

#[test]
fn a_station_is_found_on_either_side_within_two_characters() {
    use crate::math::{Phase, phasor};

    const SAMPLES_PER_BIT: usize = 32;
    for offset_hz in [-70.0, -20.0, 45.0] {
        let mut tuning = Tuning::BLANK;
        tuning.set_up(8000, 50.0, Tones::new(2125.0, 2295.0), SAMPLES_PER_BIT);
        let (mut recent, mut phase) = (Trace::<Complex32, 128>::default(), Phase::default());
        let mut found_hz = 0.0;
        for n in 0..15 * SAMPLES_PER_BIT {
            let is_mark = 0b110_0110_1100_0011 >> (n / SAMPLES_PER_BIT) & 1 == 1;
            phase.advance((offset_hz + if is_mark { -85.0 } else { 85.0 }) / 1600.0);
            recent.push(phasor(phase.turns()));
            found_hz = tuning.listen(1, &recent).unwrap_or(found_hz);
        }
        assert!((found_hz - offset_hz).abs() < 8.0, "{found_hz} for {offset_hz}");
    }
}
