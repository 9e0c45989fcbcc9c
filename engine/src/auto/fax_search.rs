//! Recognises weather fax, which `auto` names but does not save.

use std::collections::VecDeque;

use fsk_dsp::Tones;
use wefax::{Config, Received};

use crate::finding::Finding;
use crate::stage::{Feed, Made, Stage};
use crate::{Mode, Settings};

/// Lines are compared in so many parts.
const PARTS: usize = 300;
/// A picture's line matches the one before it best in place, and by this much better than when it
/// is moved by so many parts. A keyed signal that repeats matches as well elsewhere.
const LEAD: f32 = 0.2;
const FAR: usize = 30;
/// A picture also changes, so it matches the line from so long ago by this much less.
const EARLIER: usize = 8;
const CHANGE: f32 = 0.1;
/// Without phasing, so many of the last 32 lines must be like that. By chance, hardly one is.
const PICTURE_LINES: u32 = 8;

/// Each part's shade less the mean, scaled so that a line's correlation with itself is 1.
fn profile(line: &[u8]) -> Vec<f32> {
    let part = |pixels: &[u8]| pixels.iter().map(|&pixel| f32::from(pixel)).sum::<f32>();
    let parts: Vec<f32> = line.chunks_exact(line.len() / PARTS).take(PARTS).map(part).collect();
    let mean = parts.iter().sum::<f32>() / PARTS as f32;
    let size = parts.iter().map(|part| (part - mean).powi(2)).sum::<f32>().sqrt().max(1.0);
    parts.iter().map(|part| (part - mean) / size).collect()
}

fn correlation(line: &[f32], other: &[f32], moved: usize) -> f32 {
    line.iter().zip(other.iter().cycle().skip(moved)).map(|(a, b)| a * b).sum()
}

fn is_picture(line: &[f32], last: &[f32], earlier: &[f32]) -> bool {
    let in_place = correlation(line, last, 0);
    let is_worse = |moved: usize| {
        let lead = if (FAR..=PARTS - FAR).contains(&moved) { LEAD } else { 0.0 };
        correlation(line, last, moved) + lead < in_place
    };
    correlation(line, earlier, 0) + CHANGE < in_place && (2..PARTS - 1).all(is_worse)
}

#[derive(Clone)]
struct Evidence {
    /// Taken when it has been said.
    finding: Option<Finding>,
    /// The latest first.
    lines: VecDeque<Vec<f32>>,
    /// A bit for each of the latest lines.
    alike: u32,
}

impl Evidence {
    fn take(&mut self, received: Received<'_>) -> Option<Finding> {
        let is_fax = match received.event() {
            wefax::Event::Start(chart) => chart.is_phased(),
            wefax::Event::Line(line) => {
                let line = profile(line);
                let earlier = self.lines.get(EARLIER - 1);
                let is_alike =
                    earlier.is_some_and(|earlier| is_picture(&line, &self.lines[0], earlier));
                self.alike = self.alike << 1 | u32::from(is_alike);
                self.lines.push_front(line);
                self.lines.truncate(EARLIER);
                self.alike.count_ones() >= PICTURE_LINES
            }
            _ => false,
        };
        let mut finding = self.finding.take_if(|_| is_fax)?;
        finding.reception.position = received.reception().position;
        Some(finding)
    }
}

#[derive(Clone)]
pub(super) struct FaxSearch {
    receiver: wefax::Receiver,
    evidence: Evidence,
}

impl FaxSearch {
    /// `dial_hz` says where in IQ the audio came from, if it did. A chart is then sought at the
    /// channel's centre.
    pub(super) fn boxed(sample_rate: u32, dial_hz: Option<f64>) -> Made {
        let usual = Config::new(sample_rate);
        let moved_hz = dial_hz.map_or(0.0, |dial_hz| -dial_hz as f32 - usual.tones().centre_hz());
        let tones = Tones::new(usual.tones().mark_hz + moved_hz, usual.tones().space_hz + moved_hz);
        let mode = Mode::Wefax(Default::default());
        let mut finding = Finding { mode: Some(mode.name()), ..Finding::of_mode(mode.clone(), 0) };
        if let Some(found) = finding.found_mut() {
            found.dial_hz = dial_hz.map(|dial_hz| dial_hz + f64::from(moved_hz));
        }
        Ok(Box::new(Self {
            receiver: wefax::Receiver::new(usual.with_tones(tones))?,
            evidence: Evidence { finding: Some(finding), lines: VecDeque::new(), alike: 0 },
        }))
    }
}

impl Stage for FaxSearch {
    fn feed(&mut self, feed: Feed<'_>, findings: &mut Vec<Finding>) {
        if self.evidence.finding.is_some() {
            feed.to(&mut self.receiver, |received| findings.extend(self.evidence.take(received)));
        }
    }
}
