//! Every mode behind one interface: numbered messages in, what was heard out.

use std::time::Duration;

use markspace::dsp::channel::{self, Channel, Fading, FmLink};
use markspace::dsp::{Complex32, Effort, Tones};
use markspace::{amtor, ax25, baudot, pocsag, ysf};
use testkit::drain;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Afsk1200,
    Afsk300,
    G3ruh,
    Bpsk,
    Pocsag(pocsag::Baud),
    Rtty,
    SitorB,
    Ysf,
}

/// How a signal gets to the receiver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Path {
    White,
    Fading,
    Fm,
    Speaker,
}

/// Runs a receiver over all the samples, and keeps what `$text` makes of each thing received.
macro_rules! heard {
    ($receiver:ty, $config:expr, $samples:expr, |$received:ident| $text:expr) => {{
        let (mut receiver, mut heard) = (<$receiver>::new($config).unwrap(), String::new());
        receiver.process($samples, |$received| heard.extend($text));
        receiver.flush(|$received| heard.extend($text));
        heard
    }};
}

fn whole_page(page: pocsag::Received<'_>) -> Option<String> {
    page.is_complete().then(|| page.to_string())
}

fn source(received: ysf::Received<'_>) -> Option<String> {
    (received.event() == ysf::Event::Named).then(|| received.to_string())
}

impl Mode {
    pub(crate) const fn bit_rate(self) -> f32 {
        match self {
            Self::Afsk1200 | Self::Bpsk => 1200.0,
            Self::Afsk300 => 300.0,
            Self::G3ruh | Self::Ysf => 9600.0,
            Self::Pocsag(baud) => baud.get() as f32,
            Self::Rtty => 45.45,
            Self::SitorB => 100.0,
        }
    }

    pub(crate) const fn tones(self) -> Option<Tones> {
        Some(match self {
            Self::Afsk1200 => Tones::new(1200.0, 2200.0),
            Self::Afsk300 => Tones::new(1600.0, 1800.0),
            Self::Rtty => Tones::new(2125.0, 2295.0),
            Self::SitorB => Tones::new(1085.0, 915.0),
            _ => return None,
        })
    }

    /// A sample rate that is enough for the mode on its usual paths.
    pub(crate) const fn sample_rate(self) -> u32 {
        if matches!(self, Self::Afsk300 | Self::Bpsk | Self::Rtty | Self::SitorB) {
            12_000
        } else {
            48_000
        }
    }

    /// Message number `n`: random letters, as many as are usual in the mode.
    pub(crate) fn message(self, n: u64) -> String {
        let len = match self {
            Self::Rtty | Self::SitorB => 20,
            Self::Ysf => 6,
            _ => 60,
        };
        testkit::noise(len, 1e4, n)
            .into_iter()
            .map(|x| char::from(b'A' + (x.abs() as u32 % 26) as u8))
            .collect()
    }

    fn packet(self, rate: u32, baud: f32) -> ax25::Config {
        let modem = match self.tones() {
            Some(tones) => ax25::Modem::afsk(baud, tones),
            None if self == Self::Bpsk => ax25::Modem::bpsk(baud),
            None => ax25::Modem::g3ruh(baud),
        };
        ax25::Config::new(rate).with_modem(modem)
    }

    /// One transmission, whose baud is `speed` times what it should be.
    pub(crate) fn transmit(self, rate: u32, speed: f32, text: &str) -> Vec<f32> {
        let (baud, stretched) = (self.bit_rate() * speed, (rate as f32 / speed) as u32);
        match self {
            Self::Afsk1200 | Self::Afsk300 | Self::G3ruh | Self::Bpsk => {
                let config =
                    self.packet(rate, baud).with_tx_delay(Duration::from_secs_f32(244.0 / baud));
                let mut transmitter = ax25::Transmitter::new(config).unwrap();
                transmitter
                    .send(&ax25::Frame::ui(
                        "N0CALL".parse().unwrap(),
                        "TEST".parse().unwrap(),
                        text.as_bytes(),
                    ))
                    .unwrap();
                drain(|buffer| transmitter.fill(buffer))
            }
            Self::Pocsag(baud) => {
                let mut transmitter =
                    pocsag::Transmitter::new(pocsag::Config::new(stretched).with_baud(baud))
                        .unwrap();
                transmitter
                    .send(&pocsag::Page::alphanumeric("123456".parse().unwrap(), text).unwrap())
                    .unwrap();
                drain(|buffer| transmitter.fill(buffer))
            }
            Self::Rtty => {
                let mut transmitter =
                    baudot::Transmitter::new(baudot::Config::new(rate).with_baud(baud)).unwrap();
                transmitter.send(&format!(" {text} ")).unwrap();
                drain(|buffer| transmitter.fill(buffer))
            }
            Self::SitorB => {
                let mut transmitter =
                    amtor::Transmitter::new(amtor::Config::new(stretched)).unwrap();
                transmitter.send(&format!("\r\n{text}\r\n")).unwrap();
                drain(|buffer| transmitter.fill(buffer))
            }
            Self::Ysf => {
                // One cycle without a header, so that the source is named only once.
                let mut transmitter = ysf::Transmitter::new(ysf::Config::new(stretched)).unwrap();
                let mut sender = ysf::Sender::new(ysf::Call::new(text.parse().unwrap()));
                let bits = testkit::noise(7 * 35, 1e4, 1)
                    .into_iter()
                    .map(|x| x as i32 as u8)
                    .collect::<Vec<_>>();
                let mut speech = bits.as_chunks().0.iter().copied().map(ysf::Speech::HalfRate);
                while let Some(frame) = sender.voice(&mut speech).unwrap() {
                    transmitter.send(&frame).unwrap();
                }
                drain(|buffer| transmitter.fill(buffer))
            }
        }
    }

