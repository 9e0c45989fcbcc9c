//! A station's packet capture, whose troubles never stop the station.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;

use super::{Outbox, Trouble, uptime};
use crate::files::pcap::Capture;
use crate::signal::is_named_pipe;

struct Writer {
    path: PathBuf,
    is_pipe: bool,
    /// A named pipe has none while it has no reader.
    capture: Option<Capture>,
    trouble: Trouble,
}

impl Writer {
    fn try_write(&mut self, time: Duration, frame: &[u8]) -> Result<()> {
        // Opening a pipe waits for its next reader, who needs the header too.
        let mut capture = self.capture.take().map_or_else(|| Capture::create(&self.path), Ok)?;
        let outcome = capture.write(time.as_secs_f64(), frame);
        self.capture = Some(capture).filter(|_| outcome.is_ok() || !self.is_pipe);
        outcome
    }

    fn write(&mut self, time: Duration, frame: &[u8]) {
        let name = self.path.display().to_string();
        match self.try_write(time, frame) {
            Ok(()) => self.trouble.clear(format_args!("{name}: frames are recorded again")),
            Err(error) => self
                .trouble
                .report(uptime(), format_args!("{name}: frames are not recorded: {error:#}")),
        }
    }
}

/// `None` only opens a pipe, so that its reader gets the header before the first frame.
pub(super) struct Recorder(Outbox<Option<(Duration, Vec<u8>)>>);

impl Recorder {
    pub(super) fn open(path: &Path) -> Result<Self> {
        Capture::check(path)?;
        let is_pipe = is_named_pipe(path);
        let capture = (!is_pipe).then(|| Capture::resume(path)).transpose()?;
        let mut writer =
            Writer { path: path.into(), is_pipe, capture, trouble: Trouble::default() };
        let outbox =
            Outbox::new(path.display().to_string(), move |packet: Option<(Duration, Vec<u8>)>| {
                match packet {
                    Some((time, frame)) => writer.write(time, &frame),
                    // A failure shows again at the first frame, and is reported then.
                    None => writer.capture = Capture::create(&writer.path).ok(),
                }
            });
        if is_pipe {
            outbox.post(None);
        }
        Ok(Self(outbox))
    }

    pub(super) fn record(&self, frame: &[u8]) {
        self.0.post(Some((SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(), frame.into())));
    }

    pub(super) fn finish(&self) {
        self.0.finish(Instant::now());
    }
}

#[cfg(test)]
mod tests {
    use std::fs::{self, File};

    use pcap_file::pcap::PcapReader;

    use super::*;

    fn first_bytes(file: File, count: usize) -> Vec<u8> {
        let mut reader = PcapReader::new(file).unwrap();
        (0..count).map(|_| reader.next_packet().unwrap().unwrap().data()[0]).collect()
    }

    #[test]
    fn a_restart_adds_to_the_capture_and_drops_only_half_a_packet() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.pcap");
        let run = |frames: [u8; 2]| {
            let mut capture = Capture::resume(&path).unwrap();
            frames.into_iter().for_each(|byte| capture.write(1.0, &[byte; 20]).unwrap());
        };
        run([1, 2]);
        let bytes = fs::read(&path).unwrap();
        fs::write(&path, &bytes[..bytes.len() - 5]).unwrap();
        run([3, 4]);
        run([5, 6]);
        assert_eq!(first_bytes(File::open(&path).unwrap(), 5), [1, 3, 4, 5, 6]);
    }

    #[cfg(unix)]
    #[test]
    fn a_reader_of_a_pipe_may_go_away_and_the_next_gets_a_whole_capture() {
        let (folder, remarks) =
            (tempfile::tempdir().unwrap(), crate::console::failure::Overheard::start());
        let path = folder.path().join("pipe");
        nix::unistd::mkfifo(&path, nix::sys::stat::Mode::S_IRWXU).unwrap();
        let mut writer = Writer {
            path: path.clone(),
            is_pipe: true,
            capture: None,
            trouble: Trouble::default(),
        };
        for byte in [1, 2] {
            let reader = File::options().read(true).write(true).open(&path).unwrap();
            writer.write(Duration::ZERO, &[byte; 20]);
            assert_eq!(first_bytes(reader, 1), [byte]);
            // A program that another test starts may hold the pipe for a moment.
            while writer.capture.is_some() {
                writer.write(Duration::ZERO, &[0; 20]);
                std::thread::yield_now();
            }
        }
        let remarks = remarks.take();
        assert!(
            remarks[0].contains("Broken pipe") && remarks[1].ends_with("recorded again"),
            "{remarks:?}"
        );
    }
}
