//! A packet station: one thread listens, and one sends what is queued when the channel allows.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, ensure};
use markspace::ax25::csma::{self, Access, Csma};
use markspace::ax25::{Config, MAX_FRAME_LEN, MIN_FRAME_LEN, Modem, Received, SendError, hdlc};

use super::{Overtime, Radio, Sender, ended};
use crate::failure::{remark, usage};
use crate::interrupt;
use crate::modes::{PacketReceiver, PacketTransmitter};
use crate::pcap::Capture;
use crate::signal::ensure_not_an_input;
use crate::sync::{lock, wait};

/// Of the longest time that the key may be down, this share is planned, to leave room for delays.
const PLANNED_SHARE: f32 = 0.9;
/// A carrier is forgotten when the input has stalled for this long, as a closed squelch makes it.
const STALE_CARRIER: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    pub(crate) access: csma::Settings,
    pub(crate) tx_delay: Duration,
    pub(crate) tx_tail: Duration,
    /// No frame joins a transmission that would then be longer than this.
    pub(crate) burst: Duration,
}

pub(crate) struct Outgoing {
    bytes: Vec<u8>,
    /// Its length on the air.
    bits: usize,
    on_sent: Option<Box<dyn FnOnce() + Send>>,
}

impl Outgoing {
    pub(crate) fn new(bytes: &[u8]) -> Result<Self, SendError> {
        if !(MIN_FRAME_LEN..=MAX_FRAME_LEN).contains(&bytes.len()) {
            return Err(SendError::Length(bytes.len()));
        }
        Ok(Self { bytes: bytes.into(), bits: hdlc::encode(bytes).count() - 8, on_sent: None })
    }

    pub(crate) fn when_sent(self, tell: impl FnOnce() + Send + 'static) -> Self {
        Self { on_sent: Some(Box::new(tell)), ..self }
    }
}

struct State {
    queue: VecDeque<Outgoing>,
    timing: Timing,
    /// When a carrier was last heard, if it has not been heard to end.
    carrier: Option<Instant>,
    /// How the listening ended.
    end: Option<Result<()>>,
}

pub(crate) struct Settings {
    pub(crate) radio: Radio,
    pub(crate) modem: Modem,
    pub(crate) repair: bool,
    pub(crate) queue_len: usize,
    pub(crate) pcap: Option<PathBuf>,
}

pub(crate) struct Station {
    settings: Settings,
    state: Mutex<State>,
    changed: Condvar,
    capture: Option<Mutex<Capture>>,
    start: Instant,
    heard: AtomicU64,
}

fn capture(path: &Path, radio: &Radio) -> Result<Mutex<Capture>> {
    ensure_not_an_input(path, std::slice::from_ref(&radio.input))?;
    Capture::check(path)?;
    Capture::create(path).map(Mutex::new)
}

