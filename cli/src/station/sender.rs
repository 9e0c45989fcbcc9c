//! The sending side of a radio: its key and its output, and what became of a transmission.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::key::{Key, Keyed};
use super::{Trouble, fsk, uptime};
use crate::console::failure::remark;
use crate::console::interrupt::{self, Interrupted};
use crate::signal::Output;

pub(crate) const OVERTIME: &str = "a transmission was cut off, because its time was up";
/// How long a station leaves a radio alone after [`End::Trouble`].
pub(crate) const RETRY_AFTER: Duration = Duration::from_secs(2);
/// Values that are made at once.
const PIECE: usize = 896;
/// What a sound card may hold beyond the latency that the user gave.
const CARD_BUFFER: Duration = Duration::from_millis(30);
/// How far ahead of the FSK line its half bits are fetched, so that a busy screen cannot delay an edge.
const FSK_LEAD: Duration = Duration::from_millis(150);

/// Writes the signal, and leaves the buffer short at its end.
pub(crate) type Fill<'a> = &'a mut dyn FnMut(&mut [f32]) -> usize;

#[derive(Debug)]
pub(crate) enum End {
    Whole,
    /// The key was released before the signal had ended.
    Overtime,
    /// The key or the output failed, and may work again. That has been reported.
    Trouble,
    /// The station cannot go on, or is asked to end.
    Fatal(anyhow::Error),
}

#[derive(Debug)]
pub(crate) struct Transmission {
    /// So much of the signal is sure to have reached the air.
    pub(crate) aired: Duration,
    pub(crate) end: End,
}

impl Transmission {
    pub(crate) const WHOLE: Self = Self { aired: Duration::MAX, end: End::Whole };
}

pub(crate) struct Sender {
    /// A sound card that has failed is closed, so that it can be opened anew.
    output: Option<Output>,
    open: Box<dyn Fn() -> Result<Output> + Send>,
    key: Key,
    key_trouble: Trouble,
    output_trouble: Trouble,
    has_sent: bool,
    pub(crate) latency: Duration,
    pub(crate) longest: Duration,
}

impl Sender {
    pub(super) fn new(
        key: Key,
        open: Box<dyn Fn() -> Result<Output> + Send>,
        latency: Duration,
        longest: Duration,
    ) -> Result<Self> {
        let (output, (key_trouble, output_trouble)) = (Some(open()?), Default::default());
        Ok(Self {
            output,
            open,
            key,
            key_trouble,
            output_trouble,
            has_sent: false,
            latency,
            longest,
        })
    }

    /// Keys the transmitter, for at most `time` and the longest that is set.
    pub(crate) fn press(&mut self, time: Duration) -> Result<Keyed, End> {
        match self.key.press(Instant::now() + time.min(self.longest)) {
            Ok(keyed) => {
                self.key_trouble.clear("the key works again");
                Ok(keyed)
            }
            Err(error) if error.is::<Interrupted>() => Err(End::Fatal(error)),
            Err(error) => {
                self.key_trouble
                    .report(uptime(), format_args!("the transmitter cannot be keyed: {error:#}"));
                Err(End::Trouble)
            }
        }
    }

    fn with_output<T>(&mut self, action: impl FnOnce(&mut Output) -> Result<T>) -> Result<T, End> {
        let outcome = self
            .output
            .take()
            .map_or_else(&self.open, Ok)
            .and_then(|output| action(self.output.insert(output)));
        outcome.map_err(|error| {
            if error.is::<Interrupted>()
                || self.output.as_ref().is_some_and(|output| !output.may_recover())
            {
                return End::Fatal(error);
            }
            self.output.take_if(|output| output.is_card());
            self.output_trouble.report(uptime(), format_args!("the output has failed: {error:#}"));
            End::Trouble
        })
    }

