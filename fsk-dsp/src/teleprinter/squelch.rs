//! A squelch that looks back, and so loses nothing at the start of a transmission. It is a
//! cumulative-sum (CUSUM) test on log-likelihood ratios.

use crate::internal::Blank;

/// What comes out of a [`Squelch`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gated<T> {
    /// Something that belongs to a signal.
    Item(T),
    /// The signal has gone.
    Closed,
}

/// Holds up to `N` items until their evidence shows that they are a signal, and then passes all of
/// them. While the evidence is against, it holds them again: they pass if the signal comes back.
#[derive(Clone, Debug, Blank)]
pub struct Squelch<T, const N: usize> {
    held: heapless::Deque<T, N>,
    /// The summed evidence of the held items.
    evidence: f32,
    open: bool,
    opening: f32,
    closing: f32,
}

impl<T, const N: usize> Squelch<T, N> {
    /// A squelch that opens when the log odds for a signal reach `opening`, and closes when those
    /// against it reach `closing`.
    pub const fn new(opening: f32, closing: f32) -> Self {
        Self { held: heapless::Deque::new(), evidence: 0.0, open: false, opening, closing }
    }

    /// Changes the log odds at which it closes.
    pub fn set_closing(&mut self, closing: f32) {
        self.closing = closing;
    }

    /// Whether a signal is being passed.
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// Takes an item, with the log odds that it is a signal and not noise.
    pub fn push(&mut self, item: T, evidence: f32, mut sink: impl FnMut(Gated<T>)) {
        if self.held.is_full() {
            // The test has gone on for long without a verdict, so the present state stands.
            let oldest = self.held.pop_front();
            oldest.filter(|_| self.open).into_iter().for_each(|item| sink(Gated::Item(item)));
        }
        let _ = self.held.push_back(item);
        self.evidence += evidence;
        if self.evidence >= if self.open { 0.0 } else { self.opening } {
            (self.open, self.evidence) = (true, 0.0);
            while let Some(item) = self.held.pop_front() {
                sink(Gated::Item(item));
            }
        } else {
            self.weigh_against(0.0, sink);
        }
    }

    /// Takes the log odds that the next item does not belong with those before it.
    pub fn weigh_against(&mut self, evidence: f32, sink: impl FnMut(Gated<T>)) {
        self.evidence -= evidence;
        if self.evidence <= if self.open { -self.closing } else { 0.0 } {
            self.close(sink);
        }
    }

    /// Drops what is held, because the signal is known to have gone.
    pub fn close(&mut self, mut sink: impl FnMut(Gated<T>)) {
        self.held.clear();
        self.evidence = 0.0;
        if core::mem::take(&mut self.open) {
            sink(Gated::Closed);
        }
    }
}

#[test]
fn a_signal_passes_whole_through_a_dip_and_the_noise_around_it_does_not() {
    let (mut squelch, mut passed) = (Squelch::<usize, 8>::new(10.0, 8.0), std::vec::Vec::new());
    let evidence = [3.0, -4.0, 4.0, 4.0, 4.0, -3.0, -3.0, 7.0, -3.0, 1.0, -7.0, 5.0];
    for (index, evidence) in evidence.into_iter().enumerate() {
        squelch.push(index, evidence, |gated| passed.push(gated));
    }
    assert_eq!(
        passed,
        (2..=7).map(Gated::Item).chain([Gated::Closed]).collect::<std::vec::Vec<_>>()
    );
}
