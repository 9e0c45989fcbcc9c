//! What `decode` writes to files or plays, beside what it prints.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::PathBuf;

use anyhow::{Context, Result};
use markspace::engine::{Attachment, AttachmentKind, Event};

use super::pcap::Capture;
use super::picture;
use super::vocoder_file::{CallKey, Recorder};
use crate::vocoder::speaker::Speaker;

/// Where a mode's attachments go: a capture file for packets, or else a folder.
#[derive(Clone, Debug)]
pub(crate) struct Destination {
    pub(crate) kind: AttachmentKind,
    pub(crate) path: PathBuf,
}

/// The open files of all channels.
#[derive(Default)]
pub(crate) struct Files {
    /// Channels that name one capture share it. Each has its own calls.
    captures: BTreeMap<PathBuf, Capture>,
    capture_paths: BTreeMap<usize, PathBuf>,
    call_folders: BTreeMap<usize, PathBuf>,
    recorders: BTreeMap<CallKey, Recorder>,
    chart_folders: BTreeMap<usize, PathBuf>,
    pub(crate) speaker: Option<Speaker>,
}

impl Files {
    /// Does nothing if the channel's file is open already.
    pub(crate) fn open(&mut self, channel: usize, destination: &Destination) -> Result<()> {
        let path = destination.path.as_path();
        match destination.kind {
            AttachmentKind::Packets => {
                if let Entry::Vacant(slot) = self.captures.entry(path.into()) {
                    slot.insert(Capture::create(path)?);
                }
                self.capture_paths.insert(channel, path.into());
            }
            AttachmentKind::Pictures => {
                // Found out now, and not after ten minutes of a chart.
                let probe =
                    std::fs::create_dir_all(path).and_then(|()| tempfile::tempfile_in(path));
                probe.with_context(|| path.display().to_string())?;
                self.chart_folders.insert(channel, path.into());
            }
            AttachmentKind::Speech => {
                // Found out now, and not when the first call comes.
                Recorder::new(path)?;
                self.call_folders.insert(channel, path.into());
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives the event the name of the file, if it starts one.
    pub(crate) fn write(&mut self, event: &mut Event) -> Result<()> {
        let channel = event.channel_index;
        let capture = self.capture_paths.get(&channel).and_then(|path| self.captures.get_mut(path));
        let call = (channel, event.tuning.map(|tuning| tuning.offset_hz as i64));
        match (event.content.attachment(), capture, self.call_folders.get(&channel)) {
            (Some(Attachment::Packet(frame)), Some(capture), _) => {
                capture.write(event.time, frame)?
            }
            (Some(Attachment::Speech { voice, missed_frames, .. }), _, folder) => {
                let recorder = match (self.recorders.entry(call), folder) {
                    (Entry::Occupied(open), _) => Some(open.into_mut()),
                    (Entry::Vacant(slot), Some(folder)) => {
                        Some(slot.insert(Recorder::new(folder)?))
                    }
                    _ => None,
                };
                let file =
                    recorder.map_or(Ok(None), |recorder| recorder.write(voice, missed_frames))?;
                let wav = folder
                    .zip(file.as_ref())
                    .map(|(folder, name)| folder.join(name).with_extension("wav"));
                if let Some(speaker) = &mut self.speaker {
                    speaker.push(call, wav, voice, missed_frames);
                }
                event.file = file;
            }
            (Some(Attachment::EndOfCall), ..) => {
                self.recorders.get_mut(&call).into_iter().for_each(Recorder::end_call);
                self.speaker.iter().for_each(|speaker| speaker.end_call(call));
            }
            (Some(Attachment::Picture(chart)), ..)
                if let Some(folder) = self.chart_folders.get(&channel) =>
            {
                let path = picture::save_in(chart, folder)
                    .with_context(|| folder.display().to_string())?;
                event.file = Some(path.strip_prefix(".").unwrap_or(&path).display().to_string());
            }
            _ => {}
        }
        Ok(())
    }
}
