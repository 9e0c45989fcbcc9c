//! BCH, the batch decoder and Skyper, on words that pass their check.
#![no_main]

use markspace::pocsag::{
    Address, Charset, Codeword, Coding, Decoder, Encoder, Function, Page, Received, skyper,
};
use markspace_fuzz::{Dice, Result, assert_printable, target};

fn look_at(page: Received<'_>) {
    assert_printable(page);
    assert_printable(page.text_as(Coding::Numeric, Charset::French).with_padding());
    skyper::Message::parse(&page).into_iter().for_each(assert_printable);
    assert!(page.reception().snr_db.is_none_or(f32::is_finite));
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let (word, [a, b]) = (
        Codeword::message(dice.arbitrary()?),
        dice.arbitrary::<[u8; 2]>()?.map(|bit| 1 << (bit % 32)),
    );
    assert_eq!(Codeword::correct(word.bits() ^ a ^ b), Some(word));
    let decision = Codeword::decode_soft(&dice.arbitrary()?);
    assert!(
        Codeword::correct(decision.codeword.bits()) == Some(decision.codeword)
            && (0.0..=1.0).contains(&decision.confidence)
    );

    let (address, text) =
        (Address::new(dice.arbitrary::<u32>()? >> 11).unwrap(), dice.arbitrary::<&str>()?);
    let mut decoder = Decoder::new();
    for place in 0..dice.int_in_range(0..=90)? {
        let service = *dice.choose(&[
            skyper::TIME_ADDRESS,
            skyper::RUBRIC_ADDRESS,
            skyper::NEWS_ADDRESS,
            address,
        ])?;
        let word = match dice.int_in_range(0..=5)? {
            _ if place % 17 == 0 => Codeword::SYNC.bits(),
            0 => Codeword::IDLE.bits(),
            1 => Codeword::address(service, *dice.choose(&Function::ALL)?).bits(),
            2 => dice.arbitrary()?,
            _ => Codeword::message(dice.arbitrary()?).bits(),
        };
        let size = if dice.ratio(1, 8)? { dice.arbitrary()? } else { 1.0 };
        (0..32).rev().for_each(|bit| {
            decoder.push_soft(if word >> bit & 1 != 0 { size } else { -size }, look_at)
        });
    }
    decoder.flush(look_at);

    let (Ok(page), mut encoder, mut heard) =
        (Page::alphanumeric(address, text), Encoder::new(), Vec::new())
    else {
        return Ok(());
    };
    if encoder.send(&page).is_ok() {
        let mut keep = |page: Received<'_>| {
            heard.push((
                page.address(),
                page.text_as(Coding::Alphanumeric, Charset::Ascii).collect::<String>(),
            ))
        };
        encoder.for_each(|bit| decoder.push(bit, &mut keep));
        decoder.flush(keep);
        assert_eq!(heard, [(address, text.trim_end_matches(['\0', '\x03', '\x04']).into())]);
    }
    Ok(())
}

target!(check);
