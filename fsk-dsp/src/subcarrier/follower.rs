//! Reads one station bit by bit, and keeps what is known of it up to date.

use super::carrier::{Carrier, Source};
use super::curves::Curves;
use super::station::{Errors, Station};
use super::trellis::{State, Traceback, Trellis};
use crate::internal::Blank;
use crate::kernel::widened;
use crate::math::wrap;
use crate::stage::SPAN;
use crate::stage::sequence::MarginScale;

/// The greatest baud error that is followed.
const BAUD_TOLERANCE: f32 = 0.01;
/// A false station is lost within so many spans.
const SETTLED_SPANS: u32 = 16;
/// What is left of the carrier's reference after a bit, and the loop gain per bit of its frequency.
/// In audio, AC coupling makes that wander.
const AUDIO_MEMORY: f32 = 0.4;
const AUDIO_OFFSET_GAIN: f32 = 0.15;
const IQ_MEMORY: f32 = 0.75;
const IQ_OFFSET_GAIN: f32 = 0.03;
/// The smoothing factor per bit of the fit, and the fit below which the station has gone. Noise
/// gives 0.42, and the weakest signal that can be read 0.62.
const FIT_GAIN: f32 = 0.06;
const LEAST_FIT: f32 = 0.47;
/// In bits: the weight of what is known against a span's corrections.
const INERTIA: f32 = 16.0;
/// The share of a timing correction that goes into the bit period.
const DRIFT_GAIN: f32 = 0.06;

/// A span of decisions.
pub(crate) struct Span {
    pub(crate) soft: [f32; SPAN],
    /// When its last bit ended, in bits since the start of the input.
    pub(crate) end: f64,
}

#[derive(Clone, Debug, Blank)]
pub(crate) struct Follower {
    pub(super) station: Station,
    curves: [Curves; 2],
    trellis: Trellis,
    traceback: Traceback,
    errors: Errors,
    margins: MarginScale,
    /// The carrier's phase at the start of the next bit, in turns.
    phase: f32,
    /// The bit period less 1.
    drift: f32,
    /// The mean score of a bit lately.
    fit: f32,
    spans: u32,
}

impl Follower {
    /// Starts anew with this station.
    pub(crate) fn start(&mut self, station: Station, fit: f32) {
        self.station = station;
        self.draw();
        self.trellis.restart();
        (self.errors, self.drift, self.fit, self.spans) = (Errors::BLANK, 0.0, fit, 0);
    }

    fn draw(&mut self) {
        self.curves.iter_mut().zip(self.station.tones).for_each(|(curves, tone)| curves.draw(tone));
        self.trellis.expect(self.station.tones);
    }

    /// When the next bit starts, in bits since the start of the input.
    pub(crate) fn time(&self) -> f64 {
        self.station.time
    }

    /// Whether it has followed the station for longer than a false one lasts.
    pub(crate) fn is_settled(&self) -> bool {
        self.spans > SETTLED_SPANS
    }

    /// The next bit's best state and its score, and if it `learns` its measure of the offset's error.
    #[inline(never)]
    fn step(&mut self, carrier: &Carrier, memory: f32, learns: bool) -> Option<(State, f32, f32)> {
        widened(
            #[inline(always)]
            || {
                let Station { scale, offset, time, .. } = self.station;
                let bit = carrier.bit(time, scale, offset, self.phase)?;
                let matches = self.curves.each_ref().map(|curves| curves.correlate(&bit.samples));
                let (state, growth) = self.trellis.step(&matches, memory, self.traceback.next());
                let turn =
                    if learns { self.errors.measure(&self.station, &bit, state) } else { 0.0 };
                (self.phase, self.station.time) = (wrap(self.phase + bit.end), time + 1.0);
                Some((state, growth, turn))
            },
        )
    }

    /// The mean score of a station's next bits, or 0 if they are not all held.
    pub(super) fn judge(
        &mut self,
        station: Station,
        carrier: &Carrier,
        bits: usize,
        memory: f32,
        learns: bool,
    ) -> f32 {
        self.start(station, 0.0);
        let scores = (0..bits).map(|_| Some(self.step(carrier, memory, learns)?.1));
        scores.sum::<Option<f32>>().unwrap_or(0.0) / bits as f32
    }

    /// The station as its next bits show it, and their mean score before that correction.
    pub(super) fn refine(
        &mut self,
        mut station: Station,
        carrier: &Carrier,
        bits: usize,
        memory: f32,
    ) -> (Station, f32) {
        let fit = self.judge(station, carrier, bits, memory, true);
        let correction = self.errors.correct(&mut station, 0.0, carrier.source == Source::Audio);
        station.offset += correction.offset;
        station.time += f64::from(correction.lateness);
        (station, fit)
    }

    /// The next span, or `None` if the station has gone.
    pub(crate) fn follow(&mut self, carrier: &Carrier) -> Option<Span> {
        let (memory, offset_gain) = match carrier.source {
            Source::Audio => (AUDIO_MEMORY, AUDIO_OFFSET_GAIN),
            Source::Iq => (IQ_MEMORY, IQ_OFFSET_GAIN),
        };
        let mut last = State::BLANK;
        for _ in 0..SPAN {
            let (state, growth, turn) = self.step(carrier, memory, true)?;
            self.station.offset += offset_gain * turn;
            self.fit += FIT_GAIN * (growth - self.fit);
            last = state;
        }
        let mut soft = self.traceback.decide(last);
        self.spans = self.spans.saturating_add(1);
        if self.spans == 1 {
            soft = [0.0; SPAN];
        }
        self.margins.normalise(&mut soft);
        let end = self.station.time - super::DELAY as f64;
        let lateness = self
            .errors
            .correct(&mut self.station, INERTIA, carrier.source == Source::Audio)
            .lateness;
        self.drift = (self.drift + DRIFT_GAIN * lateness / SPAN as f32)
            .clamp(-BAUD_TOLERANCE, BAUD_TOLERANCE);
        self.station.time += f64::from(lateness + self.drift * SPAN as f32);
        self.draw();
        (self.fit > LEAST_FIT && self.station.is_keyed()).then_some(Span { soft, end })
    }
}
