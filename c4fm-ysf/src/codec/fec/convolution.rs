//! The convolutional code (rate ½, K = 5) with its interleaver, and a list Viterbi decoder.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::kernel::widened;

use super::Bits;
use crate::codec::dibit::Costs;

const STATES: usize = 16;
const TAIL: usize = 4;
/// Bytes in the longest block, and its dibits.
const MOST_BYTES: usize = 22;
pub(crate) const MOST_DIBITS: usize = 8 * MOST_BYTES + TAIL;
/// The interleaver's rows.
const DEPTH: usize = 20;
/// Runners-up that are tried after the best path. Each is one more chance in 65 536 of a false CRC.
const RUNNERS_UP: usize = 15;
/// A log-likelihood ratio: a runner-up that is further behind than this is not worth that risk.
const FURTHEST_BEHIND: f32 = 7.0;
/// Margins are kept in bytes, in so many steps for a log-likelihood ratio of 1.
const MARGIN_STEPS: f32 = 16.0;

/// The dibit sent for a register that holds the new bit in bit 0.
const fn output(register: usize) -> usize {
    ((register & 0b11001).count_ones() as usize & 1) << 1
        | (register & 0b10111).count_ones() as usize & 1
}

/// For each state, if the oldest bit is 0. That bit inverts both outputs.
const OUTPUTS: [usize; STATES] = {
    let (mut outputs, mut state) = ([0; STATES], 0);
    while state < STATES {
        outputs[state] = output(state);
        state += 1;
    }
    outputs
};
/// 1.5 · 2²³: adding it rounds a small number into the low bits.
const ROUNDER: f32 = 12_582_912.0;

/// Where in a block of `len` dibits the coded dibit `n` is sent.
const fn place(n: usize, len: usize) -> usize {
    DEPTH * (n % (len / DEPTH)) + n / (len / DEPTH)
}

/// Codes and interleaves 12 or 22 bytes. Gives each dibit's place in the block, and its bits.
pub(crate) fn encode(bytes: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let (bits, len) = (Bits::from_slice(bytes).iter().by_vals(), 8 * bytes.len() + TAIL);
    bits.chain([false; TAIL]).enumerate().scan(0, move |register, (n, bit)| {
        *register = *register << 1 & 31 | usize::from(bit);
        Some((place(n, len), output(*register) as u8))
    })
}

/// The decisions of a Viterbi search.
#[derive(Blank)]
struct Trellis {
    /// For each step and state: the oldest bit of the best way in, and by how much it won.
    choices: [u16; MOST_DIBITS],
    margins: [[u8; STATES]; MOST_DIBITS],
    len: usize,
}

impl Trellis {
    #[inline(always)]
    fn search(
        &mut self,
        len: usize,
        costs: impl Fn(usize) -> Costs,
        llr_of: impl Fn(usize) -> f32,
    ) {
        self.len = len;
        let mut totals = [1e6; STATES];
        totals[0] = 0.0;
        for n in 0..len {
            let (Costs(costs), prior) = (costs(place(n, len)), llr_of(n));
            // Both ways into every state, laid out so that the comparisons vectorise.
            let [mut zero, mut one] = [[0.0; STATES]; 2];
            for state in 0..STATES {
                let sent = OUTPUTS[state];
                zero[state] = totals[state >> 1] + costs[sent];
                one[state] = totals[(state >> 1) + STATES / 2] + costs[sent ^ 3];
            }
            let mut choices = 0;
            for state in 0..STATES {
                let lead = one[state] - zero[state];
                choices |= u32::from(lead < 0.0) << state;
                let margin = lead.abs() * MARGIN_STEPS;
                let margin = if margin < 255.0 { margin } else { 255.0 };
                // The whole part lands in the low bits.
                self.margins[n][state] = (margin - 0.499 + ROUNDER).to_bits() as u8;
                totals[state] =
                    if lead < 0.0 { one[state] } else { zero[state] } - prior * (state & 1) as f32;
            }
            self.choices[n] = choices as u16;
        }
    }

    fn best(&self) -> [u8; MOST_BYTES + 1] {
        let (mut bytes, mut state) = ([0; MOST_BYTES + 1], 0);
        for n in (0..self.len).rev() {
            bytes[n / 8] |= (state as u8 & 1) << (7 - n % 8);
            state = state >> 1 | (self.choices[n] >> state & 1) << 3;
        }
        bytes
    }

    /// The states of the best path from its end backwards, except that at `detours` it takes the
    /// other way in.
    fn trace(&self, detours: Detours) -> impl Iterator<Item = (usize, usize)> {
        (0..self.len).rev().scan(0, move |state, n| {
            let oldest = usize::from(self.choices[n] >> *state & 1)
                ^ usize::from(detours.iter().fold(false, |any, &step| any | (step == n as u8)));
            Some((n, core::mem::replace(state, *state >> 1 | oldest << 3)))
        })
    }
}

/// Steps at which a path leaves the best one, latest first; `NO_DETOUR` for none.
type Detours = [u8; 3];
const NO_DETOUR: u8 = u8::MAX;

/// Decodes a block of `len` bytes, and offers `accept` the likeliest reading and then the
/// runners-up. `costs` gives the dibit at each place, and `llr_of` what is known of each bit beforehand.
#[inline(never)]
pub(crate) fn decode<T>(
    len: usize,
    costs: impl Fn(usize) -> Costs,
    llr_of: impl Fn(usize) -> f32,
    mut accept: impl FnMut(&mut [u8]) -> Option<T>,
) -> Option<T> {
    let mut trellis = Trellis::BLANK;
    widened(
        #[inline(always)]
        || trellis.search(8 * len + TAIL, costs, llr_of),
    );
    // The best path nearly always serves, and listing the others takes longer than finding it.
    if let Some(found) = accept(&mut trellis.best()[..len]) {
        return Some(found);
    }
    // How far each candidate is behind the best path, nearest last.
    let mut waiting =
        heapless::Vec::<(u16, Detours), RUNNERS_UP>::from_array([(0, [NO_DETOUR; 3])]);
    for _ in 0..=RUNNERS_UP {
        let (behind, detours) = waiting.pop()?;
        let taken = detours.iter().filter(|&&step| step != NO_DETOUR).count();
        let mut bytes = [0; MOST_BYTES + 1];
        for (n, state) in trellis.trace(detours) {
            bytes[n / 8] |= (state as u8 & 1) << (7 - n % 8);
            let behind = behind + u16::from(trellis.margins[n][state]);
            if behind < (FURTHEST_BEHIND * MARGIN_STEPS) as u16
                && taken < detours.len()
                && detours[..taken].iter().all(|&step| n < step.into())
                && (!waiting.is_full() || behind < waiting[0].0)
            {
                if waiting.is_full() {
                    waiting.remove(0);
                }
                let mut detours = detours;
                detours[taken] = n as u8;
                let _ = waiting
                    .insert(waiting.partition_point(|other| other.0 > behind), (behind, detours));
            }
        }
        if taken > 0
            && let Some(found) = accept(&mut bytes[..len])
        {
            return Some(found);
        }
    }
    None
}
