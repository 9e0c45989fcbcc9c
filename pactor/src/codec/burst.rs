//! The three kinds of burst that last 0.96 s, read from soft bits of either polarity.

use fsk_dsp::internal::math::{exp, ln};

use crate::{Baud, Callsign, Packet};

/// Bits in a burst at 200 baud, and in its head at most.
pub(crate) const MOST_BITS: usize = 192;
const LONGEST_HEAD: usize = 24;
const HEADER: u16 = 0x55;
const CS3: u16 = 0x34B;
/// The share of a head's soft values that must agree with it, less those that do not. That lets one
/// or two weak bits be wrong.
const HEAD_AGREEMENT: f32 = 0.85;
/// Repair flips some of so many of the weakest bits. Each try has one chance in 65 536 of a false CRC, so
/// only those are made whose own chance of being right has at least this natural logarithm: 3 %.
const MOST_FLIPS: usize = 3;
const WORTH_TRYING: f32 = -3.5;
/// A call has no CRC. Its two parts must agree like this, and every bit must have this share of the mean.
const CALL_AGREEMENT: f32 = 0.9;
const CALL_MARGIN: f32 = 0.2;
/// A call's header and callsign at 100 baud take so many bits' time at 200 baud.
const SLOW_PART: usize = 144;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Burst {
    Packet(Packet),
    Call(Callsign),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Ordinary,
    BreakIn,
    /// It is read at 200 baud, because its second part is sent so.
    Call,
}

/// The mean of `soft` with the signs of `bits`, as a share of its mean size.
fn agreement(soft: impl Iterator<Item = f32>, bits: impl Iterator<Item = bool>) -> f32 {
    let (sum, size) = soft.zip(bits).fold((0.0, 0.0), |(sum, size), (soft, bit)| {
        (sum + if bit { soft } else { -soft }, size + soft.abs())
    });
    sum / (size + f32::MIN_POSITIVE)
}

fn bytes(soft: &[f32]) -> [u8; MOST_BITS / 8] {
    let mut bytes = [0; _];
    soft.iter().enumerate().for_each(|(n, &soft)| bytes[n / 8] |= u8::from(soft > 0.0) << (n % 8));
    bytes
}

pub(crate) fn mean_size(soft: &[f32]) -> f32 {
    soft.iter().map(|soft| soft.abs()).sum::<f32>() / soft.len() as f32
}

impl Kind {
    pub(crate) fn all(baud: Baud) -> &'static [Self] {
        match baud {
            Baud::B100 => &[Self::Ordinary, Self::BreakIn],
            Baud::B200 => &[Self::Ordinary, Self::BreakIn, Self::Call],
        }
    }

    /// The bits that it starts with, how many they are, and for how many of `baud`'s each lasts.
    fn head(self, baud: Baud) -> (u16, usize, usize) {
        let slow = baud as usize / 100;
        match self {
            Self::Ordinary => (HEADER, 8, 1),
            Self::BreakIn => (CS3, 12, slow),
            Self::Call => (HEADER, 8, slow),
        }
    }

    /// Whether a burst that starts with these soft bits may be of this kind.
    pub(crate) fn fits(self, baud: Baud, soft: impl Fn(usize) -> f32) -> bool {
        let (pattern, len, repeat) = self.head(baud);
        let soft = (0..len).map(|bit| (0..repeat).map(|n| soft(bit * repeat + n)).sum());
        agreement(soft, (0..len).map(|bit| pattern >> bit & 1 != 0)).abs() > HEAD_AGREEMENT
    }

    /// What a burst of these log-likelihood ratios holds, and how many bits had to be flipped.
    pub(crate) fn read(self, baud: Baud, soft: &[f32]) -> Option<(Burst, u32)> {
        let body = match (self, baud) {
            (Self::Call, _) => return call(soft).map(|callsign| (Burst::Call(callsign), 0)),
            (Self::Ordinary, _) => &soft[8..],
            (Self::BreakIn, Baud::B100) => &soft[16..],
            (Self::BreakIn, Baud::B200) => &soft[LONGEST_HEAD..],
        };
        packet(body).map(|(packet, flips)| (Burst::Packet(packet), flips))
    }
}

/// Chase decoding: the hard bits, and then those with the weakest flipped.
fn packet(soft: &[f32]) -> Option<(Packet, u32)> {
    let all_right: f32 = soft.iter().map(|llr| -ln(1.0 + exp(-llr.abs().min(20.0)))).sum();
    let (hard, limit) = (bytes(soft), all_right - WORTH_TRYING);
    let mut weakest = heapless::Vec::<usize, MOST_FLIPS>::new();
    while let Some(bit) = (0..soft.len())
        .filter(|bit| soft[*bit].abs() < limit && !weakest.contains(bit))
        .min_by(|&a, &b| soft[a].abs().total_cmp(&soft[b].abs()))
        && weakest.push(bit).is_ok()
    {}
    (0..1u32 << weakest.len()).find_map(|choice| {
        let (mut tried, mut cost) = (hard, 0.0);
        for (_, bit) in weakest.iter().enumerate().filter(|(n, _)| choice >> n & 1 != 0) {
            tried[bit / 8] ^= 1 << (bit % 8);
            cost += soft[*bit].abs();
        }
        (cost < limit).then_some(())?;
        // The two headers are each other's inverse, so only the CRC shows the polarity.
        let mut polarities = [tried, tried.map(|byte| !byte)].into_iter();
        let packet = polarities.find_map(|bytes| Packet::parse(&bytes[..soft.len() / 8]))?;
        (choice == 0 || packet.has_usual_status()).then_some((packet, choice.count_ones()))
    })
}

fn call(soft: &[f32]) -> Option<Callsign> {
    let sign =
        (soft[0] + soft[1] - soft[2] - soft[3] + soft[4] + soft[5] - soft[6] - soft[7]).signum();
    let mut name: [f32; 64] =
        core::array::from_fn(|bit| sign * (soft[16 + 2 * bit] + soft[17 + 2 * bit]));
    let again = || soft[SLOW_PART..].iter().map(|soft| sign * soft);
    // A station that asks for the long path inverts the first byte of the slow part.
    if name[..8].iter().zip(again()).map(|(slow, fast)| slow * fast).sum::<f32>() < 0.0 {
        name[..8].iter_mut().for_each(|soft| *soft = -*soft);
    }
    let agrees = agreement(again(), name.iter().map(|&soft| soft > 0.0)) > CALL_AGREEMENT;
    name.iter_mut().zip(again()).for_each(|(slow, fast)| *slow += fast);
    let margin = CALL_MARGIN * mean_size(&name);
    (agrees && name.iter().all(|soft| soft.abs() > margin)).then_some(())?;
    Callsign::parse(*bytes(&name).first_chunk()?)
}
