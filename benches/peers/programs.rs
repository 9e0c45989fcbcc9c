//! The other decoders, each with the most sensitive settings that we know for it.

use std::error::Error;
use std::path::Path;
use std::process::Command;

use markspace::dsp::resample::{AntiAlias, Resampler};

use crate::modes::Mode;

/// The only rate that multimon-ng takes.
const MULTIMON_RATE: u32 = 22_050;

struct Peer {
    label: &'static str,
    /// It reads `signal.wav` or `signal.raw`.
    command: String,
    rate: u32,
    /// Samples in a moving average before it, which multimon-ng lacks and gains much from.
    smoothing: usize,
}

fn peers(mode: Mode) -> Vec<Peer> {
    let (baud, rate) = (mode.bit_rate(), mode.sample_rate());
    let peer = |label, command: &str| Peer { label, command: command.into(), rate, smoothing: 1 };
    match mode {
        Mode::Afsk1200 | Mode::Afsk300 | Mode::G3ruh => {
            let dire_wolf =
                peer("Dire Wolf -P+ -F1", &format!("atest -B {baud} -P + -F 1 signal.wav"));
            let name = match mode {
                Mode::Afsk1200 => "AFSK1200",
                Mode::G3ruh => "FSK9600",
                _ => return vec![dire_wolf],
            };
            // The fastest peer, beside the most sensitive.
            let multimon =
                peer("multimon-ng", &format!("multimon-ng -q -a {name} -t raw signal.raw"));
            vec![dire_wolf, Peer { rate: MULTIMON_RATE, ..multimon }]
        }
        Mode::Pocsag(_) => {
            let command = format!("multimon-ng -q -a POCSAG{baud} -f alpha -t raw signal.raw");
            let multimon =
                |label, smoothing| Peer { rate: MULTIMON_RATE, smoothing, ..peer(label, &command) };
            vec![
                multimon("multimon-ng", 1),
                multimon("filter + multimon-ng", (MULTIMON_RATE as f32 / baud) as usize),
            ]
        }
        Mode::Rtty => vec![peer(
            "minimodem -c1.1",
            "minimodem --rx -q -c 1.1 -M 2125 -S 2295 -f signal.wav rtty",
        )],
        Mode::Ysf => {
            vec![peer("dsdcc", "dsdccx -fy -n -i signal.raw -o /dev/null -M /dev/stdout -m 0.1")]
        }
        Mode::SitorB | Mode::Bpsk => Vec::new(),
    }
}

fn is_installed(program: &str) -> bool {
    std::env::var_os("PATH").is_some_and(|path| {
        std::env::split_paths(&path).any(|folder| folder.join(program).is_file())
    })
}

pub(crate) fn missing() -> impl Iterator<Item = &'static str> {
    ["atest", "multimon-ng", "minimodem", "dsdccx"]
        .into_iter()
        .filter(|program| !is_installed(program))
}

pub(crate) fn dire_wolf_has_il2p() -> bool {
    Command::new("gen_packets")
        .output()
        .is_ok_and(|usage| String::from_utf8_lossy(&usage.stdout).contains("IL2P"))
}

fn write(peer: &Peer, mode: Mode, audio: &[f32], folder: &Path) -> Result<(), Box<dyn Error>> {
    let mut resampled = Vec::new();
    if peer.rate == mode.sample_rate() {
        resampled.extend(audio);
    } else {
        Resampler::new(mode.sample_rate().into(), peer.rate.into(), AntiAlias::LONG)?
            .process(audio, |sample| resampled.push(sample));
    }
    let smoothed: Vec<f32> =
        resampled.windows(peer.smoothing).map(|window| window.iter().sum()).collect();
    let gain = 26_000.0 / smoothed.iter().fold(0f32, |peak, sample| peak.max(sample.abs()));
    let samples = smoothed.iter().map(|sample| (gain * sample) as i16);
    if peer.command.contains("signal.raw") {
        return Ok(std::fs::write(
            folder.join("signal.raw"),
            samples.flat_map(i16::to_le_bytes).collect::<Vec<u8>>(),
        )?);
    }
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: peer.rate,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut wav = hound::WavWriter::create(folder.join("signal.wav"), spec)?;
    samples.into_iter().try_for_each(|sample| wav.write_sample(sample))?;
    Ok(wav.finalize()?)
}

/// What each installed peer prints for this audio.
pub(crate) fn run(
    mode: Mode,
    audio: &[f32],
    folder: &Path,
) -> Result<Vec<(&'static str, String)>, Box<dyn Error>> {
    let mut printed = Vec::new();
    for peer in peers(mode) {
        let mut words = peer.command.split(' ');
        let Some(program) = words.next().filter(|program| is_installed(program)) else { continue };
        write(&peer, mode, audio, folder)?;
        let output = Command::new(program).args(words).current_dir(folder).output()?;
        if !output.status.success() {
            return Err(
                format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr)).into()
            );
        }
        printed.push((peer.label, String::from_utf8_lossy(&output.stdout).into_owned()));
    }
    Ok(printed)
}
