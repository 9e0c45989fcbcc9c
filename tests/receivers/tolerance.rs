//! The table of flaws in docs/performance.md, one test a row. A strong signal with the flaw must
//! lose nothing.

use std::f32::consts::TAU;
use std::time::Duration;

use markspace::dsp::{Complex32, Effort, channel};
use markspace::pocsag::Baud;
use testkit::{noise, through};

use crate::modes::Mode::{self, Afsk300, Afsk1200, Bpsk, G3ruh, Pocsag, Rtty, SitorB, Ysf};
use crate::modes::{Path, antenna, share_heard};

const PAGERS: [Mode; 3] = [Pocsag(Baud::B512), Pocsag(Baud::B1200), Pocsag(Baud::B2400)];
const PACKET: [Mode; 3] = [Afsk1200, Afsk300, G3ruh];
const TONE_MODES: [Mode; 4] = [Afsk1200, Afsk300, Rtty, SitorB];
const MESSAGES: u64 = 8;

fn all() -> impl Iterator<Item = Mode> {
    PACKET.into_iter().chain(PAGERS).chain([Rtty, SitorB, Ysf])
}

fn on_fm() -> impl Iterator<Item = Mode> {
    PAGERS.into_iter().chain([Afsk1200, G3ruh, Ysf])
}

/// Collects the cases that lose a message, so that one failure shows them all.
#[derive(Default)]
struct Losses(Vec<String>);

impl Losses {
    fn judge(&mut self, mode: Mode, case: impl std::fmt::Debug, heard: &str) {
        let share = share_heard(&(0..MESSAGES).map(|n| mode.message(n)).collect::<Vec<_>>(), heard);
        if share < 1.0 {
            self.0.push(format!("{mode:?} {case:?}: {share}"));
        }
    }

    /// `make` turns a message into a transmission. Each comes after a pause, in light noise.
    fn try_at(
        &mut self,
        mode: Mode,
        rate: u32,
        case: impl std::fmt::Debug,
        make: impl Fn(&str) -> Vec<f32>,
    ) {
        let pause =
            |n| vec![0.0; (rate as f32 * (100.0 + n as f32 * 1.37) / mode.bit_rate()) as usize];
        let clean: Vec<f32> =
            (0..MESSAGES).flat_map(|n| [pause(n), make(&mode.message(n))]).flatten().collect();
        let audio = through(channel::Config::new(rate).with_snr(30.0, mode.bit_rate()), &clean);
        self.judge(mode, case, &mode.receive(rate, Effort::Full, &audio));
    }

    /// The same, with a flaw applied to each good transmission.
    fn try_flaw(
        &mut self,
        mode: Mode,
        case: impl std::fmt::Debug,
        flaw: impl Fn(Vec<f32>) -> Vec<f32>,
    ) {
        let rate = mode.sample_rate();
        self.try_at(mode, rate, case, |text| flaw(mode.transmit(rate, 1.0, text)));
    }

    /// Sends all the messages through one channel, which `flaw` sets up.
    fn try_channel(
        &mut self,
        mode: Mode,
        case: impl std::fmt::Debug,
        flaw: impl Fn(channel::Config) -> channel::Config,
    ) {
        let rate = mode.sample_rate();
        let channel = flaw(channel::Config::new(rate).with_snr(45.0, mode.bit_rate()));
        let audio = through(channel, &mode.traffic(rate, MESSAGES).0);
        self.judge(mode, case, &mode.receive(rate, Effort::Full, &audio));
    }

    /// The same for the IQ of an FM link.
    fn try_iq(
        &mut self,
        mode: Mode,
        case: impl std::fmt::Debug,
        flaw: impl Fn(channel::Config) -> channel::Config,
    ) {
        let iq =
            antenna(flaw(mode.channel(Path::Fm, 48_000, 35.0)), &mode.traffic(48_000, MESSAGES).0);
        self.judge(mode, ("IQ", case), &mode.receive_iq(48_000, &iq));
    }

    #[track_caller]
    fn are_none(self) {
        assert!(self.0.is_empty(), "{:?}", self.0);
    }
}

fn map(audio: Vec<f32>, flaw: impl FnMut(f32) -> f32) -> Vec<f32> {
    audio.into_iter().map(flaw).collect()
}

