//! What generic code may expect of every mode.

use std::fmt::Debug;

use markspace::dsp::{Receive, Transmit};
use markspace::{amtor, ax25, baudot, pactor, pocsag, wefax, ysf};

const RATE: u32 = 12_000;

/// How many things the receiver makes of one message. Neither may print its buffers.
fn heard<T: Transmit<Sample = f32> + Debug, R: Receive<Sample = f32> + Debug>(
    mut transmitter: T,
    mut receiver: R,
    message: &T::Message<'_>,
) -> usize {
    assert!(format!("{transmitter:?}{receiver:?}").len() < 1000);
    transmitter.send(message).unwrap();
    let mut count = 0;
    receiver.process(&testkit::drain(|buffer| transmitter.fill(buffer)), |_| count += 1);
    receiver.flush(|_| count += 1);
    count
}

macro_rules! through {
    ($mode:ident, $message:expr) => {{
        let config = $mode::Config::new(RATE);
        assert_eq!(config.sample_rate(), RATE);
        heard(
            $mode::Transmitter::new(config).unwrap(),
            $mode::Receiver::new(config).unwrap(),
            $message,
        )
    }};
}

#[test]
fn one_generic_function_sends_and_receives_in_every_mode() {
    let mut info = [0; 16];
    assert_eq!(through!(ax25, &ax25::Frame::from_tnc2("N0CALL>CQ:Hello", &mut info).unwrap()), 1);
    let page = pocsag::Page::alphanumeric("8".parse().unwrap(), "Hello").unwrap();
    assert_eq!((page.text(), through!(pocsag, &page)), ("Hello", 1));
    assert!(through!(baudot, "CQ DE N0CALL") >= 12);
    assert!(through!(amtor, "\r\nCQ DE N0CALL") >= 12);
    assert!(
        through!(ysf, &ysf::Sender::new(ysf::Call::new("N0CALL".parse().unwrap())).header()) >= 1
    );
    assert!(through!(wefax, &[0, 255][..]) >= 1);
}

#[test]
fn receivers_are_no_larger_than_the_manual_says() {
    let kib = |bytes: usize| bytes.div_ceil(1024);
    // On a PC, packet and POCSAG have detectors that a microcontroller lacks.
    let sizes = [
        (size_of::<ax25::Receiver>(), 56),
        (size_of::<pocsag::Receiver>(), 41),
        (size_of::<baudot::Receiver>(), 32),
        (size_of::<amtor::Receiver>(), 32),
        (size_of::<amtor::arq::Listener>(), 32),
        (size_of::<pactor::Receiver>(), 64),
        (size_of::<ysf::Receiver>(), 32),
        (size_of::<wefax::Receiver>(), 32),
        (size_of::<ax25::IqReceiver>(), 70),
        (size_of::<pocsag::IqReceiver>(), 48),
        (size_of::<ysf::IqReceiver>(), 32),
    ];
    assert!(sizes.iter().all(|&(size, most)| kib(size) <= most), "{sizes:?}");
}
