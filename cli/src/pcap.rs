//! AX.25 frames as a packet capture, for Wireshark.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapReader, PcapWriter};
use pcap_file::{DataLink, Endianness};

use crate::failure::usage;
use crate::signal::is_standard;

/// Writes without buffering, so the file can be read while the program runs.
pub(crate) struct Capture(PcapWriter<File>);

impl Capture {
    /// Refuses a path that holds something other than a capture, as `--pcap *.wav` gives.
    pub(crate) fn check(path: &Path) -> Result<()> {
        let holds_data = path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
        if is_standard(path) {
            Err(usage(
                "--pcap needs a file or a named pipe, because standard output has the frames",
            ))
        } else if holds_data && File::open(path).is_ok_and(|file| PcapReader::new(file).is_err()) {
            Err(usage(format_args!(
                "{} is not a packet capture, and would be overwritten",
                path.display()
            )))
        } else {
            Ok(())
        }
    }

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
