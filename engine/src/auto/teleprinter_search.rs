//! Finds RTTY, SITOR and PACTOR in audio, and then reads them from their start.

use fsk_dsp::ConfigError;
use fsk_dsp::resample::{AntiAlias, Resampler};
use fsk_dsp::search::{FskSignal, find_fsk};

use super::chosen::Chosen;
use super::identify::{RATE, SAME_BAUD, identify, receiver};
use crate::finding::Finding;
use crate::stage::{Feed, Made, Stage};

const SECOND: usize = RATE as usize;
/// The audio that is kept, the part of it that is searched, and how often.
const HISTORY: usize = 48 * SECOND;
const WINDOW: usize = 8 * SECOND;
const INTERVAL: usize = 3 * SECOND;
/// Every so many searches take all the history, in which a slow typist has enough characters.
const LONG_SEARCH_EVERY: u64 = 4;
/// A signal that has not been seen for this long gives way to another.
const PATIENCE: usize = 4 * SECOND;
/// What a receiver needs to settle, before the first character that counts.
const RUN_IN: usize = 2 * SECOND;

/// A signal takes over the station's own tones only with so many different characters.
const TEXT_VARIETY: usize = 10;

/// Whether a receiver that is tuned to `a` hears `b`.
fn has_same_tones(a: &FskSignal, b: &FskSignal) -> bool {
    let reach = a.tones.shift_hz() / 5.0;
    (a.tones.centre_hz() - b.tones.centre_hz()).abs() < reach
        && (a.tones.shift_hz() - b.tones.shift_hz()).abs() < reach
}

/// Whether that receiver also reads it. Framing that was not recognised contradicts nothing.
fn is_same(a: &FskSignal, b: &FskSignal) -> bool {
    let framing = |signal: &FskSignal| {
        signal
            .start_stop
            .map(|framing| (framing.inner_bits, signal.tones.mark_hz > signal.tones.space_hz))
    };
    has_same_tones(a, b)
        && ((a.baud / b.baud - 1.0).abs() < SAME_BAUD || framing(a).or(framing(b)).is_none())
        && framing(a).zip(framing(b)).is_none_or(|(a, b)| a == b)
}

/// The signal that is being read.
#[derive(Clone)]
struct Station {
    signal: FskSignal,
    decoder: Chosen<f32>,
    /// The sample at which the decoder started.
    start: u64,
    /// Where another kind of signal first showed on the same tones.
    changed_since: Option<u64>,
}

#[derive(Clone)]
pub(super) struct TeleprinterSearch {
    resampler: Resampler,
    /// Input samples for each of ours.
    ratio: f64,
    /// Where in the IQ the audio came from, if it did.
    dial_hz: Option<f64>,
    history: Vec<f32>,
    fresh: Vec<f32>,
    /// Samples so far, and where the last character ended.
    now: u64,
    printed: u64,
    station: Option<Station>,
    /// A signal is read once two searches agree, because the first may have seen only its start.
    candidate: Option<(FskSignal, u64)>,
    has_ended: bool,
    /// What the decoder made since the last search, which may show that it came from another signal.
    held: Vec<Finding>,
}

impl TeleprinterSearch {
    pub(super) fn boxed(sample_rate: u32, dial_hz: Option<f64>) -> Made {
        let rate = f64::from(ConfigError::check_sample_rate(sample_rate, 0.0)?);
        Ok(Box::new(Self {
            resampler: Resampler::new(rate, RATE.into(), AntiAlias::LONG)?,
            ratio: rate / f64::from(RATE),
            dial_hz,
            history: Vec::new(),
            fresh: Vec::new(),
            now: 0,
            printed: 0,
            station: None,
            candidate: None,
            has_ended: false,
            held: Vec::new(),
        }))
    }

    fn latest(&self, len: usize) -> &[f32] {
        &self.history[self.history.len().saturating_sub(len)..]
    }

    /// Gives the station's decoder the latest samples, or with `None` the end.
    fn read(&mut self, len: Option<usize>) {
        let (Some(station), first) = (&mut self.station, self.held.len()) else { return };
        let feed =
            len.map_or(Feed::End, |len| Feed::Samples(&self.history[self.history.len() - len..]));
        station.decoder.feed(feed, &mut self.held);
        self.held[first..]
            .iter_mut()
            .for_each(|finding| finding.reception.position += station.start);
    }

    fn release(&mut self, findings: &mut Vec<Finding>) {
        for mut finding in self.held.drain(..) {
            if finding.text().is_some() {
                if finding.reception.position < self.printed {
                    continue;
                }
                self.printed = finding.reception.position;
            }
            finding.reception = finding.reception.resampled(self.ratio);
            finding.found_mut().into_iter().for_each(|found| found.dial_hz = self.dial_hz);
            findings.push(finding);
        }
    }

