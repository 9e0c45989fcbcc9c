//! A chart as a whole, and the last of its slant.

use crate::codec::alignment::{mend_slips, put_border_at_edge};
use crate::{Ioc, Lpm, MOST_PIXELS};
use fsk_dsp::internal::Blank;

/// A chart is ended at this many lines, which is over half an hour at the usual speed.
pub const MAX_LINES: usize = 4096;
/// Rows in the first search for the slant. A front that crosses them does not look like a border.
const FIRST_STRIP: usize = 128;
const FEWEST_ROWS: usize = 16;
/// A slant is believed if it makes the columns so much sharper than one that is `ASIDE` pixels off.
const SHARPER: f32 = 1.15;
const ASIDE: f32 = 12.0;

/// What ended a chart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// The stop signal.
    Stop,
    /// The phasing of another chart.
    NextChart,
    /// Two minutes without a carrier, or the end of the input.
    Lost,
    /// It has [`MAX_LINES`].
    TooLong,
}

/// What is known of a chart.
#[derive(Clone, Copy, Debug, PartialEq, Blank)]
pub struct Chart {
    pub(crate) ioc: Ioc,
    pub(crate) lpm: Lpm,
    pub(crate) is_phased: bool,
    pub(crate) height: usize,
    pub(crate) ending: Option<Ending>,
    pub(crate) clock_error_ppm: f32,
    /// The share by which the length of its lines may still be wrong.
    pub(crate) uncertainty: f32,
    /// Whether neither phasing nor the user has said where its edge is.
    pub(crate) lacks_edge: bool,
}

fn nearest(value: f32) -> isize {
    (value + 0.5f32.copysign(value)) as isize
}

/// How sharp the columns are within each strip of rows, if every row lies `slant` right of the last.
fn sharpness(pixels: &[u8], width: usize, strip: usize, slant: f32) -> f32 {
    let of_strip = |rows: &[u8]| {
        let mut sums = [0u32; MOST_PIXELS];
        for (index, row) in rows.chunks_exact(width).enumerate() {
            let (left, right) =
                row.split_at(nearest(slant * index as f32).rem_euclid(width as isize) as usize);
            let (first, second) = sums.split_at_mut(right.len());
            first.iter_mut().zip(right).for_each(|(sum, &pixel)| *sum += u32::from(pixel));
            second.iter_mut().zip(left).for_each(|(sum, &pixel)| *sum += u32::from(pixel));
        }
        // An edge is three pixels wide.
        let steps = (0..width).map(|x| sums[x].abs_diff(sums[(x + 3) % width]) as f32);
        steps.map(|step| step * step).sum::<f32>()
    };
    pixels.chunks(strip * width).map(of_strip).sum()
}

impl Chart {
    pub(crate) const fn new(ioc: Ioc, lpm: Lpm) -> Self {
        Self {
            ioc,
            lpm,
            is_phased: false,
            height: 0,
            ending: None,
            clock_error_ppm: 0.0,
            uncertainty: 0.0,
            lacks_edge: false,
        }
    }

    /// Its index.
    pub fn ioc(&self) -> Ioc {
        self.ioc
    }

    /// Its speed.
    pub fn lpm(&self) -> Lpm {
        self.lpm
    }

    /// The pixels in a line.
    pub fn width(&self) -> usize {
        self.ioc.pixels()
    }

    /// At the end, how many of the lines that were given are the chart's. The rest show the stop
    /// signal, noise or the next chart's start. It can be 0.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Whether phasing was heard. If not, the picture's edge may lie anywhere in its lines until
    /// it is [straightened](Self::straighten).
    pub fn is_phased(&self) -> bool {
        self.is_phased
    }

    /// What ended it, once it has ended.
    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    /// By how many ppm the sender's clock is fast, as far as its lines have been corrected for that.
    pub fn clock_error_ppm(&self) -> f32 {
        self.clock_error_ppm
    }

    /// Removes the slant that phasing left or could not measure, by the chart's own border and
    /// upright lines. It also realigns the lines after lost samples, and puts the border of a chart
    /// without phasing at the edge. `pixels` are its lines, end to end. Returns the clock error in
    /// ppm, now in all.
    pub fn straighten(&self, pixels: &mut [u8]) -> f32 {
        let width = self.width();
        mend_slips(pixels, width, self.uncertainty * width as f32);
        let slant = self.slant(pixels).unwrap_or(0.0);
        let mut copy = [0; MOST_PIXELS];
        for (index, row) in pixels.chunks_exact_mut(width).enumerate() {
            let shift =
                nearest(256.0 * slant * index as f32).rem_euclid(256 * width as isize) as usize;
            row.rotate_left(shift / 256);
            copy[..width].copy_from_slice(row);
            for (x, pixel) in row.iter_mut().enumerate() {
                let [near, far] = [x, (x + 1) % width].map(|x| usize::from(copy[x]));
                *pixel = ((near * (256 - shift % 256) + far * (shift % 256) + 128) / 256) as u8;
            }
        }
        if self.lacks_edge {
            put_border_at_edge(pixels, width);
        }
        self.clock_error_ppm - 1e6 * slant / width as f32
    }

    /// In pixels a row. The search narrows as its strips grow to the whole chart.
    fn slant(&self, pixels: &[u8]) -> Option<f32> {
        let width = self.width();
        let (rows, most) = ((pixels.len() / width).min(MAX_LINES), self.uncertainty * width as f32);
        let pixels = Some(&pixels[..rows * width]).filter(|_| rows >= FEWEST_ROWS && most > 0.0)?;
        let (mut best, mut reach, mut strip) = (0.0, most, FIRST_STRIP.min(rows));
        loop {
            let step = if strip == rows { 0.25 } else { 1.0 } / strip as f32;
            let steps = (reach / step) as i32 + 1;
            let slants = (-steps..=steps)
                .map(|n| best + n as f32 * step)
                .filter(|slant| slant.abs() <= most);
            let judged = slants.map(|slant| (sharpness(pixels, width, strip, slant), slant));
            let sharpest;
            (sharpest, best) = judged.max_by(|a, b| a.0.total_cmp(&b.0))?;
            if strip == rows {
                let aside = [-ASIDE, ASIDE]
                    .map(|off| sharpness(pixels, width, rows, best + off / rows as f32));
                return (sharpest > SHARPER * aside[0].max(aside[1])).then_some(best);
            }
            (reach, strip) = (3.0 * step, (3 * strip).min(rows));
        }
    }
}
