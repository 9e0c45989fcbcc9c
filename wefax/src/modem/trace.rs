//! The latest seconds of the demodulated signal.

use fsk_dsp::internal::Blank;

/// Two of the slowest lines, and a little more.
const LEN: usize = 10_240;
/// What stands for white. Clicks are clipped a little beyond it.
const WHITE: f32 = 100.0;

#[derive(Clone, Debug, Blank)]
pub(crate) struct Trace {
    shades: [i8; LEN],
    count: u64,
}

impl Trace {
    /// Takes a shade from -1 for black to 1 for white, and returns it as clipped.
    pub(crate) fn push(&mut self, shade: f32) -> f32 {
        let kept = (WHITE * shade + 0.5f32.copysign(shade)) as i8;
        self.shades[(self.count % LEN as u64) as usize] = kept;
        self.count += 1;
        f32::from(kept) / WHITE
    }

    /// The time of the newest sample.
    pub(crate) fn now(&self) -> f64 {
        self.count as f64 - 1.0
    }

    pub(crate) fn oldest(&self) -> f64 {
        self.count.saturating_sub(LEN as u64) as f64
    }

    /// Cuts the time from `start` into `count` parts of `step` samples, and gives the mean of each.
    pub(crate) fn parts(
        &self,
        start: f64,
        step: f32,
        count: usize,
    ) -> impl Iterator<Item = f32> + Clone {
        let whole = start.max(0.0) as u64;
        let (first, fraction) = ((whole % LEN as u64) as usize, (start - whole as f64) as f32);
        let shade = move |n: usize| f32::from(self.shades[(first + n) % LEN]) / WHITE;
        let points = (step as usize).max(1);
        (0..count).map(move |part| {
            let between = |point: usize| {
                let place = (fraction
                    + step * (part as f32 + (point as f32 + 0.5) / points as f32))
                    .max(0.0);
                let (n, share) = (place as usize, place - place as usize as f32);
                shade(n) + share * (shade(n + 1) - shade(n))
            };
            (0..points).map(between).sum::<f32>() / points as f32
        })
    }
}