/// For each sample of a clean tone signal, whether it is the lower tone: a sine of frequency ω has
/// x[n-1] + x[n+1] = 2 cos ω · x[n].
fn is_lower_tone(mode: Mode, audio: &[f32]) -> Vec<bool> {
    let tones = mode.tones().unwrap();
    let threshold = [tones.mark_hz, tones.space_hz]
        .map(|hz| (TAU * hz / mode.sample_rate() as f32).cos())
        .iter()
        .sum::<f32>();
    let padded = [&[0.0; 2], audio, &[0.0; 2]].concat();
    let excess = |x: &[f32]| x[1] * (x[0] + x[2] - threshold * x[1]);
    padded.windows(5).map(|near| near.windows(3).map(excess).sum::<f32>() > 0.0).collect()
}

#[test]
fn baud_error() {
    let mut losses = Losses::default();
    for mode in all() {
        let error = match mode {
            Pocsag(_) | SitorB => 0.01,
            Ysf => 0.002,
            _ => 0.03,
        };
        for speed in [1.0 - error, 1.0 + error] {
            losses.try_at(mode, mode.sample_rate(), speed, |text| {
                mode.transmit(mode.sample_rate(), speed, text)
            });
        }
    }
    losses.are_none();
}

#[test]
fn mistuning() {
    let mut losses = Losses::default();
    for sign in [-1.0, 1.0] {
        for (mode, hz) in TONE_MODES.into_iter().zip([150.0, 50.0, 80.0, 80.0]) {
            let channel = channel::Config::new(mode.sample_rate()).with_offset(sign * hz);
            losses.try_flaw(mode, sign * hz, |audio| through(channel, &audio));
        }
        for mode in on_fm() {
            losses.try_iq(mode, sign * 6000.0, |channel| channel.with_offset(sign * 6000.0));
        }
    }
    losses.are_none();
}

#[test]
fn drift() {
    let mut losses = Losses::default();
    for sign in [-1.0, 1.0] {
        for (mode, hz) in
            [(Afsk1200, 150.0), (Afsk300, 50.0), (Bpsk, 300.0), (Rtty, 400.0), (SitorB, 400.0)]
        {
            let seconds = mode.traffic(8000, MESSAGES).0.len() as f32 / 8000.0;
            losses.try_channel(mode, sign * hz, |channel| channel.with_drift(sign * hz / seconds));
        }
        for mode in on_fm() {
            let seconds = mode.traffic(48_000, MESSAGES).0.len() as f32 / 48_000.0;
            losses.try_iq(mode, sign, |channel| {
                channel.with_offset(0.0).with_drift(sign * 6000.0 / seconds)
            });
        }
    }
    losses.are_none();
}

#[test]
fn dips_of_20_db() {
    let dips = |channel: channel::Config| {
        channel.with_dips(20.0, Duration::from_millis(250), Duration::from_millis(730))
    };
    let mut losses = Losses::default();
    TONE_MODES.into_iter().chain([Bpsk]).for_each(|mode| losses.try_channel(mode, (), dips));
    on_fm().for_each(|mode| {
        losses.try_iq(mode, (), |channel| dips(channel.with_snr(45.0, mode.bit_rate())))
    });
    losses.are_none();
}

#[test]
fn morse_10_db_stronger_that_works_the_agc() {
    let mut losses = Losses::default();
    for (mode, hz) in [(Afsk300, 700.0), (Rtty, 1200.0), (SitorB, 2000.0)] {
        let rate = mode.sample_rate();
        let (mut audio, mut key) = (mode.traffic(rate, MESSAGES).0, 0.0);
        for (n, sample) in audio.iter_mut().enumerate() {
            let seconds = n as f64 / f64::from(rate);
            let is_down = 0b1011_1010_1110_0010_1010_0000 >> ((16.0 * seconds) as u32 % 24) & 1;
            key += (is_down as f32 - key) * 300.0 / rate as f32;
            *sample += 1.6 * key * (TAU * (hz * seconds).fract() as f32).sin();
        }
        let channel = channel::Config::new(rate).with_snr(30.0, mode.bit_rate());
        let audio = through(channel.with_agc(Duration::from_millis(100)), &audio);
        losses.judge(mode, (), &mode.receive(rate, Effort::Full, &audio));
    }
    losses.are_none();
}

