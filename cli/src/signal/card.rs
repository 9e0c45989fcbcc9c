//! Sound cards, by way of cpal.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream, StreamConfig,
    SupportedBufferSize, SupportedStreamConfigRange,
};

use super::{Layout, Source};
use crate::console::failure::remark;
use crate::console::interrupt;
use crate::sync::{lock, wait};

/// In order of preference.
const FORMATS: [SampleFormat; 3] = [SampleFormat::I16, SampleFormat::F32, SampleFormat::I32];
/// Periods a second. Short ones let a station answer quickly.
const PERIODS: u32 = 100;
/// The seconds of input that may wait for us, and of output that may wait for the card.
const CAPTURE_SECONDS: usize = 10;
const PLAYBACK_SECONDS: f32 = 0.25;
/// A card that has not called for this long is gone.
const STALL: Duration = Duration::from_secs(3);
/// Losses are reported no more often than this.
const REPORT_EVERY: Duration = Duration::from_secs(10);

/// A line for each device.
pub(crate) fn list() -> Result<Vec<String>> {
    let line = |device: Device| {
        let directions = match (device.supports_input(), device.supports_output()) {
            (true, true) => "in, out",
            (true, false) => "in",
            (false, true) => "out",
            (false, false) => return None,
        };
        let name = format!("card:{}", device.id().ok()?.id());
        Some(format!("{name:36}  {directions:7}  {device}"))
    };
    Ok(cpal::default_host().devices()?.filter_map(line).collect())
}

fn find(name: &str, default: fn(&cpal::Host) -> Option<Device>) -> Result<Device> {
    let host = cpal::default_host();
    let device = if name.is_empty() {
        default(&host)
    } else {
        host.device_by_id(&cpal::DeviceId::new(host.id(), name))
    };
    device.context("there is no such sound card; `markspace devices` lists them")
}

/// Stereo if the card has it, so that a radio may be wired to either side.
fn configure(
    ranges: impl Iterator<Item = SupportedStreamConfigRange>,
    sample_rate: u32,
) -> Result<(StreamConfig, SampleFormat)> {
    let rank = |range: &SupportedStreamConfigRange| {
        let format = FORMATS.iter().position(|&format| format == range.sample_format())?;
        let fits = (range.min_sample_rate()..=range.max_sample_rate()).contains(&sample_rate);
        fits.then_some((range.channels().abs_diff(2), format))
    };
    let (_, range) = ranges
        .filter_map(|range| Some((rank(&range)?, range)))
        .min_by_key(|(rank, _)| *rank)
        .with_context(|| {
            format!(
                "it has no 16-bit or 32-bit samples at {sample_rate} Hz; --rate picks another rate"
            )
        })?;
    let buffer_size = match *range.buffer_size() {
        SupportedBufferSize::Range { min, max } => {
            BufferSize::Fixed((sample_rate / PERIODS).max(min).min(max))
        }
        SupportedBufferSize::Unknown => BufferSize::Default,
    };
    Ok((
        StreamConfig { channels: range.channels(), sample_rate, buffer_size },
        range.sample_format(),
    ))
}

struct State {
    samples: VecDeque<f32>,
    last_call: Instant,
    /// Overruns of a capture, or underruns of a playback.
    losses: u64,
    failure: Option<String>,
    /// Whether more is to be played, so that an empty queue is a gap in the signal.
    is_sending: bool,
    /// When the last sample that was taken will have left the card.
    played_at: Instant,
}

/// What lies between the card's thread and ours.
struct Shared {
    state: Mutex<State>,
    called: Condvar,
}

impl Shared {
    fn new() -> Arc<Self> {
        let now = Instant::now();
        let state = State {
            samples: VecDeque::new(),
            last_call: now,
            losses: 0,
            failure: None,
            is_sending: false,
            played_at: now,
        };
        Arc::new(Self { state: Mutex::new(state), called: Condvar::new() })
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    fn on_call(&self, work: impl FnOnce(&mut State)) {
        let mut state = self.lock();
        state.last_call = Instant::now();
        work(&mut state);
        self.called.notify_one();
    }

    fn on_error(self: &Arc<Self>) -> impl FnMut(cpal::Error) + Send + 'static {
        let shared = Arc::clone(self);
        move |error| match error.kind() {
            ErrorKind::Xrun => shared.lock().losses += 1,
            ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
            _ => shared.lock().failure = Some(error.to_string()),
        }
    }

    /// Waits until `is_ready`, unless the card fails.
    fn wait(&self, is_ready: impl Fn(&State) -> bool) -> Result<MutexGuard<'_, State>> {
        let mut state = self.lock();
        loop {
            if let Some(failure) = &state.failure {
                return Err(anyhow!("the sound card failed: {failure}"));
            }
            if is_ready(&state) {
                return Ok(state);
            }
            ensure!(state.last_call.elapsed() < STALL, "the sound card has stopped");
            state = wait(&self.called, state, interrupt::POLL);
        }
    }
}

/// Reports losses as they happen, without flooding the log.
#[derive(Default)]
struct LossReport {
    reported: u64,
    last: Option<Instant>,
}

impl LossReport {
    fn update(&mut self, losses: u64, what: &str) {
        if losses > self.reported && self.last.is_none_or(|last| last.elapsed() > REPORT_EVERY) {
            remark(format_args!("the sound card had an {what} ({losses} so far)"));
            *self = Self { reported: losses, last: Some(Instant::now()) };
        }
    }
}

