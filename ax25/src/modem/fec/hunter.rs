//! Watches one detector's symbols for FX.25's tags and IL2P's sync word, and reads what follows them.
//!
//! The symbols are kept, and a frame is read only when its last one has come. So a false start hides nothing.

use fsk_dsp::internal::Blank;

use crate::codec::fec::fx25::{TAGS, Tag};
use crate::codec::fec::il2p::{self, Opening, Trust};
use crate::codec::fec::soft::{CLEAN, SoftByte};
use crate::{CheckBytes, Framing};

/// Symbols for the longest frame, with those that its line code reaches back to and a span more.
const KEPT: usize = 8 * il2p::MOST_BYTES + 64;
/// Wrong bits with which a tag is tried. A scrambler makes six of each wrong symbol. Noise comes as near
/// once in 400 000 bits, and as near as the second number once in 300 million.
const TAG_ERRORS: u32 = 12;
const SURE_TAG_ERRORS: u32 = 8;
const SYNC_ERRORS: u32 = 2;
const SYNC: u32 = u32::from_be_bytes([0, il2p::SYNC[0], il2p::SYNC[1], il2p::SYNC[2]]);
const MOST_PENDING: usize = 4;

/// Comparing all tags at every bit would take a third of a receiver's time. But one of a tag's four
/// quarters nearly always comes whole. By a quarter's hash, this says after how many more quarters a tag
/// would end: bit 0 for none.
static QUARTERS: [u8; 1 << HASH_BITS] = {
    let (mut table, mut n) = ([0; 1 << HASH_BITS], 0);
    while n < 4 * TAGS.len() {
        table[hash((TAGS[n / 4].bits.reverse_bits() >> (16 * (n % 4))) as u16)] |= 1 << (n % 4);
        n += 1;
    }
    table
};
/// The same for the sync word's bytes, in either polarity. With two wrong bits, one of them is whole.
static SYNC_BYTES: [u8; 256] = {
    let (mut table, mut n) = ([0; 256], 0);
    while n < 6 {
        table[((SYNC >> (8 * (n % 3))) as u8 ^ if n < 3 { 0 } else { 0xFF }) as usize] |=
            1 << (n % 3);
        n += 1;
    }
    table
};
const HASH_BITS: u32 = 12;

const fn hash(quarter: u16) -> usize {
    (quarter.wrapping_mul(0x9E37) >> (16 - HASH_BITS)) as usize
}

/// How bits come from symbols.
#[derive(Clone, Copy, Debug)]
struct Coding {
    /// A bit for each symbol that it depends on, with the newest in bit 0.
    taps: u32,
    is_inverted: bool,
}

impl Coding {
    const DIRECT: Self = Self { taps: 1, is_inverted: false };
    const NRZI: Self = Self { taps: 0b11, is_inverted: true };
    const SCRAMBLED: Self = Self { taps: 0b11 | 0b11 << 12 | 0b11 << 17, is_inverted: true };
}

#[derive(Clone, Copy, Debug)]
enum Awaited {
    Block { tag: Tag, errors: u32 },
    Header { errors: u32 },
    Payload(Opening),
}

#[derive(Clone, Copy, Debug)]
struct Pending {
    awaited: Awaited,
    coding: Coding,
    /// Counted in symbols: the first after the tag or the sync word, and the first that is not needed.
    start: u64,
    end: u64,
}

/// A frame that FX.25 or IL2P has given.
pub(super) struct Find<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) framing: Framing,
    pub(super) is_doubtful: bool,
    pub(super) corrected_bits: u32,
    /// Symbols from its start, and from its end, to the newest.
    pub(super) ages: [u64; 2],
}

#[derive(Clone, Blank)]
pub(super) struct Hunter {
    is_scrambled: bool,
    /// Whether IL2P may be coded differentially.
    is_bpsk: bool,
    soft: [i8; KEPT],
    count: u64,
    /// The latest symbols, and the bits that the line code makes of them. The newest is bit 0.
    symbols: u64,
    bits: u128,
    /// A bit for each coming symbol at which a tag may end, and the same for the sync word in each coding.
    tag_due: u64,
    sync_due: [u32; 2],
    pending: heapless::Vec<Pending, MOST_PENDING>,
}

