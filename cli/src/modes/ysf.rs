//! System Fusion.

use std::io::{IsTerminal, Read};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use markspace::ax25::Escaped;
use markspace::dsp::modulate::Pulse;
use markspace::dsp::{Complex32, ConfigError};
use markspace::ysf::{
    self, Call, CallMode, Callsign, Config, DataType, Deviation, DgId, Frame, Position, RadioId,
    Received, Sender, Speech,
};
use serde_json::{Value, json};

use super::{
    DecodeOptions, Decoder, EncodeOptions, Keying, Made, Mode, Signal, Transmission, adapt,
    decoding, encoding,
};
use crate::attachments::{Attachment, Destination};
use crate::failure::usage;
use crate::messages::Messages;
use crate::report::{Event, rounded};
use crate::vocoder_file;

pub(super) const YSF: Mode = Mode {
    name: "ysf",
    about: "Yaesu System Fusion (C4FM): calls, positions, data and vocoder frames",
    decode: decoding::<Decode>(&[
        "markspace decode ysf repeater.wav --voice calls",
        "rtl_fm -f 145.6M -s 24000 | markspace decode ysf --format s16 --rate 24000",
    ]),
    encode: encoding::<Encode>(&[
        "markspace encode ysf -o call.wav --source N0CALL --position 49.058,-72.029",
        "markspace encode ysf -o call.wav --source N0CALL --voice calls/call-0001.amb",
        "markspace encode ysf -o data.wav --source N0CALL 'Some text as data'",
    ]),
};

/// Vocoder frames in a second.
const SPEECH_RATE: f32 = 50.0;
/// Vocoder frames that it takes to get a position out.
const SPEECH_IN_CYCLE: usize = 40;

#[derive(Debug, Args)]
struct Decode {
    /// Write each call's vocoder frames to an .amb or .imb file in this folder
    #[arg(long, value_name = "FOLDER")]
    voice: Option<PathBuf>,
}

impl DecodeOptions for Decode {
    fn keying(&self) -> Option<Keying> {
        Some(Keying::Direct { baud: 4800.0, pulse: Pulse::RootRaisedCosine(0.2) })
    }

