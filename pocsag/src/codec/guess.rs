//! Which coding a message is in. Nothing on the air says, so each is scored by how likely a sender
//! is to have made these bits with it. All figures are natural logarithms of chances.

use core::f32::consts::LN_2;

use crate::codec::codeword::PAYLOAD_BITS;
use crate::{Charset, Coding, Function, Text};

/// How much likelier the function's usual coding is: numeric for function 0, and else text.
const NUMERIC_ON_FUNCTION_0: f32 = 4.6;
const TEXT_ON_OTHER_FUNCTIONS: f32 = 2.3;
/// That a message is encrypted or binary, so that all its bits are random.
const BINARY: f32 = -6.0;
/// That a number ends at a given one of a word's five places, and a text at one of its three.
const NUMBER_ENDS: f32 = -1.6;
const TEXT_ENDS: f32 = -1.1;
/// That a text has no character, one, or two.
const VERY_SHORT_TEXT: [f32; 3] = [-8.0, -4.0, -1.0];
/// For each NUL, ETX or EOT after a text.
const ENDING: f32 = -0.4;
/// That the bits after the last whole character are not zeros.
const ODD_LEFTOVER: f32 = -2.3;

fn in_a_number(character: char, before: char) -> f32 {
    match character {
        '0' if before == '0' => -1.0,
        '0'..='9' => -2.45,
        ' ' | '-' => -2.9,
        'U' => -4.0,
        _ => -5.0,
    }
}

fn in_a_text(character: char, before: Option<char>) -> f32 {
    match character {
        ' ' => -2.3,
        'a'..='z' | 'A'..='Z' | '0'..='9' => -4.4,
        '.' | ',' | ':' | '-' | '/' | '!' | '?' | '(' | ')' | '\n' | '\r' => -5.5,
        // Some senders start with a control code, such as BEL for the alert.
        '\x01'..='\x1F' if before.is_none() => -7.5,
        '!'..='~' | '\t' => -7.0,
        _ => -11.0,
    }
}

fn as_a_number(payloads: &[u32]) -> f32 {
    let number = Text::new(payloads, Coding::Numeric, Charset::Ascii);
    let padding = number.clone().with_padding().count() - number.clone().count();
    let before = core::iter::once(' ').chain(number.clone());
    // Senders seldom add a whole word of spaces.
    let spare_words = (padding * Coding::Numeric.width() / PAYLOAD_BITS) as f32;
    number.zip(before).map(|(character, before)| in_a_number(character, before)).sum::<f32>()
        + NUMBER_ENDS * (1.0 + spare_words)
}

fn as_a_text(payloads: &[u32]) -> f32 {
    let text = Text::new(payloads, Coding::Alphanumeric, Charset::Ascii);
    let len = text.clone().count();
    let endings = text.clone().with_padding().count() - len;
    let leftover = payloads.len() * PAYLOAD_BITS % Coding::Alphanumeric.width();
    let is_odd = payloads.last().is_some_and(|last| last & ((1 << leftover) - 1) != 0);
    let before = core::iter::once(None).chain(text.clone().map(Some));
    text.zip(before).map(|(character, before)| in_a_text(character, before)).sum::<f32>()
        + TEXT_ENDS
        + VERY_SHORT_TEXT.get(len).unwrap_or(&0.0)
        + ENDING * endings as f32
        + if is_odd { ODD_LEFTOVER - LN_2 * leftover as f32 } else { 0.0 }
}

/// The log odds that a message is numeric and not text.
pub(crate) fn numeric_odds(function: Function, payloads: &[u32]) -> f32 {
    let binary = BINARY - LN_2 * (payloads.len() * PAYLOAD_BITS) as f32;
    let prior =
        if function == Function::A { NUMERIC_ON_FUNCTION_0 } else { -TEXT_ON_OTHER_FUNCTIONS };
    prior + as_a_number(payloads).max(binary) - as_a_text(payloads).max(binary)
}
