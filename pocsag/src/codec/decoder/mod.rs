//! Bits to pages: finds the batches, and keeps noise from being read as words.
//!
//! A quarter of all random words decode, so a word that decodes proves little. Words are therefore
//! held until an idle or a sync word shows that the signal was there and in step. When the signal
//! ends without one, only the words that look like signal on their own evidence are used.

mod assembler;
mod word;

use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;

use crate::{BATCH_WORDS, Codeword, DEFAULT_WORDS, Received};
use assembler::Assembler;
use word::{Word, WordReader};

/// Wrong bits allowed in a sync word that comes out of nowhere, and in one after a preamble.
/// Noise makes about one of the first kind an hour at 1200 baud, and none of the second.
const SYNC_ERRORS: u32 = 2;
const SYNC_ERRORS_AFTER_PREAMBLE: u32 = 6;
const PREAMBLE_ERRORS: u32 = 5;
/// The log-likelihood ratio at which words are believed without an idle or sync word after them.
const PROOF: f32 = 6.5;
/// The signal is taken to have ended once the evidence has fallen this far from its peak.
const LOST: f32 = 10.0;
/// Two batches, so that one sync word may be missed.
const HELD_WORDS: usize = 2 * (BATCH_WORDS + 1);

fn is_preamble(bits: u32) -> bool {
    let errors = (bits ^ 0xAAAA_AAAA).count_ones();
    errors.min(32 - errors) <= PREAMBLE_ERRORS
}

/// Where the decoder is in a transmission.
#[derive(Clone, Copy, Debug)]
struct Framing {
    inverted: bool,
    /// Bits of the present word that are in.
    bits: u8,
    /// The present word's place in its batch; `BATCH_WORDS` for the sync word.
    place: usize,
    missed_sync: bool,
}

/// Finds pages in bits of either polarity, such as a radio chip delivers.
///
/// `N` is the most message words in a page. A longer page is cut, and marked as not complete.
#[derive(Clone, Debug, Blank)]
pub struct Decoder<const N: usize = DEFAULT_WORDS> {
    /// The latest soft bits, as a ring, and their signs with the newest in bit 0.
    soft: [f32; 32],
    hard: u64,
    count: u64,
    framing: Option<Framing>,
    reader: WordReader,
    held: heapless::Vec<Word, HELD_WORDS>,
    /// What the held words must make up for: an uncertain sync, or noise before them.
    handicap: f32,
    assembler: Assembler<N>,
}

impl Decoder {
    /// A decoder for pages of up to 1462 characters.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<const N: usize> Default for Decoder<N> {
    fn default() -> Self {
        Self::blank()
    }
}

impl<const N: usize> Decoder<N> {
    /// Like [`new`](Decoder::new), for any `N`.
    pub fn with_capacity() -> Self {
        Self::default()
    }

