//! AX.25 over AFSK, G3RUH and BPSK.

use std::time::Duration;

use ax25::{Config, Escaped, Framing, Modem, ParseError, Received, Tones, fec};
use fsk_dsp::modulate::Pulse;
use fsk_dsp::{Complex32, ConfigError, Reception};
use serde_json::{Value, json};

use crate::aprs::as_line;
use crate::band::{Band, Keying, Sideband, Ssb};
use crate::event::Described;
use crate::finding::Finding;
use crate::packet_modem::PacketTransmitter;
use crate::role::{Output, Receives, Sends, Transmission, check_each, transmission};
use crate::settings::{Scalar, settings};
use crate::stage::{Made, adapt_with_carrier};
use crate::{Aprs, Attachment, AttachmentKind, Error, Event, Form, Message, Refusal};

settings! {
    /// The AFSK modem for 1200 baud.
    pub struct Afsk1200 {
        /// Bits a second
        baud: f32 = 1200.0,
        /// The mark tone
        mark: f32 = 1200.0 => placeholder("HZ"),
        /// The space tone
        space: f32 = 2200.0 => placeholder("HZ"),
    }
}

impl From<&Afsk1200> for Modem {
    fn from(afsk: &Afsk1200) -> Self {
        Self::afsk(afsk.baud, Tones::new(afsk.mark, afsk.space))
    }
}

settings! {
    /// The AFSK modem for 300 baud.
    pub struct Afsk300 {
        /// Bits a second
        baud: f32 = 300.0,
        /// The mark tone
        mark: f32 = 1600.0 => placeholder("HZ"),
        /// The space tone
        space: f32 = 1800.0 => placeholder("HZ"),
    }
}

impl From<&Afsk300> for Modem {
    fn from(afsk: &Afsk300) -> Self {
        Self::afsk(afsk.baud, Tones::new(afsk.mark, afsk.space))
    }
}

settings! {
    /// The G3RUH modem.
    pub struct G3ruh {
        /// Bits a second; the sample rate must be at least twice this
        baud: f32 = 9600.0,
        /// The signal is not scrambled
        no_scrambler: bool,
    }
}

impl From<&G3ruh> for Modem {
    fn from(g3ruh: &G3ruh) -> Self {
        Self::g3ruh(g3ruh.baud).with_scrambler(!g3ruh.no_scrambler)
    }
}

settings! {
    /// The BPSK modem.
    pub struct Bpsk {
        /// Bits a second
        baud: f32 = 9600.0,
        /// The signal is not scrambled
        no_scrambler: bool,
        /// The carrier in audio. A receiver searches as far as the baud to each side. By default
        /// it is 1.25 times the baud
        carrier: Option<f32> => placeholder("HZ"),
    }
}

impl From<&Bpsk> for Modem {
    fn from(bpsk: &Bpsk) -> Self {
        let modem = Self::bpsk(bpsk.baud).with_scrambler(!bpsk.no_scrambler);
        bpsk.carrier.into_iter().fold(modem, Self::with_carrier)
    }
}

settings! {
    /// The settings for receiving with one of the modems.
    pub struct Decode<M> {
        /// The modem
        modem: M,
        /// Do not try to mend a frame by flipping its most doubtful bits
        no_repair: bool,
    }
}

impl<M> Decode<M> {
    pub(crate) fn with(modem: M) -> Self {
        Self { modem, no_repair: false }
    }

    pub(super) fn config(&self, sample_rate: u32) -> Config
    where
        for<'a> &'a M: Into<Modem>,
    {
        Config::new(sample_rate).with_modem((&self.modem).into()).with_repair(!self.no_repair)
    }
}

