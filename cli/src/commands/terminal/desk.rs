//! The whole station without its audio devices and its screen: what the operator can do with it.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use markspace::amtor::Identity;
use markspace::amtor::arq::LinkState;
use markspace::baudot::Alphabet;
use markspace::dsp::Tones;

use super::calls::{Calls, selcal_of};
use super::meter::Meter;
use super::modem::{Heard, Modem};
use super::setup::{Setup, Squelch};
use super::table::{Figures, Stored, Table};
use super::transcript::{Source, Transcript};
use super::tuning::Tuning;
use super::typeahead::{MOST_WAITING, TypeAhead};

/// Samples after which a transmitter is looked at again: under a character at any speed.
const PIECE: usize = 64;
/// An ARQ station's samples are made in pieces of a hundredth of a second.
const LINK_PIECES: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Turn {
    Receiving,
    Sending,
    /// Sending until the buffer is empty.
    Finishing,
}

/// A piece of an ARQ station's unbroken stream, and whether the key must be down for it.
pub(super) type LinkAudio = (Vec<f32>, bool);

pub(super) struct Desk {
    setup: Setup,
    can_send: bool,
    /// Whether the radio is keyed by an FSK line, and not by tones.
    has_fsk: bool,
    tuning: Tuning,
    modem: Modem,
    turn: Turn,
    /// Samples of silence after the key goes down: in all, and still to come.
    tx_delay: usize,
    delay_left: usize,
    /// The transmission was broken off, and the audio output has not yet seen that.
    is_aborted: bool,
    /// The link is to be closed once the buffer is empty.
    is_closing: bool,
    pub(super) calls: Calls,
    pub(super) stored: BTreeMap<u8, Stored>,
    pub(super) typed: TypeAhead,
    pub(super) transcript: Transcript,
    pub(super) meter: Meter,
}

impl Desk {
    /// Without an output rate, it only listens.
    pub(super) fn new(
        table: &Table,
        calls: Calls,
        (input_rate, output): (u32, Option<(u32, f32)>),
        transcript: Transcript,
    ) -> Result<Self> {
        let Table { mode, centre, shift, baud, reverse, diddle, unshift_on_space, .. } = *table;
        let baud = baud.filter(|_| !mode.is_amtor()).unwrap_or(mode.usual_baud());
        let tuning =
            Tuning { mode, centre_hz: centre, shift_hz: shift, baud, is_reversed: reverse };
        let (output_rate, level) = output.unwrap_or((input_rate, 0.0));
        // A radio in its FSK mode would answer a call with a bare carrier.
        let has_fsk = table.fsk.is_some();
        let mine = calls.mine.as_deref().filter(|_| !has_fsk);
        let alphabet = if table.alphabet == Figures::Us { Alphabet::Us } else { Alphabet::Ita2 };
        let setup = Setup {
            input_rate,
            output_rate,
            level,
            diddle,
            unshift_on_space,
            alphabet,
            bits: table.bits,
            parity: table.parity,
            squelch: table.squelch,
            afc: table.afc,
            selcal: mine.and_then(|call| selcal_of(call).ok()),
            identity: table.identity.filter(|_| !has_fsk),
            answer_back: table.answer_back.or_else(|| format!("\r\n{} ", mine?).parse().ok()),
        };
        let mut typed = TypeAhead::default();
        typed.line_length = table.line_length;
        Ok(Self {
            setup,
            can_send: output.is_some(),
            has_fsk,
            tuning,
            modem: Modem::new(setup, tuning)?,
            turn: Turn::Receiving,
            tx_delay: (table.tx_delay / 1e3 * output_rate as f32) as usize,
            delay_left: 0,
            is_aborted: false,
            is_closing: false,
            calls: Calls { serial: table.serial, ..calls },
            stored: table.stored_texts(),
            typed,
            transcript,
            meter: Meter::new(input_rate)?,
        })
    }

    pub(super) fn tuning(&self) -> Tuning {
        self.tuning
    }

    pub(super) fn turn(&self) -> Turn {
        self.turn
    }

    pub(super) fn link_state(&self) -> Option<LinkState> {
        if let Modem::Arq(link) = &self.modem { Some(link.station.state()) } else { None }
    }

    fn is_on_air(&self) -> bool {
        self.turn != Turn::Receiving
            || self.link_state().is_some_and(|state| state != LinkState::Standby)
    }

    fn decode(&mut self, samples: Option<&[f32]>) {
        self.modem.hear(samples, &mut self.typed, &mut |heard| match heard {
            Heard::Character(character, reception) => {
                if self.setup.squelch.passes(reception) {
                    self.transcript.push(Source::Heard, character);
                }
                reception.into_iter().for_each(|reception| self.meter.note(Some(reception)));
            }
            Heard::Burst(reception) => self.meter.note(Some(reception)),
            Heard::Note(note) => self.transcript.note(&note),
        });
    }

