//! Every mode at once.

mod chosen;
mod fax_search;
mod identify;
mod sentry;
mod side_by_side;
mod teleprinter_search;

use fsk_dsp::Complex32;

use crate::Mode;
use crate::band::{Keying, Sideband, Ssb};
use crate::modes::packet::{Bpsk, Decode, G3ruh};
use crate::role::Receives;
use crate::stage::{Made, Stage};
use crate::tuned::Tuned;
use chosen::Chosen;
use fax_search::FaxSearch;
use side_by_side::{Part, SideBySide};
use teleprinter_search::TeleprinterSearch;

/// In IQ, teleprinters are sought within about 2 kHz of the channel's centre.
const HF_WINDOW: Ssb = Ssb { sideband: Sideband::Usb, centre_hz: 2500.0, top_hz: 5000.0 };

const BPSK_BAUDS: [f32; 2] = [9600.0, 1200.0];

/// The FM modes. They have a checksum, so they can run side by side without inventing messages.
pub(crate) fn fm_modes() -> [Mode; 5] {
    let g3ruh = |baud| Mode::G3ruh(Decode::with(G3ruh { baud, no_scrambler: false }));
    [
        Mode::Afsk1200(Default::default()),
        g3ruh(9600.0),
        g3ruh(4800.0),
        Mode::Pocsag(Default::default()),
        Mode::Ysf(Default::default()),
    ]
}

/// These modes side by side in IQ. Those that are `known` have been decoded on the channel before.
pub(crate) fn one_of(
    modes: &[Mode],
    known: &[Mode],
    sample_rate: u32,
) -> Box<dyn Stage<Complex32>> {
    let mut all = SideBySide::new(sample_rate);
    for mode in modes {
        if let Some(chosen) = Chosen::new(mode.clone(), |mode| mode.iq(sample_rate)) {
            all.add(Box::new(chosen), Part::Fm { has_found: known.contains(mode) });
        }
    }
    Box::new(all)
}

/// The FM modes and BPSK, as far as they fit the input.
fn channel_modes<Sample: Copy + Send + 'static>(
    sample_rate: u32,
    make: impl Fn(&dyn Receives) -> Option<Made<Sample>>,
    sentry: fn(u32, f32) -> Made<Sample>,
) -> SideBySide<Sample> {
    let mut all = SideBySide::new(sample_rate);
    let chosen = |mode| Some(Box::new(Chosen::new(mode, &make)?) as Box<dyn Stage<Sample>>);
    fm_modes()
        .into_iter()
        .filter_map(chosen)
        .for_each(|stage| all.add(stage, Part::Fm { has_found: false }));
    for baud in BPSK_BAUDS {
        let modes = [false, true].map(|no_scrambler| {
            Mode::Bpsk(Decode::with(Bpsk { baud, no_scrambler, carrier: None }))
        });
        if let Ok(sentry) = sentry(sample_rate, baud) {
            let both: Vec<_> = modes.into_iter().filter_map(chosen).collect();
            all.add(Box::new(both), Part::Behind(sentry));
        }
    }
    all
}

/// The modes without a checksum. Fax is left out if the sample rate is too low for it.
fn searches(sample_rate: u32, dial_hz: Option<f64>) -> Made {
    let mut searches = vec![TeleprinterSearch::boxed(sample_rate, dial_hz)?];
    searches.extend(FaxSearch::boxed(sample_rate, dial_hz));
    Ok(Box::new(searches))
}

fn for_iq(sample_rate: u32) -> Made<Complex32> {
    let search = |rate| searches(rate, Some(HF_WINDOW.dial_hz()));
    let mut stages = channel_modes(sample_rate, |mode| mode.iq(sample_rate), sentry::for_iq);
    stages.add(
        Box::new(Tuned::for_audio(HF_WINDOW.tune(None, 0.0, sample_rate)?, search)?),
        Part::Slow,
    );
    Ok(Box::new(stages))
}

pub(crate) struct Auto;

impl Receives for Auto {
    fn audio(&self, sample_rate: u32) -> Made {
        let make = |mode: &dyn Receives| Some(mode.audio(sample_rate));
        let mut stages = channel_modes(sample_rate, make, sentry::for_audio);
        if let Some(hf_packet) = Chosen::new(Mode::Afsk300(Decode::default()), make) {
            stages.add(Box::new(hf_packet), Part::Other);
        }
        stages.add(searches(sample_rate, None)?, Part::Slow);
        Ok(Box::new(stages))
    }

    fn iq(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        Some(for_iq(sample_rate))
    }

    fn keying(&self) -> Option<Keying> {
        None
    }
}
