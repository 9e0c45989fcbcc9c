//! The menu of settings: what each is now, what it does, and how it is changed.

use anyhow::Result;
use markspace::baudot::Alphabet;

use super::desk::Desk;
use super::panes::Panes;
use super::setup::{HIGHEST_SQUELCH, PARITIES, Setup, Squelch};
use super::table::LINE_LENGTH;
use super::tuning::{Tuning, Way};

/// In Hz.
pub(super) const FINE_STEP: f32 = 5.0;
const LINE_LENGTHS: [usize; 4] = [0, LINE_LENGTH, 71, 79];

pub(super) struct Item {
    pub(super) name: &'static str,
    /// With its name in the settings file.
    pub(super) about: &'static str,
    pub(super) value: fn(&Desk, &Panes) -> String,
    pub(super) step: fn(&mut Desk, &mut Panes, Way) -> Result<()>,
}

fn switch(is_on: bool) -> String {
    if is_on { "on" } else { "off" }.into()
}

/// A mode that cannot be used must not bar the way to the next.
pub(super) fn next_mode(desk: &mut Desk, way: Way) -> Result<()> {
    desk.tune(|tuning| tuning.next_mode(way))
        .or_else(|error| desk.tune(|tuning| tuning.next_mode(way).next_mode(way)).and(Err(error)))
}

fn next_squelch(squelch: Squelch, way: Way) -> Squelch {
    match (squelch, way) {
        (Squelch::Off | Squelch::Auto, Way::Down) => Squelch::Off,
        (Squelch::Off, Way::Up) | (Squelch::Level(..=6), Way::Down) => Squelch::Auto,
        (Squelch::Auto, Way::Up) => Squelch::Level(6),
        (Squelch::Level(db), _) => {
            Squelch::Level(db.saturating_add_signed(way as i8).min(HIGHEST_SQUELCH))
        }
    }
}

fn parity_index(setup: Setup) -> usize {
    PARITIES.iter().position(|&(_, parity)| parity == setup.parity).unwrap_or(0)
}

/// Such as 7E, for the header.
pub(super) fn ascii_code(setup: Setup) -> String {
    format!("{}{}", setup.bits, PARITIES[parity_index(setup)].0[..1].to_ascii_uppercase())
}