    /// The signals that could take the station's place.
    fn rivals(&mut self, len: usize) -> Vec<FskSignal> {
        let find = |len| find_fsk(self.latest(len), RATE).unwrap_or_default();
        let mut signals = find(len);
        let Some(Station { signal: ours, changed_since, .. }) = self.station else {
            return signals;
        };
        let is_ours = |signal: &FskSignal| is_same(&ours, signal);
        // The last few characters of a signal can be taken for anything.
        let is_varied = |signal: &FskSignal| {
            signal.start_stop.is_none_or(|framing| framing.variety >= TEXT_VARIETY)
        };
        signals.retain(|signal| {
            !is_ours(signal) && (is_varied(signal) || !has_same_tones(&ours, signal))
        });
        let has_changed = signals.iter().any(|signal| has_same_tones(&ours, signal));
        let lately = if signals.is_empty() { Vec::new() } else { find(PATIENCE) };
        if lately.iter().any(is_ours) {
            signals.clear();
        } else if !has_changed && !lately.is_empty() {
            // A neighbour leaks into the filters when our own signal has gone.
            let since = self.now.saturating_sub(PATIENCE as u64);
            self.held
                .retain(|finding| finding.text().is_none() || finding.reception.position < since);
        }
        if let Some(station) = &mut self.station {
            station.changed_since =
                has_changed.then_some(changed_since.unwrap_or(self.now.saturating_sub(len as u64)));
        }
        signals
    }

    fn search(&mut self, len: usize, findings: &mut Vec<Finding>) {
        let signals = self.rivals(len);
        self.release(findings);
        let readable = |mut signal: FskSignal| {
            let mode = identify(&mut signal, self.latest(len))?;
            let is_new =
                self.station.as_ref().is_none_or(|station| !is_same(&station.signal, &signal));
            is_new.then_some((signal, receiver(mode)?))
        };
        let Some((signal, decoder)) = signals.into_iter().find_map(readable) else { return };
        let is_confirmed = self
            .candidate
            .replace((signal, self.now))
            .is_some_and(|(earlier, when)| when < self.now && is_same(&earlier, &signal));
        if !is_confirmed && !self.has_ended {
            return;
        }
        let takes_over = self.station.take().and_then(|station| station.changed_since);
        // What the old decoder has made of the new signal does not count as printed.
        self.printed = self.printed.min(takes_over.unwrap_or(u64::MAX));
        let len = (self.now.saturating_sub(self.printed) as usize + RUN_IN).min(self.history.len());
        self.station =
            Some(Station { signal, decoder, start: self.now - len as u64, changed_since: None });
        self.read(Some(len));
        self.release(findings);
    }

    /// Takes the resampled audio in pieces that end where a search is due, so that the result does
    /// not depend on how the input was cut.
    fn advance(&mut self, findings: &mut Vec<Finding>) {
        while !self.fresh.is_empty() {
            let len = self.fresh.len().min(INTERVAL - (self.now % INTERVAL as u64) as usize);
            self.history.extend(self.fresh.drain(..len));
            self.now += len as u64;
            self.read(Some(len));
            if self.now.is_multiple_of(INTERVAL as u64) {
                self.history.drain(..self.history.len().saturating_sub(HISTORY));
                self.search(WINDOW, findings);
                if self.now.is_multiple_of(LONG_SEARCH_EVERY * INTERVAL as u64) {
                    self.search_unread(findings);
                }
            }
        }
    }

    fn search_unread(&mut self, findings: &mut Vec<Finding>) {
        let unread = self.now.saturating_sub(self.printed).min(self.history.len() as u64) as usize;
        if unread > WINDOW {
            self.search(unread, findings);
        }
    }

    fn process(&mut self, samples: &[f32], findings: &mut Vec<Finding>) {
        self.resampler.process(samples, |sample| self.fresh.push(sample));
        self.advance(findings);
    }

    fn flush(&mut self, findings: &mut Vec<Finding>) {
        self.process(&vec![0.0; self.resampler.latency()], findings);
        self.has_ended = true;
        let first = findings.len();
        self.search(WINDOW, findings);
        self.search_unread(findings);
        // No second search has confirmed a station that was found only now.
        let is_new = findings[first..].iter().any(|finding| finding.found().is_some());
        self.read(None);
        if self.station.is_some() {
            self.rivals(WINDOW);
        }
        self.release(findings);
        findings[first..].iter_mut().for_each(|finding| finding.is_provisional |= is_new);
    }
}

impl Stage for TeleprinterSearch {
    fn feed(&mut self, feed: Feed<'_>, findings: &mut Vec<Finding>) {
        match feed {
            Feed::Samples(samples) => self.process(samples, findings),
            Feed::End => self.flush(findings),
        }
    }
}
