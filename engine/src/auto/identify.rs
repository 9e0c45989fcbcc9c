//! Which teleprinter mode, if any, two keyed tones are.
//!
//! A receiver's squelch tells a signal from noise, but not one mode from another. So each likely
//! mode is tried, and is believed only if what it reads could not come from a different signal.

use std::collections::HashSet;
use std::f32::consts::TAU;

use baudot::{Alphabet, Parity};
use fsk_dsp::search::FskSignal;
use fsk_dsp::{Complex32, Tones};

use super::chosen::Chosen;
use crate::Mode;
use crate::finding::Finding;
use crate::modes::rtty::{self, DataBits, Line};
use crate::modes::{ToneSettings, amtor, pactor};
use crate::stage::{Feed, Stage};

/// In Hz. It carries every tone that the search knows.
pub(super) const RATE: u32 = 12_000;
/// Two measurements of one speed differ by less than this share.
pub(super) const SAME_BAUD: f32 = 0.06;
/// The idle pattern of a synchronous system can fit any code, but it repeats. A text has so many
/// different runs of three characters, and they are this share of all its runs or else are many.
const FEWEST_TRIGRAMS: usize = 9;
const NEW_TRIGRAMS: f32 = 0.4;
const MANY_TRIGRAMS: usize = 48;
/// The one repeated pattern that is believed.
const TEST_TAPE: [char; 12] = ['R', 'Y', 'R', 'Y', 'R', 'Y', 'R', 'Y', 'R', 'Y', 'R', 'Y'];
/// The share of SITOR's and of AMTOR's characters that must have come without a wrong bit. Random
/// bits give 0.2 % and 27 %.
const CLEAN_PAIRS: f32 = 0.5;
const CLEAN_WORDS: f32 = 0.8;
/// ARQ has a cycle of so many bits. For so many in a row neither station sends, and the tones then
/// have less than this share of their highest power.
const ARQ_CYCLE: usize = 45;
const ARQ_GAP: usize = 5;
const GAP_POWER: f32 = 0.35;
/// The shares of an ASCII text that are printable, and that are letters, digits or spaces. Random
/// bits give 76 % and 49 %.
const PRINTABLE: f32 = 0.93;
const WORDY: f32 = 0.6;
/// In Hz: PACTOR's shift is 200, and the search measures it only roughly. The speed says nothing, since
/// its idle pattern seems four times slower than it is.
const PACTOR_SHIFTS: std::ops::Range<f32> = 150.0..270.0;

pub(super) fn receiver(mode: Mode) -> Option<Chosen<f32>> {
    Chosen::new(mode, |mode| Some(mode.audio(RATE)))
}

fn findings(mode: &Mode, audio: &[f32]) -> Vec<Finding> {
    let mut findings = Vec::new();
    if let Some(mut decoder) = receiver(mode.clone()) {
        decoder.feed(Feed::Samples(audio), &mut findings);
        decoder.feed(Feed::End, &mut findings);
    }
    findings
}

/// What a mode made of the audio.
struct Trial {
    text: Vec<char>,
    /// How many of the characters needed no correction.
    clean: usize,
}

impl Trial {
    fn new(mode: &Mode, audio: &[f32]) -> Self {
        let findings = findings(mode, audio);
        let characters =
            findings.iter().filter_map(|finding| Some((finding.text()?, finding.reception)));
        let clean = characters.clone().filter(|(character, reception)| {
            *character != char::REPLACEMENT_CHARACTER && reception.corrected_bits == 0
        });
        Self { clean: clean.count(), text: characters.map(|(character, _)| character).collect() }
    }

    fn share(&self, test: impl Fn(char) -> bool) -> f32 {
        self.text.iter().filter(|&&character| test(character)).count() as f32
            / self.text.len().max(1) as f32
    }

    fn is_text(&self) -> bool {
        let trigrams = self.text.windows(3).collect::<HashSet<_>>().len();
        let is_varied = trigrams as f32 >= NEW_TRIGRAMS * self.text.len() as f32;
        trigrams >= if is_varied { FEWEST_TRIGRAMS } else { MANY_TRIGRAMS }
            || self.text.windows(TEST_TAPE.len()).any(|run| run == TEST_TAPE)
    }

    fn is_clean_text(&self, least_share: f32) -> bool {
        self.clean as f32 >= least_share * self.text.len() as f32 && self.is_text()
    }

    fn is_ascii_text(&self) -> bool {
        self.share(|c| c.is_ascii_graphic() || c.is_ascii_whitespace()) >= PRINTABLE
            && self.share(|c| c.is_ascii_alphanumeric() || c == ' ') >= WORDY
            && self.is_text()
    }
}

