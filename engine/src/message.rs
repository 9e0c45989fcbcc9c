//! What can be sent.

use c4fm_ysf::Speech;

use crate::Refusal;

/// Something to send. Most modes take text alone.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Message<'a> {
    /// One line, without its line end: a frame as `SOURCE>DESTINATION:TEXT`, a page as
    /// `ADDRESS:TEXT`, a teleprinter's line, or a Fusion call of data.
    Text(&'a str),
    /// A packet frame without its FCS, a Fusion call of data, or the codes of RTTY.
    Bytes(&'a [u8]),
    /// A Fusion call of speech, in vocoder frames.
    Speech(&'a [Speech]),
    /// A fax chart.
    Picture(&'a Picture),
}

impl<'a> From<&'a str> for Message<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

/// What was typed, where a word processor or a phone has made this character of it. No pager or
/// teleprinter has such characters.
pub fn plain_form(character: char) -> Option<&'static str> {
    Some(match character {
        '‘' | '’' | '‚' | '′' => "'",
        '“' | '”' | '„' | '″' => "\"",
        '\u{2010}'..='\u{2015}' | '−' => "-",
        '…' => "...",
        '\u{A0}' | '\u{2000}'..='\u{200A}' | '\u{202F}' => " ",
        // A soft hyphen, and spaces of no width.
        '\u{AD}' | '\u{200B}' | '\u{2060}' => "",
        _ => return None,
    })
}

/// What a mode sends, so that a front end knows what to ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Takes {
    /// Lines of text.
    Text,
    /// Calls of speech, of bytes or of text.
    Calls,
    /// Pictures.
    #[non_exhaustive]
    Pictures {
        /// The width at which pixels come out square.
        width: usize,
        /// The most rows that a receiver takes for one chart.
        most_rows: usize,
    },
}

/// A picture in shades of grey.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    /// Pixels in a row.
    pub width: usize,
    /// Whole rows from the top, with 0 for black and 255 for white.
    pub pixels: Vec<u8>,
}

fsk_dsp::short_debug!(Picture, width);

impl Picture {
    /// The same picture at another width, in proportion.
    ///
    /// # Errors
    /// If it is not whole rows, or would have more than `most_rows`.
    pub fn scaled(&self, width: usize, most_rows: usize) -> Result<Self, Refusal> {
        let (columns, rows) = (self.width, self.rows()?);
        let height = rows.saturating_mul(width).div_ceil(columns);
        if height > most_rows {
            return Err(Refusal::Invalid(format!(
                "it would take {height} lines, but the most is {most_rows}"
            )));
        }
        let span = |n: usize, from: usize, to: usize| {
            n * from / to..((n + 1) * from / to).max(n * from / to + 1)
        };
        let mean = |n: usize| {
            let (across, down) = (span(n % width, columns, width), span(n / width, rows, height));
            let places = down.clone().flat_map(|y| across.clone().map(move |x| y * columns + x));
            let sum: usize = places.map(|place| usize::from(self.pixels[place])).sum();
            (sum / (across.len() * down.len())) as u8
        };
        Ok(Self { width, pixels: (0..width * height).map(mean).collect() })
    }

    pub(crate) fn rows(&self) -> Result<usize, Refusal> {
        match !self.pixels.is_empty() && self.pixels.len().is_multiple_of(self.width) {
            true => Ok(self.pixels.len() / self.width),
            false => Err(Refusal::Invalid("the picture is not one or more whole rows".into())),
        }
    }
}
