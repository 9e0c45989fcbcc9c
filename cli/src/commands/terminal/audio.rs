//! The threads between the desk and the radio.

use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::desk::{Desk, LinkAudio, Turn};
use super::punctuality::{CUSHION, Punctuality};
use crate::console::failure::remark;
use crate::console::interrupt;
use crate::signal::Loudest;
use crate::station::{End, InputWatch, Listener, OVERTIME, RETRY_AFTER, Sender, uptime};
use crate::sync::lock;

/// An input that has given nothing for this long is taken as silence, so that the last text comes out.
const STALL: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(10);
/// What a sound card holds beyond the cushion, before the key may come up.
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
    let mut watch = InputWatch::new(listener.input.name().into(), uptime());
    std::thread::spawn(move || {
        let mut loudest = Loudest::default();
        while let Some(block) = listener.read().transpose() {
            if sender.send(block.map(|block| loudest.pick(block).to_vec())).is_err() {
                return;
            }
        }
    });
    let mut due = Instant::now() + STALL;
    while !interrupt::is_requested() {
        let wait = due.saturating_duration_since(Instant::now());
        let block = match blocks.recv_timeout(wait) {
            Ok(block) => {
                watch.heard(uptime());
                Some(block?)
            }
            Err(RecvTimeoutError::Timeout) => {
                watch.check(uptime());
                None
            }
            Err(RecvTimeoutError::Disconnected) => {
                std::thread::sleep(wait);
                None
            }
        };
        due = if block.is_some() { Instant::now() + STALL } else { due + TICK };
        // Without an output nobody takes these.
        lock(desk).hear(block.as_ref().unwrap_or(&silence), |audio| _ = link.try_send(audio));
    }
    Ok(())
}

/// Plays an ARQ station's stream for as long as it comes in time, and keys its bursts. Returns the
/// gap that ended it.
fn stream(
    sender: &mut Sender,
    sample_rate: u32,
    first: LinkAudio,
    rest: &Receiver<LinkAudio>,
) -> Result<Duration, End> {
    let (mut keyed, mut last_burst) = (None, Instant::now());
    let mut punctuality = Punctuality::new(uptime());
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
        if let Some(gap) =
            punctuality.check(uptime(), Duration::from_secs(1) * audio.len() as u32 / sample_rate)
        {
            return Ok(gap);
        }
        sender.stream(&audio)?;
    }
    Ok(STALL)
}

pub(super) fn talk(
    sender: &mut Sender,
    sample_rate: u32,
    desk: &Mutex<Desk>,
    link: &Receiver<LinkAudio>,
) -> Result<()> {
    loop {
        interrupt::check()?;
        if lock(desk).turn() != Turn::Receiving {
            let half_bit = lock(desk).half_bit();
            let end = match half_bit {
                Some(half_bit) => sender.transmit_fsk(half_bit, || lock(desk).next_half_bit()),
                None => sender.transmit(Duration::MAX, &mut |buffer| lock(desk).fill(buffer)).end,
            };
            match end {
                End::Whole => {}
                End::Overtime => {
                    lock(desk).abort();
                    remark(format_args!("{OVERTIME}; --longest allows more"));
                }
                End::Trouble => lock(desk).abort(),
                End::Fatal(error) => return Err(error),
            }
        }
        lock(desk).transmission_ended();
        let first = match link.recv_timeout(TICK) {
            Ok(first) => first,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        };
        let outcome = stream(sender, sample_rate, first, link);
        let gap = match outcome.and_then(|gap| sender.end_stream().map(|()| gap)) {
            Ok(gap) => gap,
            Err(End::Fatal(error)) => return Err(error),
            Err(_) => {
                interrupt::sleep(RETRY_AFTER);
                RETRY_AFTER
            }
        };
        // While the desk is locked it makes no more, so all that it made at the old timing goes.
        let mut desk = lock(desk);
        desk.lose_timing(gap);
        link.try_iter().for_each(drop);
    }
}
