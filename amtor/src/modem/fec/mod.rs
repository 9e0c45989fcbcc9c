//! Mode B, in which every word is sent twice, 350 ms apart.
//!
//! ```text
//! slot  DX RX DX RX DX RX DX RX DX RX DX RX
//! word  RQ α  RQ α  c1 α  c2 α  c3 c1 c4 c2
//! ```

mod pair;
mod printer;
mod receiver;
mod transmitter;

pub use receiver::Receiver;
pub use transmitter::Transmitter;
