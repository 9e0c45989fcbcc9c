//! FLAC, Ogg, MP3, AAC, AIFF, CAF and compressed WAV, by way of Symphonia.

use std::io::{ErrorKind, Read};

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;

use super::source::{Because, Layout, Result, Source, unreadable};
use crate::Error;

/// In seconds. Lossy codecs count their padding, and damage can pass for a frame of another
/// layout. Both are shorter than this.
const NEGLIGIBLE: f64 = 0.25;

struct Track {
    id: u32,
    decoder: Box<dyn AudioDecoder>,
    frames: u64,
    has_decoded: bool,
}

impl Track {
    fn of(format: &dyn FormatReader) -> Result<Self> {
        let unsupported = || Error::NeedsConversion("in a codec that cannot be read here");
        let track = format.default_track(TrackType::Audio).because("it holds no audio")?;
        let parameters =
            track.codec_params.as_ref().and_then(|all| all.audio()).ok_or_else(unsupported)?;
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(parameters, &Default::default());
        Ok(Self {
            id: track.id,
            decoder: decoder.map_err(|_| unsupported())?,
            frames: track.num_frames.unwrap_or(0),
            has_decoded: false,
        })
    }

    /// Returns `None` if the packet is damaged.
    fn decode(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> Result<Option<Layout>> {
        match self.decoder.decode(packet) {
            Ok(audio) => {
                self.has_decoded = true;
                samples.resize(audio.samples_interleaved(), 0.0);
                audio.copy_to_slice_interleaved(&mut *samples);
                Ok(Some(Layout {
                    sample_rate: audio.spec().rate(),
                    channels: audio.spec().channels().count(),
                }))
            }
            Err(Failure::DecodeError(_) | Failure::IoError(_)) => Ok(None),
            // Damage can look like a feature of the codec too.
            Err(Failure::Unsupported(_)) if self.has_decoded => Ok(None),
            Err(Failure::Unsupported(_)) => {
                Err(Error::NeedsConversion("in a form of its codec that cannot be read here"))
            }
            Err(error) => Err(unreadable(error)),
        }
    }

    fn layout(&self) -> Layout {
        let (given, made) = (self.decoder.codec_params(), self.decoder.last_decoded());
        Layout {
            sample_rate: given.sample_rate.unwrap_or(made.spec().rate()),
            channels: given.channels.as_ref().unwrap_or(made.spec().channels()).count(),
        }
    }
}

pub(super) struct Compressed {
    format: Box<dyn FormatReader>,
    track: Track,
    layout: Layout,
    /// The frames that the header promises and that have not come.
    missing: u64,
    damaged_packets: u64,
    /// The latest other layout that it had, and how many seconds had any.
    left_out: Option<(Layout, f64)>,
    /// Whether the format marks its end, and that mark has not come.
    awaits_end: bool,
    /// Ogg's damaged pages are passed over in silence, but leave a gap in its count of frames.
    next_frame: Option<i64>,
    lost_frames: u64,
    /// MP3 has no such count, so the bytes of its packets are added up.
    packet_bytes: u64,
}

impl Compressed {
    pub(super) fn stream(reader: impl Read + Send + Sync + 'static) -> Result<Self> {
        Self::open(Box::new(ReadOnlySource::new(reader)))
    }

