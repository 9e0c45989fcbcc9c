//! Finds where a stream of AAC frames changes its sample rate or its channels.
//!
//! Symphonia would decode the later frames as if they were like the first.

use std::io;

use super::container::frame_len;
use super::stream::{Stream, field};

/// The bits of a header's first four bytes that give the sync, the sample rate and the channels.
const LAYOUT_BITS: u32 = 0xFFF6_3DC0;
const SYNC: u32 = 0xFFF0_0000;
const SYNC_BITS: u32 = 0xFFF6_0000;

pub(super) struct Adts {
    layout: u32,
    /// Where the next frame starts.
    next: u64,
}

fn layout(bytes: &[u8]) -> Option<u32> {
    Some(u32::from_be_bytes(field(bytes, 0)?) & LAYOUT_BITS).filter(|bits| bits & SYNC_BITS == SYNC)
}

impl Adts {
    /// `None` unless such a frame starts here.
    pub(super) fn new(stream: &Stream) -> Option<Self> {
        Some(Self { layout: layout(stream.arrived())?, next: stream.position() })
    }

    /// How many bytes may be read now. That is 0 at a change.
    pub(super) fn advance(&mut self, stream: &mut Stream) -> io::Result<u64> {
        if stream.position() == self.next {
            let header = stream.peek(6)?;
            match layout(header).zip(field(header, 0).and_then(frame_len)) {
                Some((layout, _)) if layout != self.layout => {}
                Some((_, len)) => self.next += len as u64,
                // After damage, frames cannot be told from their contents.
                None => self.next = u64::MAX,
            }
        }
        Ok(self.next - stream.position())
    }
}
