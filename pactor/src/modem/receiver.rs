//! Samples in, text out.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::filter::{Blocks, pad};
use fsk_dsp::internal::teleprinter::{Afc, Timebase, ToneFilters};
use fsk_dsp::{ConfigError, Reception};

use super::lane::{Found, Lane};
use super::later_watch::{self, LaterWatch};
use crate::codec::burst::MOST_BITS;
use crate::link::heard::Heard;
use crate::link::monitor::Monitor;
use crate::{Baud, Config, Received};

/// The two speeds take turns at so many samples, so that their order does not depend on the caller's blocks.
const BLOCK: usize = 128;
/// Steps at 200 baud in a lane's memory: 10 s, for eight copies.
const MEMORY: usize = 1 << 14;

#[derive(Clone, Blank)]
struct Detectors {
    filters: [ToneFilters; 2],
    slow: Lane<{ MOST_BITS / 2 }, { MEMORY / 2 }>,
    fast: Lane<MOST_BITS, MEMORY>,
    later: LaterWatch,
    monitor: Monitor,
    sample_rate: f64,
}

impl Detectors {
    fn take(&mut self, block: &[f32; BLOCK], sink: &mut dyn FnMut(Received)) {
        let ([slow, fast], rate, mut has_slot) = (&mut self.filters, self.sample_rate, false);
        let mut report = |found: Option<Found>, timebase: Timebase, offset_hz: f32| {
            let Some(Found { burst, step, snr_db, corrected_bits, is_plain, period }) = found
            else {
                return;
            };
            let mut reception: Reception = timebase.reception(step, Some(snr_db), offset_hz);
            reception.corrected_bits = corrected_bits;
            let end = reception.position as f64 / rate;
            self.monitor
                .take(Heard { burst, reception, end, period, is_plain, run: (0.0, 0) }, sink);
        };
        let timebases = [slow.timebase(), fast.timebase()];
        slow.process(block, &mut |powers, offset_hz| {
            report(self.slow.take(powers), timebases[0], offset_hz)
        });
        fast.process(block, &mut |powers, offset_hz| {
            has_slot |= self.later.push(powers);
            report(self.fast.take(powers), timebases[1], offset_hz);
        });
        if has_slot {
            let now = fast.samples() as f64 / rate;
            if self.monitor.open_since().is_some_and(|last| now - last > later_watch::MEMORY)
                && self.later.sees_later_level()
            {
                self.monitor.report_later_level(fast.samples(), sink);
            }
            self.monitor.advance(now, sink);
        }
    }
}

/// Reads both stations of a PACTOR-I contact, and broadcasts, from the audio of either sideband.
///
/// It takes both speeds, finds a station within 85 Hz, and adds up to eight copies of a packet that it
/// cannot read from one. A CRC alone would let noise through, so the first packet or call waits until a
/// second bears it out.
#[derive(Clone, Blank)]
pub struct Receiver {
    config: Config,
    blocks: Blocks<f32, BLOCK>,
    detectors: Detectors,
}

fsk_dsp::short_debug!(Receiver, config);
fsk_dsp::in_place!(Receiver, Config);

impl Receiver {
    /// Makes a receiver.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(config))
    }

    fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        let afc = if config.afc { Afc::LookAhead } else { Afc::Off };
        // The faster first, since it is the one that limits the settings.
        for (filters, baud) in self.detectors.filters.iter_mut().zip([Baud::B100, Baud::B200]).rev()
        {
            filters.set_up(config.sample_rate, f32::from(baud as u8), config.tones, afc)?;
        }
        (self.config, self.detectors.sample_rate) = (config, config.sample_rate.into());
        Ok(())
    }

    /// Takes any number of samples, and gives a packet's text to `sink` within a quarter of a second of its end.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Received)) {
        self.demodulate(samples, &mut sink);
    }

    fn demodulate(&mut self, samples: &[f32], sink: &mut dyn FnMut(Received)) {
        for &sample in samples {
            if let Some(block) = self.blocks.push(sample) {
                self.detectors.take(block, sink);
            }
        }
    }

    /// At the end of the input, gives a packet that ended with it, and ends any link. The receiver is then
    /// as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received)) {
        let bit = self.config.sample_rate as usize / Baud::B100 as usize;
        pad(self.detectors.filters[0].latency() + bit + BLOCK, |silence| {
            self.demodulate(silence, &mut sink)
        });
        self.detectors.monitor.close(&mut sink);
        self.reset();
    }
}

impl fsk_dsp::Receive for Receiver {
    type Sample = f32;
    type Received<'a> = Received;

    fn process(&mut self, samples: &[f32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}
