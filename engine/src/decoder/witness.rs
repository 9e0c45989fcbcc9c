//! What there was to see, when nothing was decoded.

use fsk_dsp::search::find_fsk;
use fsk_dsp::{Channeliser, Complex32};

use super::glance::{Glance, glance};
use super::hint::Hint;
use super::iq_look::looks_like_iq;
use super::lanes::{Label, Lanes};
use super::survey::Survey;
use crate::auto::Auto;
use crate::band::{Band, Keying};
use crate::finding::Finding;
use crate::role::Receives;
use crate::samples::Block;
use crate::stage::{Feed, Stage};
use crate::{Content, Signal, Tuning};

/// An excerpt is this many seconds long, but has no more samples than this.
const EXCERPT_SECONDS: usize = 24;
const LONGEST_EXCERPT: usize = 1 << 20;
/// In seconds: no excerpt follows one that ends after this, so the first hour has the peak of memory.
const LAST_EXCERPT: f64 = 1500.0;
/// Lanes of which an excerpt is kept.
const MOST_EXCERPTS: usize = 2;
/// Below this the input is silent: three steps of 16-bit audio.
const SILENCE: f32 = 1e-4;
/// A sample is clipped in this range, and the input is if this share of them are.
const FULL_SCALE: std::ops::RangeInclusive<f32> = 0.99..=1.0;
const MUCH_CLIPPING: f64 = 0.02;
/// The bass in Hz that a speaker or a microphone input takes away, the band to compare it with,
/// and the loss in dB that shows it.
const BASS: std::ops::Range<f32> = 30.0..120.0;
const MIDDLE: std::ops::Range<f32> = 400.0..800.0;
const LOST_BASS: f32 = 10.0;
/// By how many dB a steady tone stands out.
const PROMINENCE: f32 = 20.0;

enum Excerpt {
    Audio(Vec<f32>),
    Iq(Box<Channeliser>, Vec<Complex32>),
}

impl Excerpt {
    fn len(&self) -> usize {
        match self {
            Self::Audio(samples) => samples.len(),
            Self::Iq(_, samples) => samples.len(),
        }
    }
}

/// Watches an input until something is decoded.
pub(super) struct Witness {
    sample_rate: u32,
    lanes: Vec<(Label, Excerpt)>,
    survey: Option<Survey>,
    is_stereo: bool,
    peak: f32,
    samples: u64,
    clipped: u64,
    /// When the next excerpt starts, in seconds. Each waits twice as long, so all cost little.
    next_excerpt: f64,
    is_recording: bool,
    is_live: bool,
    hints: Vec<Hint>,
}

impl Witness {
    pub(super) fn new(signal: Signal, lanes: &Lanes) -> Self {
        let sample_rate = signal.sample_rate();
        let excerpt = |label: &Label| match label.tuning {
            Some(Tuning { offset_hz, .. }) => {
                let channeliser = Channeliser::new(sample_rate, offset_hz, Band::FM_WIDTH).ok()?;
                Some((*label, Excerpt::Iq(Box::new(channeliser), Vec::new())))
            }
            None => Some((*label, Excerpt::Audio(Vec::new()))),
        };
        let first = lanes.label(0);
        Self {
            sample_rate,
            lanes: lanes.labels().iter().take(MOST_EXCERPTS).filter_map(excerpt).collect(),
            survey: first.tuning.and_then(|channel| Survey::new(signal, channel, first.band)),
            is_stereo: signal.channels() == 2,
            peak: 0.0,
            samples: 0,
            clipped: 0,
            next_excerpt: 0.0,
            is_recording: true,
            hints: Vec::new(),
            is_live: signal.is_live(),
        }
    }

    /// Returns whether there was any sound.
    fn measure(&mut self, sizes: impl ExactSizeIterator<Item = f32>) -> bool {
        self.samples += sizes.len() as u64;
        // Sizes sort as their bits do, which lets the loop vectorise. NaN counts as nothing.
        let (peak, clipped) = sizes.map(f32::abs).fold((0, 0u32), |(peak, clipped), size| {
            let bits = if size.is_nan() { 0 } else { size.to_bits().cast_signed() };
            (peak.max(bits), clipped + u32::from(FULL_SCALE.contains(&size)))
        });
        let peak = f32::from_bits(peak.cast_unsigned());
        (self.peak, self.clipped) = (self.peak.max(peak), self.clipped + u64::from(clipped));
        peak > SILENCE
    }

    pub(super) fn listen(&mut self, block: Block<'_>) {
        if !self.is_recording && self.peak > SILENCE {
            return;
        }
        let has_sound = match block {
            Block::Audio(sides) => {
                sides.iter().fold(false, |any, side| any | self.measure(side.iter().copied()))
            }
            Block::Iq(samples) => self.measure(samples.iter().map(|sample| sample.re)),
        };
        if let (Block::Iq(samples), Some(survey)) = (block, &mut self.survey) {
            survey.process(samples);
        }
        for (lane, (_, excerpt)) in self.lanes.iter_mut().enumerate() {
            // Silence before a signal would only use up the room.
            let is_wanted = has_sound || excerpt.len() > 0;
            match (excerpt, block) {
                (Excerpt::Audio(kept), Block::Audio(sides)) if is_wanted => {
                    kept.extend(&sides[lane])
                }
                (Excerpt::Iq(channeliser, kept), Block::Iq(samples)) if is_wanted => {
                    channeliser.process(samples, |channel| kept.extend(channel));
                }
                _ => {}
            }
        }
    }

