//! What a receiver gives.

use fsk_dsp::Reception;

use crate::Chart;

/// What a receiver has read. Every chart is a `Start`, its lines, and an `End`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A chart begins.
    Start(Chart),
    /// Its next line, from left to right, with 0 for black and 255 for white.
    Line(&'a [u8]),
    /// Its first lines are mostly black, as they are when the radio is in the other sideband.
    /// [`Tones::reversed`](crate::Tones::reversed) would make up for that.
    LooksReversed,
    /// It has ended, which shows only some seconds later: see [`Chart::height`].
    End(Chart),
}

/// An [`Event`] with its time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Received<'a> {
    pub(crate) event: Event<'a>,
    pub(crate) reception: Reception,
}

impl<'a> Received<'a> {
    /// What was read.
    pub fn event(&self) -> Event<'a> {
        self.event
    }

    /// Where the latest line ended, and how well it was heard.
    pub fn reception(&self) -> Reception {
        self.reception
    }
}
