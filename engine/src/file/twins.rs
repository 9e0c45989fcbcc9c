//! Audio that is said to have one channel, but may be the same on two, as Gqrx's stereo is.

use super::RawFormat;
use super::source::{Layout, Result, Source};

/// Gives one channel either way. Each block must hold whole frames, as a datagram does.
pub(super) struct Twins<S> {
    source: S,
    is_doubled: bool,
}

impl<S> Twins<S> {
    pub(super) fn new(source: S) -> Self {
        Self { source, is_doubled: false }
    }
}

impl<S: Source> Source for Twins<S> {
    fn layout(&self) -> Layout {
        self.source.layout()
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        self.source.read(samples)?;
        let (pairs, odd) = samples.as_chunks::<2>();
        let are_equal = odd.is_empty() && pairs.iter().all(|[left, right]| left == right);
        // Silence and square waves have equal pairs too, but not two changes in a row.
        let moves = || pairs.windows(3).any(|run| run[0] != run[1] && run[1] != run[2]);
        self.is_doubled = are_equal && (self.is_doubled || moves());
        if self.is_doubled {
            *samples = pairs.iter().map(|[left, _]| *left).collect();
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        self.source.warning()
    }

    fn likelier_format(&self) -> Option<RawFormat> {
        self.source.likelier_format()
    }
}
