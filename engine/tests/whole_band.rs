//! A decoder that watches a whole band.

mod common;

use common::{KINDS, decode, with_message};
use markspace_engine::{Advice, Channel, Content, Decoder, Event, Mode, Options, Sideband, Signal};
use serde_json::json;
use testkit::band::{AUDIO_RATE, Band, speech};

const RATE: u32 = 480_000;
const IQ: Signal = Signal::iq(RATE).with_centre(145e6);

fn all() -> Channel {
    Channel::whole_band(Mode::Auto)
}

#[test]
fn every_mode_is_read_once_from_its_start_with_its_frequency_however_the_input_is_cut() {
    let mut band = Band::new(RATE, 3.0, 1);
    let place = |n: usize| 61_370.0 * n as f64 - 190_000.0;
    for (n, kind) in KINDS.into_iter().enumerate() {
        // From barely readable to 50 dB above that, and the first from the very start.
        kind.send(&mut band, 0.11 * n as f64, place(n), 13.0 + 10.0 * n as f64, n);
    }
    let events = decode(all(), IQ, &band, 1 << 16);
    for (n, kind) in KINDS.into_iter().enumerate() {
        let [event] = with_message(&events, n)[..] else { panic!("{kind:?}: {events:#?}") };
        let error_hz = event.tuning.unwrap().frequency_hz().unwrap() - 145e6 - place(n);
        assert!(event.mode == kind.mode && error_hz.abs() < 800.0, "{event:?}");
        assert!(!event.to_string().contains("damaged"), "{event:?}");
    }
    let found: Vec<_> =
        events.iter().filter(|event| event.content.kind() == "found").map(Event::to_json).collect();
    assert_eq!(found.len(), KINDS.len(), "{found:#?}");
    assert_eq!(events, decode(all(), IQ, &band, 9999));
}

#[test]
fn a_frequency_is_named_once_and_a_named_mode_reads_nothing_else() {
    let mut band = Band::new(RATE, 4.0, 2);
    KINDS[0].send(&mut band, 0.1, 50e3, 20.0, 0);
    KINDS[0].send(&mut band, 2.5, 50.9e3, 20.0, 1);
    KINDS[1].send(&mut band, 1.0, -50e3, 20.0, 2);
    let events = decode(Channel::whole_band("afsk1200".parse().unwrap()), IQ, &band, 1 << 16);
    let kinds: Vec<_> = events.iter().map(|event| event.content.kind()).collect();
    assert_eq!(kinds, ["found", "frame", "frame"]);
    assert_eq!(events[1].tuning, events[2].tuning);
}

#[test]
fn a_call_that_drifts_keeps_one_frequency_to_its_end() {
    let (mut band, mut swing) =
        (Band::new(RATE, 3.0, 8), KINDS[5].swing(&"0123456789".repeat(100)));
    let step_hz = 4000.0 / swing.len() as f32;
    swing.iter_mut().enumerate().for_each(|(n, hz)| *hz += step_hz * n as f32);
    band.add(0.1, 50e3, 65.0, &swing);
    let events = decode(all(), IQ, &band, 1 << 16);
    let places: Vec<_> = events.iter().map(|event| event.tuning.unwrap().offset_hz).collect();
    assert!(places.len() > 25 && places.iter().all(|&hz| hz == places[0]), "{places:?}");
    assert_eq!(events.iter().filter(|event| event.content.kind() == "end").count(), 1);
}

#[test]
fn neighbours_and_a_signal_on_an_old_carrier_are_told_apart() {
    let mut band = Band::new(RATE, 6.0, 3);
    KINDS[0].send(&mut band, 0.5, 100e3, 25.0, 0);
    KINDS[0].send(&mut band, 0.6, 112.5e3, 25.0, 1);
    KINDS[3].send(&mut band, 0.2, -100e3, 35.0, 2);
    KINDS[0].send(&mut band, 0.4, -125e3, 20.0, 3);
    // The SDR's DC spike, and a transmitter that is keyed long before it sends.
    band.add(0.0, 0.0, 50.0, &vec![0.0; 6 * AUDIO_RATE as usize]);
    KINDS[3].send(&mut band, 4.0, 2e3, 25.0, 4);
    band.add(0.0, 180e3, 55.8, &vec![0.0; 5 * AUDIO_RATE as usize]);
    KINDS[0].send(&mut band, 5.0, 180e3, 25.0, 5);
    let events = decode(all(), IQ, &band, 1 << 16);
    assert_eq!([0, 1, 2, 3, 4, 5].map(|n| with_message(&events, n).len()), [1; 6]);
}

