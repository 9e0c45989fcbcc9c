use criterion::Criterion;
use markspace::ax25::{Config, Effort, Modem, Receiver, Transmitter, hdlc};

use crate::{SAMPLE_RATE, keep, measure, on_air};

pub(crate) fn bench(criterion: &mut Criterion) {
    let frame: Vec<u8> = (0..=255).collect();
    for (name, modem) in
        [("afsk1200", Modem::AFSK_1200), ("afsk300", Modem::AFSK_300), ("g3ruh", Modem::G3RUH_9600)]
    {
        let config = Config::new(SAMPLE_RATE).with_modem(modem);
        let mut transmitter = Transmitter::new(config).unwrap();
        let mut transmit = || {
            transmitter.send_bytes(&frame).unwrap();
            testkit::drain(|buffer| transmitter.fill(buffer))
        };
        let audio = on_air(&transmit());
        measure(criterion, &format!("{name}/transmit"), audio.len() / 2, transmit);
        for (label, effort) in [("receive", Effort::Full), ("receive light", Effort::Light)] {
            let mut receiver = Receiver::new(config.with_effort(effort)).unwrap();
            measure(criterion, &format!("{name}/{label}"), audio.len(), || {
                receiver.process(&audio, |frame| keep(frame))
            });
        }
    }
    let (bits, mut decoder): (Vec<bool>, _) =
        (hdlc::encode(&frame).collect(), hdlc::Decoder::new());
    measure(criterion, "hdlc/decode bits", bits.len(), || {
        bits.iter().filter(|&&bit| decoder.push(bit).is_some()).count()
    });
}
