//! POCSAG pages, padding and all, in the columns that monitors count on.

use fsk_dsp::control_name;
use pocsag::{Charset, Coding, Function, Text};
use serde_json::json;

use super::{Format, Reading, Record};
use crate::modes::pocsag::Page;

/// multimon-ng believes a reading from this score on. Text needs at least so many characters.
const LIKELY: i32 = 20;
/// Only so many digits count for a number, because real ones are short.
const COUNTED_DIGITS: usize = 10;

/// multimon-ng's letters where they are not the standard's.
fn its_letter(code: u8, charset: Charset) -> char {
    match (charset, charset.decode(code)) {
        (Charset::German, '§') => '@',
        (Charset::Swedish, '¤') => '$',
        (Charset::Swedish, '‾') => '~',
        (Charset::French, '£') => '#',
        (Charset::French, '$') => '£',
        (_, letter) => letter,
    }
}

/// The message in ASCII.
fn codes(page: &Page, reading: Reading) -> Vec<u8> {
    let coding = if reading == Reading::Numeric { Coding::Numeric } else { Coding::Alphanumeric };
    let text = Text::new(&page.payloads, coding, Charset::Ascii);
    let code = |character: char| match (reading, character) {
        (Reading::Numeric, ')') => b']',
        (Reading::Numeric, '(') => b'[',
        (Reading::Skyper, _) => (character as u8).wrapping_sub(1) & 0x7F,
        _ => character as u8,
    };
    text.with_padding().map(code).collect()
}

/// With multimon-ng's weights, so that `-u` and `-f auto` pick the same pages.
fn score(page: &Page, reading: Reading) -> i32 {
    let weight = |(place, code): (usize, u8)| match (reading, code) {
        (Reading::Numeric, b'0'..=b'9') => 5 * i32::from(place < COUNTED_DIGITS),
        (Reading::Numeric, b'U') => -10,
        (Reading::Numeric, b'[' | b']') => -5,
        (Reading::Numeric, _) => -2,
        (_, 0 | b' ') => 1,
        _ if code.is_ascii_control() => -5,
        _ if code.is_ascii_punctuation() => -2,
        _ => 1,
    };
    codes(page, reading).into_iter().enumerate().map(weight).sum()
}

impl Format {
    fn readings(&self, page: &Page) -> Vec<Reading> {
        let all = [Reading::Numeric, Reading::Alpha, Reading::Skyper];
        let [numeric, alpha, skyper] = all.map(|reading| score(page, reading));
        let is_unsure = numeric.max(alpha).max(skyper) < LIKELY;
        match self.reading {
            _ if self.hides_unlikely && is_unsure => Vec::new(),
            Reading::ByFunction if page.function == Function::A => vec![Reading::Numeric],
            Reading::ByFunction => vec![Reading::Alpha],
            Reading::Auto => {
                let picks =
                    all.into_iter().zip([numeric >= LIKELY, alpha >= skyper, skyper >= alpha]);
                picks
                    .filter_map(|(reading, is_picked)| (is_picked || is_unsure).then_some(reading))
                    .collect()
            }
            forced => vec![forced],
        }
    }

    fn message(&self, page: &Page, reading: Reading) -> String {
        let shown = |code: u8| match control_name(code.into()) {
            Some(name) => format!("<{name}>"),
            None if reading == Reading::Numeric => char::from(code).into(),
            None => its_letter(code, self.charset).into(),
        };
        codes(page, reading).into_iter().map(shown).collect()
    }

    pub(crate) fn page(&self, page: &Page) -> Vec<Record> {
        let Some(baud) = page.baud.filter(|_| page.is_complete || self.shows_damaged) else {
            return Vec::new();
        };
        let (address, function) = (page.address.get(), page.function.get());
        let line = format!("POCSAG{baud}: Address: {address:7}  Function: {function} ");
        let json = json!({ "demod_name": format!("POCSAG{baud}"), "address": address, "function": function });
        if page.payloads.is_empty() {
            return (!self.hides_empty)
                .then(|| Record::new(vec![line.into()], json))
                .into_iter()
                .collect();
        }
        let record = |reading| {
            let label = match reading {
                Reading::Numeric => "Numeric",
                Reading::Skyper => "Skyper",
                _ => "Alpha",
            };
            let (message, mut json) = (self.message(page, reading), json.clone());
            let line = format!("{line} {:9}{message}", format!("{label}:"));
            json[label.to_lowercase()] = message.into();
            Record::new(vec![line.into()], json)
        };
        self.readings(page).into_iter().map(record).collect()
    }
}
