//! What `decode` writes to files, beside what it prints.

use std::path::Path;

use anyhow::Result;
use markspace::ysf::Voice;

use crate::pcap::Capture;
use crate::report::Event;
use crate::vocoder_file::Recorder;

/// The part of an event that can go to a file.
#[derive(Debug)]
pub(crate) enum Attachment {
    Packet(Vec<u8>),
    Speech(Vec<Voice>),
    EndOfCall,
}

/// Where a mode's options want that written.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Destination<'a> {
    Capture(&'a Path),
    SpeechFolder(&'a Path),
}

pub(crate) enum Files {
    Capture(Capture),
    Speech(Recorder),
}

impl Files {
    pub(crate) fn create(destination: Destination<'_>) -> Result<Self> {
        match destination {
            Destination::Capture(path) => Capture::create(path).map(Self::Capture),
            Destination::SpeechFolder(path) => Recorder::new(path).map(Self::Speech),
        }
    }

    pub(crate) fn write(&mut self, event: &mut Event, seconds: f64) -> Result<()> {
        match (self, &event.attachment) {
            (Self::Capture(capture), Some(Attachment::Packet(frame))) => {
                capture.write(seconds, frame)?
            }
            (Self::Speech(recorder), Some(Attachment::Speech(frames))) => {
                if let Some(name) = recorder.write(frames)? {
                    event.note_file(&name);
                }
            }
            (Self::Speech(recorder), Some(Attachment::EndOfCall)) => recorder.end_call(),
            _ => {}
        }
        Ok(())
    }
}
