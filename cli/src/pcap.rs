//! AX.25 frames as a packet capture, for Wireshark.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use pcap_file::{DataLink, Endianness};

/// Writes without buffering, so the file can be read while the program runs.
pub(crate) struct Capture(PcapWriter<File>);

impl Capture {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let name = || path.display().to_string();
        let header = PcapHeader {
            datalink: DataLink::AX25,
            endianness: Endianness::Little,
            ..Default::default()
        };
        let file = File::create(path).with_context(name)?;
        PcapWriter::with_header(file, header).map(Self).with_context(name)
    }

    pub(crate) fn write(&mut self, seconds: f64, frame: &[u8]) -> Result<()> {
        let packet = PcapPacket::new(Duration::from_secs_f64(seconds), frame.len() as u32, frame)?;
        self.0.write_packet(&packet).map(drop).context("the packet capture")
    }
}
