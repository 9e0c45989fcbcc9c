//! Lets costly detectors rest while the plain one needs no help: in mere noise, and on a clean signal.
//!
//! While they rest, the plain detector's symbols are given in their name. When they are called back they
//! first go over the latest spans, and then take over at the very next symbol. So each detector's
//! symbols are one unbroken stream, and a frame that fades half way through still gets their help.

use super::Symbols;
use super::symbols::Origin;
use crate::internal::Blank;
use crate::math::{TINY, min};

const MOST_HELPERS: usize = 3;
/// The smoothing factor per span of the scatter.
const SCATTER_GAIN: f32 = 0.4;
/// The scatter from which the other detectors may fail too, and from which there may be only noise.
const STRUGGLING: f32 = 0.11;
const NOISY: f32 = 0.2;
/// No symbol of a clean span is weaker than this, and so many such spans in a row are trusted.
const WEAKEST_CLEAN: f32 = 0.3;
const CLEAN_SPANS: u8 = 4;
/// Spans for which the helpers go on without a sign of a signal.
const PATIENCE: u8 = 4;

/// Why the helpers may be needed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Signs {
    /// Whether anything but noise is there.
    pub(super) has_signal: bool,
    /// Whether one of the helpers keeps time with it.
    pub(super) is_followed: bool,
}

/// What the helpers do with a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Duty {
    Rest,
    CatchUp,
    Work,
}

#[derive(Clone, Debug, Blank)]
pub(super) struct Relief {
    helpers: usize,
    /// The scatter up to which the plain detector is trusted.
    clean_scatter: f32,
    /// Spans for which the helpers go on without a sign of a signal.
    patience: u8,
    /// Spans in a row in which the plain detector had no doubt.
    clean: u8,
    /// The variance of its symbols' sizes lately, as a share of their power. Noise gives 0.3.
    scatter: f32,
    is_working: bool,
    /// When each helper's last symbol ended, and whether its next comes from another source.
    ends: [f64; MOST_HELPERS],
    is_joining: [bool; MOST_HELPERS],
    /// The plain detector's span before, with which a helper that lags is brought level.
    previous: Option<Symbols>,
}

impl Relief {
    pub(super) fn set_up(&mut self, helpers: usize, clean_scatter: f32) {
        (self.helpers, self.clean_scatter) = (helpers.min(MOST_HELPERS), clean_scatter);
    }

    pub(super) fn is_working(&self) -> bool {
        self.is_working
    }

    pub(super) fn is_clean(&self) -> bool {
        self.clean >= CLEAN_SPANS
    }

    /// Whether the plain detector makes so many errors that the others may too.
    pub(super) fn is_struggling(&self) -> bool {
        self.scatter > STRUGGLING
    }

    /// Takes the plain detector's span, which must be given after the helpers' if they catch up.
    #[inline(always)]
    pub(super) fn duty(&mut self, plain: &Symbols, signs: Signs) -> Duty {
        let scatter = plain.scatter();
        self.scatter += SCATTER_GAIN * (scatter - self.scatter) + TINY;
        // The mean remembers the noise before a signal, so a few clean spans in a row overrule it.
        let is_clean =
            min(scatter, self.scatter) < self.clean_scatter && plain.are_above(WEAKEST_CLEAN);
        self.clean = if is_clean { self.clean.saturating_add(1) } else { 0 };
        self.patience = match signs.has_signal || self.is_working && signs.is_followed {
            true => PATIENCE,
            false => self.patience.saturating_sub(1),
        };
        let is_trusted = self.clean >= if self.is_working { CLEAN_SPANS } else { 1 };
        if is_trusted {
            self.scatter = min(self.scatter, self.clean_scatter);
        }
        let was_working =
            core::mem::replace(&mut self.is_working, self.patience > 0 && !is_trusted);
        if was_working != self.is_working {
            self.is_joining = [true; MOST_HELPERS];
        }
        match (was_working, self.is_working) {
            (_, false) => Duty::Rest,
            (false, true) => Duty::CatchUp,
            (true, true) => Duty::Work,
        }
    }

    /// Passes on a helper's symbols, but for those that have been given in its name. Helpers are the
    /// detectors from 1 on.
    #[inline]
    pub(super) fn pass(&mut self, symbols: &Symbols, sink: &mut dyn FnMut(&Symbols)) {
        let helper = symbols.detector - 1;
        let trimmed = self.is_joining[helper].then(|| symbols.after(self.ends[helper]));
        let fresh = trimmed.as_ref().unwrap_or(symbols);
        if let Some(last) = fresh.strobes.count.checked_sub(1) {
            (self.ends[helper], self.is_joining[helper]) = (fresh.end(last), false);
            sink(fresh);
        }
    }

    /// Gives the plain detector's symbols, and if the helpers rest gives them again for each.
    #[inline(always)]
    pub(super) fn finish(&mut self, plain: &mut Symbols, sink: &mut dyn FnMut(&Symbols)) {
        if self.is_working {
            self.previous = Some(*plain);
            return sink(plain);
        }
        if self.patience == 0 && !plain.is_locked() && self.scatter > NOISY {
            plain.origin = Origin::Noise;
        }
        sink(plain);
        plain.origin = Origin::Copy;
        for detector in 1..=self.helpers {
            plain.detector = detector;
            if let Some(previous) = self.previous {
                self.pass(&Symbols { detector, origin: Origin::Copy, ..previous }, sink);
                self.pass(plain, sink);
            } else {
                sink(plain);
            }
        }
        (self.ends, self.previous) =
            ([plain.end(plain.strobes.count.saturating_sub(1)); MOST_HELPERS], None);
    }
}
