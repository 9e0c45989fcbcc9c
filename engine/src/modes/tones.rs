//! The settings that the modes for SSB radios share.

use fsk_dsp::Tones;

use crate::band::{Band, Sideband, Ssb};
use crate::settings::settings;

settings! {
    /// Changes to a mode's usual tones.
    pub struct ToneSettings {
        /// The mark tone
        mark: Option<f32> => placeholder("HZ").requires("space"),
        /// The space tone
        space: Option<f32> => placeholder("HZ").requires("mark"),
        /// Move both tones, so that they lie around this frequency
        centre: Option<f32> => placeholder("HZ").conflicts_with("mark").alias("center"),
        /// Exchange mark and space, as for the other sideband
        reverse: bool,
    }
}

impl ToneSettings {
    /// These tones, to the nearest hertz.
    pub(crate) fn of(tones: Tones) -> Self {
        let [mark, space] = [tones.mark_hz, tones.space_hz].map(|hz| Some(hz.round_ties_even()));
        Self { mark, space, ..Self::default() }
    }

    pub(super) fn apply(&self, usual: Tones) -> Tones {
        let tones =
            self.mark.zip(self.space).map_or(usual, |(mark, space)| Tones::new(mark, space));
        let tones = self.centre.map_or(tones, |centre| tones.centred_on(centre));
        if self.reverse { tones.reversed() } else { tones }
    }

    /// The sideband puts mark on the higher radio frequency, or with `reverse` on the lower.
    pub(super) fn band(&self, usual: Tones) -> Band {
        let tones = self.apply(usual);
        let is_upper = (tones.mark_hz > tones.space_hz) != self.reverse;
        Band::Ssb(Ssb::around(tones, if is_upper { Sideband::Usb } else { Sideband::Lsb }))
    }
}

settings! {
    /// Whether a receiver tunes itself.
    pub struct AfcSetting {
        /// Hold the frequency: do not tune to a station that is off, or follow its drift
        no_afc: bool,
    }
}

impl AfcSetting {
    pub(super) fn is_on(&self) -> bool {
        !self.no_afc
    }
}
