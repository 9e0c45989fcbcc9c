//! Each level is where about three quarters of the messages arrive. One decibel lower, well under
//! half do, so a receiver that has lost a decibel fails here; the second check keeps that true.

use markspace::dsp::Effort;
use markspace::pocsag::Baud;
use testkit::through;

use crate::modes::{Mode, Path, antenna, share_heard};

#[track_caller]
fn threshold_is_just_below(level: f32, share_at: impl Fn(f32) -> f32) {
    let (here, below) = (share_at(level), share_at(level - 1.0));
    assert!(here > 0.55, "only {here} of the messages arrive at {level} dB");
    assert!(
        below < 0.55,
        "{below} arrive a decibel lower: the receiver is better, so lower the level"
    );
}

macro_rules! cases {
    ($($name:ident: $mode:expr, $path:ident, $input:ident, $level:expr;)*) => {$(
        #[test]
        fn $name() {
            let (mode, path): (Mode, _) = ($mode, Path::$path);
            let rate = mode.sample_rate();
            let (clean, messages) = mode.traffic(rate, 60);
            threshold_is_just_below($level, |level| {
                share_heard(&messages, &$input(mode, mode.channel(path, rate, level), &clean))
            });
        }
    )*};
}

fn audio(mode: Mode, channel: markspace::dsp::channel::Config, clean: &[f32]) -> String {
    mode.receive(mode.sample_rate(), Effort::Full, &through(channel, clean))
}

fn iq(mode: Mode, channel: markspace::dsp::channel::Config, clean: &[f32]) -> String {
    mode.receive_iq(mode.sample_rate(), &antenna(channel, clean))
}

cases! {
    afsk1200_in_white_noise: Mode::Afsk1200, White, audio, 7.0;
    afsk1200_over_fm: Mode::Afsk1200, Fm, audio, 9.5;
    afsk1200_from_iq: Mode::Afsk1200, Fm, iq, 9.0;
    afsk1200_from_a_speaker: Mode::Afsk1200, Speaker, audio, 14.9;
    afsk300_in_white_noise: Mode::Afsk300, White, audio, 6.0;
    g3ruh_over_fm: Mode::G3ruh, Fm, audio, 7.4;
    g3ruh_from_iq: Mode::G3ruh, Fm, iq, 7.2;
    pocsag_over_fm: Mode::Pocsag(Baud::B1200), Fm, audio, 9.2;
    pocsag_from_iq: Mode::Pocsag(Baud::B1200), Fm, iq, 7.4;
    rtty_in_white_noise: Mode::Rtty, White, audio, -8.2;
    sitor_b_in_white_noise: Mode::SitorB, White, audio, -8.8;
    fusion_over_fm: Mode::Ysf, Fm, audio, 4.0;
}

#[test]
fn afsk1200_on_the_v23_tones() {
    use markspace::ax25::{Config, Modem, Tones, Transmitter};
    let (mode, modem) = (Mode::Afsk1200, Modem::afsk(1200.0, Tones::new(1300.0, 2100.0)));
    let mut transmitter = Transmitter::new(Config::new(48_000).with_modem(modem)).unwrap();
    let (mut clean, messages): (Vec<f32>, Vec<_>) =
        (Vec::new(), (0..60).map(|n| mode.message(n)).collect());
    for message in &messages {
        let frame = markspace::ax25::Frame::ui(
            "N0CALL".parse().unwrap(),
            "TEST".parse().unwrap(),
            message.as_bytes(),
        );
        transmitter.send(&frame).unwrap();
        clean.extend(
            testkit::drain(|buffer| transmitter.fill(buffer)).into_iter().chain([0.0; 4801]),
        );
    }
    threshold_is_just_below(6.0, |level| {
        share_heard(&messages, &audio(mode, mode.channel(Path::White, 48_000, level), &clean))
    });
}

/// On a fading path the curves are too flat for a decibel to show, so these are only floors.
#[test]
fn teleprinters_through_fading() {
    for (mode, level) in [(Mode::Rtty, -1.0), (Mode::SitorB, -4.0)] {
        let (clean, messages) = mode.traffic(mode.sample_rate(), 60);
        let share = share_heard(
            &messages,
            &audio(mode, mode.channel(Path::Fading, mode.sample_rate(), level), &clean),
        );
        assert!(share > 0.55, "{mode:?}: {share}");
    }
}