    /// Takes the receiver's audio. In mode A it gives as much to send.
    pub(super) fn hear(&mut self, samples: &[f32], mut to_send: impl FnMut(LinkAudio)) {
        self.meter.hear(samples);
        // A radio's monitor would print our own text twice.
        if self.turn != Turn::Receiving {
            return;
        }
        for piece in samples.chunks((self.setup.input_rate / LINK_PIECES) as usize) {
            self.decode(Some(piece));
            let Modem::Arq(link) = &mut self.modem else { continue };
            link.exchange(&mut self.typed)
                .chars()
                .for_each(|character| self.transcript.push(Source::Sent, character));
            if self.is_closing
                && (self.typed.waiting() == 0 || link.station.state() == LinkState::Standby)
            {
                link.station.close();
                self.is_closing = false;
            }
            let (mut audio, was_keyed) = (vec![0.0; piece.len()], link.station.is_keyed());
            link.station.fill(&mut audio);
            to_send((audio, was_keyed || link.station.is_keyed()));
        }
    }

    /// The audio of a transmission in the other modes. Fewer samples than fit means that it is over.
    pub(super) fn fill(&mut self, buffer: &mut [f32]) -> usize {
        if std::mem::take(&mut self.is_aborted) || self.turn == Turn::Receiving {
            return 0;
        }
        let mut count = self.delay_left.min(buffer.len());
        buffer[..count].fill(0.0);
        self.delay_left -= count;
        for piece in buffer[count..].chunks_mut(PIECE) {
            self.feed();
            let filled = self.modem.fill(piece);
            count += filled;
            if filled < piece.len() {
                self.end_over();
                break;
            }
        }
        count
    }

    /// How long a half bit lasts, if an FSK line is to send them.
    pub(super) fn half_bit(&self) -> Option<Duration> {
        self.has_fsk.then(|| Duration::from_secs_f32(0.5 / self.tuning.baud))
    }

    /// In place of [`fill`](Self::fill), for that line. The half second of mark that starts an over gives the
    /// transmitter its time.
    pub(super) fn next_half_bit(&mut self) -> Option<bool> {
        if std::mem::take(&mut self.is_aborted) || self.turn == Turn::Receiving {
            return None;
        }
        self.feed();
        self.modem.next_half_bit().or_else(|| {
            self.end_over();
            None
        })
    }

    fn feed(&mut self) {
        let sent = self.modem.feed(&mut self.typed, self.turn == Turn::Sending);
        sent.into_iter().for_each(|character| self.transcript.push(Source::Sent, character));
    }

    fn end_over(&mut self) {
        self.turn = Turn::Receiving;
        self.transcript.end_line();
    }

    fn rebuild(&mut self, setup: Setup, tuning: Tuning) -> Result<()> {
        let modem = Modem::new(setup, tuning)?;
        self.decode(None);
        self.meter.note(None);
        (self.setup, self.tuning, self.modem) = (setup, tuning, modem);
        Ok(())
    }

    pub(super) fn tune(&mut self, change: impl FnOnce(Tuning) -> Tuning) -> Result<()> {
        ensure!(!self.is_on_air(), "the tuning stays as it is while we are on the air");
        self.rebuild(self.setup, change(self.tuning))
    }

    pub(super) fn tune_to_strongest(&mut self) -> Result<()> {
        self.tune(|tuning| tuning)?;
        let signal = self
            .meter
            .signals()
            .first()
            .copied()
            .context("no signal was found in the last seconds")?;
        self.tune(|tuning| tuning.on(signal))
    }

    pub(super) fn move_centre(&mut self, hz: f32) -> Result<()> {
        self.tune(|tuning| Tuning { centre_hz: tuning.centre_hz + hz, ..tuning })
    }

    /// To a place that is known only within `reach_hz`: onto a signal that lies there, or else just there.
    pub(super) fn tune_near(&mut self, hz: f32, reach_hz: f32) -> Result<()> {
        // This refuses on the air before the search can hold the audio up.
        self.tune(|tuning| tuning)?;
        let mut tones = self.meter.signals().into_iter().map(|signal| signal.tones);
        let there =
            tones.find(|tones| (tones.centre_hz() - hz).abs() < tones.shift_hz() / 2.0 + reach_hz);
        self.tune(|tuning| Tuning {
            centre_hz: there.map_or(hz, Tones::centre_hz).round(),
            ..tuning
        })
    }

    pub(super) fn setup(&self) -> Setup {
        self.setup
    }

    pub(super) fn set(&mut self, change: impl FnOnce(&mut Setup)) -> Result<()> {
        let mut setup = self.setup;
        change(&mut setup);
        // A new receiver would lose the text that it holds, and a level does not need one.
        let is_a_level = ![setup.squelch, self.setup.squelch].contains(&Squelch::Off);
        if is_a_level && setup == (Setup { squelch: setup.squelch, ..self.setup }) {
            self.setup = setup;
            return Ok(());
        }
        ensure!(!self.is_on_air(), "this setting stays as it is while we are on the air");
        self.rebuild(setup, self.tuning)
    }

