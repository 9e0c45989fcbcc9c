//! A packet station: one thread listens, and one sends what the library's scheduler says.

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use markspace::ax25::tnc::{self, Dropped, Event, Next, Scheduler, Ticket};
use markspace::ax25::{Calibration, Config, Frame, Framing, Levels, Modem, Received, SendError};

use super::recorder::Recorder;
use super::{End, Fill, InputWatch, OVERTIME, RETRY_AFTER, Radio, Transmission, Trouble, ended};
use crate::console::failure::{remark, usage};
use crate::console::interrupt::{self, POLL};
use crate::console::progress;
use crate::signal::{ensure_not_an_input, name_of};
use crate::sync::{lock, wait};
use markspace::engine::internal::{PacketReceiver, PacketTransmitter};

/// Of the longest time that the key may be down, this share is planned, to leave room for delays.
const PLANNED_SHARE: f32 = 0.9;
/// A carrier is forgotten when the input has stalled for this long, as a closed squelch makes it.
const STALE_CARRIER: Duration = Duration::from_secs(1);

/// Room for 256 frames from clients, of 450 bytes on average, and 32 to digipeat.
type Queue = Scheduler<288, { 128 << 10 }>;
/// Tells a client that its frame has been sent.
pub(crate) type Receipt = Box<dyn FnOnce() + Send>;

pub(crate) struct Settings {
    pub(crate) radio: Radio,
    pub(crate) modem: Modem,
    pub(crate) framing: Framing,
    pub(crate) repair: bool,
    /// A client is held back when so many frames wait.
    pub(crate) queue_len: usize,
    pub(crate) pcap: Option<PathBuf>,
}

impl Settings {
    fn transmitter(&self) -> Result<PacketTransmitter> {
        let config =
            Config::new(self.radio.rate).with_modem(self.modem).with_level(self.radio.level);
        PacketTransmitter::new(config.with_framing(self.framing), self.radio.is_iq()).map_err(usage)
    }

    /// Sends a test signal, without listening first.
    pub(crate) fn calibrate(&self, signal: Calibration, time: Duration) -> Result<()> {
        let mut transmitter = self.transmitter()?;
        transmitter.calibrate(signal, time).map_err(usage)?;
        let mut sender = self.radio.sender()?;
        let outcome =
            match sender.transmit(Duration::MAX, &mut |buffer| transmitter.fill(buffer)).end {
                End::Whole | End::Overtime => Ok(()),
                End::Trouble => Err(anyhow!("the tone was not sent")),
                End::Fatal(error) => Err(error),
            };
        ended(outcome, sender)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    heard: u64,
    sent: u64,
    not_sent: u64,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} heard, {} sent, {} not sent", self.heard, self.sent, self.not_sent)
    }
}

/// How the station stands, for its operator.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Status {
    /// The audio level; IQ has none.
    pub(crate) peak: Option<f32>,
    pub(crate) has_carrier: bool,
    pub(crate) is_deaf: bool,
    pub(crate) is_sending: bool,
    pub(crate) waiting: usize,
    pub(crate) tally: Tally,
}

/// What the scheduler has said. It is passed on once the queue is unlocked.
enum News {
    Sent(Vec<u8>, Option<Receipt>),
    Remark(String),
}

struct State {
    scheduler: Box<Queue>,
    receipts: HashMap<Ticket, Receipt>,
    status: Status,
    /// When a carrier was last heard, if it has not been heard to end.
    carrier: Option<Duration>,
    /// After the radio has failed, when to try it again.
    resume_at: Duration,
    /// The carrier's state at the last poll, so that a change since then is not slept through.
    polled_carrier: bool,
    /// How the listening ended.
    end: Option<Result<()>>,
}

fn describe(frame: &[u8]) -> String {
    let ends =
        Frame::parse(frame).map(|frame| format!(" from {} to {}", frame.source, frame.destination));
    format!("a frame of {} bytes{}", frame.len(), ends.unwrap_or_default())
}

