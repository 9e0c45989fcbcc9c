//! FLAC, Ogg Vorbis, MP3, AIFF and compressed WAV, by way of Symphonia.

use std::io::{ErrorKind, Read};

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};

use super::source::{Because, Layout, Result, Source, unreadable};

pub(super) struct Compressed {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    layout: Layout,
    /// The frames that the header promises and that have not come.
    missing: u64,
    damaged_packets: u64,
    /// Whether the format marks its end, and that mark has not come.
    awaits_end: bool,
}

/// Whether the input starts as one of these formats does. Symphonia would search a megabyte for a
/// header, and find an MP3 one in any raw samples.
pub(super) fn is_compressed(start: &[u8]) -> bool {
    [&b"fLaC"[..], b"OggS", b"FORM", b"ID3"].iter().any(|magic| start.starts_with(magic))
        || matches!(start, [0xFF, 0xFA | 0xFB | 0xF2 | 0xF3 | 0xE2 | 0xE3, 0x10..0xF0, ..])
}

impl Compressed {
    pub(super) fn open(reader: impl Read + Send + Sync + 'static) -> Result<Self> {
        let stream =
            MediaSourceStream::new(Box::new(ReadOnlySource::new(reader)), Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .because("its header is damaged, or its kind of audio is not supported")?;
        let track = format.default_track(TrackType::Audio).because("it holds no audio")?;
        let parameters =
            track.codec_params.as_ref().and_then(|all| all.audio()).because("it holds no audio")?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &Default::default())
            .map_err(|_| unreadable("its codec is not supported; convert it to WAV or FLAC"))?;
        let layout = Layout {
            sample_rate: parameters.sample_rate.because("it gives no sample rate")?,
            channels: parameters.channels.as_ref().because("it gives no channels")?.count(),
        };
        let (track, missing) = (track.id, track.num_frames.unwrap_or(0));
        let awaits_end = format.format_info().short_name == "ogg";
        Ok(Self { format, decoder, track, layout, missing, damaged_packets: 0, awaits_end })
    }
}

impl Source for Compressed {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        samples.clear();
        while samples.is_empty() {
            let packet = match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track => packet,
                Ok(Some(_)) => continue,
                Ok(None) => {
                    self.awaits_end = false;
                    break;
                }
                Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
                Err(error) => return Err(unreadable(error)),
            };
            match self.decoder.decode(&packet) {
                Ok(audio) if audio.spec().channels().count() == self.layout.channels => {
                    samples.resize(audio.samples_interleaved(), 0.0);
                    audio.copy_to_slice_interleaved(&mut *samples);
                    self.missing = self.missing.saturating_sub(audio.frames() as u64);
                }
                Ok(_) | Err(Error::DecodeError(_) | Error::IoError(_)) => self.damaged_packets += 1,
                Err(error) => return Err(unreadable(error)),
            }
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        // Lossy codecs count their padding, which is under a quarter of a second.
        let seconds = self.missing as f64 / f64::from(self.layout.sample_rate);
        match self.damaged_packets {
            0 if self.awaits_end => Some("it is cut off before its last page".into()),
            0 => (seconds > 0.25)
                .then(|| format!("it holds {seconds:.2} s less than its header gives")),
            count => Some(format!("{count} damaged packets were skipped")),
        }
    }
}