    /// Sends what `fill` gives, and returns once that has been played.
    pub(crate) fn transmit(&mut self, time: Duration, fill: Fill<'_>) -> Transmission {
        // A card that is gone shows here, before the radio is keyed for nothing.
        let keyed = match self.with_output(Output::wait).and_then(|()| self.press(time)) {
            Ok(keyed) => keyed,
            Err(end) => return Transmission { aired: Duration::ZERO, end },
        };
        self.has_sent = true;
        let (latency, mut written, mut buffer) = (self.latency, Duration::ZERO, [0.0; PIECE]);
        let outcome = self.with_output(|output| {
            loop {
                let count = fill(&mut buffer);
                output.write(&buffer[..count])?;
                written += output.time_of(count);
                if count < PIECE || !keyed.is_down() {
                    break;
                }
            }
            // Silence pushes the end through whatever buffers follow, and times the key.
            output.write_silence(latency)?;
            output.wait()?;
            Ok(interrupt::check()?)
        });
        let end = match outcome {
            Ok(()) if keyed.is_down() => {
                self.output_trouble.clear("the output works again");
                return Transmission::WHOLE;
            }
            Ok(()) => End::Overtime,
            Err(end) => end,
        };
        Transmission {
            aired: written.min(keyed.down_for().saturating_sub(latency + CARD_BUFFER)),
            end,
        }
    }

    /// Keys the FSK line with what `next` gives, where `true` is mark, and makes no audio.
    pub(crate) fn transmit_fsk(
        &mut self,
        half_bit: Duration,
        next: impl FnMut() -> Option<bool>,
    ) -> End {
        let keyed = match self.press(Duration::MAX) {
            Ok(keyed) => keyed,
            Err(end) => return end,
        };
        let (ahead, halves) =
            std::sync::mpsc::sync_channel(FSK_LEAD.div_duration_f32(half_bit) as usize);
        let outcome = std::thread::scope(|scope| {
            let timer = scope.spawn(|| {
                let start = Instant::now();
                let wait_until = |due: Duration| {
                    std::thread::sleep(due.saturating_sub(start.elapsed()));
                    start.elapsed()
                };
                let halves = halves.into_iter().take_while(|_| keyed.is_down());
                fsk::key(halves, half_bit, wait_until, |is_space| keyed.shift(is_space))
            });
            // It fails only once the timer has ended.
            let _ = std::iter::from_fn(next).try_for_each(move |half| ahead.send(half));
            timer.join().unwrap_or_else(|_| Err(anyhow::anyhow!("its timer has failed")))
        });
        match (outcome, interrupt::check()) {
            (_, Err(interrupted)) => End::Fatal(interrupted.into()),
            (Err(error), _) => {
                self.key_trouble.report(uptime(), format_args!("FSK has failed: {error:#}"));
                End::Trouble
            }
            _ if !keyed.is_down() => End::Overtime,
            (Ok(late_edges), _) => {
                drop(keyed);
                if late_edges > 0 {
                    remark(format_args!(
                        "the computer was late for {late_edges} FSK edges, so some text may be wrong"
                    ));
                }
                End::Whole
            }
        }
    }

    /// Plays samples of an unbroken stream, whose keying is the caller's.
    pub(crate) fn stream(&mut self, samples: &[f32]) -> Result<(), End> {
        self.has_sent = true;
        self.with_output(|output| output.write(samples).and_then(|()| output.flush()))?;
        self.output_trouble.clear("the output works again");
        Ok(())
    }

    pub(crate) fn stream_silence(&mut self, time: Duration) -> Result<(), End> {
        self.with_output(|output| output.write_silence(time))
    }

    pub(crate) fn end_stream(&mut self) -> Result<(), End> {
        self.with_output(Output::wait)
    }
}

/// Closes a station's output. A signal is its usual end, and a pipe that closes is a failure and
/// not a reader that has had enough.
pub(crate) fn ended(outcome: Result<()>, sender: Sender) -> Result<()> {
    let outcome =
        outcome.or_else(|error| if error.is::<Interrupted>() { Ok(()) } else { Err(error) });
    // A station that failed before it sent anything must not cost an earlier file of that name.
    let is_worth_closing = (outcome.is_ok() || sender.has_sent) && !sender.output_trouble.is_on();
    let finished = sender.output.filter(|_| is_worth_closing).map_or(Ok(()), Output::finish);
    outcome.and(finished).map_err(|error| anyhow::anyhow!("{error:#}"))
}