impl State {
    fn has_carrier(&self, now: Duration) -> bool {
        self.carrier.is_some_and(|heard| now < heard + STALE_CARRIER)
    }

    /// Does something with the scheduler, and keeps count of what becomes of the frames.
    fn schedule<T>(
        &mut self,
        action: impl FnOnce(&mut Queue, &mut dyn FnMut(Event<'_>)) -> T,
    ) -> (T, Vec<News>) {
        let (mut news, tally, limit) =
            (Vec::new(), &mut self.status.tally, self.scheduler.settings().busy_limit.as_secs());
        let outcome = action(&mut self.scheduler, &mut |event| {
            news.push(News::Remark(match event {
                Event::Sent(ticket, frame) => {
                    tally.sent += 1;
                    return news.push(News::Sent(frame.into(), self.receipts.remove(&ticket)));
                }
                Event::Dropped(ticket, frame, why) => {
                    tally.not_sent += 1;
                    self.receipts.remove(&ticket);
                    let hint = if why == Dropped::TooLong { "; --longest allows more" } else { "" };
                    format!("not sent: {}, because {why}{hint}", describe(frame))
                }
                Event::ChannelStuck => format!(
                    "the channel has been busy for {} s; a frame that has waited for {limit} s is sent all the same",
                    limit / 2
                ),
                Event::ChannelFree => "the channel is free again".into(),
                _ => return,
            }));
        });
        (outcome, news)
    }
}

pub(crate) struct Station {
    settings: Settings,
    state: Mutex<State>,
    changed: Condvar,
    input: Mutex<InputWatch>,
    overflow: Mutex<Trouble>,
    recorder: Option<Recorder>,
    clock: Box<dyn Fn() -> Duration + Send + Sync>,
}

impl Station {
    /// It lives as long as the program, since threads that wait for clients cannot be joined.
    pub(crate) fn new(
        settings: Settings,
        timing: tnc::Settings,
        clock: impl Fn() -> Duration + Send + Sync + 'static,
    ) -> Result<&'static Self> {
        settings.transmitter()?.restart(timing.tx_delay, timing.tx_tail).map_err(usage)?;
        let recorder = settings.pcap.as_deref().map(|path| {
            ensure_not_an_input(path, std::slice::from_ref(&settings.radio.input))?;
            Recorder::open(path)
        });
        let mut scheduler = Box::new(Queue::with_capacity(timing, fastrand::u64(..)));
        scheduler.set_framing(settings.framing);
        let state = State {
            scheduler,
            receipts: HashMap::new(),
            status: Status::default(),
            carrier: None,
            resume_at: Duration::ZERO,
            polled_carrier: false,
            end: None,
        };
        Ok(Box::leak(Box::new(Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            input: Mutex::new(InputWatch::new(name_of(&settings.radio.input), clock())),
            overflow: Mutex::default(),
            recorder: recorder.transpose()?,
            clock: Box::new(clock),
            settings,
        })))
    }

    /// The time, for the library's state machines.
    pub(crate) fn now(&self) -> Duration {
        (self.clock)()
    }

    pub(crate) fn status(&self) -> Status {
        let is_deaf = lock(&self.input).has_stopped();
        let state = lock(&self.state);
        Status { is_deaf, waiting: state.scheduler.waiting(), ..state.status }
    }

    pub(crate) fn timing(&self) -> tnc::Settings {
        *lock(&self.state).scheduler.settings()
    }

    /// Whether another station has the channel.
    pub(crate) fn is_busy(&self) -> bool {
        let state = lock(&self.state);
        state.has_carrier(self.now()) && !state.scheduler.settings().access.full_duplex
    }

    pub(crate) fn has_room(&self) -> bool {
        lock(&self.state).scheduler.waiting() < self.settings.queue_len
    }

    pub(crate) fn adjust(&self, change: impl FnOnce(&mut tnc::Settings)) {
        change(lock(&self.state).scheduler.settings_mut());
        self.changed.notify_all();
    }

