//! What `decode` writes to files, beside what it prints.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use markspace::ysf::Voice;

use crate::pcap::Capture;
use crate::picture::Grey;
use crate::report::Event;
use crate::vocoder_file::Recorder;

/// The part of an event that can go to a file.
#[derive(Clone, Debug)]
pub(crate) enum Attachment {
    Packet(Vec<u8>),
    /// A Fusion frame's speech, and how many such frames were lost before it.
    Speech {
        voice: Vec<Voice>,
        missed_frames: usize,
    },
    EndOfCall,
    Chart(Grey),
}

/// Where a mode's options want that written.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Destination<'a> {
    Capture(&'a Path),
    SpeechFolder(&'a Path),
    ChartFolder(&'a Path),
}

/// The open files of all channels.
#[derive(Default)]
pub(crate) struct Files {
    /// Channels that name one capture share it. Each has its own calls.
    captures: BTreeMap<PathBuf, Capture>,
    capture_paths: BTreeMap<usize, PathBuf>,
    recorders: BTreeMap<usize, Recorder>,
    chart_folders: BTreeMap<usize, PathBuf>,
}

impl Files {
    /// Does nothing if the channel's file is open already.
    pub(crate) fn open(&mut self, channel: usize, destination: Destination<'_>) -> Result<()> {
        match destination {
            Destination::Capture(path) => {
                if let Entry::Vacant(slot) = self.captures.entry(path.into()) {
                    slot.insert(Capture::create(path)?);
                }
                self.capture_paths.insert(channel, path.into());
            }
            Destination::ChartFolder(path) => {
                // Found out now, and not after ten minutes of a chart.
                let probe =
                    std::fs::create_dir_all(path).and_then(|()| tempfile::tempfile_in(path));
                probe.with_context(|| path.display().to_string())?;
                self.chart_folders.insert(channel, path.into());
            }
            Destination::SpeechFolder(path) => {
                if let Entry::Vacant(slot) = self.recorders.entry(channel) {
                    slot.insert(Recorder::new(path)?);
                }
            }
        }
        Ok(())
    }

    pub(crate) fn write(&mut self, channel: usize, event: &mut Event, seconds: f64) -> Result<()> {
        let capture = self.capture_paths.get(&channel).and_then(|path| self.captures.get_mut(path));
        match (&event.attachment, capture, self.recorders.get_mut(&channel)) {
            (Some(Attachment::Packet(frame)), Some(capture), _) => capture.write(seconds, frame)?,
            (Some(Attachment::Speech { voice, missed_frames }), _, Some(recorder)) => {
                if let Some(name) = recorder.write(voice, *missed_frames)? {
                    event.note_file(&name);
                }
            }
            (Some(Attachment::EndOfCall), _, Some(recorder)) => recorder.end_call(),
            (Some(Attachment::Chart(picture)), ..)
                if let Some(folder) = self.chart_folders.get(&channel) =>
            {
                let path = picture.save_in(folder).with_context(|| folder.display().to_string())?;
                event.note_saved(&path.strip_prefix(".").unwrap_or(&path).display().to_string());
            }
            _ => {}
        }
        Ok(())
    }
}
