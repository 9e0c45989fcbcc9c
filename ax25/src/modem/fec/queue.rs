//! The frames that wait to be sent, in any framing.

use core::time::Duration;

use fsk_dsp::ConfigError;
use fsk_dsp::internal::Blank;

use super::super::queue::{self as plain, Next};
use super::super::{Calibration, Config, Modem};
use crate::codec::fec::il2p;
use crate::hdlc::{self, FLAG};
use crate::line::Nrzi;
use crate::{Frame, Framing, MAX_FRAME_LEN, MIN_FRAME_LEN, SendError};

/// More of the shortest frames than the usual ring holds.
const MOST_FRAMES: usize = 320;

#[derive(Clone, Debug, Blank)]
pub(super) struct Queue<const N: usize> {
    ring: plain::Queue<N>,
    framing: Framing,
    /// IL2P has no line code, except in BPSK, where a 0 changes the phase.
    phase: Option<Nrzi>,
    /// The bits that are left of each frame.
    lengths: heapless::Deque<u16, MOST_FRAMES>,
}

impl<const N: usize> Queue<N> {
    pub(super) fn set_up(&mut self, config: &Config) -> Result<(), ConfigError> {
        self.framing = config.framing;
        self.phase = matches!(config.modem, Modem::Bpsk { .. }).then(Nrzi::default);
        self.ring.set_up(&config.with_framing(Framing::Hdlc))
    }

    pub(super) fn set_tx_delay(&mut self, time: Duration) -> Result<(), ConfigError> {
        self.ring.set_tx_delay(time)
    }

    pub(super) fn set_tx_tail(&mut self, time: Duration) -> Result<(), ConfigError> {
        self.ring.set_tx_tail(time)
    }

    pub(super) fn calibrate(
        &mut self,
        signal: Calibration,
        time: Duration,
    ) -> Result<(), ConfigError> {
        self.ring.calibrate(signal, time).map(|()| self.lengths.clear())
    }

    pub(super) fn abort(&mut self) {
        self.ring.abort();
        self.lengths.clear();
    }

    pub(super) fn frames(&self) -> usize {
        self.lengths.len()
    }

    pub(super) fn send(&mut self, frame: &Frame<'_>) -> Result<(), SendError> {
        self.send_bytes(frame.emit(&mut [0; MAX_FRAME_LEN])?)
    }

    pub(super) fn send_bytes(&mut self, frame: &[u8]) -> Result<(), SendError> {
        let before = self.ring.len();
        if !(MIN_FRAME_LEN..=MAX_FRAME_LEN).contains(&frame.len()) {
            return Err(SendError::Length(frame.len()));
        } else if self.lengths.is_full() {
            return Err(SendError::Full);
        } else if let Some(tag) = self.framing.fx25_tag(frame) {
            // The flag opens a plain frame that may follow.
            self.ring.push(tag.encode(frame).chain([FLAG]).flat_map(hdlc::bits_of))?;
        } else if self.framing.is_il2p() {
            let too_long = SendError::TooLarge { needed: frame.len(), most: il2p::LONGEST_PAYLOAD };
            let bytes = il2p::encode(frame, self.framing == Framing::Il2pCrc).ok_or(too_long)?;
            self.ring.push(bytes.map(u8::reverse_bits).flat_map(hdlc::bits_of))?;
        } else {
            self.ring.push(hdlc::encode(frame).skip(8))?;
        }
        self.lengths.extend([(self.ring.len() - before) as u16]);
        Ok(())
    }
}

impl<const N: usize> Iterator for Queue<N> {
    type Item = bool;

    fn next(&mut self) -> Option<bool> {
        let bit = match self.ring.next_bit()? {
            Next::Test(symbol) => return Some(symbol),
            // In BPSK the usual preamble would be a plain tone, which shows no clock. Zeros do.
            Next::Flag(_, place) if self.framing.is_il2p() => {
                self.phase.is_none() && il2p::PREAMBLE >> place & 1 != 0
            }
            Next::Flag(bit, _) => bit,
            Next::Queued(bit) => {
                let left = self.lengths.front_mut()?;
                *left -= 1;
                if *left == 0 {
                    self.lengths.pop_front();
                }
                bit
            }
        };
        Some(match self.framing.is_il2p() {
            true => self.phase.as_mut().map_or(bit, |phase| phase.encode(bit)),
            false => self.ring.line_code(bit),
        })
    }
}