    fn queue(
        &self,
        state: &mut State,
        frame: &[u8],
        receipt: &mut Option<Receipt>,
    ) -> Result<(), SendError> {
        if state.scheduler.waiting() >= self.settings.queue_len {
            return Err(SendError::Full);
        }
        let ticket = state.scheduler.send(frame, self.now())?;
        state.receipts.extend(receipt.take().map(|receipt| (ticket, receipt)));
        self.changed.notify_all();
        Ok(())
    }

    pub(crate) fn try_send(
        &self,
        frame: &[u8],
        mut receipt: Option<Receipt>,
    ) -> Result<(), SendError> {
        self.queue(&mut lock(&self.state), frame, &mut receipt)
    }

    /// Waits for room in the queue.
    pub(crate) fn send(&self, frame: &[u8], mut receipt: Option<Receipt>) -> Result<(), SendError> {
        let mut state = lock(&self.state);
        loop {
            match self.queue(&mut state, frame, &mut receipt) {
                Err(SendError::Full) => state = wait(&self.changed, state, POLL),
                outcome => return outcome,
            }
        }
    }

    /// Queues a digipeated frame.
    pub(crate) fn repeat(&self, frame: &[u8]) {
        let mut state = lock(&self.state);
        let outcome = state.scheduler.repeat(frame, self.now());
        state.status.tally.not_sent += u64::from(outcome.is_err());
        drop(state);
        self.changed.notify_all();
        match outcome {
            Ok(_) => lock(&self.overflow).clear("frames are repeated again"),
            Err(error) => lock(&self.overflow)
                .report(self.now(), format_args!("frames are not repeated, because {error}")),
        }
    }

    /// Ends the station once its queue is sent, or at once on an error.
    pub(crate) fn end(&self, outcome: Result<()>) {
        lock(&self.state).end.get_or_insert(outcome);
        self.changed.notify_all();
    }

    /// Samples have come.
    fn hear(&self, has_carrier: bool, peak: Option<f32>) {
        lock(&self.input).heard(self.now());
        let mut state = lock(&self.state);
        (state.carrier, state.status.peak) = (has_carrier.then(|| self.now()), peak);
        if std::mem::replace(&mut state.status.has_carrier, has_carrier) != has_carrier {
            self.changed.notify_all();
        }
    }

