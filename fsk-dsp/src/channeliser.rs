//! One channel out of an SDR's whole band.
//!
//! The filter is a band-pass around the channel, and only the samples that are kept are computed
//! and moved to 0 Hz. So nothing but the filter runs at the input's rate.

use num_complex::Complex32;

use crate::ConfigError;
use crate::kernel::{LANES, dot_pair, widened};
use crate::math::{phasor, sanitise, sinc, sqrt};
use crate::stage::spike::SpikeRemover;

/// A Kaiser window for 80 dB: its shape, and its length times the width of its edge.
const KAISER_BETA: f32 = 7.9;
const KAISER_SPAN: f32 = 5.2;
/// The output rate is at least this multiple of the bandwidth, which leaves room for the edges.
const OVERSAMPLING: f32 = 2.0;
/// The most that one stage decimates, and the taps that it then needs.
const MOST_FACTOR: usize = 32;
const MOST_TAPS: usize = 336;
/// The second stage takes this much of the decimation, so that the first one's edges can be wide.
const SECOND_FACTOR: usize = 4;
/// In samples.
const BUFFER: usize = MOST_TAPS + 256;
const TURN: f64 = (1u64 << 32) as f64;

/// The window at `x`, which runs from -1 to 1, not yet scaled.
fn kaiser(x: f32) -> f32 {
    let half = KAISER_BETA * sqrt((1.0 - x * x).max(0.0)) / 2.0;
    let terms = (1..20).scan(1.0, |term, k| {
        *term *= half / k as f32;
        Some(*term * *term)
    });
    1.0 + terms.sum::<f32>()
}

#[derive(Clone, Debug)]
struct Stage {
    /// What I and Q of each sample add to the real part of the output, and to the imaginary part.
    taps: [[[f32; 2]; MOST_TAPS]; 2],
    len: usize,
    factor: usize,
    buffer: [[f32; 2]; BUFFER],
    filled: usize,
    /// Where the next output's window starts.
    next: usize,
    /// The oscillator and its step an output, in 2⁻³² turns.
    phase: u32,
    step: u32,
    /// Until the oscillator has turned it, the input's DC offset is still at 0 Hz.
    spike: Option<SpikeRemover>,
}

impl Stage {
    /// `centre` and `bandwidth` are shares of the stage's input rate.
    fn new(factor: usize, centre: f64, bandwidth: f32) -> Self {
        let output_rate = 1.0 / factor as f32;
        // Without decimation the filter is a single tap, in the shortest window.
        let len = if factor == 1 { 1.0 } else { KAISER_SPAN / (output_rate - bandwidth) };
        let len = (len as usize).next_multiple_of(LANES / 2).min(MOST_TAPS);
        let time = |n: usize| n as f32 - (len / 2) as f32;
        let height = |n| sinc(output_rate * time(n)) * kaiser(time(n) / (len / 2) as f32);
        let gain = 1.0 / (0..len).map(height).sum::<f32>();
        let mut taps = [[[0.0; 2]; MOST_TAPS]; 2];
        let [real, imaginary] = &mut taps;
        for (n, (real, imaginary)) in real.iter_mut().zip(imaginary).enumerate().take(len) {
            let turns = (-centre * f64::from(time(n))) % 1.0;
            let tap = phasor(turns as f32) * (gain * height(n));
            (*real, *imaginary) = ([tap.re, -tap.im], [tap.im, tap.re]);
        }
        Self {
            taps,
            len,
            factor,
            buffer: [[0.0; 2]; BUFFER],
            filled: len / 2,
            next: 0,
            phase: 0,
            step: (-centre * factor as f64 * TURN) as i64 as u32,
            spike: None,
        }
    }

    /// Whether it would change nothing.
    fn is_idle(&self) -> bool {
        self.factor == 1 && self.step == 0
    }

    /// In its input samples.
    fn latency(&self) -> usize {
        if self.is_idle() { 0 } else { self.len / 2 }
    }

    #[inline]
    fn process(&mut self, mut samples: &[Complex32], mut sink: impl FnMut(Complex32)) {
        widened(
            #[inline(always)]
            || {
                while !samples.is_empty() {
                    let taken;
                    (taken, samples) = samples.split_at(samples.len().min(BUFFER - self.filled));
                    let slots = self.buffer[self.filled..].as_flattened_mut();
                    for (slot, &value) in slots.iter_mut().zip(bytemuck::cast_slice(taken)) {
                        *slot = sanitise(value);
                    }
                    self.filled += taken.len();
                    while self.next + self.len <= self.filled {
                        let window = self.buffer[self.next..][..self.len].as_flattened();
                        let sum =
                            dot_pair(self.taps.each_ref().map(|taps| taps.as_flattened()), window);
                        let sum = self.spike.as_mut().map_or(sum, |spike| spike.remove(sum));
                        sink(sum * phasor(self.phase as i32 as f32 / TURN as f32));
                        self.phase = self.phase.wrapping_add(self.step);
                        self.next += self.factor;
                    }
                    if self.filled == BUFFER {
                        self.buffer.copy_within(self.next.., 0);
                        (self.filled, self.next) = (BUFFER - self.next, 0);
                    }
                }
            },
        );
    }
}

