//! Every mode at once.

mod chosen;
mod fax_search;
mod identify;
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
use teleprinter_search::TeleprinterSearch;

/// In IQ, teleprinters are sought within about 2 kHz of the channel's centre.
const HF_WINDOW: Ssb = Ssb { sideband: Sideband::Usb, centre_hz: 2500.0, top_hz: 5000.0 };

/// These have a checksum, so they can run side by side without inventing messages.
fn channel_modes() -> [Mode; 9] {
    let g3ruh = |baud| Mode::G3ruh(Decode::with(G3ruh { baud, no_scrambler: false }));
    let bpsk =
        |baud, no_scrambler| Mode::Bpsk(Decode::with(Bpsk { baud, no_scrambler, carrier: None }));
    [
        Mode::Afsk1200(Default::default()),
        g3ruh(9600.0),
        g3ruh(4800.0),
        bpsk(9600.0, false),
        bpsk(1200.0, false),
        bpsk(9600.0, true),
        bpsk(1200.0, true),
        Mode::Pocsag(Default::default()),
        Mode::Ysf(Default::default()),
    ]
}

fn side_by_side<Sample: Clone + 'static>(
    modes: impl IntoIterator<Item = Mode>,
    make: impl Fn(&dyn Receives) -> Option<Made<Sample>>,
) -> Vec<Box<dyn Stage<Sample>>> {
    let chosen = modes.into_iter().filter_map(|mode| Chosen::new(mode, &make));
    chosen.map(|stage| Box::new(stage) as _).collect()
}

/// The modes without a checksum. Fax is left out if the sample rate is too low for it.
fn searches(sample_rate: u32, dial_hz: Option<f64>) -> Made {
    let mut searches = vec![TeleprinterSearch::boxed(sample_rate, dial_hz)?];
    searches.extend(FaxSearch::boxed(sample_rate, dial_hz));
    Ok(Box::new(searches))
}

fn for_iq(sample_rate: u32) -> Made<Complex32> {
    let search = |rate| searches(rate, Some(HF_WINDOW.dial_hz()));
    let mut stages = side_by_side(channel_modes(), |mode| mode.iq(sample_rate));
    stages.push(Box::new(Tuned::for_audio(HF_WINDOW.tune(None, 0.0, sample_rate)?, search)?));
    Ok(Box::new(stages))
}

pub(crate) struct Auto;

impl Receives for Auto {
    fn audio(&self, sample_rate: u32) -> Made {
        let modes = channel_modes().into_iter().chain([Mode::Afsk300(Decode::default())]);
        let mut stages = side_by_side(modes, |mode| Some(mode.audio(sample_rate)));
        stages.push(searches(sample_rate, None)?);
        Ok(Box::new(stages))
    }

    fn iq(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        Some(for_iq(sample_rate))
    }

    fn keying(&self) -> Option<Keying> {
        None
    }
}