    /// Takes a hard bit, and gives any page that it confirms to `sink`.
    pub fn push(&mut self, bit: bool, sink: impl FnMut(Received<'_>)) {
        self.push_soft(if bit { 1.0 } else { -1.0 }, sink);
    }

    /// Takes a soft bit: about 1 for a clean 1 and -1 for a clean 0, and nearer 0 when in doubt.
    pub fn push_soft(&mut self, soft: f32, mut sink: impl FnMut(Received<'_>)) {
        let mut reception = Reception::default();
        reception.position = self.count + 1;
        let soft = if soft.is_nan() { 0.0 } else { soft.clamp(-4.0, 4.0) };
        self.take(soft, || reception, &mut sink);
    }

    /// At the end of the input, gives any page that ended with it. The decoder is then as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        self.end_signal(&mut sink);
        self.make_blank();
    }

    #[inline(always)]
    pub(crate) fn take(
        &mut self,
        soft: f32,
        reception: impl FnOnce() -> Reception,
        sink: &mut dyn FnMut(Received<'_>),
    ) {
        self.soft[self.count as usize % 32] = soft;
        self.hard = self.hard << 1 | u64::from(soft > 0.0);
        self.count += 1;
        if let Some(framing) = &mut self.framing {
            framing.bits += 1;
            if framing.bits == 32 {
                let framing = *framing;
                self.end_word(framing, reception(), sink);
            }
        }
        let errors = (self.hard as u32 ^ Codeword::SYNC.bits()).count_ones();
        if errors.min(32 - errors) <= SYNC_ERRORS_AFTER_PREAMBLE {
            self.consider_sync(errors, sink);
        }
    }

    pub(crate) fn is_in_batch(&self) -> bool {
        self.framing.is_some()
    }

    /// Whether the latest bits are a preamble, or follow a sync word.
    pub(crate) fn hears_pocsag(&self) -> bool {
        self.framing.is_some() || self.is_after_preamble() || is_preamble(self.hard as u32)
    }

    fn is_after_preamble(&self) -> bool {
        is_preamble((self.hard >> 32) as u32)
    }

    /// The latest 32 soft bits, oldest first and the right way up.
    fn latest(&self, inverted: bool) -> [f32; 32] {
        let sign = if inverted { -1.0 } else { 1.0 };
        core::array::from_fn(|n| sign * self.soft[(self.count as usize % 32 + n) % 32])
    }

    #[cold]
    fn consider_sync(&mut self, errors: u32, sink: &mut dyn FnMut(Received<'_>)) {
        let after_preamble = self.is_after_preamble();
        let inverted = errors > 16;
        if !after_preamble && errors.min(32 - errors) > SYNC_ERRORS {
            return;
        }
        if let Some(framing) = self.framing {
            // Bits from where the sync word was due.
            let due = (framing.place + 1) % (BATCH_WORDS + 1) * 32 + usize::from(framing.bits);
            let (slip, in_step) = (due.abs_diff(32), self.handicap == 0.0 && !framing.missed_sync);
            let plain_start = after_preamble && errors.min(32 - errors) <= SYNC_ERRORS;
            if slip == 0 && inverted == framing.inverted {
                return;
            } else if slip <= 2 {
                // The code is cyclic, so words that slipped by a bit still decode, but wrongly.
                self.held.clear();
            } else if in_step && !plain_start {
                // A message may hold any bits, those of the sync word too.
                return;
            }
            self.end_signal(sink);
        }
        self.framing = Some(Framing { inverted, bits: 0, place: 0, missed_sync: false });
        self.handicap = if after_preamble { 0.0 } else { PROOF };
        self.reader = WordReader::after_sync(&self.latest(inverted));
        self.assembler.set_inverted(inverted);
    }

    fn end_word(
        &mut self,
        mut framing: Framing,
        reception: Reception,
        sink: &mut dyn FnMut(Received<'_>),
    ) {
        let word = self.reader.read(
            &self.latest(framing.inverted),
            framing.place,
            framing.missed_sync,
            reception.position,
        );
        if word.anchor {
            self.assembler.set_offset(reception.offset_hz);
        }
        let second_miss = framing.place == BATCH_WORDS && framing.missed_sync && !word.anchor;
        framing.missed_sync = !word.anchor && (framing.missed_sync || framing.place == BATCH_WORDS);
        (framing.bits, framing.place) = (0, (framing.place + 1) % (BATCH_WORDS + 1));
        self.framing = Some(framing);

        // Without an anchor, two missed syncs end the signal before this fills.
        let _ = self.held.push(word);
        if word.anchor {
            self.release(self.held.len(), sink);
            self.handicap = 0.0;
        } else if second_miss
            || self.evidence().fold(0.0, f32::max) - self.evidence().last().unwrap_or(0.0) > LOST
        {
            self.end_signal(sink);
            // A fade may end before the batch does.
            self.framing = (!framing.missed_sync).then_some(framing);
            self.handicap = PROOF;
        }
    }

    /// The running sum of the held words' evidence.
    fn evidence(&self) -> impl Iterator<Item = f32> {
        self.held.iter().scan(0.0, |sum, word| {
            *sum += word.evidence;
            Some(*sum)
        })
    }

    /// Uses the first `count` held words and drops the others.
    fn release(&mut self, count: usize, sink: &mut dyn FnMut(Received<'_>)) {
        // After a doubtful start, skip whatever noise came before the signal.
        let lowest = self
            .evidence()
            .take(count)
            .zip(1..)
            .fold((0.0, 0), |a, b| if b.0 < a.0 { b } else { a });
        let first = if self.handicap > 0.0 { lowest.1 } else { 0 };
        self.held[first..count].iter().for_each(|word| self.assembler.take(word, sink));
        self.held.clear();
    }

    fn end_signal(&mut self, sink: &mut dyn FnMut(Received<'_>)) {
        let (peak, count) =
            self.evidence().zip(1..).fold((0.0, 0), |a, b| if b.0 > a.0 { b } else { a });
        let needed = if self.assembler.is_open() { 0.0 } else { PROOF + self.handicap };
        self.release(if peak > needed { count } else { 0 }, sink);
        self.assembler.end_signal(sink);
        self.framing = None;
    }
}
