use std::time::Duration;

use criterion::Criterion;
use markspace::ax25::{Config, IqReceiver, IqTransmitter, Modem};
use markspace::dsp::Complex32;
use markspace::dsp::channel::{self, IqChannel};

use crate::{keep, measure};

const RATE: u32 = 2_457_600;

pub(crate) fn bench(criterion: &mut Criterion) {
    let config = Config::new(RATE).with_modem(Modem::BPSK_FAST).with_tx_tail(Duration::ZERO);
    let mut transmitter =
        IqTransmitter::new(config.with_tx_delay(Duration::from_millis(1))).unwrap();
    let frame: Vec<u8> = testkit::noise(1500, 1.0, 1).iter().map(|x| x.to_bits() as u8).collect();
    let mut burst = vec![Complex32::ZERO; 100_000];
    let mut send = |burst: &mut [Complex32]| {
        (0..3).for_each(|_| transmitter.send_bytes(&frame).unwrap());
        transmitter.fill(burst)
    };
    let len = send(&mut burst);
    measure(criterion, "fast link/transmit", len, || send(&mut burst));

    let link = channel::Config::new(RATE).with_signal_level(1.0, 0.5).with_snr(12.0, 1_228_800.0);
    let mut channel = IqChannel::new(link.with_offset(55_900.0)).unwrap();
    for (name, sent) in
        [("fast link/receive frames", &burst[..len]), ("fast link/receive noise", &burst[len..])]
    {
        let (mut heard, mut receiver) = (Vec::new(), IqReceiver::new(config).unwrap());
        channel.process(sent, |sample| heard.push(sample));
        measure(criterion, name, heard.len(), || receiver.process(&heard, |frame| keep(frame)));
    }
}
