//! An APRS tracker: sentences from a GPS receiver in, Mic-E on AFSK out.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::aprs::{MicE, MicEStatus, Report, Symbol};
use markspace::ax25::Frame;
use markspace::ax25::small::Transmitter;
use markspace_small_firmware::emulator::{File, run};
use markspace_small_firmware::sending::{play, set_up};

/// NMEA allows 82.
const LONGEST_SENTENCE: usize = 96;

/// A sentence without a fix sends nothing. A real tracker also waits a minute or more between two.
#[inline(never)]
fn queue(transmitter: &mut Transmitter, sentence: &[u8]) -> Option<()> {
    let mut report = MicE::new(Report::from_nmea(sentence, Symbol::CAR).ok()?.position);
    report.status = MicEStatus::EnRoute;
    let mut buffer = [0; 32];
    let (destination, info) = report.write(&mut buffer).ok()?;
    let frame = Frame::ui("N0CALL-9".parse().ok()?, destination.as_str().parse().ok()?, info);
    transmitter.send(&frame.via("WIDE1-1".parse().ok()?).ok()?).ok()
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut PLACE: MaybeUninit<Transmitter> = MaybeUninit::uninit();
    run(|meter| {
        let (Some(transmitter), gps, radio) =
            (set_up(PLACE), File::open(c"from-gps"), File::create(c"played"))
        else {
            panic!()
        };
        let (mut sentence, mut byte) = (heapless::Vec::<u8, LONGEST_SENTENCE>::new(), [0]);
        while gps.read(&mut byte) {
            if byte != *b"\n" && sentence.push(byte[0]).is_ok() {
                continue;
            }
            if byte == *b"\n" && meter.measure(|| queue(transmitter, &sentence)).is_some() {
                while meter.measure(|| play(transmitter, &radio)) {}
            }
            sentence.clear();
        }
    })
}
