//! Sends three kinds of page as audio, and then one as bits, as a radio chip would.

use markspace::pocsag::{
    Address, Charset, Config, Decoder, Encoder, Page, Received, Receiver, Transmitter,
};

fn show(page: Received<'_>) {
    let state = if page.is_complete() { "whole" } else { "damaged" };
    println!("for {}, function {}, {state}: {}", page.address(), page.function(), page.text());
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let config = Config::new(22_050).with_charset(Charset::German);
    let pager = Address::new(1_234_567)?;

    let mut transmitter = Transmitter::new(config)?;
    transmitter.send(&Page::alphanumeric_in(pager, "Grüße von N0CALL", Charset::German)?)?;
    transmitter.send(&Page::numeric(pager, "555-0100")?)?;
    transmitter.send(&Page::tone(pager)?)?;

    let mut receiver = Receiver::new(config)?;
    let mut block = [0.0; 256];
    while let n @ 1.. = transmitter.fill(&mut block) {
        receiver.process(&block[..n], show);
    }
    receiver.flush(show);

    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    encoder.send(&Page::alphanumeric(pager, "No modem needed")?)?;
    for bit in encoder {
        decoder.push(bit, show);
    }
    decoder.flush(show);
    Ok(())
}
