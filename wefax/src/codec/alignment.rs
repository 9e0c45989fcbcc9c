//! Puts a whole chart's lines under each other, and its border at the edge.

use fsk_dsp::internal::kernel::dot;
use fsk_dsp::internal::math::{TINY, sqrt};

use crate::MOST_PIXELS;

/// A slip is sought between bands of so many rows, and confirmed between taller ones.
const BAND: usize = 4;
const TALL_BAND: usize = 32;
/// An edge is the step between the means of so many pixels, which a slant's smear does not hide.
const EDGE: usize = 6;
/// Bands on one side of a slip must correlate this well; across it, by less than the first share of
/// that as they lie, and by more than the second when moved.
const STEADY: f32 = 0.4;
const BROKEN: f32 = 0.3;
const MENDED: f32 = 0.65;
/// Moved, the tall bands must fit twice as well as they do in place.
const TALL_BROKEN: f32 = 0.5;
/// A column is part of the border if this share of its pixels are black, or if this share are white.
const BLACK_COLUMN: f32 = 0.85;
const WHITE_COLUMN: f32 = 0.97;
/// A border's share of the width.
const BORDER_WIDTHS: core::ops::RangeInclusive<f32> = 0.008..=0.2;

/// The upright edges in some rows, scaled to a length of 1.
struct Edges {
    steps: [f32; MOST_PIXELS],
    width: usize,
}

impl Edges {
    fn of(rows: &[u8], width: usize) -> Self {
        let (mut sums, mut steps) = ([0i32; MOST_PIXELS + 2 * EDGE], [0.0; MOST_PIXELS]);
        for row in rows.chunks_exact(width) {
            sums.iter_mut().zip(row).for_each(|(sum, &pixel)| *sum += i32::from(pixel));
        }
        sums.copy_within(..2 * EDGE, width);
        for (step, near) in steps[..width].iter_mut().zip(sums.windows(2 * EDGE)) {
            *step = (near[EDGE..].iter().sum::<i32>() - near[..EDGE].iter().sum::<i32>()) as f32;
        }
        let length = sqrt(dot(&steps, &steps)) + TINY;
        Self { steps: steps.map(|step| step / length), width }
    }

    /// The correlation with later rows that are moved right by `shift` pixels.
    fn fit(&self, later: &Self, shift: usize) -> f32 {
        let (left, right) = self.steps[..self.width].split_at(shift);
        dot(right, &later.steps) + dot(left, &later.steps[right.len()..])
    }
}

/// If samples were lost or added in `row`: the first row that has moved, and how far right it belongs.
fn slip(pixels: &[u8], width: usize, row: usize, least: usize) -> Option<(usize, usize)> {
    let edges = |first: usize, end: usize| {
        Edges::of(&pixels[first * width..pixels.len().min(end * width)], width)
    };
    let (above, below) = (edges(row - BAND, row), edges(row + 1, row + 1 + BAND));
    let across = above.fit(&below, 0);
    if across > BROKEN {
        return None;
    }
    // A slanting line also fits when it is moved, but it does so in every row.
    let steady = edges(row - 2 * BAND - 1, row - BAND - 1).fit(&above, 0);
    let steady = steady.min(below.fit(&edges(row + BAND + 2, row + 2 * BAND + 2), 0));
    if steady < STEADY || across > BROKEN * steady {
        return None;
    }
    let fits = (least..width - least).map(|shift| (above.fit(&below, shift), shift));
    let (fit, shift) = fits.max_by(|a, b| a.0.total_cmp(&b.0))?;
    // Where the picture itself changes, its border stays.
    let tall = (edges(row.saturating_sub(TALL_BAND), row), edges(row + 1, row + 1 + TALL_BAND));
    if fit < MENDED * steady || tall.0.fit(&tall.1, 0) > TALL_BROKEN * tall.0.fit(&tall.1, shift) {
        return None;
    }
    let has_stayed = |&row: &usize| {
        let line = edges(row, row + 1);
        above.fit(&line, 0) > above.fit(&line, shift)
    };
    Some((row - BAND + (row - BAND..=row + BAND).filter(has_stayed).count(), shift))
}

/// Moves the rest of the chart back into place wherever samples were lost. Its slant is at most
/// `slant` pixels a row.
pub(crate) fn mend_slips(pixels: &mut [u8], width: usize, slant: f32) {
    let least = (EDGE / 2 + (slant * 2.0 * BAND as f32) as usize).min(width / 4);
    for row in 2 * BAND + 1..(pixels.len() / width).saturating_sub(2 * BAND + 1) {
        if let Some((first, shift)) = slip(pixels, width, row, least) {
            // The lines are one stream, so what leaves a row at one end belongs to the next.
            let rest = &mut pixels[first * width..];
            if shift < width / 2 {
                rest.rotate_right(shift)
            } else {
                rest.rotate_left(width - shift)
            }
        }
    }
}

/// The start and the length of the widest run of columns, around the edge too, that could be a border.
fn widest_run(width: usize, is_border: impl Fn(usize) -> bool) -> Option<(usize, usize)> {
    let starts = (0..width).filter(|&x| is_border(x) && !is_border((x + width - 1) % width));
    let runs = starts.map(|x| (x, (x..).take_while(|x| is_border(x % width)).count()));
    runs.filter(|run| BORDER_WIDTHS.contains(&(run.1 as f32 / width as f32)))
        .max_by_key(|run| run.1)
}

/// Turns a straight chart so that its edge lies in the middle of its black border, or else in its
/// white margin.
pub(crate) fn put_border_at_edge(pixels: &mut [u8], width: usize) {
    let (mut black, rows) = ([0u16; MOST_PIXELS], (pixels.len() / width) as f32);
    for row in pixels.chunks_exact(width) {
        black.iter_mut().zip(row).for_each(|(count, &pixel)| *count += u16::from(pixel < 128));
    }
    let is_white = |x: usize| f32::from(black[x]) <= (1.0 - WHITE_COLUMN) * rows;
    let border = widest_run(width, |x| f32::from(black[x]) >= BLACK_COLUMN * rows);
    let margin = || widest_run(width, is_white).filter(|_| !is_white(0));
    if let Some((start, len)) = border.or_else(margin).filter(|_| rows >= TALL_BAND as f32) {
        pixels.rotate_left((start + len / 2) % width);
    }
}