#[test]
fn static_crashes() {
    let mut losses = Losses::default();
    for mode in [Afsk300, Rtty, SitorB] {
        losses.try_channel(mode, (), |channel| channel.with_static(10.0, 30.0));
    }
    losses.are_none();
}

#[test]
fn an_sdr_spike_10_db_above_the_signal() {
    let mut losses = Losses::default();
    for (mode, hz) in on_fm().flat_map(|mode| [(mode, 0.0), (mode, 4500.0)]) {
        losses.try_iq(mode, hz, |channel| channel.with_offset(hz).with_spike(10.0));
    }
    losses.are_none();
}

#[test]
fn dc_offset_of_three_times_the_signal() {
    let mut losses = Losses::default();
    all().for_each(|mode| losses.try_flaw(mode, (), |audio| map(audio, |sample| sample + 1.5)));
    losses.are_none();
}

#[test]
fn ac_coupling() {
    let mut losses = Losses::default();
    for mode in all() {
        let corner_hz = match mode {
            Pocsag(_) | G3ruh => mode.bit_rate() / 60.0,
            Ysf => 15.0,
            _ => 600.0,
        };
        losses.try_flaw(mode, corner_hz, |audio| {
            let (gain, mut low) = (1.0 - (-TAU * corner_hz / mode.sample_rate() as f32).exp(), 0.0);
            map(audio, |sample| {
                low += gain * (sample - low);
                sample - low
            })
        });
    }
    losses.are_none();
}

#[test]
fn twist() {
    let mut losses = Losses::default();
    for (mode, db) in TONE_MODES.into_iter().flat_map(|mode| [(mode, -6.0), (mode, 12.0)]) {
        losses.try_flaw(mode, db, |audio| {
            let mut lower = is_lower_tone(mode, &audio).into_iter();
            map(audio, |sample| {
                sample * 10f32.powf(if lower.next().unwrap() { db / 40.0 } else { -db / 40.0 })
            })
        });
    }
    losses.are_none();
}

#[test]
fn tones_without_phase_continuity() {
    let mut losses = Losses::default();
    for mode in TONE_MODES {
        let (tones, rate) = (mode.tones().unwrap(), f64::from(mode.sample_rate()));
        let hz = |lower| {
            f64::from(tones.centre_hz() + tones.shift_hz() * if lower { -0.5 } else { 0.5 })
        };
        losses.try_flaw(mode, (), |audio| {
            let oscillator =
                |(lower, n)| 0.5 * (TAU * (hz(lower) * f64::from(n) / rate).fract() as f32).sin();
            is_lower_tone(mode, &audio).into_iter().zip(0u32..).map(oscillator).collect()
        });
    }
    losses.are_none();
}

#[test]
fn very_short_preambles() {
    let mut losses = Losses::default();
    for mode in all() {
        // What comes before the message, less what is left of it; both in bits.
        let cut = match mode {
            Afsk1200 | Afsk300 => 249.0 - 24.0,
            G3ruh => 256.0 - 48.0,
            Pocsag(_) => 584.0 - 32.0,
            Rtty => 23.0 - 2.0,
            SitorB => 225.0 - 28.0,
            Ysf => 960.0,
            Bpsk => unreachable!("it is not in the table"),
        };
        losses.try_flaw(mode, (), |audio| {
            audio[(cut * mode.sample_rate() as f32 / mode.bit_rate()) as usize..].to_vec()
        });
    }
    losses.are_none();
}

#[test]
fn few_samples_a_symbol() {
    let mut losses = Losses::default();
    let tones = TONE_MODES.into_iter().zip([6000, 4400, 5000, 4000]);
    for (mode, rate) in tones.chain([(G3ruh, 22_050), (Pocsag(Baud::B2400), 5520), (Ysf, 11_025)]) {
        losses.try_at(mode, rate, rate, |text| mode.transmit(rate, 1.0, text));
    }
    losses.are_none();
}

#[test]
fn clipping() {
    let mut losses = Losses::default();
    for mode in all() {
        let limit = if mode == Ysf { 0.5 } else { 0.05 };
        losses.try_flaw(mode, (), |audio| {
            map(audio, |sample| sample.clamp(-limit, limit) * 0.5 / limit)
        });
    }
    losses.are_none();
}