pub(super) const ITEMS: [Item; 16] = [
    Item {
        name: "Mode",
        about: "RTTY is Baudot. AMTOR A is a link of two stations, B a broadcast, and L listens to a link. (mode)",
        value: |desk, _| desk.tuning().mode.name().into(),
        step: |desk, _, way| next_mode(desk, way),
    },
    Item {
        name: "Centre",
        about: "The frequency midway between the tones, for receiving and for sending. (centre)",
        value: |desk, _| format!("{} Hz", desk.tuning().centre_hz),
        step: |desk, _, way| desk.move_centre(FINE_STEP * f32::from(way as i8)),
    },
    Item {
        name: "Shift",
        about: "From mark to space. Amateurs use 170 Hz, weather stations 450, and 85 on long wave. (shift)",
        value: |desk, _| format!("{} Hz", desk.tuning().shift_hz),
        step: |desk, _, way| desk.tune(|tuning| tuning.next_shift(way)),
    },
    Item {
        name: "Speed",
        about: "Amateur RTTY is 45.45 baud, and weather stations 50. AMTOR is always 100. (baud)",
        value: |desk, _| format!("{} baud", desk.tuning().baud),
        step: |desk, _, way| desk.tune(|tuning| tuning.next_baud(way)),
    },
    Item {
        name: "Reverse",
        about: "Makes mark the higher tone, as a radio in USB needs. Try it if a good signal is garbled. (reverse)",
        value: |desk, _| switch(desk.tuning().is_reversed),
        step: |desk, _, _| {
            desk.tune(|tuning| Tuning { is_reversed: !tuning.is_reversed, ..tuning })
        },
    },
    Item {
        name: "Squelch",
        about: "Auto prints any signal, and off noise too. A level hides text of a lower quality, except in mode A. (squelch)",
        value: |desk, _| desk.setup().squelch.to_string(),
        step: |desk, _, way| desk.set(|setup| setup.squelch = next_squelch(setup.squelch, way)),
    },
    Item {
        name: "AFC",
        about: "The receiver finds a station up to 85 Hz off, and follows it. The tones that you send stay put. (afc)",
        value: |desk, _| switch(desk.setup().afc),
        step: |desk, _, _| desk.set(|setup| setup.afc ^= true),
    },
    Item {
        name: "ASCII bits",
        about: "The data bits of a character in the ASCII mode. With 8 it can send Latin-1. (bits)",
        value: |desk, _| desk.setup().bits.to_string(),
        step: |desk, _, way| desk.set(|setup| setup.bits = way.among(setup.bits, &[7, 8])),
    },
    Item {
        name: "ASCII parity",
        about: "The bit after those. A character whose parity is wrong prints as a question mark in a diamond. (parity)",
        value: |desk, _| PARITIES[parity_index(desk.setup())].0.into(),
        step: |desk, _, way| {
            desk.set(|setup| {
                setup.parity = PARITIES[way.among(parity_index(*setup), &[0, 1, 2, 3, 4])].1
            })
        },
    },
    Item {
        name: "Figures",
        about: "Amateurs mostly use the US figures. ITA2 has + and = in place of the quote and the semicolon. (alphabet)",
        value: |desk, _| if desk.setup().alphabet == Alphabet::Us { "US" } else { "ITA2" }.into(),
        step: |desk, _, _| {
            desk.set(|setup| {
                setup.alphabet =
                    if setup.alphabet == Alphabet::Us { Alphabet::Ita2 } else { Alphabet::Us }
            })
        },
    },
    Item {
        name: "Unshift on space",
        about: "RTTY returns to letters after a space. Turn it off for weather reports in figures. (unshift_on_space)",
        value: |desk, _| switch(desk.setup().unshift_on_space),
        step: |desk, _, _| desk.set(|setup| setup.unshift_on_space ^= true),
    },
    Item {
        name: "Diddle",
        about: "Fills the pauses in your typing with idle characters, which keep the other station in step. (diddle)",
        value: |desk, _| switch(desk.setup().diddle),
        step: |desk, _, _| desk.set(|setup| setup.diddle ^= true),
    },
    Item {
        name: "Line length",
        about: "A new line is sent after at most so many characters. A teleprinter overprints from column 69. (line_length)",
        value: |desk, _| {
            if desk.typed.line_length == 0 {
                "any".into()
            } else {
                desk.typed.line_length.to_string()
            }
        },
        step: |desk, _, way| {
            desk.typed.line_length = way.among(desk.typed.line_length, &LINE_LENGTHS);
            Ok(())
        },
    },
    Item {
        name: "Serial number",
        about: "What {serial} gives in a stored text. {next} in one counts it on. (serial)",
        value: |desk, _| format!("{:03}", desk.calls.serial),
        step: |desk, _, way| {
            desk.calls.serial = desk.calls.serial.saturating_add_signed(way as i16);
            Ok(())
        },
    },
    Item {
        name: "Rows for typing",
        about: "Moves the split between the two panes. So do Shift with ↑ and ↓, and dragging it. (split)",
        value: |_, panes| panes.typing_rows().to_string(),
        step: |_, panes, way| {
            panes.move_split(way);
            Ok(())
        },
    },
    Item {
        name: "Display",
        about: "A click on either tunes there. The scope beside it draws a cross when a signal is in tune.",
        value: |_, panes| if panes.shows_spectrum { "spectrum" } else { "waterfall" }.into(),
        step: |_, panes, _| {
            panes.shows_spectrum ^= true;
            Ok(())
        },
    },
];
