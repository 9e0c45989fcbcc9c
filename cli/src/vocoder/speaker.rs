//! Gives calls their sound, on a thread of its own, so that a vocoder's troubles hold up no decoding.
//!
//! A vocoder remembers the speech so far, so it gets one call at a time, and any others wait their turn.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use markspace::ysf::ambe3000::SAMPLES;
use markspace::ysf::{Speech, Voice};

use super::sound::{Player, Recording};
use super::{Address, Bits, Samples, Vocoder};
use crate::console::failure::remark;
use crate::console::interrupt;
use crate::console::trouble::{Trouble, uptime};
use crate::files::vocoder_file::{CallKey, RECORDS_PER_FRAME};
use crate::sync::{lock, wait};

const FRAME_TIME: Duration = Duration::from_millis(20);
/// Vocoder frames by which a recording is read ahead (a minute), and the most that may wait (an hour).
const READ_AHEAD: usize = 3000;
const MOST_WAITING: usize = 180_000;
/// How long a vocoder that has failed is left alone.
const RETRY_AFTER: Duration = Duration::from_secs(1);

struct Call {
    key: CallKey,
    wav: Option<PathBuf>,
    /// `None` for a frame that was lost, or is only noise.
    frames: VecDeque<Option<Bits>>,
    has_ended: bool,
}

#[derive(Default)]
struct State {
    calls: VecDeque<Call>,
    /// Frames for which there was no room.
    dropped: u64,
    is_closed: bool,
}

impl State {
    fn waiting(&self) -> usize {
        self.calls.iter().map(|call| call.frames.len()).sum()
    }

    fn has_work(&self) -> bool {
        self.calls.front().is_some_and(|call| call.has_ended || !call.frames.is_empty())
    }

    fn open_call(&mut self, key: CallKey) -> Option<&mut Call> {
        self.calls.iter_mut().find(|call| call.key == key && !call.has_ended)
    }
}

type Shared = Arc<(Mutex<State>, Condvar)>;

pub(crate) struct Speaker {
    shared: Shared,
    worker: JoinHandle<Result<()>>,
    has_met_full_rate: bool,
}

impl Speaker {
    pub(crate) fn start(address: &Address, sink: Option<PathBuf>) -> Result<Self> {
        let (vocoder, shared) = (Vocoder::open(address)?, Shared::default());
        let worker = Worker {
            player: sink.map(Player::open).transpose()?,
            vocoder,
            shared: Arc::clone(&shared),
            trouble: Trouble::default(),
            retry_at: Instant::now(),
            unvoiced: 0,
        };
        Ok(Self {
            shared,
            worker: std::thread::spawn(move || worker.run()),
            has_met_full_rate: false,
        })
    }

    /// Takes a Fusion frame's speech. `wav` counts if it starts a call.
    pub(crate) fn push(
        &mut self,
        key: CallKey,
        wav: Option<PathBuf>,
        voice: &[Voice],
        missed_frames: usize,
    ) {
        let mut frames = vec![None; missed_frames * RECORDS_PER_FRAME];
        for voice in voice {
            let Speech::HalfRate(bits) = voice.speech else {
                if !std::mem::replace(&mut self.has_met_full_rate, true) {
                    remark(
                        "calls in VW get no sound, because the vocoder is for half rate; --voice keeps their frames",
                    );
                }
                return;
            };
            frames.push((!voice.garbled).then_some(bits));
        }
        let mut state = lock(&self.shared.0);
        if state.waiting() > MOST_WAITING {
            state.dropped += frames.len() as u64;
        } else if let Some(call) = state.open_call(key) {
            call.frames.extend(frames);
        } else if !voice.is_empty() {
            state.calls.push_back(Call { key, wav, frames: frames.into(), has_ended: false });
        }
        self.shared.1.notify_all();
    }

    pub(crate) fn end_call(&self, key: CallKey) {
        lock(&self.shared.0).open_call(key).into_iter().for_each(|call| call.has_ended = true);
        self.shared.1.notify_all();
    }

