//! The packet station on a simulated clock, with a radio that fails on demand.

use std::sync::Arc;

use markspace::ax25::MAX_FRAME_LEN;

use super::*;
use crate::console::failure::Overheard;

const RATE: u32 = 8000;

struct Bench {
    station: &'static Station,
    transmitter: PacketTransmitter,
    now: Arc<Mutex<Duration>>,
    remarks: Overheard,
    /// The numbers of the frames that were sent.
    sent: Vec<u32>,
}

fn frame(number: u32, len: usize) -> Vec<u8> {
    let info = format!("{number:len$}");
    let frame = Frame::ui("N0CALL".parse().unwrap(), "CQ".parse().unwrap(), info.as_bytes());
    frame.emit(&mut [0; MAX_FRAME_LEN]).unwrap().to_vec()
}

impl Bench {
    fn new() -> Self {
        let radio = Radio { rate: RATE, ..Radio::default() };
        let settings = Settings {
            radio,
            modem: Modem::AFSK_1200,
            framing: Framing::Hdlc,
            repair: false,
            queue_len: 256,
            pcap: None,
        };
        let mut timing = tnc::Settings::new(1200.0);
        (timing.access.persistence, timing.tx_delay) = (255, Duration::from_millis(50));
        timing.longest = Duration::from_secs(5);
        let (transmitter, now) =
            (settings.transmitter().unwrap(), Arc::<Mutex<Duration>>::default());
        let clock = Arc::clone(&now);
        let station = Station::new(settings, timing, move || *lock(&clock)).unwrap();
        Self { station, transmitter, now, remarks: Overheard::start(), sent: Vec::new() }
    }

    /// A second goes by. `carrier` is `None` if no samples come, and the radio fails after `lasts`.
    fn second(&mut self, carrier: Option<bool>, lasts: Duration) {
        *lock(&self.now) += Duration::from_secs(1);
        carrier.into_iter().for_each(|has_carrier| self.station.hear(has_carrier, None));
        let transmit = |fill: Fill<'_>| {
            let samples = if lasts.is_zero() { 0 } else { testkit::drain(fill).len() };
            let signal = Duration::from_secs_f64(samples as f64 / f64::from(RATE));
            *lock(&self.now) += signal.min(lasts);
            match signal < lasts {
                true => Transmission::WHOLE,
                false => Transmission { aired: lasts, end: End::Trouble },
            }
        };
        let number =
            |frame: &[u8]| String::from_utf8_lossy(&frame[16..]).trim().parse::<u32>().unwrap();
        self.station
            .step(&mut self.transmitter, transmit, &mut |frame| self.sent.push(number(frame)))
            .unwrap();
    }
}

#[test]
fn a_frame_waits_for_a_key_that_has_failed_and_goes_out_once() {
    let (mut bench, (tell, receipts)) = (Bench::new(), std::sync::mpsc::channel());
    bench.station.try_send(&frame(1, 9), Some(Box::new(move || tell.send(()).unwrap()))).unwrap();
    (0..100).for_each(|_| bench.second(Some(false), Duration::ZERO));
    assert!(bench.sent.is_empty() && receipts.try_recv().is_err());
    (0..9).for_each(|_| bench.second(Some(false), Duration::MAX));
    assert!(bench.sent == [1] && receipts.try_recv().is_ok());
}

#[test]
fn a_dead_input_and_sending_without_it_are_each_reported_once() {
    let mut bench = Bench::new();
    for second in 0..60 {
        if second % 20 == 15 {
            bench.station.try_send(&frame(second, 9), None).unwrap();
        }
        bench.second(None, Duration::MAX);
    }
    bench.second(Some(false), Duration::MAX);
    let expected = [
        "card:: no samples have come for 10 s",
        "sending without knowing whether the channel is free, because card: has stopped",
        "card:: samples come again",
    ];
    assert_eq!((bench.remarks.take(), bench.sent.len()), (expected.map(String::from).into(), 3));
}

#[test]
fn a_frame_that_is_too_long_counts_as_not_sent() {
    let mut bench = Bench::new();
    bench.station.try_send(&frame(1, 999), None).unwrap();
    bench.second(Some(false), Duration::MAX);
    bench.station.close();
    let remarks = bench.remarks.take();
    assert!(
        remarks[0].contains("1015 bytes from N0CALL to CQ") && remarks[0].contains("--longest")
    );
    assert_eq!(remarks[1], "frames: 0 heard, 0 sent, 1 not sent");
}

#[test]
fn a_week_of_troubles_accounts_for_every_frame_in_flat_memory() {
    let (mut bench, mut dice) = (Bench::new(), fastrand::Rng::with_seed(1));
    let (mut queued, mut reported, mut times_sent) = (0, 0, vec![0u8; 20_000]);
    let (mut carrier, mut lasts) = (Some(false), Duration::MAX);
    let mut day = |bench: &mut Bench| {
        let end = bench.station.now() + Duration::from_secs(86_400);
        while bench.station.now() < end {
            if dice.u32(..400) == 0 {
                carrier = dice.choice([Some(false), Some(false), Some(true), None]).unwrap();
                let failing = [Duration::ZERO, Duration::from_millis(dice.u64(..900))];
                lasts = dice.choice([failing, [Duration::MAX; 2]].concat()).unwrap();
            }
            for _ in 0..if dice.u32(..200) == 0 { dice.u32(1..5) } else { 0 } {
                let frame =
                    frame(queued, if dice.u32(..99) == 0 { 999 } else { dice.usize(9..40) });
                match dice.bool() {
                    true => bench.station.try_send(&frame, Some(Box::new(|| {}))).unwrap(),
                    false => bench.station.repeat(&frame),
                }
                queued += 1;
            }
            bench.second(carrier, lasts);
            bench.sent.drain(..).for_each(|number| times_sent[number as usize] += 1);
            reported +=
                bench.remarks.take().iter().filter(|line| line.starts_with("not sent")).count();
        }
    };
    day(&mut bench);
    let growth = allocation_counter::measure(|| (0..6).for_each(|_| day(&mut bench))).bytes_current;
    let (waiting, receipts) =
        (bench.station.status().waiting, lock(&bench.station.state).receipts.len());
    let (tally, sent) =
        (bench.station.status().tally, times_sent.iter().filter(|&&times| times == 1).count());
    assert!(growth < 4096 && receipts <= waiting, "{growth} bytes");
    assert!(sent > 3000 && reported > 1000, "{tally}");
    assert_eq!((tally.sent, tally.not_sent), (sent as u64, reported as u64));
    assert_eq!(sent + reported + waiting, queued as usize);
}
