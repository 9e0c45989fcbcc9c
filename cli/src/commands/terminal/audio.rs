//! The threads between the desk and the radio.

use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::desk::{Desk, LinkAudio, Turn};
use crate::failure::remark;
use crate::interrupt;
use crate::signal::Loudest;
use crate::station::{Listener, Overtime, Sender};
use crate::sync::lock;

/// An input that has given nothing for this long is taken as silence, so that the last text comes out.
const STALL: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(10);
/// Silence before an ARQ station's stream, which covers the jitter of its blocks. Both stations'
/// count against the 80 ms that their turnarounds leave.
const CUSHION: Duration = Duration::from_millis(20);
/// What a sound card holds beyond that, before the key may come up.
const CARD_BUFFER: Duration = Duration::from_millis(20);
/// The longest that one ARQ burst may keep the key down. It lasts 210 ms.
const LONGEST_BURST: Duration = Duration::from_secs(1);
/// Blocks that may wait between two threads.
pub(super) const BACKLOG: usize = 256;

pub(super) fn listen(
    mut listener: Listener,
    desk: &Mutex<Desk>,
    link: &SyncSender<LinkAudio>,
) -> Result<()> {
    let (sender, blocks) = mpsc::sync_channel::<Result<Vec<f32>>>(BACKLOG);
    let silence = vec![0.0; (TICK.as_secs_f32() * listener.input.sample_rate() as f32) as usize];
    std::thread::spawn(move || {
        let mut loudest = Loudest::default();
        while let Some(block) = listener.read().transpose() {
            if sender.send(block.map(|block| loudest.pick(block).to_vec())).is_err() {
                return;
            }
        }
        if !interrupt::is_requested() {
            remark(format_args!("{} has ended", listener.input.name()));
        }
    });
    let mut due = Instant::now() + STALL;
    while !interrupt::is_requested() {
        let wait = due.saturating_duration_since(Instant::now());
        let block = match blocks.recv_timeout(wait) {
            Ok(block) => Some(block?),
            Err(error) => {
                std::thread::sleep(if error == RecvTimeoutError::Disconnected {
                    wait
                } else {
                    Duration::ZERO
                });
                None
            }
        };
        due = if block.is_some() { Instant::now() + STALL } else { due + TICK };
        // Without an output nobody takes these.
        lock(desk).hear(block.as_ref().unwrap_or(&silence), |audio| _ = link.try_send(audio));
    }
    Ok(())
}

/// Plays an ARQ station's stream for as long as it comes, and keys its bursts.
fn stream(sender: &mut Sender, first: LinkAudio, rest: &Receiver<LinkAudio>) -> Result<()> {
    let (mut keyed, mut last_burst) = (None, Instant::now());
    sender.stream_silence(CUSHION)?;
    for (audio, is_burst) in
        [first].into_iter().chain(std::iter::from_fn(|| rest.recv_timeout(STALL).ok()))
    {
        if is_burst {
            last_burst = Instant::now();
            if keyed.is_none() {
                keyed = Some(sender.press(LONGEST_BURST)?);
            }
        } else if last_burst.elapsed() > CUSHION + CARD_BUFFER + sender.latency {
            keyed = None;
        }
        sender.stream(&audio)?;
    }
    sender.end_stream()
}

pub(super) fn talk(
    sender: &mut Sender,
    desk: &Mutex<Desk>,
    link: &Receiver<LinkAudio>,
) -> Result<()> {
    loop {
        interrupt::check()?;
        if lock(desk).turn() != Turn::Receiving {
            let outcome = sender.transmit(Duration::MAX, |buffer| lock(desk).fill(buffer));
            match outcome {
                Err(error) if error.is::<Overtime>() => {
                    lock(desk).abort();
                    remark(format_args!("{error}; --longest allows more"));
                }
                outcome => outcome?,
            }
        }
        lock(desk).transmission_ended();
        match link.recv_timeout(TICK) {
            Ok(first) => stream(sender, first, link)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
    }
}
