//! IQ in the form that vector units want.

use num_complex::Complex32;

use crate::internal::Blank;
use crate::math::rough_sqrt;

/// A block of IQ samples with the two parts apart, as vector units want them.
#[derive(Clone, Copy, Debug, Blank)]
pub(crate) struct IqBlock<const LEN: usize> {
    pub(crate) re: [f32; LEN],
    pub(crate) im: [f32; LEN],
}

impl<const LEN: usize> IqBlock<LEN> {
    pub(crate) const ZERO: Self = Self { re: [0.0; LEN], im: [0.0; LEN] };

    #[inline(always)]
    pub(crate) fn from_fn(mut sample: impl FnMut(usize) -> Complex32) -> Self {
        let mut block = Self::ZERO;
        for n in 0..LEN {
            block.set(n, sample(n));
        }
        block
    }

    #[inline(always)]
    pub(crate) fn at(&self, n: usize) -> Complex32 {
        Complex32::new(self.re[n], self.im[n])
    }

    /// The magnitudes, to the precision of a detector.
    #[inline(always)]
    pub(crate) fn sizes(&self) -> [f32; LEN] {
        let mut sizes = [0.0; LEN];
        for (n, size) in sizes.iter_mut().enumerate() {
            *size = rough_sqrt(self.at(n).norm_sqr());
        }
        sizes
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, n: usize, sample: Complex32) {
        (self.re[n], self.im[n]) = (sample.re, sample.im);
    }
}
