//! The convolutional code (rate ½, K = 5) with its interleaver, and a list Viterbi decoder.

use bitvec::prelude::*;

use super::Bits;
use crate::dibit::Costs;

const STATES: usize = 16;
const TAIL: usize = 4;
/// Bytes in the longest block, and its dibits.
const MOST_BYTES: usize = 22;
pub(crate) const MOST_DIBITS: usize = 8 * MOST_BYTES + TAIL;
/// The interleaver's rows.
const DEPTH: usize = 20;
/// Runners-up that are tried after the best path. Each is one more chance in 65 536 of a false CRC.
const RUNNERS_UP: usize = 15;
/// In nats: a runner-up that is further behind than this is not worth that risk.
const FURTHEST_BEHIND: f32 = 7.0;
/// Margins are kept in bytes, in this fraction of a nat.
const MARGIN_STEPS: f32 = 16.0;

/// The dibit sent for a register that holds the new bit in bit 0.
const fn output(register: usize) -> usize {
    ((register & 0b11001).count_ones() as usize & 1) << 1
        | (register & 0b10111).count_ones() as usize & 1
}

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
struct Trellis {
    /// For each step and state: the oldest bit of the best way in, and by how much it won.
    choices: [u16; MOST_DIBITS],
    margins: [[u8; STATES]; MOST_DIBITS],
    len: usize,
}

impl Trellis {
    fn search(len: usize, costs: impl Fn(usize) -> Costs, llr_of: impl Fn(usize) -> f32) -> Self {
        let mut trellis =
            Self { choices: [0; MOST_DIBITS], margins: [[0; STATES]; MOST_DIBITS], len };
        let mut totals = [1e6; STATES];
        totals[0] = 0.0;
        for n in 0..len {
            let (Costs(costs), prior) = (costs(place(n, len)), llr_of(n));
            totals = core::array::from_fn(|state| {
                let via = |oldest: usize| {
                    totals[state >> 1 | oldest << 3] + costs[output(state | oldest << 4)]
                };
                trellis.choices[n] |= u16::from(via(1) < via(0)) << state;
                trellis.margins[n][state] = ((via(1) - via(0)).abs() * MARGIN_STEPS) as u8;
                via(0).min(via(1)) - prior * (state & 1) as f32
            });
        }
        trellis
    }

    /// The states of the best path from its end backwards, except that at `detours` it takes the
    /// other way in.
    fn trace(&self, detours: Detours) -> impl Iterator<Item = (usize, usize)> {
        (0..self.len).rev().scan(0, move |state, n| {
            let oldest = usize::from(self.choices[n] >> *state & 1)
                ^ usize::from(detours.contains(&(n as u8)));
            Some((n, core::mem::replace(state, *state >> 1 | oldest << 3)))
        })
    }
}

/// Steps at which a path leaves the best one, latest first; `NO_DETOUR` for none.
type Detours = [u8; 3];
const NO_DETOUR: u8 = u8::MAX;

/// Decodes a block of `len` bytes, and offers `accept` the likeliest reading and then the
/// runners-up. `costs` gives the dibit at each place, and `llr_of` what is known of each bit beforehand.
pub(crate) fn decode<T>(
    len: usize,
    costs: impl Fn(usize) -> Costs,
    llr_of: impl Fn(usize) -> f32,
    mut accept: impl FnMut(&mut [u8]) -> Option<T>,
) -> Option<T> {
    let trellis = Trellis::search(8 * len + TAIL, costs, llr_of);
    // How far each candidate is behind the best path, nearest last.
    let mut waiting =
        heapless::Vec::<(u16, Detours), RUNNERS_UP>::from_array([(0, [NO_DETOUR; 3])]);
    for _ in 0..=RUNNERS_UP {
        let (behind, detours) = waiting.pop()?;
        let taken = detours.iter().filter(|&&step| step != NO_DETOUR).count();
        let mut bytes = [0; MOST_BYTES + 1];
        for (n, state) in trellis.trace(detours) {
            bytes.view_bits_mut::<Msb0>().set(n, state & 1 != 0);
            let behind = behind + u16::from(trellis.margins[n][state]);
            if taken < detours.len()
                && detours[..taken].iter().all(|&step| n < step.into())
                && f32::from(behind) < FURTHEST_BEHIND * MARGIN_STEPS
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
        if let Some(found) = accept(&mut bytes[..len]) {
            return Some(found);
        }
    }
    None
}
