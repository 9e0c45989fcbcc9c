//! Frames, addresses and TNC2 text: what is read can be written, and reads the same again.
#![no_main]

use markspace::ax25::{Address, Escaped, Frame, MAX_FRAME_LEN, Modulus};
use markspace_fuzz::{Dice, Result, assert_printable, target};

fn survives(frame: &Frame<'_>) {
    assert_printable(frame);
    let mut buffer = [0; MAX_FRAME_LEN];
    if let Ok(bytes) = frame.emit(&mut buffer) {
        assert_eq!(Frame::parse_modulo(bytes, frame.modulus).as_ref(), Ok(frame));
    }
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let modulus = *dice.choose(&[Modulus::Eight, Modulus::OneTwentyEight])?;
    let bytes = dice.bytes(dice.len())?;
    assert_printable(Escaped(bytes));
    Frame::parse_modulo(bytes, modulus).iter().for_each(survives);
    let text = String::from_utf8_lossy(bytes);
    if let Ok(address) = text.parse::<Address>() {
        assert_eq!(address.to_string().parse(), Ok(address));
    }
    for text in [text.to_string(), format!("N0CALL>APRS{text}")] {
        if let Ok(frame) = Frame::from_tnc2(&text, &mut [0; 300]) {
            survives(&frame);
            assert_eq!(Frame::from_tnc2(&frame.to_string(), &mut [0; 300]).as_ref(), Ok(&frame));
        }
    }
    Ok(())
}

target!(check);
