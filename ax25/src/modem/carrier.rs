//! Data carrier detect (DCD).
//!
//! An open squelch is loud, so the level says nothing. A locked clock rules out noise, but hum and
//! steady tones keep time too. So the symbols must also have two clear levels, and be HDLC: flags,
//! or data that is stuffed and does not repeat itself.

use fsk_dsp::internal::Blank;

use crate::hdlc::FLAG;
use crate::line::LineCode;

/// So many of the latest symbols are compared with earlier ones.
const WINDOW: u64 = (1 << 40) - 1;
/// Symbols that differ from those one period earlier in no more places than this are a repeat.
/// 50 Hz has the longest period, at 1200 baud. A longer one has runs that stuffing forbids.
const CHANCE_DIFFERENCES: u32 = 6;
const LONGEST_PERIOD: u32 = 24;
/// The variance of the symbols' sizes, as a share of their power, is 0.29 in noise and below 0.13
/// in a frame that can be read. It is averaged over so many spans.
const ALL_SCATTER: i32 = 1 << 10;
const MOST_SCATTER: i32 = ALL_SCATTER * 17 / 100;
const SCATTER_SPANS: i32 = 4;
/// Spans of eight symbols that do not repeat, which after a flag are a frame's addresses. What
/// follows them may repeat, for as many spans as the longest frame has.
const ADDRESS_SPANS: u16 = 15;
const FRAME_SPANS: u16 = super::LINE_BYTES as u16;
/// A sequence detector makes clean data of a steady tone, so the plain one must have been locked
/// within so many spans.
const MOST_UNLOCKED: u8 = 16;
/// A span counts for the carrier or against it. It comes on at the first total and goes off at 0,
/// so the limit is the spans that it lasts through a fade.
const FLAGS_SCORE: i8 = 3;
const ON_AT: i8 = 9;
const MOST_SCORE: i8 = 12;

/// What a span seems to be. Where the detectors differ, the later of these prevails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Blank)]
enum Verdict {
    Noise,
    Data,
    Hum,
    Frame,
    Flags,
}

/// Judges one detector's symbols.
#[derive(Clone, Debug, Blank)]
struct Watch {
    line: LineCode,
    /// The latest symbols and data bits, newest in bit 0.
    symbols: u64,
    bits: u32,
    scatter: i32,
    /// Good spans since flags, while a frame may be under way.
    frame_spans: Option<u16>,
}

impl Watch {
    fn has_flags(&self) -> bool {
        let latest = self.bits as u8;
        self.bits == u32::from_ne_bytes([latest; 4])
            && (0..8).any(|turn| latest.rotate_left(turn) == FLAG)
    }

    /// Whether the latest bits have so many ones in a row. Six are a flag, and seven an abort.
    fn has_ones(&self, count: u32) -> bool {
        (1..count).fold(self.bits, |ones, n| ones & self.bits >> n) != 0
    }

    fn is_periodic(&self) -> bool {
        let differences = |period| (self.symbols ^ self.symbols >> period) & WINDOW;
        // Every shorter period divides one of these.
        (LONGEST_PERIOD / 2 + 1..=LONGEST_PERIOD)
            .any(|period| differences(period).count_ones() <= CHANCE_DIFFERENCES)
    }

    #[inline]
    fn judge(&mut self, soft: &[i16], is_locked: bool) -> Verdict {
        let (mut size, mut power) = (0, 0);
        let [signs, bits] = self.line.decode(soft);
        self.symbols = self.symbols << soft.len() | u64::from(signs);
        self.bits = self.bits << soft.len() | bits;
        for &soft in soft {
            // These bits go, so that the squares fit.
            let own = u32::from(soft.unsigned_abs() >> 3);
            (size, power) = (size + own, power + own * own);
        }
        let evenness = size * size / (power * soft.len() as u32 / ALL_SCATTER as u32 + 1);
        self.scatter += ((ALL_SCATTER - evenness as i32).max(0) - self.scatter) / SCATTER_SPANS;
        let is_clear = self.scatter < MOST_SCATTER;
        if is_clear && self.has_flags() {
            self.frame_spans = Some(0);
            return Verdict::Flags;
        }
        let has_abort = self.has_ones(7);
        self.frame_spans.take_if(|_| !is_locked || has_abort);
        if self.frame_spans >= Some(ADDRESS_SPANS) && self.has_ones(6) {
            // The closing flag. What repeats itself after it is hum.
            self.frame_spans = Some(0);
        }
        if !is_locked {
            return Verdict::Noise;
        }
        let is_in_frame = self.frame_spans.is_some_and(|spans| spans >= ADDRESS_SPANS);
        if !is_in_frame && self.is_periodic() {
            return Verdict::Hum;
        }
        if !is_clear || has_abort {
            return Verdict::Noise;
        }
        self.frame_spans =
            self.frame_spans.map(|spans| spans + 1).filter(|&spans| spans < FRAME_SPANS);
        if is_in_frame { Verdict::Frame } else { Verdict::Data }
    }
}

#[derive(Clone, Debug, Blank)]
pub(super) struct CarrierDetect<const DETECTORS: usize> {
    watches: [Watch; DETECTORS],
    /// The best that any detector has made of the present span.
    best: Verdict,
    total: i8,
    is_on: bool,
    /// Spans since the first detector was last locked.
    unlocked: u8,
}

impl<const DETECTORS: usize> CarrierDetect<DETECTORS> {
    pub(super) fn new(is_scrambled: bool) -> Self {
        let watch = Watch {
            line: LineCode::new(is_scrambled),
            symbols: 0,
            bits: 0,
            scatter: ALL_SCATTER,
            frame_spans: None,
        };
        Self {
            watches: core::array::from_fn(|_| watch.clone()),
            best: Verdict::Noise,
            total: 0,
            is_on: false,
            unlocked: u8::MAX,
        }
    }

    #[inline]
    pub(super) fn take(&mut self, detector: usize, soft: &[i16], is_locked: bool) {
        self.best = self.best.max(self.watches[detector].judge(soft, is_locked));
        // Only the first detector runs for every span.
        if detector == 0 {
            self.unlocked = if is_locked { 0 } else { self.unlocked.saturating_add(1) };
            let score = match core::mem::replace(&mut self.best, Verdict::Noise) {
                Verdict::Flags => FLAGS_SCORE,
                Verdict::Data | Verdict::Frame if self.unlocked < MOST_UNLOCKED => 1,
                _ => -1,
            };
            self.total = (self.total + score).clamp(0, MOST_SCORE);
            self.is_on = self.total >= if self.is_on { 1 } else { ON_AT };
        }
    }

    /// Lets a detector go on from where the first one is.
    pub(super) fn resume(&mut self, detector: usize) {
        self.watches[detector] = self.watches[0].clone();
    }

    pub(super) fn is_on(&self) -> bool {
        self.is_on
    }
}
