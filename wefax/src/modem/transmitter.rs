//! Lines in, samples out.

use fsk_dsp::ConfigError;
use fsk_dsp::modulate::FmModulator;

use crate::{Config, MOST_PIXELS, SendError, Signal};

/// The parts around a picture, in seconds.
const START: u32 = 5;
const PHASING: u32 = 30;
const STOP: u32 = 5;
const BLACK: u32 = 10;
/// The share of a line that the phasing pulse reaches to each side of the edge.
const PULSE_REACH: f32 = 0.025;
/// The time constant in seconds with which the frequency moves. It keeps the sidebands down.
const SMOOTHING: f32 = 80e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    Off,
    Start,
    Phasing,
    Picture,
    Stop,
    Black,
}

/// Turns lines into audio: the start signal, phasing, the picture, the stop signal and black.
///
/// It holds the line on the air and two more. The chart ends when it runs out of lines.
#[derive(Clone)]
pub struct Transmitter {
    config: Config,
    modulator: FmModulator,
    lines: heapless::Deque<heapless::Vec<u8, MOST_PIXELS>, 3>,
    part: Part,
    lines_left: u32,
    /// The place in the line, which is whole at 60 times the sample rate, and in the tone's cycle.
    place: u32,
    cycle: u32,
    shade: f32,
}

fsk_dsp::short_debug!(Transmitter, config);

impl Transmitter {
    /// Makes a transmitter.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        config.check()?;
        let (modulator, lines) =
            (FmModulator::new(config.sample_rate, 1.0)?, heapless::Deque::new());
        Ok(Self {
            config,
            modulator,
            lines,
            part: Part::Off,
            lines_left: 0,
            place: 0,
            cycle: 0,
            shade: 0.0,
        })
    }

    /// Queues a line, with 0 for black and 255 for white. It is stretched to the full width.
    ///
    /// # Errors
    /// If there is no room, or it is empty or too long.
    pub fn send(&mut self, line: &[u8]) -> Result<(), SendError> {
        let pixels = heapless::Vec::from_slice(line).ok().filter(|_| !line.is_empty());
        self.lines
            .push_back(pixels.ok_or(SendError::Length(line.len()))?)
            .map_err(|_| SendError::Full)
    }

    fn next_line(&mut self) {
        if self.part == Part::Picture {
            self.lines.pop_front();
        }
        let lines = |seconds: u32| (seconds * u32::from(self.config.lpm.get())).div_ceil(60);
        (self.part, self.lines_left) = match self.part {
            part if self.lines_left > 1 => (part, self.lines_left - 1),
            Part::Off | Part::Black if self.lines.is_empty() => (Part::Off, 0),
            Part::Off | Part::Black => (Part::Start, lines(START)),
            Part::Start => (Part::Phasing, lines(PHASING)),
            Part::Picture if self.lines.is_empty() => (Part::Stop, lines(STOP)),
            Part::Phasing | Part::Picture => (Part::Picture, 0),
            Part::Stop => (Part::Black, lines(BLACK)),
        };
    }

    /// From 0 for black to 1 for white.
    fn next_shade(&mut self) -> Option<f32> {
        let rate = self.config.sample_rate;
        if self.part == Part::Off {
            self.place = 0;
            self.next_line();
        }
        let across = self.place as f32 / (60 * rate) as f32;
        let mut square = |signal: Signal| {
            self.cycle = (self.cycle + signal.switching_hz()) % rate;
            f32::from(2 * self.cycle < rate)
        };
        let shade = match self.part {
            Part::Off => return None,
            Part::Start => square(Signal::Start(self.config.ioc)),
            Part::Phasing => f32::from(across.min(1.0 - across) < PULSE_REACH),
            Part::Picture => {
                let line = self.lines.front()?;
                f32::from(line[((across * line.len() as f32) as usize).min(line.len() - 1)]) / 255.0
            }
            Part::Stop => square(Signal::Stop),
            Part::Black => 0.0,
        };
        self.place += u32::from(self.config.lpm.get());
        if self.place >= 60 * rate {
            self.place -= 60 * rate;
            self.next_line();
        }
        Some(shade)
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        let Config { sample_rate, tones, level, .. } = self.config;
        let gain = 1.0 / (1.0 + SMOOTHING * sample_rate as f32);
        for (count, sample) in buffer.iter_mut().enumerate() {
            let shade = self.next_shade();
            if shade.is_none() && !self.modulator.is_keyed() {
                return count;
            }
            // The offset keeps it from decaying into denormals.
            self.shade += gain * (shade.unwrap_or(0.0) - self.shade) + 1e-9;
            let hz = tones.space_hz + self.shade * (tones.mark_hz - tones.space_hz);
            *sample = level * self.modulator.modulate(hz, shade.is_some()).re;
        }
        buffer.len()
    }
}

impl fsk_dsp::Transmit for Transmitter {
    type Sample = f32;
    type Message<'a> = [u8];
    type Error = SendError;

    fn send(&mut self, message: &Self::Message<'_>) -> Result<(), SendError> {
        self.send(message)
    }

    fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.fill(buffer)
    }
}
