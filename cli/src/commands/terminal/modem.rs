//! The library's modems for one tuning, fed from the type-ahead buffer.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::{Result, ensure};
use markspace::amtor::arq::{self, LinkEvent, LinkState};
use markspace::dsp::Reception;
use markspace::{amtor, baudot};

use super::setup::Setup;
use super::tuning::{Mode, Tuning};
use super::typeahead::TypeAhead;

/// Words that an ARQ station is given ahead: the block on the air, and the next.
const WORDS_AHEAD: usize = 6;

pub(super) enum Heard {
    Character(char, Option<Reception>),
    Note(String),
    /// A burst of mode A, whatever it held.
    Burst(Reception),
}

fn on_air(character: char) -> String {
    if character == '\n' { "\r\n".into() } else { character.into() }
}

pub(super) struct Link {
    pub(super) station: arq::Station,
    /// The words given to the station so far, and that count after each character that it holds.
    words: usize,
    marks: VecDeque<usize>,
}

impl Link {
    /// Returns the characters that have now arrived.
    pub(super) fn exchange(&mut self, typed: &mut TypeAhead) -> String {
        let arrived = self.words.saturating_sub(self.station.unconfirmed());
        let confirmed = std::iter::from_fn(|| {
            self.marks.pop_front_if(|mark| *mark <= arrived).and_then(|_| typed.confirm())
        })
        .collect();
        while self.station.state() == LinkState::Sending
            && let held @ ..WORDS_AHEAD = self.station.unconfirmed()
            && let Some(character) = typed.take()
        {
            let _ = self.station.send(&on_air(character));
            self.words += self.station.unconfirmed() - held;
            self.marks.push_back(self.words);
        }
        confirmed
    }

    fn hear(&mut self, samples: &[f32], typed: &mut TypeAhead, sink: &mut dyn FnMut(Heard)) {
        let before = self.station.reception();
        self.station.process(samples, |event| match event {
            LinkEvent::Character(character) => sink(Heard::Character(character, None)),
            LinkEvent::Closed => sink(Heard::Note("the link is closed".into())),
            LinkEvent::Abandoned { .. } => {
                self.marks.clear();
                typed.take_back();
                sink(Heard::Note("there is no link: the other station does not answer".into()));
            }
            LinkEvent::Caller(identity) => {
                sink(Heard::Note(format!("called by {}", named(identity))))
            }
            _ => {}
        });
        self.station
            .reception()
            .filter(|&now| Some(now) != before)
            .into_iter()
            .for_each(|now| sink(Heard::Burst(now)));
    }
}

pub(super) enum Modem {
    StartStop(Box<baudot::Receiver>, Box<baudot::Transmitter>),
    Fec(Box<amtor::Receiver>, Box<amtor::Transmitter>),
    Listener(Box<arq::Listener>),
    Arq(Box<Link>),
}

fn named(identity: amtor::Identity) -> String {
    identity.number().map_or(identity.to_string(), |number| format!("{identity} ({number:09})"))
}

fn of_amtor(received: amtor::Received) -> Heard {
    match received.event() {
        amtor::Event::Character(character) => {
            Heard::Character(character, Some(received.reception()))
        }
        amtor::Event::Call(selcal) => Heard::Note(format!("a call to {selcal}")),
        amtor::Event::CallIdentity(identity) => {
            Heard::Note(format!("a call to {}", named(identity)))
        }
        amtor::Event::Caller(identity) => Heard::Note(format!("from {}", named(identity))),
        _ => Heard::Character('\n', None),
    }
}

impl Modem {
    pub(super) fn new(setup: Setup, tuning: Tuning) -> Result<Self> {
        let Setup { input_rate, output_rate, .. } = setup;
        Ok(match tuning.mode {
            Mode::Rtty | Mode::Ascii => Self::StartStop(
                baudot::Receiver::new(setup.baudot(tuning, input_rate))?.into(),
                baudot::Transmitter::new(setup.baudot(tuning, output_rate))?.into(),
            ),
            Mode::AmtorB => Self::Fec(
                amtor::Receiver::new(setup.amtor(tuning, input_rate))?.into(),
                amtor::Transmitter::new(setup.amtor(tuning, output_rate))?.into(),
            ),
            Mode::AmtorL => {
                Self::Listener(arq::Listener::new(setup.amtor(tuning, input_rate))?.into())
            }
            Mode::AmtorA => {
                ensure!(
                    input_rate == output_rate,
                    "mode A needs one sample rate both ways: give --rate {input_rate}"
                );
                // Its samples are taken only after as many have been heard.
                let station =
                    arq::Station::new(setup.station(tuning).with_audio_latency(Duration::ZERO))?;
                Self::Arq(Link { station, words: 0, marks: VecDeque::new() }.into())
            }
        })
    }

    /// `None` gives what the receiver still holds.
    pub(super) fn hear(
        &mut self,
        samples: Option<&[f32]>,
        typed: &mut TypeAhead,
        sink: &mut dyn FnMut(Heard),
    ) {
        let mut of_baudot = |received: baudot::Received| {
            received.character().into_iter().for_each(|character| {
                sink(Heard::Character(character, Some(received.reception())))
            });
        };
        match (self, samples) {
            (Self::StartStop(receiver, _), Some(samples)) => {
                receiver.process(samples, &mut of_baudot)
            }
            (Self::StartStop(receiver, _), None) => receiver.flush(of_baudot),
            (Self::Fec(receiver, _), Some(samples)) => {
                receiver.process(samples, |received| sink(of_amtor(received)))
            }
            (Self::Fec(receiver, _), None) => receiver.flush(|received| sink(of_amtor(received))),
            (Self::Listener(listener), Some(samples)) => {
                listener.process(samples, |received| sink(of_amtor(received)))
            }
            (Self::Listener(listener), None) => listener.flush(|received| sink(of_amtor(received))),
            (Self::Arq(link), samples) => link.hear(samples.unwrap_or_default(), typed, sink),
        }
    }

    /// Gives a broadcast mode its next character once the last has begun, and returns that one.
    pub(super) fn feed(&mut self, typed: &mut TypeAhead, stays_keyed: bool) -> Option<char> {
        macro_rules! feed {
            ($transmitter:expr) => {{
                $transmitter.set_hold(stays_keyed || typed.waiting() > 0);
                ($transmitter.queued() == 0).then(|| {
                    let sent = typed.confirm();
                    typed
                        .take()
                        .into_iter()
                        .for_each(|character| _ = $transmitter.send(&on_air(character)));
                    sent
                })?
            }};
        }
        match self {
            Self::StartStop(_, transmitter) => feed!(transmitter),
            Self::Fec(_, transmitter) => feed!(transmitter),
            Self::Listener(_) | Self::Arq(_) => None,
        }
    }

    /// For an FSK line, which only the start-stop modes have.
    pub(super) fn next_half_bit(&mut self) -> Option<bool> {
        if let Self::StartStop(_, transmitter) = self { transmitter.next_half_bit() } else { None }
    }

    pub(super) fn fill(&mut self, buffer: &mut [f32]) -> usize {
        match self {
            Self::StartStop(_, transmitter) => transmitter.fill(buffer),
            Self::Fec(_, transmitter) => transmitter.fill(buffer),
            Self::Listener(_) | Self::Arq(_) => 0,
        }
    }
}
