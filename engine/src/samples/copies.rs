//! Tells a message from its copy on another side of the audio.

use std::collections::VecDeque;

/// In seconds. Copies of a message end this close together, even from two radios.
const SAME_TIME: f64 = 0.1;
/// Messages that are remembered: more than a block of input can hold.
const RECENT: usize = 1024;

/// The latest messages, each with its side and time.
#[derive(Debug, Default)]
pub struct Copies(VecDeque<(Vec<u8>, usize, f64)>);

impl Copies {
    pub(crate) fn is_new(&mut self, message: &[u8], side: usize, seconds: f64) -> bool {
        let is_copy = |(other, from, when): &(Vec<u8>, usize, f64)| {
            *from != side && (when - seconds).abs() < SAME_TIME && other == message
        };
        if self.0.iter().any(is_copy) {
            return false;
        }
        self.0.truncate(RECENT);
        self.0.push_front((message.into(), side, seconds));
        true
    }
}
