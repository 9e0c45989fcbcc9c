//! A series of any length, in room for a picture's width.

use super::canvas::COLUMNS;

/// Keeps the greatest of each value over equal spans of time. When there are twice as many spans
/// as pixels, they are joined in pairs.
#[derive(Debug, Default)]
pub(super) struct Columns {
    columns: Vec<Vec<f32>>,
    /// A column holds 2 to this power of the pushes, and the last one so many.
    doublings: u32,
    in_last: u64,
}

fn keep_greatest(column: &mut [f32], other: &[f32]) {
    column.iter_mut().zip(other).for_each(|(kept, &value)| *kept = kept.max(value));
}

impl Columns {
    pub(super) fn push(&mut self, values: &[f32]) {
        match self.columns.last_mut() {
            Some(last) if self.in_last < 1 << self.doublings => keep_greatest(last, values),
            _ => {
                if self.columns.len() == 2 * COLUMNS {
                    self.columns = (0..COLUMNS).map(|pixel| self.at(pixel)).collect();
                    self.doublings += 1;
                }
                self.columns.push(values.to_vec());
                self.in_last = 0;
            }
        }
        self.in_last += 1;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// The values for one of the picture's columns.
    pub(super) fn at(&self, pixel: usize) -> Vec<f32> {
        let [first, end] = [pixel, pixel + 1].map(|pixel| pixel * self.columns.len() / COLUMNS);
        let mut column = self.columns.get(first).cloned().unwrap_or_default();
        self.columns[first..end].iter().for_each(|other| keep_greatest(&mut column, other));
        column
    }
}

#[test]
fn a_short_burst_keeps_its_place_in_a_long_series() {
    let mut columns = Columns::default();
    (0..1_000_000).for_each(|n| columns.push(&[f32::from(n == 750_000)]));
    let lit: Vec<usize> = (0..COLUMNS).filter(|&pixel| columns.at(pixel) == [1.0]).collect();
    assert!(matches!(lit[..], [767..=768]) && columns.columns.len() <= 2 * COLUMNS, "{lit:?}");
}