#[test]
fn more_carriers_and_talkers_than_there_are_decoders_do_not_keep_a_packet_out() {
    let (rate, seconds) = (1_920_000, 2.0);
    let mut band = Band::new(rate, seconds, 4);
    for n in 0..40 {
        let swing = speech(seconds, n).into_iter().map(|swing| swing * (n % 2) as f32);
        band.add(0.0, 45e3 * n as f64 - 900e3, 60.0, &swing.collect::<Vec<_>>());
    }
    KINDS[0].send(&mut band, 1.2, 22.5e3, 20.0, 0);
    let events = decode(all(), Signal::iq(rate), &band, 1 << 16);
    assert_eq!((with_message(&events, 0).len(), events.len()), (1, 2), "{events:#?}");
}

#[test]
fn more_stations_than_there_are_decoders_are_reported() {
    let rate = 1_920_000;
    let mut band = Band::new(rate, 1.0, 5);
    for n in 0..36 {
        KINDS[0].send(&mut band, 0.05, 50e3 * n as f64 - 900e3, 25.0, n);
    }
    let events = decode(all(), Signal::iq(rate), &band, 1 << 16);
    assert!((0..36).filter(|&n| !with_message(&events, n).is_empty()).count() >= 32);
    assert_eq!(
        events.iter().filter(|event| event.content == Content::Advice(Advice::CrowdedBand)).count(),
        1
    );
}

#[test]
fn it_is_the_option_all_and_refuses_what_it_cannot_watch() {
    let options = Options::from_json(&json!({"tune": ["ALL", "all:pocsag"]})).unwrap();
    assert_eq!(options.channels(), [all(), Channel::whole_band("pocsag".parse().unwrap())]);
    let refusal = |channel: Channel, signal| {
        Decoder::with_channels(&[channel], signal).unwrap_err().to_string()
    };
    assert!(
        refusal(Channel::whole_band("rtty".parse().unwrap()), IQ).contains("rtty is sent in SSB")
    );
    assert!(refusal(all(), Signal::iq(30_000_000)).contains("sample rate for a whole band"));
    assert!(refusal(all(), Signal::audio(48_000)).contains("IQ"));
    let mut in_a_sideband = all();
    in_a_sideband.sideband = Some(Sideband::Usb);
    assert!(refusal(in_a_sideband, IQ).contains("sideband"));
}

#[test]
fn silence_and_broken_samples_leave_it_hearing() {
    let mut band = Band::new(RATE, 2.5, 6);
    band.values[..300_000].fill(0.0);
    band.values[400_000..500_000].fill(f32::NAN);
    band.values[600_000..610_000].fill(9e4);
    KINDS[0].send(&mut band, 1.5, -70e3, 20.0, 0);
    assert_eq!(with_message(&decode(all(), IQ, &band, 1 << 16), 0).len(), 1);
}

#[test]
fn auto_reads_one_mode_straight_after_another_on_one_channel() {
    let (mut band, mut now) = (Band::new(48_000, 14.0, 7), 0.1);
    let order = [0, 0, 1, 3, 3, 0, 2, 4, 5, 1];
    for (n, kind) in order.into_iter().enumerate() {
        now = KINDS[kind].send(&mut band, now, 0.0, 25.0, n);
    }
    let events = decode(Channel::new(Mode::Auto), Signal::iq(48_000), &band, 4096);
    let times =
        (0..order.len()).map(|n| with_message(&events, n).iter().map(|event| event.time).sum());
    let times: Vec<f64> = times.collect();
    assert!(times[0] > 0.0 && times.is_sorted() && (times[9] - now).abs() < 0.1, "{times:?}");
}