    /// After each block, with the length of the input so far. A live input gets its hints as they
    /// come, since it may never end.
    pub(super) fn advance(&mut self, seconds: f64) {
        let is_full = |(_, excerpt): &(Label, Excerpt)| {
            let rate = if let Excerpt::Iq(channeliser, _) = excerpt {
                channeliser.output_rate()
            } else {
                self.sample_rate
            };
            excerpt.len() >= LONGEST_EXCERPT.min(EXCERPT_SECONDS * rate as usize)
        };
        let is_dead =
            self.peak <= SILENCE && self.hints.is_empty() && seconds > EXCERPT_SECONDS as f64;
        if self.lanes.iter().any(is_full) {
            self.examine();
            let is_explained = self.hints.iter().any(|hint| matches!(hint, Hint::OtherMode(_)));
            self.next_excerpt =
                if seconds < LAST_EXCERPT && !is_explained { 2.0 * seconds } else { f64::INFINITY };
        } else if is_dead && self.is_live {
            self.examine();
        }
        self.is_recording = seconds >= self.next_excerpt;
    }

    pub(super) fn finish(&mut self) {
        self.examine();
        if self.hints.is_empty() {
            self.hints.push(Hint::NothingStoodOut);
        }
    }

    pub(super) fn hints(&self) -> &[Hint] {
        &self.hints
    }

    fn examine(&mut self) {
        let mut seen = Vec::new();
        if self.peak <= SILENCE {
            seen.push(Hint::Silent);
        } else if self.clipped as f64 > MUCH_CLIPPING * self.samples as f64 {
            seen.push(Hint::Clipped);
        }
        if let [(_, Excerpt::Audio(left)), (_, Excerpt::Audio(right))] = &self.lanes[..]
            && self.is_stereo
            && looks_like_iq(left, right, self.sample_rate)
        {
            seen.push(Hint::LooksLikeIq);
        }
        for (label, excerpt) in &mut self.lanes {
            let found = match excerpt {
                Excerpt::Audio(kept) => {
                    examine_audio(label, &std::mem::take(kept), self.sample_rate)
                }
                Excerpt::Iq(channeliser, kept) => {
                    let (kept, rate) = (std::mem::take(kept), channeliser.output_rate());
                    let has_signal = glance(&kept, rate).is_some_and(|glance| glance.has_signal);
                    other_modes(label, has_signal.then(|| Auto.iq(rate)?.ok()).flatten(), &kept)
                }
            };
            seen.extend(found);
        }
        seen.extend(self.survey.iter().flat_map(Survey::hints));
        if self.lanes.first().is_some_and(|(label, _)| label.is_whole_band) {
            seen.retain(|hint| !matches!(hint, Hint::BesideChannel { .. }));
        }
        for hint in seen {
            if !self.hints.iter().any(|known| known.is_like(&hint)) {
                self.hints.push(hint);
            }
        }
    }
}

fn other_modes<S>(label: &Label, decoder: Option<Box<dyn Stage<S>>>, excerpt: &[S]) -> Vec<Hint> {
    let mut findings: Vec<Finding> = Vec::new();
    // `auto` itself, which alone has no keying, has tried them all.
    if let Some(mut decoder) = decoder.filter(|_| label.keying.is_some()) {
        decoder.feed(Feed::Samples(excerpt), &mut findings);
        decoder.feed(Feed::End, &mut findings);
    }
    let hint = |finding: Finding| {
        let Content::Found(mut found) = finding.content else { return None };
        found.place_in(label.tuning);
        Some(Hint::OtherMode(found))
    };
    findings.into_iter().filter_map(hint).collect()
}

fn examine_audio(label: &Label, excerpt: &[f32], sample_rate: u32) -> Vec<Hint> {
    let Some(Glance { spectrum, has_signal }) = glance(excerpt, sample_rate) else {
        return Vec::new();
    };
    let mut hints =
        other_modes(label, has_signal.then(|| Auto.audio(sample_rate).ok()).flatten(), excerpt);
    if !hints.is_empty() {
        return hints;
    }
    let level = |band: std::ops::Range<f32>| {
        let levels: Vec<f32> =
            spectrum.levels().filter(|(hz, _)| band.contains(hz)).map(|(_, db)| db).collect();
        levels.iter().sum::<f32>() / levels.len() as f32
    };
    if let Some(signal) =
        has_signal.then(|| find_fsk(excerpt, sample_rate).ok()?.first().copied()).flatten()
    {
        hints.push(Hint::UnknownKeying { tones: signal.tones, baud: signal.baud });
    } else if let Some(Keying::Direct { baud, .. }) = label.keying {
        if level(BASS) < level(MIDDLE) - LOST_BASS {
            hints.push(Hint::NoBass);
        }
        if (sample_rate as f32) < 2.5 * baud {
            hints.push(Hint::LowSampleRate { sample_rate, baud });
        }
    } else if let [peak, ..] = spectrum.peaks(PROMINENCE)[..] {
        hints.push(Hint::SteadyTone(peak.hz));
    }
    hints
}
