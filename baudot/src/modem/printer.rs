//! Turns what the squelch passes into text.

use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::teleprinter::Gated;

use crate::modem::deframer::{LLR_STEPS, MOST_INNER};
use crate::modem::shift_search::ShiftSearch;
use crate::{Alphabet, Code, Config, Decoder, Format, Received};

/// The log odds of mark for a character's data and parity, and how it was heard.
pub(crate) type Heard = ([i8; MOST_INNER], Reception);

#[derive(Clone, Debug, Blank)]
pub(crate) struct Printer {
    format: Format,
    search: ShiftSearch,
    decoder: Decoder,
    /// In samples, the silence that ends an over, and where the last character ended.
    new_over: Option<u64>,
    last_position: u64,
    was_closed: bool,
}

fn printing<'a>(
    decoder: &'a mut Decoder,
    sink: &'a mut dyn FnMut(Received),
) -> impl FnMut(Code, Reception) {
    |code, reception| {
        sink(Received { code: code.get(), character: decoder.decode(code), reception })
    }
}

impl Printer {
    /// A signal that comes after `new_over` samples without one starts in letters.
    pub(crate) fn set_up(&mut self, config: &Config, new_over: u64) {
        let alphabet =
            if let Format::Baudot(alphabet) = config.format { alphabet } else { Alphabet::Us };
        self.decoder = Decoder::new(alphabet).with_unshift_on_space(config.unshift_on_space);
        (self.format, self.new_over) = (config.format, (!config.drops_carrier).then_some(new_over));
        self.search.restart(&self.decoder);
    }

    pub(crate) fn take(&mut self, gated: Gated<Heard>, sink: &mut dyn FnMut(Received)) {
        let Gated::Item((llrs, reception)) = gated else {
            self.was_closed = true;
            return self.finish(sink);
        };
        let llrs = llrs.map(|llr| f32::from(llr) / LLR_STEPS);
        let silence = reception.position.saturating_sub(self.last_position);
        if self.was_closed && self.new_over.is_some_and(|new_over| silence > new_over) {
            self.decoder.reset();
            self.search.restart(&self.decoder);
        }
        (self.last_position, self.was_closed) = (reception.position, false);
        if let Format::Baudot(_) = self.format {
            return self.search.push(&llrs, reception, &mut printing(&mut self.decoder, sink));
        }
        let (data, parity) = llrs.split_at(self.format.data_bits());
        let code = data.iter().rfold(0, |code, &llr| code << 1 | u8::from(llr > 0.0));
        let is_wrong = self.format.parity_bit(code).is_some_and(|due| due != (parity[0] > 0.0));
        let character = Some(if is_wrong { char::REPLACEMENT_CHARACTER } else { code.into() });
        sink(Received { code, character, reception });
    }

    /// Gives the characters that wait for a doubtful shift to be settled.
    pub(crate) fn finish(&mut self, sink: &mut dyn FnMut(Received)) {
        self.search.finish(&mut printing(&mut self.decoder, sink));
    }
}