    pub(super) fn open(source: Box<dyn MediaSource>) -> Result<Self> {
        let stream = MediaSourceStream::new(source, Default::default());
        let probe = symphonia::default::get_probe();
        let format = match probe.probe(&Hint::new(), stream, Default::default(), Default::default())
        {
            Err(Failure::Unsupported(_)) => {
                Err(Error::NeedsConversion("damaged, or in a form that cannot be read here"))
            }
            outcome => outcome.because("its header is damaged"),
        }?;
        let track = Track::of(&*format)?;
        Ok(Self {
            layout: track.layout(),
            missing: track.frames,
            awaits_end: format.format_info().short_name == "ogg",
            format,
            track,
            damaged_packets: 0,
            left_out: None,
            next_frame: None,
            lost_frames: 0,
            packet_bytes: 0,
        })
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track.id => {
                    let (first, frames) = (packet.pts.get(), packet.dur.get());
                    let expected = self.next_frame.replace(first.saturating_add_unsigned(frames));
                    let gap = expected
                        .filter(|_| self.awaits_end)
                        .map_or(0, |expected| first.saturating_sub(expected));
                    self.lost_frames = self.lost_frames.saturating_add_signed(gap.max(0));
                    self.packet_bytes += packet.data.len() as u64;
                    return Ok(Some(packet));
                }
                Ok(Some(_)) => {}
                Ok(None) => {
                    self.awaits_end = false;
                    return Ok(None);
                }
                // Another Ogg stream follows.
                Err(Failure::ResetRequired) => {
                    (self.track, self.next_frame) = (Track::of(&*self.format)?, None)
                }
                Err(Failure::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    return Ok(None);
                }
                Err(error) => return Err(unreadable(error)),
            }
        }
    }

    fn decode(&mut self, mut packet: Packet, samples: &mut Vec<f32>) -> Result<Option<Layout>> {
        if self.format.format_info().short_name != "mp3" {
            return self.track.decode(&packet, samples);
        }
        // All that follows the length in an MP3's first frame is marked as padding, other files too.
        packet.trim_end = Default::default();
        if let Some(layout) = self.track.decode(&packet, samples)? {
            return Ok(Some(layout));
        }
        // A decoder keeps to the layout of its first frame.
        let mut fresh = Track::of(&*self.format)?;
        let layout = fresh.decode(&packet, samples)?;
        if layout.is_some() {
            self.track = fresh;
        }
        Ok(layout)
    }
}

impl Source for Compressed {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        samples.clear();
        while samples.is_empty() {
            let Some(packet) = self.next_packet()? else {
                return match self.left_out.take() {
                    Some((other, seconds)) if seconds > NEGLIGIBLE => {
                        Err(unreadable(format_args!(
                            "{seconds:.1} s were not read, because it changes from {} to {other}",
                            self.layout
                        )))
                    }
                    _ => Ok(()),
                };
            };
            match self.decode(packet, samples)? {
                Some(layout) if layout == self.layout => {
                    let frames = samples.len() / layout.channels;
                    self.missing = self.missing.saturating_sub(frames as u64);
                }
                Some(other) => {
                    let seconds =
                        samples.len() as f64 / other.channels as f64 / f64::from(other.sample_rate);
                    self.left_out =
                        Some((other, seconds + self.left_out.map_or(0.0, |before| before.1)));
                    samples.clear();
                }
                None => self.damaged_packets += 1,
            }
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        let [missing, lost] = [self.missing, self.lost_frames]
            .map(|frames| frames as f64 / f64::from(self.layout.sample_rate));
        let is_audio = |track: &&symphonia::core::formats::Track| {
            track.codec_params.as_ref().is_some_and(|all| all.is_audio())
        };
        Some(match (self.damaged_packets, self.format.tracks().iter().filter(is_audio).count()) {
            (1, _) => "a damaged packet was skipped".into(),
            (count @ 2.., _) => format!("{count} damaged packets were skipped"),
            _ if lost > NEGLIGIBLE => format!("{lost:.2} s are damaged, and were skipped"),
            _ if self.awaits_end => "it is cut off before its last page".into(),
            _ if missing > NEGLIGIBLE => {
                format!("it holds {missing:.2} s less than its header gives")
            }
            (_, count @ 2..) => format!(
                "only one of its {count} audio tracks was read; ffmpeg's -map takes out another"
            ),
            _ => return None,
        })
    }

    fn bytes_used(&self) -> Option<u64> {
        (self.format.format_info().short_name == "mp3").then_some(self.packet_bytes)
    }
}