    /// The channel for a level in dB: Eb/N0, or for the teleprinter modes the SNR in 3 kHz.
    pub(crate) fn channel(self, path: Path, rate: u32, level: f32) -> channel::Config {
        let bandwidth =
            if matches!(self, Self::Rtty | Self::SitorB) { 3000.0 } else { self.bit_rate() };
        let config = channel::Config::new(rate).with_snr(level, bandwidth);
        let link = match self {
            Self::Pocsag(_) => FmLink::new(4500.0),
            Self::G3ruh => FmLink::new(3000.0),
            Self::Ysf => FmLink::new(2700.0).with_bandwidth(12_500.0),
            _ => FmLink::new(3000.0).with_bandwidth(12_500.0),
        };
        match path {
            Path::White => config,
            Path::Fading => config.with_fading(Fading::POOR),
            Path::Fm => config.with_fm_link(link).with_offset(300.0),
            Path::Speaker => config.with_fm_link(link.with_speaker()).with_offset(300.0),
        }
    }

    /// `count` transmissions with pauses between them, and their messages.
    pub(crate) fn traffic(self, rate: u32, count: u64) -> (Vec<f32>, Vec<String>) {
        let messages: Vec<String> = (0..count).map(|n| self.message(n)).collect();
        let pause = |n: usize| vec![0.0; rate as usize / 10 + 37 * n % 500];
        let bursts = messages
            .iter()
            .enumerate()
            .flat_map(|(n, text)| [pause(n), self.transmit(rate, 1.0, text)]);
        (bursts.chain([pause(0)]).flatten().collect(), messages)
    }

    pub(crate) fn receive(self, rate: u32, effort: Effort, audio: &[f32]) -> String {
        match self {
            Self::Afsk1200 | Self::Afsk300 | Self::G3ruh | Self::Bpsk => {
                let config = self.packet(rate, self.bit_rate()).with_effort(effort);
                heard!(ax25::Receiver, config, audio, |frame| [frame.to_string()])
            }
            Self::Pocsag(_) => {
                heard!(pocsag::Receiver, pocsag::Config::new(rate), audio, |page| whole_page(page))
            }
            Self::Rtty => {
                heard!(baudot::Receiver, baudot::Config::new(rate), audio, |text| text.character())
            }
            Self::SitorB => {
                heard!(amtor::Receiver, amtor::Config::new(rate), audio, |text| text.character())
            }
            Self::Ysf => {
                heard!(ysf::Receiver, ysf::Config::new(rate), audio, |event| source(event))
            }
        }
    }

    pub(crate) fn receive_iq(self, rate: u32, iq: &[Complex32]) -> String {
        match self {
            Self::Pocsag(_) => {
                heard!(pocsag::IqReceiver, pocsag::Config::new(rate), iq, |page| whole_page(page))
            }
            Self::Ysf => heard!(ysf::IqReceiver, ysf::Config::new(rate), iq, |event| source(event)),
            _ => heard!(ax25::IqReceiver, self.packet(rate, self.bit_rate()), iq, |frame| [
                frame.to_string()
            ]),
        }
    }
}

/// What an FM link's antenna picks up.
pub(crate) fn antenna(channel: channel::Config, audio: &[f32]) -> Vec<Complex32> {
    let mut iq = Vec::new();
    Channel::new(channel).unwrap().process_iq(audio, |sample| iq.push(sample));
    iq
}

/// The share of the messages that were heard without an error.
pub(crate) fn share_heard(messages: &[String], heard: &str) -> f32 {
    messages.iter().filter(|message| heard.contains(*message)).count() as f32
        / messages.len() as f32
}
