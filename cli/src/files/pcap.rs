//! AX.25 frames as a packet capture, for Wireshark.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapReader, PcapWriter};
use pcap_file::{DataLink, Endianness};

use crate::console::failure::usage;
use crate::signal::is_standard;

/// The bytes before the first packet, and before each packet's own.
const HEADER_LEN: u64 = 24;
const PACKET_HEADER_LEN: u64 = 16;

/// Writes without buffering, so the file can be read while the program runs.
pub(crate) struct Capture {
    file: File,
    /// The bytes that are whole.
    len: u64,
}

fn header() -> PcapHeader {
    PcapHeader { datalink: DataLink::AX25, endianness: Endianness::Little, ..Default::default() }
}

/// Where the last whole packet ends.
fn whole_len(file: &File) -> Result<u64> {
    let (mut reader, mut len) = (PcapReader::new(file)?, HEADER_LEN);
    ensure!(
        reader.header() == header(),
        "it is a capture of another kind, so frames cannot be added to it"
    );
    while let Some(Ok(packet)) = reader.next_raw_packet() {
        len += PACKET_HEADER_LEN + packet.data.len() as u64;
    }
    Ok(len)
}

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
        let file = File::create(path).with_context(name)?;
        PcapWriter::with_header(&file, header()).with_context(name)?;
        Ok(Self { file, len: HEADER_LEN })
    }

    /// Adds to the capture if there is one. Half a packet at its end, as from a power cut, goes.
    pub(crate) fn resume(path: &Path) -> Result<Self> {
        if !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            return Self::create(path);
        }
        let open = || -> Result<Self> {
            let file = File::options().read(true).write(true).open(path)?;
            let mut capture = Self { len: whole_len(&file)?, file };
            let rest = capture.file.metadata()?.len() - capture.len;
            let longest = PACKET_HEADER_LEN + markspace::ax25::MAX_FRAME_LEN as u64;
            ensure!(
                rest < longest,
                "it is damaged after {} bytes, so frames cannot be added to it",
                capture.len
            );
            capture.cut_back()?;
            Ok(capture)
        };
        open().with_context(|| path.display().to_string())
    }

    fn cut_back(&mut self) -> std::io::Result<()> {
        self.file.set_len(self.len)?;
        self.file.seek(SeekFrom::Start(self.len)).map(drop)
    }

    pub(crate) fn write(&mut self, seconds: f64, frame: &[u8]) -> Result<()> {
        let packet = PcapPacket::new(Duration::from_secs_f64(seconds), frame.len() as u32, frame)?;
        let mut writer = PcapWriter::with_header(Vec::new(), header())?;
        writer.write_packet(&packet)?;
        let bytes = &writer.into_inner()[HEADER_LEN as usize..];
        let outcome = self.file.write_all(bytes);
        match outcome {
            Ok(()) => self.len += bytes.len() as u64,
            // Half a packet would spoil all that follow. A pipe cannot be cut, and starts anew.
            Err(_) => _ = self.cut_back(),
        }
        outcome.context("the packet capture")
    }
}
