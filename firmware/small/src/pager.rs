//! A POCSAG transmitter for a radio chip that shifts its frequency by a pin.

use markspace::pocsag::{Encoder, Page, SendError};

/// Codewords, which hold a page of 130 characters.
const ROOM: usize = 64;

/// What a board supplies. Its panic handler and its watchdog must switch the carrier off.
pub trait Board {
    /// Switches the carrier on or off.
    fn set_ptt(&mut self, is_on: bool);
    /// Waits for the next tick of a timer that runs at the baud.
    fn wait_for_tick(&mut self);
    /// Sets the data pin. `true` is the lower frequency.
    fn set_pin(&mut self, is_one: bool);
}

/// Sends a page, and returns when the carrier is off again.
///
/// # Errors
/// If the page is too long. The carrier then stays off.
pub fn send(board: &mut impl Board, page: &Page<'_>) -> Result<(), SendError> {
    let mut encoder = Encoder::<ROOM>::with_capacity();
    encoder.send(page)?;
    board.set_ptt(true);
    for bit in &mut encoder {
        board.wait_for_tick();
        board.set_pin(bit);
    }
    board.wait_for_tick();
    board.set_ptt(false);
    Ok(())
}
