//! POCSAG pages exactly as multimon-ng prints them, for programs that read its lines by column.

use fsk_dsp::control_name;
use pocsag::{Charset, Coding, Received};

/// multimon-ng's letters where they are not the standard's, and for the two numeric brackets.
fn its_letter(character: char, coding: Coding, charset: Charset) -> char {
    match (coding, charset, character) {
        (Coding::Numeric, _, ')') => ']',
        (Coding::Numeric, _, '(') => '[',
        (_, Charset::German, '§') => '@',
        (_, Charset::Swedish, '¤') => '$',
        (_, Charset::Swedish, '‾') => '~',
        (_, Charset::French, '£') => '#',
        (_, Charset::French, '$') => '£',
        _ => character,
    }
}

/// The line for a page, padding and all. multimon-ng cannot mark a page as damaged, so those have none.
pub(super) fn line(
    page: &Received<'_>,
    coding: Option<Coding>,
    charset: Charset,
) -> Option<String> {
    let mut line = format!(
        "POCSAG{}: Address: {:7}  Function: {} ",
        page.baud()?,
        page.address(),
        page.function()
    );
    if let Some(coding) = coding {
        line += if coding == Coding::Numeric { " Numeric: " } else { " Alpha:   " };
        for character in page.text_as(coding, charset).with_padding() {
            match control_name(character) {
                Some(name) => line += &format!("<{name}>"),
                None => line.push(its_letter(character, coding, charset)),
            }
        }
    }
    page.is_complete().then_some(line)
}