pub(super) struct Capture {
    _stream: Stream,
    shared: Arc<Shared>,
    layout: Layout,
    report: LossReport,
}

impl Capture {
    pub(super) fn open(name: &str, sample_rate: u32) -> Result<Self> {
        let (device, shared) = (find(name, cpal::Host::default_input_device)?, Shared::new());
        let (config, format) = configure(device.supported_input_configs()?, sample_rate)?;
        let layout = Layout { sample_rate, channels: config.channels.into() };
        let stream = match format {
            SampleFormat::I16 => Self::stream::<i16>(&device, config, &shared),
            SampleFormat::I32 => Self::stream::<i32>(&device, config, &shared),
            _ => Self::stream::<f32>(&device, config, &shared),
        }?;
        stream.play()?;
        Ok(Self { _stream: stream, shared, layout, report: LossReport::default() })
    }

    fn stream<T: SizedSample>(
        device: &Device,
        config: StreamConfig,
        shared: &Arc<Shared>,
    ) -> Result<Stream>
    where
        f32: FromSample<T>,
    {
        let room = CAPTURE_SECONDS * config.sample_rate as usize * usize::from(config.channels);
        let (on_error, shared) = (shared.on_error(), Arc::clone(shared));
        let on_samples = move |samples: &[T], _: &_| {
            shared.on_call(|state| {
                if state.samples.len() < room {
                    state.samples.extend(samples.iter().map(|sample| sample.to_sample::<f32>()));
                } else {
                    state.losses += 1;
                }
            });
        };
        Ok(device.build_input_stream(config, on_samples, on_error, None)?)
    }
}

impl Source for Capture {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        let mut state = self.shared.wait(|state| !state.samples.is_empty())?;
        samples.clear();
        samples.extend(state.samples.drain(..));
        let losses = state.losses;
        drop(state);
        self.report.update(losses, "overrun, and samples were lost");
        Ok(())
    }

    fn faults(&self) -> super::Faults {
        let losses = self.shared.lock().losses;
        let warning = (losses > 0).then(|| format!("samples were lost in {losses} overruns"));
        super::Faults { warning, hint: None }
    }
}

/// Plays the same on every channel, and silence when it has nothing.
pub(super) struct Playback {
    _stream: Stream,
    shared: Arc<Shared>,
    room: usize,
    report: LossReport,
}

impl Playback {
    pub(super) fn open(name: &str, sample_rate: u32) -> Result<Self> {
        let (device, shared) = (find(name, cpal::Host::default_output_device)?, Shared::new());
        let (config, format) = configure(device.supported_output_configs()?, sample_rate)?;
        let stream = match format {
            SampleFormat::I16 => Self::stream::<i16>(&device, config, &shared),
            SampleFormat::I32 => Self::stream::<i32>(&device, config, &shared),
            _ => Self::stream::<f32>(&device, config, &shared),
        }?;
        stream.play()?;
        let room = (PLAYBACK_SECONDS * sample_rate as f32) as usize;
        Ok(Self { _stream: stream, shared, room, report: LossReport::default() })
    }

    fn stream<T>(device: &Device, config: StreamConfig, shared: &Arc<Shared>) -> Result<Stream>
    where
        T: SizedSample + FromSample<f32>,
    {
        let (channels, rate) = (usize::from(config.channels), f64::from(config.sample_rate));
        let (on_error, shared) = (shared.on_error(), Arc::clone(shared));
        let on_demand = move |buffer: &mut [T], info: &cpal::OutputCallbackInfo| {
            shared.on_call(|state| {
                let frames = buffer.len() / channels;
                // A signal starts only with a whole period, so that its start is no gap.
                let is_starting = state.is_sending && state.played_at < state.last_call;
                let count = if is_starting && state.samples.len() < frames {
                    0
                } else {
                    state.samples.len().min(frames)
                };
                let mut samples = state.samples.drain(..count);
                for frame in buffer.chunks_mut(channels) {
                    frame.fill(T::from_sample(samples.next().unwrap_or(0.0).clamp(-1.0, 1.0)));
                }
                drop(samples);
                state.losses += u64::from(state.is_sending && !is_starting && count < frames);
                if count > 0 {
                    let time = info.timestamp();
                    let delay = time.playback.saturating_duration_since(time.callback);
                    state.played_at =
                        state.last_call + delay + Duration::from_secs_f64(frames as f64 / rate);
                }
            });
        };
        Ok(device.build_output_stream(config, on_demand, on_error, None)?)
    }

    /// Waits while the queue is full.
    pub(super) fn write(&mut self, samples: &[f32]) -> Result<()> {
        let mut state = self.shared.wait(|state| state.samples.len() < self.room)?;
        state.samples.extend(samples);
        state.is_sending = true;
        let losses = state.losses;
        drop(state);
        self.report.update(losses, "underrun, and the signal has a gap");
        Ok(())
    }

    /// Ends the signal, and waits until its last sample has left the card.
    pub(super) fn drain(&mut self) -> Result<()> {
        self.shared.lock().is_sending = false;
        let played_at = self.shared.wait(|state| state.samples.is_empty())?.played_at;
        std::thread::sleep(played_at.saturating_duration_since(Instant::now()));
        Ok(())
    }
}