/// Takes one channel out of wideband IQ, centres it, and lowers the sample rate to suit a mode's
/// `IqReceiver` or a [`Radio`](crate::demodulate::Radio). Use one for each channel.
///
/// The channel passes within 0.01 dB, and all that would fold into it is 75 dB down. What lies
/// just beside it is left to the receiver's own filter. Output sample `k` stands for input sample
/// `k` times the [decimation](Self::decimation). An SDR's DC spike is removed if it lies in the
/// channel but off its centre, where the receiver could not tell it from a carrier.
///
/// ```
/// use markspace_fsk_dsp::{Channeliser, Complex32};
///
/// // 439.9875 MHz, from an SDR that is tuned to 439.5 MHz.
/// let mut channeliser = Channeliser::new(2_400_000, 487_500.0, 24_000.0)?;
/// assert_eq!(channeliser.output_rate(), 50_000);
/// channeliser.process(&[Complex32::ZERO; 4096], |channel| { /* receiver.process(channel, …) */ });
/// # Ok::<(), markspace_fsk_dsp::ConfigError>(())
/// ```
#[derive(Clone)]
pub struct Channeliser {
    first: Stage,
    second: Stage,
    output_rate: u32,
}

crate::short_debug!(Channeliser);

impl Channeliser {
    /// Makes a channeliser for the channel that lies `offset_hz` above the centre of the IQ.
    ///
    /// # Errors
    /// If the sample rate is not in [`IQ_SAMPLE_RATES`](crate::IQ_SAMPLE_RATES), the offset is
    /// beyond half of it, or the bandwidth is below 2 kHz.
    pub fn new(sample_rate: u32, offset_hz: f64, bandwidth_hz: f32) -> Result<Self, ConfigError> {
        let rate = ConfigError::check_iq_rate(sample_rate, 0.0)?;
        ConfigError::check("the offset in Hz", offset_hz as f32, -rate / 2.0..=rate / 2.0)?;
        ConfigError::check("the bandwidth in Hz", bandwidth_hz, 2000.0..=1e8)?;
        let most = ((rate / (OVERSAMPLING * bandwidth_hz)) as usize).clamp(1, MOST_FACTOR.pow(2));
        let second = most.div_ceil(MOST_FACTOR).max(SECOND_FACTOR);
        let second = if most < 4 * SECOND_FACTOR { 1 } else { second };
        let first = most / second;
        let decimation = (first * second) as u32;
        // At the channel's centre, it is the receiver's to remove.
        let has_spike = offset_hz != 0.0 && (offset_hz as f32).abs() < bandwidth_hz / 2.0;
        Ok(Self {
            first: Stage {
                spike: has_spike.then(|| SpikeRemover::new(rate / first as f32)),
                ..Stage::new(first, offset_hz / f64::from(sample_rate), bandwidth_hz / rate)
            },
            second: Stage::new(second, 0.0, bandwidth_hz / rate * first as f32),
            output_rate: (sample_rate + decimation / 2) / decimation,
        })
    }

    /// The sample rate of the output, to the nearest Hz. It is at least twice the bandwidth, unless
    /// the input's is less.
    pub fn output_rate(&self) -> u32 {
        self.output_rate
    }

    /// Input samples for each output sample.
    pub fn decimation(&self) -> u32 {
        (self.first.factor * self.second.factor) as u32
    }

    /// Takes any number of samples, and gives the channel to `sink` in blocks.
    pub fn process(&mut self, samples: &[Complex32], mut sink: impl FnMut(&[Complex32])) {
        const BLOCK: usize = 64;
        // So many samples give at most a block.
        for piece in samples.chunks(BLOCK * self.first.factor) {
            let mut blocks = [(); 2].map(|()| heapless::Vec::<Complex32, BLOCK>::new());
            let [middle, output] = &mut blocks;
            if self.first.is_idle() {
                middle.extend(piece.iter().map(|z| Complex32::new(sanitise(z.re), sanitise(z.im))));
            } else {
                self.first.process(piece, |sample| middle.push(sample).unwrap_or(()));
            }
            if self.second.is_idle() {
                sink(middle);
            } else {
                self.second.process(middle, |sample| output.push(sample).unwrap_or(()));
                sink(output);
            }
        }
    }

    /// At the end of the input, gives the samples that the filters still hold.
    pub fn flush(&mut self, mut sink: impl FnMut(&[Complex32])) {
        let latency = self.first.latency() + self.second.latency() * self.first.factor;
        crate::filter::pad(latency, |silence| self.process(silence, &mut sink));
    }
}
