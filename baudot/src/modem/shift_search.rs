//! Chooses the codes of doubtful characters, by a Viterbi search over letters and figures.
//!
//! One misread shift spoils every character up to the next. So where a shift is in doubt, both readings
//! are kept until the characters after it show which is likelier: a row of digits is, and a row of rare
//! signs is not. Only the kind of a character counts, so no language is favoured. Clear bits outweigh
//! all of this, and their characters are given at once.

use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::ln;

use crate::{Case, Code, Decoder};

const BITS: usize = 5;
/// The most characters that wait for a verdict.
const HELD: usize = 7;
/// A log-likelihood ratio: a reading that is so far behind is given up.
const DECISIVE_LEAD: f32 = 7.0;
/// The codes of carriage return and line feed.
const CR: u8 = 8;
const LF: u8 = 2;

/// Roughly how often a code comes in a case, in any kind of traffic. `character` is what it means there.
/// The common codes of a case are alike, so that none is ever preferred to another.
fn chance(code: Code, character: Option<char>, case: Case, last: Option<Code>) -> f32 {
    let is_idling = last == Some(code) && matches!(character, None | Some('\0'));
    let is_line_end = last.is_some_and(|last| last.get() == CR) && [CR, LF].contains(&code.get());
    match character {
        _ if is_idling || is_line_end => 0.1,
        Some('0'..='9') => 0.07,
        Some(' ') | None if case == Case::Figures => 0.07,
        Some('A'..='Z' | ' ') | None => 0.033,
        Some('.' | ',' | '-' | '/' | '?') => 0.02,
        Some('\r') => 0.015,
        Some(_) => 0.005,
    }
}

#[derive(Clone, Debug)]
struct Reading {
    decoder: Decoder,
    score: f32,
    last: Option<Code>,
    held: heapless::Vec<Code, HELD>,
}

#[derive(Clone, Debug, Blank)]
pub(crate) struct ShiftSearch {
    /// The best that ends in letters, and in figures.
    readings: [Option<Reading>; 2],
    receptions: heapless::Vec<Reception, HELD>,
}

impl ShiftSearch {
    /// Goes on from this decoder's case. Nothing may be held.
    pub(crate) fn restart(&mut self, decoder: &Decoder) {
        self.readings = [
            Some(Reading {
                decoder: decoder.clone(),
                score: 0.0,
                last: None,
                held: heapless::Vec::new(),
            }),
            None,
        ];
    }

    /// Takes the log odds of mark for each bit, and gives `sink` the codes that are now decided.
    pub(crate) fn push(
        &mut self,
        llrs: &[f32],
        reception: Reception,
        sink: &mut dyn FnMut(Code, Reception),
    ) {
        let mut next: [Option<Reading>; 2] = [None, None];
        for reading in self.readings.iter().flatten() {
            for code in (0..1 << BITS).filter_map(Code::new) {
                let mut decoder = reading.decoder.clone();
                let prior =
                    ln(chance(code, decoder.decode(code), reading.decoder.case(), reading.last));
                let against = |(bit, llr): (usize, &f32)| {
                    if (*llr > 0.0) == (code.get() >> bit & 1 != 0) { 0.0 } else { llr.abs() }
                };
                let score = reading.score + prior
                    - llrs[..BITS].iter().enumerate().map(against).sum::<f32>();
                let slot = &mut next[usize::from(decoder.case() == Case::Figures)];
                if slot.as_ref().is_none_or(|best| score > best.score) {
                    let mut held = reading.held.clone();
                    // Room was left after the last character.
                    let _ = held.push(code);
                    *slot = Some(Reading { decoder, score, last: Some(code), held });
                }
            }
        }
        self.readings = next;
        let _ = self.receptions.push(reception);
        self.decide(if self.receptions.is_full() { 0.0 } else { DECISIVE_LEAD }, sink);
    }

    /// Gives all that is held, by the best reading.
    pub(crate) fn finish(&mut self, sink: &mut dyn FnMut(Code, Reception)) {
        self.decide(0.0, sink);
    }

    /// Gives up a reading that is behind by `lead`, and gives the codes that the others share.
    fn decide(&mut self, lead: f32, sink: &mut dyn FnMut(Code, Reception)) {
        let [letters, figures] = self
            .readings
            .each_ref()
            .map(|reading| reading.as_ref().map_or(f32::MIN, |it| it.score));
        let (best, other) = if letters >= figures { (0, 1) } else { (1, 0) };
        self.readings[other].take_if(|_| (letters - figures).abs() >= lead);
        let Some(Reading { held, .. }) = &self.readings[best] else { return };
        let is_shared = |index: &usize| {
            self.readings.iter().flatten().all(|reading| reading.held[*index] == held[*index])
        };
        let shared = (0..held.len()).take_while(is_shared).count();
        held.iter()
            .zip(self.receptions.drain(..shared))
            .for_each(|(&code, reception)| sink(code, reception));
        for reading in self.readings.iter_mut().flatten() {
            reading.held.drain(..shared);
            reading.score -= letters.max(figures);
        }
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::string::String;

    use super::*;
    use crate::{Alphabet, Encoder};

    /// The text, and how many codes had to wait. `doubt` is a code, a bit of it, and that bit's log odds.
    fn read(text: &str, doubt: (usize, usize, f32)) -> (String, usize) {
        let (mut encoder, mut decoder) = (Encoder::new(Alphabet::Us), Decoder::new(Alphabet::Us));
        let (mut search, mut heard, mut waits) = (ShiftSearch::BLANK, String::new(), 0);
        search.restart(&decoder);
        let mut print = |code, _| heard.extend(decoder.decode(code));
        for (index, code) in
            text.chars().flat_map(|character| encoder.encode(character).unwrap()).enumerate()
        {
            let llr = |bit: usize| match (index, bit) == (doubt.0, doubt.1) {
                true => doubt.2,
                false => f32::from(code.get() >> bit & 1) * 30.0 - 15.0,
            };
            search.push(&core::array::from_fn::<_, BITS, _>(llr), Reception::default(), &mut print);
            waits += usize::from(!search.receptions.is_empty());
        }
        search.finish(&mut print);
        (heard, waits)
    }

    #[test]
    fn clear_bits_are_given_at_once_whatever_they_say() {
        let odd = "TOO $&#\"\0;QWERTY\n\n1";
        assert_eq!(read(odd, (99, 0, 0.0)), (odd.into(), 0));
    }

    #[test]
    fn what_follows_mends_a_doubtful_shift_either_way() {
        // FIGS is heard as G, and G as FIGS.
        assert_eq!(read("UR 59923", (4, 0, -1.5)).0, "UR 59923");
        assert_eq!(read("A GLASS", (3, 0, 1.5)).0, "A GLASS");
    }
}