#[test]
fn signals_30_db_apart_with_no_pause() {
    let mut losses = Losses::default();
    for mode in all() {
        let rate = mode.sample_rate();
        let burst = |n: u64| {
            map(mode.transmit(rate, 1.0, &mode.message(n)), move |sample| {
                sample * [1.0, 0.03][n as usize % 2]
            })
        };
        let clean: Vec<f32> = (0..MESSAGES).flat_map(burst).collect();
        let audio = through(channel::Config::new(rate).with_snr(55.0, mode.bit_rate()), &clean);
        losses.judge(mode, (), &mode.receive(rate, Effort::Full, &audio));
    }
    losses.are_none();
}

#[test]
fn a_neighbour_20_db_stronger() {
    let mut losses = Losses::default();
    for sign in [-1.0, 1.0] {
        for (mode, hz) in [(Afsk300, 800.0), (Rtty, 400.0), (SitorB, 500.0)] {
            let rate = mode.sample_rate();
            let (wanted, _) = mode.traffic(rate, MESSAGES);
            let neighbour = through(
                channel::Config::new(rate).with_offset(sign * hz),
                &mode.transmit(rate, 1.01, &mode.message(99).repeat(20)),
            );
            let audio: Vec<f32> = wanted
                .iter()
                .zip(neighbour.iter().cycle())
                .map(|(wanted, other)| 0.1 * wanted + other)
                .collect();
            losses.judge(mode, sign * hz, &mode.receive(rate, Effort::Full, &audio));
        }
        for mode in on_fm() {
            let (rate, channel) = (96_000, mode.channel(Path::Fm, 96_000, 35.0));
            let wanted = antenna(channel, &mode.traffic(rate, MESSAGES).0);
            let talk: Vec<f32> = noise(wanted.len() / 32 + 2, 0.25, 1)
                .windows(2)
                .flat_map(|pair| (0..32).map(|n| pair[0] + (pair[1] - pair[0]) * n as f32 / 32.0))
                .collect();
            let neighbour = antenna(channel.with_offset(sign * 20_000.0).with_seed(2), &talk);
            let iq: Vec<Complex32> =
                wanted.iter().zip(neighbour).map(|(wanted, other)| 0.1 * wanted + other).collect();
            losses.judge(mode, ("IQ", sign), &mode.receive_iq(rate, &iq));
        }
    }
    losses.are_none();
}

#[test]
fn hf_packet_is_taken_from_the_upper_sideband_of_iq() {
    let (audio, _) = Afsk300.traffic(48_000, MESSAGES);
    // A quarter of a cycle later, a narrow signal is its own quadrature part.
    let analytic = |sign: f32| {
        audio
            .iter()
            .zip(&audio[7..])
            .map(move |(&late, &now)| Complex32::new(now, sign * late))
            .collect::<Vec<_>>()
    };
    let mut losses = Losses::default();
    losses.judge(Afsk300, (), &Afsk300.receive_iq(48_000, &analytic(1.0)));
    losses.are_none();
    let swamped: Vec<Complex32> = analytic(-1.0)
        .into_iter()
        .zip(noise(audio.len(), 0.3, 1))
        .map(|(lower, noise)| lower + noise)
        .collect();
    assert_eq!(Afsk300.receive_iq(48_000, &swamped), "");
}

proptest::proptest! {
    #![proptest_config(testkit::seeded(24))]

    #[test]
    fn no_iq_leaves_a_receiver_deaf(
        mode in proptest::sample::select(vec![Afsk1200, G3ruh, Pocsag(Baud::B2400), Pocsag(Baud::B512), Ysf]),
        rate in proptest::sample::select(vec![24_000, 48_000, 250_000]),
        before in testkit::hostile_samples(),
    ) {
        let (audio, messages) = mode.traffic(rate, 1);
        let hostile = before.windows(2).map(|pair| Complex32::new(pair[0], pair[1]));
        let iq: Vec<Complex32> = hostile.chain(antenna(mode.channel(Path::Fm, rate, 30.0), &audio)).collect();
        proptest::prop_assert_eq!(share_heard(&messages, &mode.receive_iq(rate, &iq)), 1.0);
    }
}