    /// Takes all of the text or none of it.
    pub(super) fn type_text(&mut self, text: &str) -> Result<()> {
        let (mode, text) =
            (self.tuning.mode, crate::files::text::unix_line_ends(text).replace('\t', " "));
        ensure!(
            self.typed.waiting() + text.chars().count() <= MOST_WAITING,
            "at most {MOST_WAITING} characters can wait"
        );
        let convert = |(place, character): (usize, char)| {
            self.setup.sendable(mode, character).ok_or_else(|| {
                let line = text
                    .contains('\n')
                    .then(|| format!("line {}: ", text[..place].matches('\n').count() + 1));
                anyhow!("{}{} has no {character:?}", line.unwrap_or_default(), mode.name())
            })
        };
        let characters: Vec<char> = text.char_indices().map(convert).collect::<Result<_>>()?;
        characters.into_iter().for_each(|character| self.typed.push(character));
        Ok(())
    }

    pub(super) fn recall(&mut self, key: u8) -> Result<()> {
        let text =
            &self.stored.get(&key).with_context(|| format!("no text is stored on F{key}"))?.text;
        let [starts, ends, counts] = ["{tx}", "{rx}", "{next}"].map(|word| text.contains(word));
        self.type_text(&self.calls.fill_in(text, chrono::Utc::now())?)?;
        self.calls.serial = self.calls.serial.saturating_add(counts.into());
        if starts {
            self.start()?;
        }
        if ends { self.hand_over() } else { Ok(()) }
    }

    fn start(&mut self) -> Result<()> {
        ensure!(self.can_send, "there is nothing to transmit on: give --output");
        ensure!(
            !self.has_fsk || !self.tuning.mode.is_amtor(),
            "the FSK line sends RTTY and ASCII; AMTOR needs tones"
        );
        match &mut self.modem {
            Modem::Listener(_) => bail!("mode L only listens"),
            Modem::Arq(link) if link.station.state() == LinkState::Standby => {
                let theirs = self
                    .calls
                    .theirs
                    .as_deref()
                    .context("a call needs the other callsign: press ^K")?;
                let called = if let Ok(identity) = theirs.parse::<Identity>() {
                    ensure!(
                        self.setup.identity.is_some(),
                        "a call to seven letters needs your own: give --identity"
                    );
                    link.station.call_identity(identity).map(|()| identity.to_string())?
                } else {
                    let selcal = selcal_of(theirs)?;
                    link.station.call(selcal).map(|()| selcal.to_string())?
                };
                self.transcript.note(&format!("calling {called}"));
            }
            Modem::Arq(link) if link.station.state() == LinkState::Receiving => {
                link.station.break_in()
            }
            Modem::Arq(_) => {}
            _ if self.turn == Turn::Receiving => {
                self.decode(None);
                if let Modem::Fec(_, transmitter) = &mut self.modem {
                    // Some receivers print nothing before it.
                    transmitter.send("\r\n")?;
                }
                (self.turn, self.delay_left) = (Turn::Sending, self.tx_delay);
            }
            _ => self.turn = Turn::Sending,
        }
        Ok(())
    }

    fn hand_over(&mut self) -> Result<()> {
        if self.turn == Turn::Sending {
            self.turn = Turn::Finishing;
        }
        if self.link_state().is_some() { self.type_text("+?") } else { Ok(()) }
    }

    /// From receiving to sending, or back once all has gone out.
    pub(super) fn change_over(&mut self) -> Result<()> {
        if self.turn == Turn::Sending || self.link_state() == Some(LinkState::Sending) {
            self.hand_over()
        } else {
            self.start()
        }
    }

    pub(super) fn close_link(&mut self) -> Result<()> {
        let Modem::Arq(link) = &mut self.modem else { bail!("only mode A has a link to close") };
        match link.station.state() {
            LinkState::Calling => self.abort(),
            LinkState::Sending => self.is_closing = true,
            _ => link.station.close(),
        }
        Ok(())
    }

    /// Stops sending at once. What has not gone out stays in the buffer.
    pub(super) fn abort(&mut self) {
        if self.is_on_air() {
            self.is_aborted = self.turn != Turn::Receiving;
            (self.turn, self.is_closing) = (Turn::Receiving, false);
            self.typed.take_back();
            self.rebuild(self.setup, self.tuning).expect("these settings were good before");
            self.transcript.note("broken off");
        }
    }

    /// The audio has had a gap, so an ARQ link has lost its timing.
    pub(super) fn lose_timing(&mut self, gap: Duration) {
        if let Modem::Arq(link) = &mut self.modem {
            if matches!(link.station.state(), LinkState::Sending | LinkState::Receiving) {
                self.transcript.note("the audio was held up, so the link is rephased");
            }
            link.station.rephase(gap);
        }
    }

    /// The audio output has ended a transmission.
    pub(super) fn transmission_ended(&mut self) {
        self.is_aborted = false;
    }
}