pub(super) fn framing_of(tag: Tag) -> Framing {
    Framing::Fx25(match tag.checks {
        16 => CheckBytes::Sixteen,
        32 => CheckBytes::ThirtyTwo,
        _ => CheckBytes::SixtyFour,
    })
}

impl Hunter {
    pub(super) fn set_up(&mut self, is_scrambled: bool, is_bpsk: bool) {
        (self.is_scrambled, self.is_bpsk) = (is_scrambled, is_bpsk);
    }

    /// The FX.25 block that is under way, and the symbols that it has left.
    pub(super) fn block(&self) -> Option<(Tag, u64)> {
        self.pending.iter().find_map(|pending| match pending.awaited {
            Awaited::Block { tag, errors: ..=SURE_TAG_ERRORS } => {
                Some((tag, pending.end.saturating_sub(self.count)))
            }
            _ => None,
        })
    }

    pub(super) fn is_waiting(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Whether a frame of either kind is surely under way.
    pub(super) fn is_receiving(&self) -> bool {
        self.pending.iter().any(|pending| match pending.awaited {
            Awaited::Block { errors, .. } => errors <= SURE_TAG_ERRORS,
            Awaited::Header { errors } => errors == 0,
            Awaited::Payload(opening) => opening.trust > Trust::Unlikely,
        })
    }

    /// Takes a span of symbols.
    #[inline]
    pub(super) fn take(&mut self, span: &[f32], sink: &mut dyn FnMut(Find<'_>)) {
        let mut place = (self.count % KEPT as u64) as usize;
        for &soft in span {
            // The weakest symbol keeps its sign.
            self.soft[place] = (soft * f32::from(CLEAN)) as i8 | i8::from(soft > 0.0);
            self.symbols = self.symbols << 1 | u64::from(soft > 0.0);
            place = if place + 1 == KEPT { 0 } else { place + 1 };
        }
        self.count += span.len() as u64;
        let changes = !(self.symbols ^ self.symbols >> 1);
        let bits =
            if self.is_scrambled { changes ^ changes >> 12 ^ changes >> 17 } else { changes };
        self.bits = self.bits << span.len() | u128::from(bits & ((1 << span.len()) - 1));
        self.seek_tags(span.len());
        self.seek_sync(span.len(), 0, self.symbols, Coding::DIRECT);
        if self.is_bpsk {
            self.seek_sync(span.len(), 1, changes, Coding::NRZI);
        }
        if self.is_waiting() {
            self.read_until(self.count, sink);
        }
    }

    /// At the end of the input, reads what is under way as if nothing could be heard of its rest.
    pub(super) fn finish(&mut self, sink: &mut dyn FnMut(Find<'_>)) {
        self.read_until(u64::MAX, sink);
    }

    fn expect(&mut self, awaited: Awaited, coding: Coding, start: u64, bytes: usize) {
        // Noise does not start so many at once, and neither does a signal.
        let _ =
            self.pending.push(Pending { awaited, coding, start, end: start + 8 * bytes as u64 });
    }

    #[inline(always)]
    fn seek_tags(&mut self, fresh: usize) {
        for age in (0..fresh).rev() {
            self.tag_due >>= 1;
            if let ends @ 1.. = QUARTERS[hash((self.bits as u64 >> age) as u16)] {
                self.tag_due |= (0..4)
                    .map(|quarter| u64::from(ends >> quarter & 1) << (16 * quarter))
                    .sum::<u64>();
            }
            if self.tag_due & 1 != 0 {
                self.compare_tags(age);
            }
        }
    }

    #[cold]
    fn compare_tags(&mut self, age: usize) {
        let heard = ((self.bits >> age) as u64).reverse_bits();
        let coding = if self.is_scrambled { Coding::SCRAMBLED } else { Coding::NRZI };
        if let Some((tag, errors)) = TAGS
            .into_iter()
            .map(|tag| (tag, (tag.bits ^ heard).count_ones()))
            .find(|&(_, errors)| errors <= TAG_ERRORS)
        {
            self.expect(
                Awaited::Block { tag, errors },
                coding,
                self.count - age as u64,
                tag.block_len(),
            );
        }
    }

    #[inline(always)]
    fn seek_sync(&mut self, fresh: usize, which: usize, bits: u64, coding: Coding) {
        for age in (0..fresh).rev() {
            self.sync_due[which] >>= 1;
            if let ends @ 1.. = SYNC_BYTES[usize::from((bits >> age) as u8)] {
                self.sync_due[which] |=
                    (0..3).map(|byte| u32::from(ends >> byte & 1) << (8 * byte)).sum::<u32>();
            }
            if self.sync_due[which] & 1 == 0 {
                continue;
            }
            let differing = (((bits >> age) as u32 ^ SYNC) << 8).count_ones();
            let (errors, is_inverted) =
                (differing.min(24 - differing), coding.is_inverted != (differing > 12));
            if errors <= SYNC_ERRORS {
                self.expect(
                    Awaited::Header { errors },
                    Coding { is_inverted, ..coding },
                    self.count - age as u64,
                    il2p::HEADER_LEN,
                );
            }
        }
    }

    /// A byte from its first symbol on, with its lowest bit first. A bit is as sure as the least sure
    /// symbol that it depends on.
    fn byte(&self, first: u64, Coding { taps, is_inverted }: Coding) -> SoftByte {
        let mut byte = SoftByte::ZERO;
        for (bit, confidence) in byte.confidence.iter_mut().enumerate() {
            byte.value |= u8::from(is_inverted) << bit;
            for tap in (0..=taps.ilog2()).filter(|tap| taps >> tap & 1 != 0) {
                let place = (first + bit as u64)
                    .checked_sub(tap.into())
                    .filter(|&place| place < self.count);
                let soft = place.map_or(0, |place| self.soft[(place % KEPT as u64) as usize]);
                byte.value ^= u8::from(soft > 0) << bit;
                *confidence = soft.unsigned_abs().min(*confidence);
            }
        }
        byte
    }

    fn read_until(&mut self, now: u64, sink: &mut dyn FnMut(Find<'_>)) {
        while let Some(index) = self.pending.iter().position(|pending| pending.end <= now) {
            let Pending { awaited, coding, start, .. } = self.pending.remove(index);
            let lowest_first = |place: usize| self.byte(start + 8 * place as u64, coding);
            let highest_first = |place: usize| {
                let SoftByte { value, mut confidence } = lowest_first(place);
                confidence.reverse();
                SoftByte { value: value.reverse_bits(), confidence }
            };
            let ages = |len: usize| {
                [start, start + 8 * len as u64].map(|place| self.count.saturating_sub(place))
            };
            match awaited {
                Awaited::Block { tag, .. } => {
                    let Some((ref bytes, corrected_bits)) = tag.decode(lowest_first) else {
                        continue;
                    };
                    sink(Find {
                        bytes,
                        framing: framing_of(tag),
                        is_doubtful: false,
                        corrected_bits,
                        ages: ages(tag.block_len()),
                    });
                }
                Awaited::Header { errors } => {
                    let Some(opening) = Opening::read(highest_first, errors) else { continue };
                    self.expect(
                        Awaited::Payload(opening),
                        coding,
                        start,
                        opening.header.most_bytes(),
                    );
                }
                Awaited::Payload(opening) => {
                    let Some(il2p::Decoded {
                        ref bytes,
                        is_doubtful,
                        has_crc,
                        corrected_bits,
                        len,
                    }) = opening.finish(highest_first)
                    else {
                        continue;
                    };
                    let framing = if has_crc { Framing::Il2pCrc } else { Framing::Il2p };
                    sink(Find { bytes, framing, is_doubtful, corrected_bits, ages: ages(len) });
                }
            }
        }
    }
}