impl<M> Receives for Decode<M>
where
    for<'a> &'a M: Into<Modem>,
{
    fn band(&self) -> Band {
        match (&self.modem).into() {
            Modem::Afsk { baud, tones, .. } if baud < ax25::SLOWEST_FM_AFSK => {
                Band::Ssb(Ssb::around(tones, Sideband::Usb))
            }
            Modem::Afsk { .. } => Band::FM,
            modem => Band::Channel { bandwidth_hz: Band::FM_WIDTH.max(2.0 * modem.baud()) },
        }
    }

    fn keying(&self) -> Option<Keying> {
        Some(match (&self.modem).into() {
            Modem::Bpsk { baud, carrier_hz, .. } => Keying::Phase { baud, carrier_hz },
            Modem::Afsk { baud, tones, .. } => Keying::Tones { baud, tones },
            modem => Keying::Direct { baud: modem.baud(), pulse: Pulse::RaisedCosine(0.5) },
        })
    }

    fn audio(&self, sample_rate: u32) -> Made {
        adapt_with_carrier(
            fec::Receiver::new(self.config(sample_rate)),
            finding,
            fec::Receiver::carrier_detected,
        )
    }

    fn iq(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        Some(adapt_with_carrier(
            fec::IqReceiver::new(self.config(sample_rate)),
            finding,
            fec::IqReceiver::carrier_detected,
        ))
    }

    fn attachments(&self) -> Option<AttachmentKind> {
        Some(AttachmentKind::Packets)
    }

    fn modem(&self) -> Option<Modem> {
        Some((&self.modem).into())
    }
}

/// A frame that has passed its checks. Its addresses may still break the rules, as many satellites' do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The frame without its FCS.
    pub bytes: Vec<u8>,
    /// How it was wrapped on the air.
    pub framing: Framing,
    /// Whether it rests on a guess. See [`Received::is_repaired`].
    pub is_repaired: bool,
}

impl Frame {
    /// Takes a frame without its FCS, as a KISS TNC gives it.
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, framing: Framing::Hdlc, is_repaired: false }
    }

    /// Makes a UI frame of `SOURCE>DESTINATION,PATH:TEXT`.
    ///
    /// # Errors
    /// Says which rule the text breaks.
    pub fn from_tnc2(line: &str) -> Result<Self, Refusal> {
        let (mut info, mut bytes) = ([0; ax25::MAX_INFO_LEN], [0; ax25::MAX_FRAME_LEN]);
        let frame = ax25::Frame::from_tnc2(line, &mut info).map_err(Refusal::invalid)?;
        Ok(Self::new(frame.emit(&mut bytes).map_err(Refusal::invalid)?.to_vec()))
    }

    /// An event of the mode `ax25`, for its fields and its line of text.
    pub fn into_event(self) -> Event {
        let line = match self.parse() {
            Ok(frame) => frame.to_string(),
            Err(_) => format!("(not AX.25) {}", Escaped(&self.bytes)),
        };
        Finding::new(self, Reception::at(0)).with_line(line).into_event("ax25")
    }

    /// Its addresses, its control field and its information.
    ///
    /// # Errors
    /// Says which rule the frame breaks.
    pub fn parse(&self) -> Result<ax25::Frame<'_>, ParseError> {
        ax25::Frame::parse(&self.bytes)
    }

    /// What it means, if it is APRS.
    pub fn aprs(&self) -> Option<Aprs> {
        as_line(&self.bytes, Aprs::of).filter(|aprs| !aprs.is_beacon())
    }
}

impl Described for Frame {
    fn kind(&self) -> &'static str {
        "frame"
    }

    fn fields(&self) -> Value {
        let hex = hex::encode(&self.bytes);
        let mut fields = match self.parse() {
            Ok(frame) => {
                let hop = ax25::Hop::to_string;
                json!({
                    "hex": hex,
                    "source": frame.source.to_string(),
                    "destination": frame.destination.to_string(),
                    "path": frame.path().iter().map(hop).collect::<Vec<_>>(),
                    "type": frame.control.name(),
                    "pid": frame.control.pid().map(|pid| pid.0),
                    "info": Escaped(frame.info).to_string(),
                    "tnc2": frame.to_string(),
                "aprs": self.aprs(),
                })
            }
            Err(error) => json!({ "hex": hex, "error": error.to_string() }),
        };
        // In a plain frame, `corrected_bits` tells of a repair.
        if self.framing != Framing::Hdlc {
            (fields["framing"], fields["repaired"]) =
                (self.framing.name().into(), self.is_repaired.into());
        }
        fields
    }

    fn attachment(&self) -> Option<Attachment<'_>> {
        Some(Attachment::Packet(&self.bytes))
    }
}