/// Whether the tones go off at the same point of every ARQ cycle.
fn has_arq_rhythm(tones: Tones, audio: &[f32]) -> bool {
    let bit = (RATE as f32 / amtor::BAUD) as usize;
    let mut cycle = [0.0; ARQ_CYCLE];
    for hz in [tones.mark_hz, tones.space_hz] {
        let tone: Vec<_> =
            (0..bit).map(|n| Complex32::cis(TAU * hz * n as f32 / RATE as f32)).collect();
        for (index, samples) in audio.chunks_exact(bit).enumerate() {
            let sum: Complex32 = tone.iter().zip(samples).map(|(tone, sample)| tone * sample).sum();
            cycle[index % ARQ_CYCLE] += sum.norm_sqr();
        }
    }
    let powers = (0..ARQ_CYCLE).map(|start| cycle.iter().cycle().skip(start).take(ARQ_GAP).sum());
    powers.clone().fold(f32::MAX, f32::min) < GAP_POWER * powers.fold(0.0, f32::max)
}

/// Its packets have a CRC, so anything that it reads is believed.
fn pactor_mode(signal: &FskSignal, audio: &[f32]) -> Option<Mode> {
    PACTOR_SHIFTS.contains(&signal.tones.shift_hz()).then_some(())?;
    let tones =
        ToneSettings { centre: Some(signal.tones.centre_hz().round()), ..Default::default() };
    let mode = Mode::Pactor(pactor::Decode { tones, ..Default::default() });
    (!findings(&mode, audio).is_empty()).then_some(mode)
}

fn amtor_mode(signal: &FskSignal, audio: &[f32]) -> Option<Mode> {
    // SITOR's phasing has no pulse shorter than two bits.
    let bauds = [signal.baud, 2.0 * signal.baud];
    bauds.into_iter().find(|baud| (baud / amtor::BAUD - 1.0).abs() < SAME_BAUD)?;
    let sitor = amtor::DecodeSitor { tones: ToneSettings::of(signal.tones), ..Default::default() };
    let mut trials = vec![(Mode::SitorB(sitor), CLEAN_PAIRS)];
    if has_arq_rhythm(signal.tones, audio) {
        trials.extend([signal.tones, signal.tones.reversed()].map(|tones| {
            let listen = amtor::Listen { tones: ToneSettings::of(tones), ..Default::default() };
            (Mode::AmtorListen(listen), CLEAN_WORDS)
        }));
    }
    let reads = |(mode, clean): &(Mode, f32)| Trial::new(mode, audio).is_clean_text(*clean);
    trials.into_iter().find(reads).map(|(mode, _)| mode)
}

fn rtty_mode(signal: &FskSignal, audio: &[f32]) -> Option<Mode> {
    let baud = signal.usual_baud().unwrap_or((signal.baud * 10.0).round() / 10.0);
    let line = Line { baud: Some(baud), tones: ToneSettings::of(signal.tones), ..Line::default() };
    let with = |line| rtty::Decode { line, ..Default::default() };
    let ascii = |bits, parity| with(Line { bits: Some(bits), parity, ..line.clone() });
    let (codes, reads): (Vec<_>, fn(&Trial) -> bool) = match signal.start_stop?.inner_bits {
        // The weather stations, whose groups of figures have no shift after each space.
        5 if baud == 50.0 => {
            let ita2 = with(Line { alphabet: Some(Alphabet::Ita2), ..line });
            (vec![rtty::Decode { no_usos: true, ..ita2 }], Trial::is_text)
        }
        5 => (vec![with(line)], Trial::is_text),
        7 => (vec![ascii(DataBits::Seven, None)], Trial::is_ascii_text),
        _ => {
            let [even, odd] =
                [Parity::Even, Parity::Odd].map(|parity| ascii(DataBits::Seven, Some(parity)));
            (vec![ascii(DataBits::Eight, None), even, odd], Trial::is_ascii_text)
        }
    };
    codes.into_iter().map(Mode::Rtty).find(|mode| reads(&Trial::new(mode, audio)))
}

/// The mode that reads a signal, if any does. Framing that is not believed is taken from it.
pub(super) fn identify(signal: &mut FskSignal, audio: &[f32]) -> Option<Mode> {
    if let Some(mode) = pactor_mode(signal, audio).or_else(|| amtor_mode(signal, audio)) {
        signal.start_stop = None;
        return Some(mode);
    }
    rtty_mode(signal, audio)
}
