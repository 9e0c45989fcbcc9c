//! Changes of sample rate by any ratio, with or without a shift of frequency.
//!
//! Output sample `k` stands for the instant `k / output_rate`: the filter's delay is taken out,
//! so it shows as latency and not as a shift in time.

mod audio;
mod iq;
mod polyphase;
mod real;

pub use audio::AudioDownconverter;
pub(crate) use audio::Unmixed;
pub use iq::Downconverter;
pub(crate) use iq::MIX_BLOCK;
pub use real::{Resampler, Unsummed};

/// The low-pass filter of a [`Resampler`] or [`Downconverter`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AntiAlias {
    /// Length in samples of the lower of the two rates.
    span: f32,
    /// The -6 dB point as a share of that rate.
    cutoff: f32,
}

impl AntiAlias {
    /// For signals within 1/8 of the lower rate, when a matched filter follows.
    pub const SHORT: Self = Self { span: 3.0, cutoff: 0.5 };
    /// Flat to 1/5 of the lower rate, and 40 dB down on all that would fold into that band.
    pub const MEDIUM: Self = Self { span: 6.0, cutoff: 0.5 };
    /// Flat to 2/5 of the lower rate, and 40 dB down on all that would fold into that band.
    pub const LONG: Self = Self { span: 16.0, cutoff: 0.5 };

    /// The shortest filter that is flat to this share of the lower rate, and 40 dB down on all
    /// that would fold into that band.
    pub(crate) fn passing(share: f32) -> Self {
        Self { span: 1.7 / (0.5 - share), cutoff: 0.5 }
    }

    /// A channel filter that is 6 dB down at `cutoff`, a share of the lower rate from 0.01 to 0.5.
    /// Its edges are a third as wide as that.
    pub fn channel(cutoff: f32) -> Self {
        let cutoff = crate::math::min(crate::math::max(cutoff, 0.01), 0.5);
        Self { span: (8.0 / cutoff).min(64.0), cutoff }
    }
}