    /// For an input that can wait.
    pub(crate) fn catch_up(&self) {
        let mut state = lock(&self.shared.0);
        while state.waiting() > READ_AHEAD && state.has_work() && !self.worker.is_finished() {
            state = wait(&self.shared.1, state, interrupt::POLL);
        }
    }

    /// Waits for the last sound. It is an error if any was lost.
    pub(crate) fn finish(self) -> Result<()> {
        let mut state = lock(&self.shared.0);
        state.is_closed = true;
        state.calls.iter_mut().for_each(|call| call.has_ended = true);
        drop(state);
        self.shared.1.notify_all();
        self.worker.join().unwrap_or_else(|_| Err(anyhow!("the vocoder's thread has failed")))
    }
}

struct Worker {
    vocoder: Vocoder,
    player: Option<Player>,
    shared: Shared,
    trouble: Trouble,
    retry_at: Instant,
    /// Frames that are silent because the vocoder failed.
    unvoiced: u64,
}

impl Worker {
    /// Waits until the first call has a frame or has ended, and does that to it.
    fn with_first<T>(&self, action: impl FnOnce(&mut Call) -> T) -> Option<T> {
        let mut state = lock(&self.shared.0);
        while !state.has_work() && !state.is_closed {
            state = wait(&self.shared.1, state, Duration::MAX);
        }
        state.calls.front_mut().map(action)
    }

    fn run(mut self) -> Result<()> {
        let mut lacks_a_file = false;
        while let Some(wav) = self.with_first(|call| call.wav.take()) {
            if let Err(error) = self.speak(wav) {
                remark(error);
                lacks_a_file = true;
            }
            lock(&self.shared.0).calls.pop_front();
        }
        self.player.map_or(Ok(()), Player::finish)?;
        match self.unvoiced + lock(&self.shared.0).dropped {
            0 if lacks_a_file => bail!("not every WAV file could be written"),
            0 => Ok(()),
            count => bail!(
                "the vocoder gave no sound for {:.2} s of speech",
                count as f64 * FRAME_TIME.as_secs_f64()
            ),
        }
    }

    /// The first call, to its end. The error is its file's.
    fn speak(&mut self, wav: Option<PathBuf>) -> Result<()> {
        let mut recording = wav.map(Recording::create).transpose();
        self.ask(Vocoder::clear);
        self.player.iter_mut().for_each(Player::start_call);
        // While the vocoder was waited for, the player fell silent by itself.
        let mut overdue = Duration::ZERO;
        while let Some(frame) = self.with_first(|call| call.frames.pop_front()).flatten() {
            let asked_at = Instant::now();
            let sound = frame.and_then(|bits| self.ask(|vocoder| vocoder.decode(bits)));
            let has_failed = frame.is_some() && sound.is_none();
            let samples: Samples = sound.unwrap_or([0; SAMPLES]);
            self.unvoiced += u64::from(has_failed);
            overdue = if has_failed {
                (overdue + asked_at.elapsed()).saturating_sub(FRAME_TIME)
            } else {
                Duration::ZERO
            };
            self.player
                .iter_mut()
                .filter(|_| overdue.is_zero())
                .for_each(|player| player.play(&samples));
            if let Ok(Some(file)) = &mut recording
                && let Err(error) = file.write(&samples)
            {
                recording = Err(error);
            }
        }
        self.player.iter_mut().for_each(Player::end_call);
        recording?.map_or(Ok(()), Recording::finish)
    }

    fn ask<T>(&mut self, request: impl FnOnce(&mut Vocoder) -> Result<T>) -> Option<T> {
        // After Ctrl-C what is left is written as silence, since a chip could take minutes over it.
        if Instant::now() < self.retry_at || interrupt::is_requested() {
            return None;
        }
        let outcome = request(&mut self.vocoder);
        match &outcome {
            Ok(_) => self.trouble.clear("the vocoder is back"),
            Err(error) => {
                self.retry_at = Instant::now() + RETRY_AFTER;
                self.trouble
                    .report(uptime(), format_args!("{error:#}; calls are silent until it is back"));
            }
        }
        outcome.ok()
    }
}