impl Station {
    /// It lives as long as the program, since threads that wait for clients cannot be joined.
    pub(crate) fn new(settings: Settings, timing: Timing) -> Result<&'static Self> {
        settings.transmitter(timing).map_err(|error| usage(format_args!("{error:#}")))?;
        let capture =
            settings.pcap.as_deref().map(|path| capture(path, &settings.radio)).transpose()?;
        let state = Mutex::new(State { queue: VecDeque::new(), timing, carrier: None, end: None });
        let (changed, start, heard) = (Condvar::new(), Instant::now(), AtomicU64::new(0));
        Ok(Box::leak(Box::new(Self { settings, state, changed, capture, start, heard })))
    }

    /// The time, for the library's state machines.
    pub(crate) fn now(&self) -> Duration {
        self.start.elapsed()
    }

    pub(crate) fn adjust(&self, change: impl FnOnce(&mut Timing)) {
        change(&mut lock(&self.state).timing);
        self.changed.notify_all();
    }

    /// Gives the frame back if the queue is full.
    pub(crate) fn try_send(&self, frame: Outgoing) -> Result<(), Outgoing> {
        let mut state = lock(&self.state);
        if state.queue.len() >= self.settings.queue_len {
            return Err(frame);
        }
        state.queue.push_back(frame);
        self.changed.notify_all();
        Ok(())
    }

    /// Waits for room in the queue.
    pub(crate) fn send(&self, frame: Outgoing) {
        let is_full = |state: &mut State| state.queue.len() >= self.settings.queue_len;
        let room = self.changed.wait_while(lock(&self.state), is_full);
        room.unwrap_or_else(PoisonError::into_inner).queue.push_back(frame);
        self.changed.notify_all();
    }

    /// Ends the station once its queue is sent, or at once on an error.
    pub(crate) fn end(&self, outcome: Result<()>) {
        lock(&self.state).end.get_or_insert(outcome);
        self.changed.notify_all();
    }

    fn record(&self, frame: &[u8]) -> Result<()> {
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        self.capture.iter().try_for_each(|capture| lock(capture).write(time.as_secs_f64(), frame))
    }

    fn listen(&self, mut on_frame: impl FnMut(Received<'_>)) -> Result<()> {
        let mut listener = self.settings.radio.listener()?;
        let config = |rate| {
            Config::new(rate).with_modem(self.settings.modem).with_repair(self.settings.repair)
        };
        let mut receiver = PacketReceiver::new(&listener.input, config)
            .with_context(|| listener.input.name().to_owned())?;
        loop {
            let (block, mut outcome) = (listener.read()?, Ok(()));
            let has_carrier = receiver.process(block, |frame| {
                self.heard.fetch_add(1, Ordering::Relaxed);
                outcome = self.record(frame.bytes());
                on_frame(frame);
            });
            let earlier =
                std::mem::replace(&mut lock(&self.state).carrier, has_carrier.then(Instant::now));
            if earlier.is_some() != has_carrier {
                self.changed.notify_all();
            }
            if outcome.is_err() || block.is_none() {
                return outcome;
            }
        }
    }

    /// Waits for something to send and a free channel. Returns `None` when the station is to end.
    fn wait_for_turn(&self, csma: &mut Csma) -> Result<Option<MutexGuard<'_, State>>> {
        let mut state = lock(&self.state);
        loop {
            if interrupt::is_requested()
                || state.queue.is_empty() && matches!(state.end, Some(Ok(())))
            {
                return Ok(None);
            }
            if let Some(Err(error)) = state.end.take_if(|end| end.is_err()) {
                return Err(error);
            }
            let mut pause = interrupt::POLL;
            if !state.queue.is_empty() {
                let is_busy = state.carrier.is_some_and(|heard| heard.elapsed() < STALE_CARRIER);
                match csma.poll(self.now(), is_busy, &state.timing.access) {
                    Access::Send => return Ok(Some(state)),
                    Access::WaitUntil(time) => pause = pause.min(time.saturating_sub(self.now())),
                    Access::Busy => {}
                }
            }
            state = wait(&self.changed, state, pause);
        }
    }

    /// One transmission. Frames join it while it has time and its tail has not begun.
    fn transmit(
        &self,
        sender: &mut Sender,
        timing: Timing,
        frames: &mut Vec<Outgoing>,
    ) -> Result<()> {
        let Settings { radio, modem, .. } = &self.settings;
        let airtime = |frame: &Outgoing| Duration::from_secs_f32(frame.bits as f32 / modem.baud());
        let most =
            sender.longest.mul_f32(PLANNED_SHARE).saturating_sub(sender.latency + timing.tx_tail);
        let mut transmitter = self.settings.transmitter(timing)?;
        let (mut planned, mut values) = (timing.tx_delay, 0);
        if let Some(frame) =
            lock(&self.state).queue.pop_front_if(|frame| planned + airtime(frame) > most)
        {
            remark(format_args!(
                "a frame of {} bytes is dropped, because it would take longer than --longest allows",
                frame.bytes.len()
            ));
            self.changed.notify_all();
            return Ok(());
        }
        let value_rate = f64::from(radio.rate << u32::from(radio.is_iq()));
        sender.transmit(Duration::MAX, |buffer| {
            let mut state = lock(&self.state);
            while let Some(frame) = state.queue.pop_front_if(|frame| {
                let has_time = values as f64 / value_rate < planned.as_secs_f64()
                    && planned + airtime(frame) <= most.min(timing.burst);
                (frames.is_empty() || has_time) && transmitter.send_bytes(&frame.bytes).is_ok()
            }) {
                planned += airtime(&frame);
                frames.push(frame);
                self.changed.notify_all();
            }
            drop(state);
            values += buffer.len();
            transmitter.fill(buffer)
        })
    }

    /// Runs until the input ends or the program is asked to.
    pub(crate) fn run(
        &'static self,
        on_heard: impl FnMut(Received<'_>) + Send + 'static,
        mut on_sent: impl FnMut(&[u8]),
    ) -> Result<()> {
        let mut sender = self.settings.radio.sender()?;
        let listener = std::thread::spawn(move || self.listen(on_heard));
        std::thread::spawn(move || {
            self.end(
                listener.join().unwrap_or_else(|_| Err(anyhow::anyhow!("the receiver failed"))),
            )
        });
        let (mut csma, mut sent, mut cut_off) = (Csma::new(fastrand::u64(..)), 0, 0);
        let mut serve = || {
            while let Some(timing) = self.wait_for_turn(&mut csma)?.map(|state| state.timing) {
                let mut frames = Vec::new();
                let outcome = self.transmit(&mut sender, timing, &mut frames);
                csma.sent(self.now(), &timing.access);
                if let Err(error) = outcome {
                    cut_off += frames.len();
                    ensure!(error.is::<Overtime>(), error);
                    remark(Overtime);
                    continue;
                }
                for frame in frames {
                    sent += 1;
                    self.record(&frame.bytes)?;
                    on_sent(&frame.bytes);
                    frame.on_sent.into_iter().for_each(|tell| tell());
                }
            }
            Ok(())
        };
        let outcome = serve();
        let (heard, unsent) =
            (self.heard.load(Ordering::Relaxed), cut_off + lock(&self.state).queue.len());
        remark(format_args!("frames: {heard} heard, {sent} sent, {unsent} not sent"));
        ended(outcome, sender)
    }
}

impl Settings {
    fn transmitter(&self, timing: Timing) -> Result<PacketTransmitter> {
        let config =
            Config::new(self.radio.rate).with_modem(self.modem).with_level(self.radio.level);
        Ok(PacketTransmitter::new(
            config.with_tx_delay(timing.tx_delay).with_tx_tail(timing.tx_tail),
            self.radio.is_iq(),
        )?)
    }
}
