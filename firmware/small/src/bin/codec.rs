//! AX.25 with KISS and no modem, as for a radio chip that gives bits. Each frame goes out and comes
//! back.
#![no_std]
#![no_main]

use markspace::ax25::kiss::{self, Command, Message};
use markspace::ax25::line::Nrzi;
use markspace::ax25::{Frame, hdlc};
use markspace_small_firmware::emulator::{File, run};

/// Bytes for a frame with 256 of information.
const ROOM: usize = 332;

#[cortex_m_rt::entry]
fn main() -> ! {
    run(|_| {
        let (from_host, to_host, mut byte) =
            (File::open(c"from-host"), File::create(c"to-host"), [0]);
        let (mut kiss, mut hdlc) =
            (kiss::Decoder::<ROOM>::with_capacity(), hdlc::Decoder::<ROOM>::with_capacity());
        let [mut sending, mut receiving] = [Nrzi::default(); 2];
        while from_host.read(&mut byte) {
            kiss.process(&byte, |message| {
                let Ok(Message { port, command: Command::Data(frame), .. }) = message else {
                    return;
                };
                for bit in hdlc::encode(frame) {
                    let level = core::hint::black_box(sending.encode(bit));
                    if let Some(frame) = hdlc
                        .push(receiving.decode(level))
                        .filter(|frame| Frame::parse(frame).is_ok())
                    {
                        Message::new(port, Command::Data(frame))
                            .encode()
                            .for_each(|byte| to_host.write(&[byte]));
                    }
                }
            });
        }
    })
}
