//! What a receiver gives.

use core::fmt;

use fsk_dsp::Reception;

use crate::{Escaped, Frame, Framing, ParseError};

/// A frame that has passed its checks. Its addresses may still break the rules, as many satellites' do.
///
/// It displays as TNC2 text or, if it does not parse, as escaped bytes.
#[derive(Clone, Copy, Debug)]
pub struct Received<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) reception: Reception,
    pub(crate) framing: Framing,
    pub(crate) is_repaired: bool,
}

impl<'a> Received<'a> {
    /// The frame without its FCS.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The frame's meaning, modulo 8. For a modulo-128 link, use [`Frame::parse_modulo`] on the bytes.
    ///
    /// # Errors
    /// Says which rule the frame breaks.
    pub fn frame(&self) -> Result<Frame<'a>, ParseError> {
        Frame::parse(self.bytes)
    }

    /// How it was wrapped on the air.
    pub fn framing(&self) -> Framing {
        self.framing
    }

    /// Whether it rests on a guess, so that about 1 in 1000 such frames is false. Do not repeat one, or
    /// pass it to a network. A frame that FX.25 or IL2P has corrected beyond doubt is not repaired.
    pub fn is_repaired(&self) -> bool {
        self.is_repaired
    }

    /// Where the closing flag ended, and how well the frame was heard.
    pub fn reception(&self) -> Reception {
        self.reception
    }
}

impl fmt::Display for Received<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.frame() {
            Ok(frame) => frame.fmt(f),
            Err(_) => write!(f, "(not AX.25) {}", Escaped(self.bytes)),
        }
    }
}
