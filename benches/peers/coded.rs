//! The same for FX.25 and IL2P.

use std::error::Error;
use std::path::Path as FilePath;
use std::time::Duration;

use markspace::ax25::{CheckBytes, Config, Frame, Framing, Modem, fec};

use crate::modes::{Mode, Path, share_heard};
use crate::{Curve, MESSAGES, programs};

/// Each with its lowest level in dB.
const SWEEPS: [(&str, Mode, Modem, Path, f32); 3] = [
    ("AFSK 1200, white noise", Mode::Afsk1200, Modem::AFSK_1200, Path::White, 2.0),
    ("AFSK 1200, FM speaker audio", Mode::Afsk1200, Modem::AFSK_1200, Path::Speaker, 10.0),
    ("G3RUH 9600, FM", Mode::G3ruh, Modem::G3RUH_9600, Path::Fm, 3.0),
];
const STEP_DB: f32 = 0.5;
const STEPS: u8 = 17;

fn traffic(config: Config, messages: &[String]) -> Result<Vec<f32>, Box<dyn Error>> {
    let (mut transmitter, mut audio) = (fec::Transmitter::new(config)?, Vec::new());
    for (n, text) in messages.iter().enumerate() {
        transmitter.send(&Frame::ui("N0CALL".parse()?, "TEST".parse()?, text.as_bytes()))?;
        audio.extend(testkit::drain(|buffer| transmitter.fill(buffer)));
        audio.resize(audio.len() + 4800 + 37 * n % 500, 0.0);
    }
    Ok(audio)
}

pub(crate) fn run(folder: &FilePath) -> Result<(), Box<dyn Error>> {
    for framing in [Framing::Fx25(CheckBytes::Sixteen), Framing::Il2p, Framing::Il2pCrc] {
        let has_peer = matches!(framing, Framing::Fx25(_)) || programs::dire_wolf_has_il2p();
        if !has_peer {
            println!(
                "{} has no peer: that needs Dire Wolf 1.7, as .ci/newer gives it",
                framing.name()
            );
        }
        for (title, mode, modem, path, lowest) in SWEEPS {
            let (rate, preamble) =
                (mode.sample_rate(), Duration::from_secs_f32(244.0 / mode.bit_rate()));
            // Repaired frames do not count.
            let config = Config::new(rate)
                .with_modem(modem)
                .with_framing(framing)
                .with_tx_delay(preamble)
                .with_repair(false);
            let messages = Vec::from_iter((0..MESSAGES).map(|n| mode.message(n)));
            let (clean, mut curves) = (traffic(config, &messages)?, Vec::new());
            for level in (0..STEPS).map(|n| lowest + STEP_DB * f32::from(n)) {
                let (audio, mut ours) =
                    (testkit::through(mode.channel(path, rate, level), &clean), String::new());
                fec::Receiver::new(config)?.process(&audio, |frame| ours += &frame.to_string());
                let theirs =
                    if has_peer { programs::run(mode, &audio, folder)? } else { Vec::new() };
                let heard = [("markspace", ours)].into_iter().chain(theirs);
                Curve::extend(
                    &mut curves,
                    level,
                    heard.map(|(decoder, text)| (decoder, share_heard(&messages, &text))),
                );
            }
            curves.iter().for_each(|curve| {
                curve.print(&format!("{} in {title}", framing.name()), "Eb/N0, dB")
            });
        }
    }
    Ok(())
}
