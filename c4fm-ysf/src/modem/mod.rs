//! Frames to samples and back.

mod config;
mod fit;
mod iq;
mod receiver;
mod sync;
mod transmitter;

pub use config::Config;
pub use iq::IqReceiver;
pub use receiver::Receiver;
pub use transmitter::Transmitter;

use fsk_dsp::modulate::Pulse;

const BAUD: f32 = 4800.0;
const PULSE: Pulse = Pulse::RootRaisedCosine(0.2);
/// The receiver's samples a symbol.
const OVERSAMPLING: usize = 4;
