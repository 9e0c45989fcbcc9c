use criterion::Criterion;
use markspace::dsp::{Channeliser, Complex32};
use markspace::{ax25, pocsag, ysf};

use crate::{keep, measure};

const RATE: u32 = 2_400_000;

type Receive = Box<dyn FnMut(&[Complex32])>;

/// Three pager, three packet and two Fusion channels.
fn receiver(channel: u8, rate: u32) -> Receive {
    macro_rules! boxed {
        ($mode:ident) => {{
            let mut receiver = $mode::IqReceiver::new($mode::Config::new(rate)).unwrap();
            Box::new(move |samples| receiver.process(samples, |event| keep(event)))
        }};
    }
    match channel % 3 {
        0 => boxed!(pocsag),
        1 => boxed!(ax25),
        _ => boxed!(ysf),
    }
}

pub(crate) fn bench(criterion: &mut Criterion) {
    let noise = testkit::noise(RATE as usize / 2, 0.2, 1);
    let band: Vec<_> = noise.as_chunks().0.iter().map(|&[re, im]| Complex32::new(re, im)).collect();
    let channeliser = |channel| Channeliser::new(RATE, 1e5 * f64::from(channel), 24_000.0).unwrap();
    let mut alone = channeliser(1);
    measure(criterion, "band/channeliser", band.len(), || {
        alone.process(&band, |block| keep(block))
    });
    let mut channels: Vec<_> =
        (0..8).map(|n| (channeliser(n), receiver(n, alone.output_rate()))).collect();
    measure(criterion, "band/eight channels", band.len(), || {
        for block in band.chunks(16_384) {
            channels
                .iter_mut()
                .for_each(|(channeliser, receive)| channeliser.process(block, receive));
        }
    });
}