    fn listen(&self, mut on_frame: impl FnMut(Received<'_>, Option<Levels>)) -> Result<()> {
        let mut listener = self.settings.radio.listener()?;
        let config = |rate| {
            Config::new(rate).with_modem(self.settings.modem).with_repair(self.settings.repair)
        };
        let name = listener.input.name().to_owned();
        let mut receiver =
            PacketReceiver::new(listener.input.splitter(), config).with_context(|| name.clone())?;
        loop {
            let block = listener.read()?;
            let has_carrier = receiver.process(block, |frame, levels| {
                lock(&self.state).status.tally.heard += 1;
                self.recorder.iter().for_each(|recorder| recorder.record(frame.bytes()));
                on_frame(frame, levels);
            });
            self.hear(has_carrier, receiver.peak());
            if block.is_none() {
                return Ok(());
            }
        }
    }

    fn pass_on(&self, news: Vec<News>, on_sent: &mut dyn FnMut(&[u8])) {
        if !news.is_empty() {
            self.changed.notify_all();
        }
        for item in news {
            match item {
                News::Remark(text) => remark(text),
                News::Sent(frame, receipt) => {
                    self.recorder.iter().for_each(|recorder| recorder.record(&frame));
                    on_sent(&frame);
                    receipt.into_iter().for_each(|tell| tell());
                }
            }
        }
    }

    /// Sends a transmission if one is due. `transmit` keys the radio and plays it.
    fn step(
        &self,
        transmitter: &mut PacketTransmitter,
        transmit: impl FnOnce(Fill<'_>) -> Transmission,
        on_sent: &mut dyn FnMut(&[u8]),
    ) -> Result<Next> {
        let start = self.now();
        lock(&self.input).check(start);
        let mut state = lock(&self.state);
        let is_busy = state.has_carrier(start);
        let (next, news) = state.schedule(|scheduler, sink| scheduler.poll(start, is_busy, sink));
        let next = if next == Next::Transmit && start < state.resume_at {
            Next::WaitUntil(state.resume_at)
        } else {
            next
        };
        let timing = *state.scheduler.settings();
        (state.status.is_sending, state.polled_carrier) =
            (next == Next::Transmit, state.status.has_carrier);
        drop(state);
        self.pass_on(news, on_sent);
        if next != Next::Transmit {
            return Ok(next);
        }

        lock(&self.input).before_sending();
        transmitter.restart(timing.tx_delay, timing.tx_tail)?;
        let (radio, mut values) = (&self.settings.radio, 0);
        let value_rate = f64::from(radio.rate << u32::from(radio.is_iq()));
        let Transmission { aired, end } = transmit(&mut |buffer| {
            let signal = Duration::from_secs_f64(values as f64 / value_rate);
            lock(&self.state).scheduler.feed(signal, |frame| {
                let has_room = transmitter.send_bytes(frame).is_ok();
                has_room.then(|| self.changed.notify_all()).is_some()
            });
            values += buffer.len();
            transmitter.fill(buffer)
        });
        let now = self.now();
        lock(&self.input).after_sending(now - start, now);
        let mut state = lock(&self.state);
        let ((), news) = state.schedule(|scheduler, sink| scheduler.cut_off(now, aired, sink));
        state.status.is_sending = false;
        state.resume_at = if let End::Trouble = end { now + RETRY_AFTER } else { now };
        drop(state);
        self.pass_on(news, on_sent);
        match end {
            End::Fatal(error) => return Err(error),
            End::Overtime => remark(OVERTIME),
            End::Whole | End::Trouble => {}
        }
        Ok(next)
    }

    /// Waits until there may be something to do. Returns whether the station goes on.
    fn wait_for(&self, next: Next) -> Result<bool> {
        let mut state = lock(&self.state);
        let is_empty = state.scheduler.waiting() == 0;
        if let Some(end) = state.end.take_if(|end| is_empty || end.is_err()) {
            return end.map(|()| false);
        }
        let pause = match next {
            _ if state.polled_carrier != state.status.has_carrier => Duration::ZERO,
            Next::WaitUntil(time) => time.saturating_sub(self.now()).min(POLL),
            Next::Idle if is_empty => POLL,
            _ => Duration::ZERO,
        };
        drop(wait(&self.changed, state, pause));
        Ok(!interrupt::is_requested())
    }

    /// Gives up the frames that still wait, and says what became of all.
    fn close(&self) {
        let mut state = lock(&self.state);
        let (((), news), tally) =
            (state.schedule(|scheduler, sink| scheduler.clear(sink)), state.status.tally);
        drop(state);
        self.pass_on(news, &mut |_| {});
        remark(format_args!("frames: {tally}"));
        self.recorder.iter().for_each(Recorder::finish);
    }

    /// Runs until the input ends or the program is asked to.
    pub(crate) fn run(
        &'static self,
        on_heard: impl FnMut(Received<'_>, Option<Levels>) + Send + 'static,
        mut on_sent: impl FnMut(&[u8]),
    ) -> Result<()> {
        let (mut sender, mut transmitter) =
            (self.settings.radio.sender()?, self.settings.transmitter()?);
        let longest = sender.longest.mul_f32(PLANNED_SHARE).saturating_sub(sender.latency);
        self.adjust(|timing| timing.longest = longest);
        let listener = std::thread::spawn(move || self.listen(on_heard));
        std::thread::spawn(move || {
            self.end(listener.join().unwrap_or_else(|_| Err(anyhow!("the receiver failed"))))
        });
        let mut serve = || loop {
            let next = self.step(
                &mut transmitter,
                |fill| sender.transmit(Duration::MAX, fill),
                &mut on_sent,
            )?;
            if !self.wait_for(next)? {
                return Ok(());
            }
        };
        let outcome = serve();
        progress::end();
        self.close();
        ended(outcome, sender)
    }
}
