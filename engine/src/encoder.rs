//! Messages in, samples out.

use std::collections::VecDeque;

use fsk_dsp::DEFAULT_LEVEL;

use crate::role::{Output, Transmission, check_each};
use crate::{Error, Message, Refusal, SendMode, Settings, Signal, Takes, plain_form};

/// Values that are made at once. They are few, so that a transmitter's queue is topped up long
/// before it runs empty.
const PIECE: usize = 64;

/// Turns messages into the signal of any mode.
pub struct Encoder {
    mode: SendMode,
    output: Output,
    transmissions: VecDeque<Transmission>,
    /// Values that were made and not yet taken.
    ready: VecDeque<f32>,
}

fsk_dsp::short_debug!(Encoder, mode, output);

impl Encoder {
    /// Makes an encoder of IQ or of one channel of audio.
    ///
    /// # Errors
    /// Names a setting that is missing, or that does not fit the others or the signal.
    pub fn new(mode: SendMode, signal: Signal) -> Result<Self, Error> {
        if signal.is_iq() && !mode.role().has_iq() {
            return Err(Error::NoIqTransmitter);
        }
        if !signal.is_iq() && signal.channels() != 1 {
            return Err(Error::Layout("an encoder makes only one channel of audio".into()));
        }
        crate::settings::check(&mode.settings())?;
        let (sample_rate, is_iq) = (signal.sample_rate(), signal.is_iq());
        let output = Output { sample_rate, level: DEFAULT_LEVEL, is_iq };
        mode.role().check(output)?;
        Ok(Self { mode, output, transmissions: VecDeque::new(), ready: VecDeque::new() })
    }

    /// Sets the level of what is sent from now on; 0.5 by default. A negative one inverts the signal.
    ///
    /// # Errors
    /// If it is beyond ±1.
    pub fn with_level(mut self, level: f32) -> Result<Self, Error> {
        self.output.level = level;
        self.mode.role().check(self.output)?;
        Ok(self)
    }

    /// Queues messages as one transmission, or pictures as one each. Blank lines are sent only by
    /// the teleprinters.
    ///
    /// # Errors
    /// Says which message cannot be sent, and why. None is then sent.
    pub fn send(&mut self, messages: &[Message<'_>]) -> Result<(), Error> {
        self.transmissions.extend(self.mode.role().prepare(self.output, messages)?);
        Ok(())
    }

    /// Like [`send`](Self::send), but as the program sends: a picture is scaled to the chart's width,
    /// and text that is refused is tried again in [plain forms](plain_form). Returns whether it was.
    ///
    /// # Errors
    /// As for `send`.
    pub fn send_adapted(&mut self, messages: &[Message<'_>]) -> Result<bool, Error> {
        if let Takes::Pictures { width, most_rows } = self.mode.takes() {
            let pictures = check_each(messages, |message| match message {
                Message::Picture(picture) => picture.scaled(width, most_rows),
                _ => Err(Refusal::WrongKind),
            })?;
            return self
                .send(&pictures.iter().map(Message::Picture).collect::<Vec<_>>())
                .map(|()| false);
        }
        let plain = |message: &Message<'_>| {
            let Message::Text(line) = message else { return None };
            let form =
                |character: char| plain_form(character).map_or(character.into(), str::to_owned);
            Some(line.chars().map(form).collect::<String>()).filter(|plain| plain != line)
        };
        match self.send(messages) {
            Err(Error::Message { index, .. }) if plain(&messages[index]).is_some() => {
                let lines: Vec<_> = messages.iter().map(plain).collect();
                let pairs = lines.iter().zip(messages);
                let messages: Vec<_> = pairs
                    .map(|(line, &message)| line.as_deref().map_or(message, Message::Text))
                    .collect();
                self.send(&messages).map(|()| true)
            }
            outcome => outcome.map(|()| false),
        }
    }

    /// Writes the next samples, and returns how many values that is. It is less than the buffer
    /// holds only when all has been sent. IQ is I and Q in turn.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        let mut filled = 0;
        loop {
            let count = self.ready.len().min(buffer.len() - filled);
            let values = self.ready.drain(..count);
            buffer[filled..].iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
            filled += count;
            let (true, Some(transmission)) =
                (filled < buffer.len(), self.transmissions.front_mut())
            else {
                return filled;
            };
            let mut piece = [0.0; PIECE];
            match transmission(&mut piece) {
                0 => drop(self.transmissions.pop_front()),
                count => self.ready.extend(&piece[..count]),
            }
        }
    }
}
