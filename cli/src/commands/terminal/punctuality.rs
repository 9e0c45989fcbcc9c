//! Whether an ARQ station's stream keeps time with the clock.

use std::time::Duration;

/// Silence before the stream, which covers the jitter of its blocks. Both stations' count against
/// the 80 ms that their turnarounds leave.
pub(super) const CUSHION: Duration = Duration::from_millis(20);
/// In seconds: how long after it was due a block may come, and how long before. Further ahead, it
/// is part of a backlog.
const MOST_LATE: f64 = 0.005;
const MOST_EARLY: f64 = 0.15;
/// The share by which a sound card's clock may differ from the computer's.
const DRIFT: f64 = 1e-3;

pub(super) struct Punctuality {
    /// When the samples so far will have been played, in seconds.
    due: f64,
}

impl Punctuality {
    pub(super) fn new(now: Duration) -> Self {
        Self { due: (now + CUSHION).as_secs_f64() }
    }

    /// Takes a block of this length. Returns the gap, if the block is out of time.
    pub(super) fn check(&mut self, now: Duration, length: Duration) -> Option<Duration> {
        let (lead, length) = (self.due - now.as_secs_f64(), length.as_secs_f64());
        self.due += length + (CUSHION.as_secs_f64() - lead).clamp(-DRIFT * length, DRIFT * length);
        (!(-MOST_LATE..MOST_EARLY).contains(&lead))
            .then(|| Duration::from_secs_f64((-lead).max(0.0)))
    }
}

#[test]
fn a_stall_and_a_backlog_are_gaps_but_jitter_and_drift_are_not() {
    let ms = |ms: f64| Duration::from_secs_f64(ms / 1e3);
    for block_ms in [9.997, 10.003] {
        let mut stream = Punctuality::new(ms(0.0));
        let mut gap_at = |now: f64| stream.check(ms(now), ms(10.0)).map(|gap| gap.as_millis());
        assert!(
            (0..360_000).all(|n| gap_at(f64::from(n) * block_ms + f64::from(n % 7 * 2)).is_none())
        );
        assert!(gap_at(360_000.0 * block_ms + 300.0).is_some_and(|gap| (260..300).contains(&gap)));
    }
    let mut stream = Punctuality::new(ms(0.0));
    assert!((0..30).any(|_| stream.check(ms(1.0), ms(10.0)).is_some()));
}