pub(super) fn finding(received: Received<'_>) -> Option<Finding> {
    let mark = if received.is_repaired() { "(repaired) " } else { "" };
    let frame = Frame {
        bytes: received.bytes().to_vec(),
        framing: received.framing(),
        is_repaired: received.is_repaired(),
    };
    let finding = Finding::new(frame, received.reception())
        .with_line(format_args!("{mark}{received}"))
        .identified_by(hex::encode(received.bytes()));
    Some(finding)
}

settings! {
    /// The settings for sending with one of the modems.
    pub struct Encode<M> {
        /// The modem
        modem: M,
        /// Each message is a whole frame in hex, without its FCS, instead of SOURCE>DESTINATION:TEXT
        hex: bool,
        /// How long flags are sent before the first frame
        tx_delay: u64 = 300 => placeholder("MS"),
        /// How frames are wrapped: plain, or with error correction
        framing: Framing = Framing::Hdlc,
    }
}

impl Scalar for Framing {
    fn form() -> Form {
        Form::Choice(Self::ALL.iter().map(|framing| framing.name()).collect())
    }

    fn parse(text: &str) -> Result<Self, String> {
        let names: Vec<_> = Self::ALL.iter().map(Self::text).collect();
        Self::named(text)
            .ok_or_else(|| format!("it is '{text}', but must be one of {}", names.join(", ")))
    }

    fn text(&self) -> String {
        self.name().into()
    }
}

impl<M> Encode<M> {
    fn transmitter(&self, output: Output) -> Result<PacketTransmitter, ConfigError>
    where
        for<'a> &'a M: Into<Modem>,
    {
        let modem = (&self.modem).into();
        let config = Config::new(output.sample_rate).with_modem(modem).with_level(output.level);
        PacketTransmitter::new(
            config.with_tx_delay(Duration::from_millis(self.tx_delay)).with_framing(self.framing),
            output.is_iq,
        )
    }

    fn frame(&self, message: Message<'_>) -> Result<Vec<u8>, Refusal> {
        match message {
            Message::Bytes(bytes) => Ok(bytes.into()),
            Message::Text(line) if self.hex => {
                hex::decode(line.split_whitespace().collect::<String>())
                    .map_err(|error| Refusal::Invalid(format!("it is not hex: {error}")))
            }
            Message::Text(line) => Ok(Frame::from_tnc2(line)?.bytes),
            _ => Err(Refusal::WrongKind),
        }
    }
}

impl<M> Sends for Encode<M>
where
    for<'a> &'a M: Into<Modem>,
{
    fn message_help(&self) -> &'static str {
        "Frames, each as SOURCE>DESTINATION,PATH:TEXT"
    }

    fn has_iq(&self) -> bool {
        true
    }

    fn check(&self, output: Output) -> Result<(), ConfigError> {
        self.transmitter(output).map(drop)
    }

    fn prepare(
        &self,
        output: Output,
        messages: &[Message<'_>],
    ) -> Result<Vec<Transmission>, Error> {
        let transmitter = self.transmitter(output)?;
        let frames = check_each(messages, |message| {
            let frame = self.frame(message)?;
            transmitter.clone().send_bytes(&frame).map_err(Refusal::invalid)?;
            Ok(frame)
        })?;
        Ok(vec![transmission(transmitter, frames, |transmitter, frame| {
            transmitter.send_bytes(frame)
        })])
    }
}
