//! Every mode at once.

use clap::Args;
use markspace::dsp::Complex32;

use super::fax_search::FaxSearch;
use super::teleprinter_search::TeleprinterSearch;
use super::{
    DecodeOptions, Decoder, Keying, Made, Mode, Selection, Sideband, Ssb, Tuned, decoding,
};
use crate::report::Event;

pub(crate) const AUTO: Mode = Mode {
    name: "auto",
    about: "Every mode that fits the input. It finds the tones and speed of RTTY and SITOR, and names fax",
    decode: decoding::<Auto>(&[
        "markspace decode auto unknown.wav",
        "rtl_sdr -f 439.5M -s 2.4M - | markspace decode auto --format cu8 --rate 2.4M --iq-centre 439.5M \\\n      --tune 439.9875M:pocsag --tune '439.2M:g3ruh --baud 4800' --tune 438.9M",
    ]),
    encode: None,
};

/// These have a checksum, so they can run side by side without inventing messages.
const CHANNEL_MODES: [&str; 9] = [
    "afsk1200",
    "g3ruh",
    "g3ruh --baud 4800",
    "bpsk",
    "bpsk --baud 1200",
    "bpsk --no-scrambler",
    "bpsk --baud 1200 --no-scrambler",
    "pocsag",
    "ysf",
];
const SSB_MODES: [&str; 1] = ["afsk300"];
/// In IQ, teleprinters are sought within about 2 kHz of the channel's centre.
const HF_WINDOW: Ssb = Ssb { sideband: Sideband::Usb, centre_hz: 2500.0, top_hz: 5000.0 };

#[derive(Debug, Args)]
struct Auto {}

/// A decoder that `auto` chose. Before its first event, it says what would select it.
#[derive(Clone)]
pub(super) struct Chosen<Sample> {
    mode: &'static str,
    /// Taken when they have been said.
    options: Option<String>,
    decoder: Box<dyn Decoder<Sample>>,
}

impl<Sample> Chosen<Sample> {
    /// `None` if the mode does not fit the input.
    pub(super) fn new(
        options: &str,
        make: impl FnOnce(&Selection) -> Option<Made<Sample>>,
    ) -> Option<Self> {
        let selection = Selection::parse(options).ok()?;
        Some(Self {
            mode: selection.mode,
            options: Some(options.into()),
            decoder: make(&selection)?.ok()?,
        })
    }

    fn label(&mut self, events: &mut Vec<Event>, first: usize) {
        // The settings are not the user's, so advice on them is of no use.
        events.extract_if(first.., |event| event.advice().is_some()).for_each(drop);
        if let Some(event) = events.get(first)
            && let Some(options) = self.options.take()
        {
            let found = Event::found(&options, event.reception.position);
            events.insert(first, found.provisional_if(event.is_provisional));
        }
        events[first..].iter_mut().for_each(|event| event.mode = Some(self.mode));
    }
}

impl<Sample: Clone> Decoder<Sample> for Chosen<Sample> {
    fn process(&mut self, samples: &[Sample], events: &mut Vec<Event>) {
        let first = events.len();
        self.decoder.process(samples, events);
        self.label(events, first);
    }

    fn flush(&mut self, events: &mut Vec<Event>) {
        let first = events.len();
        self.decoder.flush(events);
        self.label(events, first);
    }
}

impl<Sample> Decoder<Sample> for Vec<Box<dyn Decoder<Sample>>> {
    fn process(&mut self, samples: &[Sample], events: &mut Vec<Event>) {
        self.iter_mut().for_each(|decoder| decoder.process(samples, events));
    }

    fn flush(&mut self, events: &mut Vec<Event>) {
        self.iter_mut().for_each(|decoder| decoder.flush(events));
    }
}

fn side_by_side<'a, Sample: Clone + 'static>(
    modes: impl IntoIterator<Item = &'a str>,
    make: impl Fn(&Selection) -> Option<Made<Sample>>,
) -> Vec<Box<dyn Decoder<Sample>>> {
    let chosen = modes.into_iter().filter_map(|options| Chosen::new(options, &make));
    chosen.map(|decoder| Box::new(decoder) as _).collect()
}

/// The modes without a checksum. Fax is left out if the sample rate is too low for it.
fn searches(sample_rate: u32, dial_hz: Option<f64>) -> Made {
    let mut searches = vec![TeleprinterSearch::boxed(sample_rate, dial_hz)?];
    searches.extend(FaxSearch::boxed(sample_rate, dial_hz));
    Ok(Box::new(searches))
}

impl Auto {
    fn for_iq(sample_rate: u32) -> Made<Complex32> {
        let search = |rate| searches(rate, Some(HF_WINDOW.dial_hz()));
        let mut decoders = side_by_side(CHANNEL_MODES, |mode| mode.options.iq_decoder(sample_rate));
        decoders.push(Box::new(Tuned::for_audio(HF_WINDOW.tune(None, 0.0, sample_rate)?, search)?));
        Ok(Box::new(decoders))
    }
}

impl DecodeOptions for Auto {
    fn decoder(&self, sample_rate: u32) -> Made {
        let modes = CHANNEL_MODES.into_iter().chain(SSB_MODES);
        let mut decoders = side_by_side(modes, |mode| Some(mode.options.decoder(sample_rate)));
        decoders.push(searches(sample_rate, None)?);
        Ok(Box::new(decoders))
    }

    fn iq_decoder(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        Some(Self::for_iq(sample_rate))
    }

    fn keying(&self) -> Option<Keying> {
        None
    }
}
