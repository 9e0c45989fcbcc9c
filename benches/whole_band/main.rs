//! What watching a whole band costs, and how much more signal it needs than a channel tuned by hand.
//! It exits 1 if it misses a target. The time and the memory are read from Linux's `/proc`.

#[path = "../../engine/tests/common/mod.rs"]
mod common;

use std::process::ExitCode;

use common::{KINDS, Kind, decode, with_message};
use markspace_engine::{Channel, Decoder, Frequency, Mode, Signal};
use testkit::band::{Band, speech};

const WIDE: u32 = 2_400_000;
const SECONDS: f64 = 12.0;
/// The targets: a share of one core, MiB, and dB.
const MOST_LOAD: f64 = 0.5;
const MOST_MIB: f64 = 64.0;
const MOST_LOSS: f64 = 1.0;
/// For the sensitivity, a narrower band is quicker to make and no easier.
const NARROW: u32 = 240_000;
const MESSAGES: usize = 40;
const STEP_DB: f64 = 0.5;

/// A number from a file of `/proc/self`: the word at `index` after `label`.
fn figure(file: &str, label: &str, index: usize) -> f64 {
    let text = std::fs::read_to_string(format!("/proc/self/{file}")).expect("Linux's /proc");
    let word = text.split_once(label).and_then(|(_, rest)| rest.split_whitespace().nth(index));
    word.and_then(|word| word.parse().ok()).expect("a number")
}

/// Of all threads. Linux counts it in hundredths.
fn cpu_seconds() -> f64 {
    (figure("stat", ")", 11) + figure("stat", ")", 12)) / 100.0
}

/// Prints what a band costs with so many stations, which send one message after another, and so many
/// talkers and carriers. Returns whether that meets the targets.
fn cost(stations: usize, others: u64) -> bool {
    let (mut band, mut sent) = (Band::new(WIDE, SECONDS, 1), 0);
    for (station, kind) in KINDS.iter().cycle().take(stations).enumerate() {
        let (hz, mut now) = (237_100.0 * station as f64 - 900_000.0, 0.1);
        let length = kind.swing(&common::text(0)).len() as f64 / 48e3;
        while now + length < SECONDS - 0.5 {
            now = 0.05 + kind.send(&mut band, now, hz, 20.0, sent);
            sent += 1;
        }
        // This one is cut off by the end, and only keeps the channel busy.
        while now < SECONDS {
            now = 0.05 + kind.send(&mut band, now, hz, 20.0, 9999);
        }
    }
    for n in 0..others {
        let swing = speech(SECONDS, n).into_iter().map(|swing| swing * (n % 2) as f32);
        band.add(0.0, 237_100.0 * n as f64 - 800_000.0, 60.0, &swing.collect::<Vec<_>>());
    }
    let (memory, mut peak, start) = (figure("status", "RssAnon:", 0), 0f64, cpu_seconds());
    let mut decoder =
        Decoder::with_channels(&[Channel::whole_band(Mode::Auto)], Signal::iq(WIDE)).unwrap();
    let mut events = Vec::new();
    for block in band.values.chunks(1 << 18) {
        events.extend(decoder.process(block));
        peak = peak.max(figure("status", "RssAnon:", 0));
    }
    let (load, mib) = ((cpu_seconds() - start) / SECONDS, (peak - memory) / 1024.0);
    let heard = (0..sent).filter(|&n| with_message(&events, n).len() == 1).count();
    println!(
        "{stations} stations and {others} talkers or carriers: {:.0} % of a core, {mib:.0} MiB, {heard} of {sent} messages",
        100.0 * load
    );
    // A decoder's memory may be used again by the next, which then seems to take none.
    std::mem::forget(decoder);
    load < MOST_LOAD && mib < MOST_MIB && heard == sent
}

/// The shares of the messages that a channel tuned by hand reads at an Eb/N0, and that the whole band does.
fn shares(kind: Kind, db: f64) -> [f64; 2] {
    const HZ: f64 = 43_210.0;
    // The pauses are long enough for each message to be found anew.
    let period = 1.0 + kind.swing(&common::text(0)).len() as f64 / 48e3;
    let mut band = Band::new(NARROW, period * MESSAGES as f64 + 1.0, 2);
    for n in 0..MESSAGES {
        kind.send(&mut band, 0.5 + period * n as f64, HZ, db, n);
    }
    [
        Channel::at(Frequency::offset(HZ), kind.mode.parse().unwrap()),
        Channel::whole_band(Mode::Auto),
    ]
    .map(|channel| {
        let events = decode(channel, Signal::iq(NARROW), &band, 1 << 16);
        (0..MESSAGES).filter(|&n| !with_message(&events, n).is_empty()).count() as f64
            / MESSAGES as f64
    })
}

/// Prints the levels at which each reads half of the messages. Returns whether the loss meets the target.
fn loss(kind: Kind) -> bool {
    let first = match kind.mode {
        "ysf" => 2.0,
        "afsk1200" => 7.5,
        _ => 5.5,
    };
    let (mut levels, mut before) = ([f64::NAN; 2], [0.0; 2]);
    for db in (0..16).map(|step| first + STEP_DB * f64::from(step)) {
        let now = shares(kind, db);
        for n in (0..2).filter(|&n| before[n] < 0.5 && now[n] >= 0.5 && db > first) {
            levels[n] = db - STEP_DB * (now[n] - 0.5) / (now[n] - before[n]);
        }
        before = now;
        if now.iter().all(|&share| share >= 0.5) {
            break;
        }
    }
    let [by_hand, watched] = levels;
    println!(
        "{} at {} bit/s: {by_hand:.1} dB tuned by hand, {watched:.1} dB in the whole band",
        kind.mode, kind.bit_rate
    );
    watched - by_hand <= MOST_LOSS
}

fn main() -> ExitCode {
    let costs = [(8, 0), (4, 0), (0, 0), (0, 8)].map(|(stations, others)| cost(stations, others));
    let losses = KINDS.map(loss);
    if costs.contains(&false) || losses.contains(&false) {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    }
}
