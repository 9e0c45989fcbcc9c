//! System Fusion.

mod part;
mod reflector;

pub use part::Part;
pub use reflector::Reflector;

use std::time::Duration;

use c4fm_ysf::{
    self as ysf, Call, CallMode, Callsign, Config, DataType, Deviation, DgId, Frame, Position,
    RadioId, Received, Sender, Speech,
};
use fsk_dsp::modulate::Pulse;
use fsk_dsp::{Complex32, ConfigError};

use crate::band::Keying;
use crate::event::rounded;
use crate::finding::Finding;
use crate::role::{Output, Receives, Sends, Transmission, check_each, transmission};
use crate::settings::{Scalar, parsed, scalar, settings};
use crate::stage::{Made, adapt_with_carrier};
use crate::{AttachmentKind, Error, Form, Message, Refusal, Takes};

/// Vocoder frames that it takes to get a position out.
const SPEECH_IN_CYCLE: usize = 40;

settings! {
    /// The settings for receiving.
    pub struct Decode {
        /// Take only the calls of this digital group. 0 takes those that have none
        dg_id: Option<DgId> => placeholder("N"),
    }
}

impl Decode {
    fn finding(&self) -> impl Fn(Received<'_>) -> Option<Finding> + Clone + Send + 'static {
        let wanted = self.dg_id;
        move |received| {
            wanted
                .is_none_or(|group| group == received.call().dg_id)
                .then(|| part::finding(received))?
        }
    }
}

impl Receives for Decode {
    fn keying(&self) -> Option<Keying> {
        Some(Keying::Direct { baud: 4800.0, pulse: Pulse::RootRaisedCosine(0.2) })
    }

    fn audio(&self, sample_rate: u32) -> Made {
        adapt_with_carrier(
            ysf::Receiver::new(Config::new(sample_rate)),
            self.finding(),
            ysf::Receiver::carrier_detected,
        )
    }

    fn iq(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        Some(adapt_with_carrier(
            ysf::IqReceiver::new(Config::new(sample_rate)),
            self.finding(),
            ysf::IqReceiver::carrier_detected,
        ))
    }

    fn attachments(&self) -> Option<AttachmentKind> {
        Some(AttachmentKind::Speech)
    }
}

scalar!(RadioId, Text);

impl Scalar for Callsign {
    fn parse(text: &str) -> Result<Self, String> {
        parsed(&text.to_ascii_uppercase())
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

impl Scalar for Position {
    fn parse(text: &str) -> Result<Self, String> {
        let (latitude, longitude) =
            text.split_once(',').ok_or("give degrees north and east, as 49.058,-72.029")?;
        Self::new(parsed(latitude.trim())?, parsed(longitude.trim())?)
            .map_err(|error| error.to_string())
    }

    fn text(&self) -> String {
        format!("{},{}", rounded(self.latitude(), 6), rounded(self.longitude(), 6))
    }
}

impl Scalar for DgId {
    fn form() -> Form {
        Form::Number
    }

    fn parse(text: &str) -> Result<Self, String> {
        Self::new(parsed(text)?).map_err(|error| error.to_string())
    }

    fn text(&self) -> String {
        self.get().to_string()
    }
}

settings! {
    /// The settings for sending.
    pub struct Encode {
        /// Your callsign
        source: Option<Callsign> => placeholder("CALL").required(),
        /// The station to call, if not everyone
        destination: Option<Callsign> => placeholder("CALL"),
        /// The repeater that takes the call in
        uplink: Option<Callsign> => placeholder("CALL"),
        /// The repeater that sends it on
        downlink: Option<Callsign> => placeholder("CALL"),
        /// The five characters that identify your radio
        radio_id: Option<RadioId> => placeholder("ID"),
        /// The digital group
        dg_id: DgId => placeholder("N"),
        /// Use half the deviation
        narrow: bool,
        /// Send this position with the voice
        position: Option<Position> => placeholder("LAT,LON").for_speech(),
        /// Send half-rate speech in V/D mode 1 instead of DN
        vd1: bool => for_speech(),
        /// How long the preamble is, for a transmitter or a repeater that is slow to start
        tx_delay: u64 = 100 => placeholder("MS"),
    }
}

impl Encode {
    fn sender(&self, data_type: DataType) -> Sender {
        let mut call = Call::new(self.source.expect("the encoder has checked that it is given"));
        if self.destination.is_some() {
            (call.destination, call.call_mode) = (self.destination, CallMode::Individual);
        }
        (call.uplink, call.downlink, call.radio_id) = (self.uplink, self.downlink, self.radio_id);
        (call.dg_id, call.data_type) = (self.dg_id, data_type);
        call.deviation = if self.narrow { Deviation::Narrow } else { Deviation::Wide };
        Sender::new(call)
    }

    fn data_call(&self, data: &[u8]) -> Result<Vec<Frame>, Refusal> {
        Ok(self.sender(DataType::DataFullRate).data_call(data).map_err(Refusal::invalid)?.collect())
    }

    fn voice_call(&self, speech: &[Speech]) -> Result<Vec<Frame>, Refusal> {
        let mut sender = self.sender(match speech.first() {
            Some(Speech::FullRate(_)) if self.vd1 || self.position.is_some() => {
                return Err(Refusal::FullRateSpeech);
            }
            Some(Speech::FullRate(_)) => DataType::VoiceFullRate,
            _ if self.vd1 => DataType::VoiceData1,
            _ => DataType::VoiceData2,
        });
        let mut speech = speech.to_vec();
        sender.set_position(self.position);
        if self.position.is_some() && speech.len() < SPEECH_IN_CYCLE {
            speech.resize(SPEECH_IN_CYCLE, Speech::HALF_RATE_SILENCE);
        }
        let (mut frames, mut speech) = (vec![sender.header()], speech.into_iter());
        while let Some(frame) = sender.voice(&mut speech).map_err(Refusal::invalid)? {
            frames.push(frame);
        }
        frames.push(sender.terminator());
        Ok(frames)
    }

    fn transmitter(&self, output: Output) -> Result<ysf::Transmitter, ConfigError> {
        let config = Config::new(output.sample_rate).with_level(output.level);
        ysf::Transmitter::new(config.with_tx_delay(Duration::from_millis(self.tx_delay)))
    }
}

impl Sends for Encode {
    fn message_help(&self) -> &'static str {
        "Text, each as a call of data"
    }

    fn check(&self, output: Output) -> Result<(), ConfigError> {
        self.transmitter(output).map(drop)
    }

    fn takes(&self) -> Takes {
        Takes::Calls
    }

    fn prepare(
        &self,
        output: Output,
        messages: &[Message<'_>],
    ) -> Result<Vec<Transmission>, Error> {
        let calls = check_each(messages, |message| match message {
            Message::Text(line) => self.data_call(line.as_bytes()),
            Message::Bytes(bytes) => self.data_call(bytes),
            Message::Speech(speech) => self.voice_call(speech),
            Message::Picture(_) => Err(Refusal::WrongKind),
        })?;
        Ok(vec![transmission(self.transmitter(output)?, calls.concat(), ysf::Transmitter::send)])
    }
}