    fn decoder(&self, sample_rate: u32) -> Made {
        adapt!(ysf::Receiver, f32, Received<'_>, Config::new(sample_rate), event)
    }

    fn iq_decoder(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        Some(adapt!(ysf::IqReceiver, Complex32, Received<'_>, Config::new(sample_rate), event))
    }

    fn destination(&self) -> Option<Destination<'_>> {
        self.voice.as_deref().map(Destination::SpeechFolder)
    }
}

fn name(name: Option<impl ToString>) -> Option<String> {
    name.map(|name| name.to_string())
}

fn frame_fields(frame: &Frame, call: &Call) -> Value {
    let fich = frame.fich();
    let [_, _, flags, _] = fich.to_bytes();
    json!({
        "fich": {
            "fi": fich.kind as u8, "cs": fich.callsign_form.get(), "cm": fich.call_mode as u8,
            "bn": fich.block.get(), "bt": fich.last_block.get(), "fn": fich.frame.get(), "ft": fich.last_frame.get(),
            "dev": fich.deviation as u8, "mr": flags >> 3 & 7, "voip": u8::from(fich.voip), "dt": fich.data_type as u8,
            "sql": u8::from(fich.squelch_flag), "dg_id": fich.dg_id.get(),
        },
        "source": name(call.source),
        "destination": name(call.destination),
        "data": frame.data().map(|unit| unit.map(hex::encode)).collect::<Vec<_>>(),
        "voice": frame.voice().iter().map(|voice| hex::encode(voice.speech.bytes())).collect::<Vec<_>>(),
        "voice_errors": frame.voice().iter().map(|voice| voice.errors).collect::<Vec<_>>(),
    })
}

fn call_fields(call: &Call) -> Value {
    json!({
        "source": name(call.source), "destination": name(call.destination),
        "downlink": name(call.downlink), "uplink": name(call.uplink),
        "downlink_id": name(call.downlink_id), "uplink_id": name(call.uplink_id),
        "room_id": name(call.room_id), "radio_id": name(call.radio_id),
        "dg_id": call.dg_id.get(),
    })
}

fn data_event(received: Received<'_>, bytes: &[u8], complete: bool) -> Event {
    let (source, reception, message) =
        (name(received.call().source), received.reception(), received.message());
    let (sender, radio) = (source.as_deref().unwrap_or("?"), message.map(|message| message.radio));
    if let (Some(position), Some(radio)) = (message.and_then(|message| message.position()), radio) {
        let fields = json!({
            "source": source,
            "latitude": rounded(position.latitude(), 6), "longitude": rounded(position.longitude(), 6),
            "speed_kn": position.speed_knots(), "course": position.course(), "radio": radio.to_string(),
        });
        return Event::new("position", reception, fields)
            .with_line(format_args!("{sender} is at {position} ({radio})"));
    }
    let command = message.map(|message| hex::encode(message.command.0));
    let fields = json!({ "source": source, "hex": hex::encode(bytes), "complete": complete, "command": command, "radio": name(radio) });
    let event = Event::new("data", reception, fields);
    match message {
        // Radios and gateways without a position say so in every cycle.
        Some(message) if message.command.is_about_position() => event,
        // Beside voice there are only messages, so this is a damaged one.
        None if received.call().data_type != DataType::DataFullRate => event,
        Some(message) => event.with_line(format_args!(
            "{sender} sends {} ({}): {}",
            message.command,
            message.radio,
            Escaped(message.body)
        )),
        None => {
            let used = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
            let damaged = if complete { "" } else { " (damaged)" };
            event.with_line(format_args!(
                "{sender} sends data{damaged}: {}",
                Escaped(&bytes[..used])
            ))
        }
    }
}

fn event(received: Received<'_>) -> Option<Event> {
    let (call, reception) = (received.call(), received.reception());
    let event = match received.event() {
        ysf::Event::Frame(frame) => Event::new("frame", reception, frame_fields(frame, call))
            .with_attachment(Attachment::Speech {
                voice: frame.voice().to_vec(),
                missed_frames: received.missed_frames(),
            }),
        ysf::Event::Named => Event::new("call", reception, call_fields(call)).with_line(call),
        ysf::Event::Data { bytes, complete } => data_event(received, bytes, complete),
        ysf::Event::End { terminated } => {
            let mut fields = call_fields(call);
            fields["terminated"] = terminated.into();
            Event::new("end", reception, fields).with_attachment(Attachment::EndOfCall)
        }
        _ => return None,
    };
    // A pause adds only to a call that has ended, or to the frames of one whose source is known.
    let is_settled = match received.event() {
        ysf::Event::Frame(_) => call.source.is_some(),
        ysf::Event::Data { complete, .. } => complete,
        event => event == ysf::Event::End { terminated: true },
    };
    Some(event.provisional_if(!is_settled))
}

fn callsign(text: &str) -> Result<Callsign> {
    Ok(text.to_ascii_uppercase().parse()?)
}

fn position(text: &str) -> Result<Position> {
    let (latitude, longitude) =
        text.split_once(',').context("give degrees north and east, as 49.058,-72.029")?;
    Ok(Position::new(latitude.trim().parse()?, longitude.trim().parse()?)?)
}

fn dg_id(text: &str) -> Result<DgId> {
    Ok(DgId::new(text.parse()?)?)
}

#[derive(Debug, Args)]
struct Encode {
    /// Your callsign
    #[arg(long, value_name = "CALL", value_parser = callsign)]
    source: Callsign,
    /// The station to call [default: everyone]
    #[arg(long, value_name = "CALL", value_parser = callsign)]
    destination: Option<Callsign>,
    /// The repeater that takes the call in
    #[arg(long, value_name = "CALL", value_parser = callsign)]
    uplink: Option<Callsign>,
    /// The repeater that sends it on
    #[arg(long, value_name = "CALL", value_parser = callsign)]
    downlink: Option<Callsign>,
    /// The five characters that identify your radio
    #[arg(long, value_name = "ID")]
    radio_id: Option<RadioId>,
    /// The digital group
    #[arg(long, value_name = "N", default_value = "0", value_parser = dg_id)]
    dg_id: DgId,
    /// Use half the deviation
    #[arg(long)]
    narrow: bool,
    /// Send this position with the voice
    #[arg(long, value_name = "LAT,LON", value_parser = position, allow_hyphen_values = true, conflicts_with_all = ["data", "messages"])]
    position: Option<Position>,
    /// Send the speech in an .amb file as DN, or in an .imb file as VW
    #[arg(long, value_name = "FILE", conflicts_with_all = ["data", "messages", "seconds"])]
    voice: Option<PathBuf>,
    /// Send half-rate speech in V/D mode 1 instead of DN
    #[arg(long, conflicts_with_all = ["data", "messages"])]
    vd1: bool,
    /// Send this file, of up to 1037 bytes, as data. Each MESSAGE is a call of data too
    #[arg(long, value_name = "FILE", conflicts_with_all = ["messages", "seconds"])]
    data: Option<PathBuf>,
    /// With nothing else to send, the length of a call of silence [default: 1]
    #[arg(long, conflicts_with = "messages")]
    seconds: Option<f32>,
}

impl Encode {
    fn sender(&self, data_type: DataType) -> Sender {
        let mut call = Call::new(self.source);
        if self.destination.is_some() {
            (call.destination, call.call_mode) = (self.destination, CallMode::Individual);
        }
        (call.uplink, call.downlink, call.radio_id) = (self.uplink, self.downlink, self.radio_id);
        (call.dg_id, call.data_type) = (self.dg_id, data_type);
        call.deviation = if self.narrow { Deviation::Narrow } else { Deviation::Wide };
        Sender::new(call)
    }

    fn data_call(&self, data: &[u8]) -> Result<Vec<Frame>> {
        Ok(self.sender(DataType::DataFullRate).data_call(data)?.collect())
    }

    fn voice_call(&self) -> Result<Vec<Frame>> {
        let mut speech = match &self.voice {
            Some(path) => vocoder_file::read(path)?,
            None => vec![
                Speech::HALF_RATE_SILENCE;
                (self.seconds.unwrap_or(1.0) * SPEECH_RATE).round() as usize
            ],
        };
        let mut sender = self.sender(match speech.first() {
            Some(Speech::FullRate(_)) if self.vd1 || self.position.is_some() => {
                return Err(usage("full-rate speech has no V/D mode and carries no position"));
            }
            Some(Speech::FullRate(_)) => DataType::VoiceFullRate,
            _ if self.vd1 => DataType::VoiceData1,
            _ => DataType::VoiceData2,
        });
        sender.set_position(self.position);
        if self.position.is_some() && speech.len() < SPEECH_IN_CYCLE {
            speech.resize(SPEECH_IN_CYCLE, Speech::HALF_RATE_SILENCE);
        }
        let (mut frames, mut speech) = (vec![sender.header()], speech.into_iter());
        while let Some(frame) = sender.voice(&mut speech)? {
            frames.push(frame);
        }
        frames.push(sender.terminator());
        Ok(frames)
    }

    fn frames(&self, messages: &Messages) -> Result<Vec<Frame>> {
        if let Some(path) = &self.data {
            let read = || {
                let mut data = Vec::new();
                std::fs::File::open(path)?
                    .take(ysf::MAX_DATA_LEN as u64 + 1)
                    .read_to_end(&mut data)?;
                ensure!(
                    data.len() <= ysf::MAX_DATA_LEN,
                    "it is longer than {} bytes",
                    ysf::MAX_DATA_LEN
                );
                self.data_call(&data)
            };
            return read().with_context(|| path.display().to_string());
        }
        if messages.is_empty() {
            self.voice_call()
        } else {
            Ok(messages.parse(|line| self.data_call(line.as_bytes()))?.concat())
        }
    }
}

fn transmitter(signal: Signal) -> Result<ysf::Transmitter, ConfigError> {
    ysf::Transmitter::new(Config::new(signal.sample_rate).with_level(signal.level))
}

impl EncodeOptions for Encode {
    fn check(&self, signal: Signal) -> Result<(), ConfigError> {
        ConfigError::check("the length in seconds", self.seconds.unwrap_or(0.0), 0.0..=3600.0)?;
        transmitter(signal).map(drop)
    }

    fn files(&self) -> Option<Vec<PathBuf>> {
        let files: Vec<_> = self.voice.iter().chain(&self.data).cloned().collect();
        let is_voice = self.position.is_some() || self.seconds.is_some() || self.vd1;
        (is_voice || !files.is_empty() || std::io::stdin().is_terminal()).then_some(files)
    }

    fn prepare<'a>(&'a self, signal: Signal, messages: &'a Messages) -> Result<Transmission<'a>> {
        let (mut transmitter, frames) = (transmitter(signal)?, self.frames(messages)?);
        Ok(Box::new(move |output| {
            for frame in frames {
                while transmitter.send(&frame).is_err() {
                    output.pull(|buffer| transmitter.fill(buffer))?;
                }
            }
            output.drain(|buffer| transmitter.fill(buffer))
        }))
    }
}
