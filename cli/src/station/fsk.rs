//! Times the half bits of direct FSK by the computer's steady clock.

use std::time::Duration;

use anyhow::Result;

/// The share of a half bit by which an edge may be late unremarked: a fifth of a bit, which any
/// teleprinter takes.
const MOST_LATE: f64 = 0.4;

/// Sets the line at each change, and returns how many edges were late. `wait_until` sleeps until that time
/// after the start, and returns the time that it then is. `shift` is told whether it is space.
///
/// Every edge is timed from the start, so that late ones do not add up. After a stall the rest is moved
/// later, since hurrying it would spoil more characters.
pub(super) fn key(
    halves: impl Iterator<Item = bool>,
    half_bit: Duration,
    mut wait_until: impl FnMut(Duration) -> Duration,
    mut shift: impl FnMut(bool) -> Result<()>,
) -> Result<u32> {
    let (mut due, mut was_mark, mut late_edges) = (Duration::ZERO, true, 0);
    for is_mark in halves {
        let late = wait_until(due).saturating_sub(due);
        if std::mem::replace(&mut was_mark, is_mark) != is_mark {
            shift(!is_mark)?;
            late_edges += u32::from(late > half_bit.mul_f64(MOST_LATE));
        }
        due += half_bit + if late > half_bit { late } else { Duration::ZERO };
    }
    wait_until(due);
    Ok(late_edges)
}

#[test]
fn jitter_does_not_add_up_and_a_stall_is_counted_and_not_hurried_after() {
    use markspace::baudot::{Config, Transmitter};
    let edges = |stall_ms: u64| {
        let mut transmitter = Transmitter::new(Config::new(8000)).unwrap();
        transmitter.send_codes(&[0b01010, 0b10101]).unwrap();
        let (now, mut edges, ms) =
            (std::cell::Cell::new(Duration::ZERO), Vec::new(), Duration::from_millis);
        let wait_until = |due: Duration| {
            now.set(due.max(now.get()) + ms(if due == ms(660) { stall_ms } else { 1 }));
            now.get()
        };
        let halves = std::iter::from_fn(|| transmitter.next_half_bit());
        let shift = |is_space| {
            edges.push((now.get().as_millis(), is_space));
            Ok(())
        };
        (key(halves, ms(11), wait_until, shift).unwrap(), edges)
    };
    // R and Y after half a second of mark, in bits of 22 ms and with stops of 33.
    let times = [496, 540, 562, 584, 606, 628, 661, 683, 705, 727, 749, 771];
    assert_eq!(edges(1), (0, times.into_iter().zip([true, false].repeat(6)).collect()));
    let (late, stalled) = edges(100);
    assert_eq!((late, stalled[6].0, stalled[7].0, stalled[11].0), (1, 760, 783, 871));
}
