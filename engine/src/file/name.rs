//! What a file's name says, as SDR programs write it, and what a PortaPack notes beside it.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::SystemTime;

use chrono::{Local, NaiveDateTime};

use super::RawFormat;
use super::description::{Description, frequency, moment, sample_rate};

const EXTENSIONS: &[(&[&str], RawFormat)] = &[
    (&["cu8", "complex16u"], RawFormat::Cu8),
    (&["cs8", "c8", "complex16s"], RawFormat::Cs8),
    (&["cs16", "c16", "sc16", "complex32s"], RawFormat::Cs16),
    (&["cf32", "fc32", "cfile", "complex"], RawFormat::Cf32),
];
/// Words by which programs mark a recording as audio.
const AUDIO: &[&str] = &["af", "audio", "usb", "lsb", "am", "cw", "nbfm", "nfm"];
const LONGEST_NOTE: u64 = 4096;

#[derive(Clone, Copy)]
enum Zone {
    Utc,
    /// That of the computer which made the recording, and so probably of this one.
    Local,
}

/// A name's first word, if that matters, and how its time is written.
const TIMES: &[(Option<&str>, &str, Zone)] = &[
    (None, "%Y%m%d_%H%M%SZ", Zone::Utc),
    (None, "%Y%m%dT%H%M%SZ", Zone::Utc),
    (None, "%Y-%m-%dT%H_%M_%SZ", Zone::Utc),
    (Some("gqrx"), "%Y%m%d_%H%M%S", Zone::Utc),
    (Some("satnogs"), "%Y-%m-%dT%H-%M-%S", Zone::Utc),
    // SDR++, and SDR Console.
    (Some("baseband"), "%H-%M-%S_%d-%m-%Y", Zone::Local),
    (Some("audio"), "%H-%M-%S_%d-%m-%Y", Zone::Local),
    (None, "%d-%b-%Y %H%M%S%.3f", Zone::Local),
];

fn start(stem: &str, first_word: &str) -> Option<SystemTime> {
    let places = stem.match_indices('_').map(|(at, _)| at + 1).chain([0]);
    let forms = TIMES.iter().filter(|(word, ..)| word.is_none_or(|word| word == first_word));
    forms.flat_map(|form| places.clone().map(move |at| (form, at))).find_map(
        |(&(_, form, zone), at)| {
            let (time, _) = NaiveDateTime::parse_and_remainder(&stem[at..], form).ok()?;
            moment(match zone {
                Zone::Utc => time.and_utc().timestamp_millis(),
                Zone::Local => time.and_local_timezone(Local).earliest()?.timestamp_millis(),
            })
        },
    )
}

/// A word such as `439.95m` or `250ksps`, if it ends in this unit and has a prefix where the unit is empty.
fn quantity(word: &str, unit: &str) -> Option<f64> {
    let number = word.strip_suffix(unit)?;
    let prefixed = [('k', 1e3), ('m', 1e6), ('g', 1e9)]
        .into_iter()
        .find_map(|(prefix, scale)| Some((number.strip_suffix(prefix)?, scale)));
    let (digits, scale) = prefixed.or((!unit.is_empty()).then_some((number, 1.0)))?;
    plain(digits).map(|number| number * scale)
}

fn plain(digits: &str) -> Option<f64> {
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
}

/// The centre and the rate of headerless IQ, where they lack their units, as in `g001_433.92M_250k`.
fn bare_numbers(words: &[&str], has_centre: bool) -> (Option<f64>, Option<f64>) {
    let numbers: Vec<_> =
        words.iter().filter_map(|word| Some((quantity(word, "")?, word.ends_with('k')))).collect();
    // The first in M or G is the centre. If all are in k, the first of two is.
    let first_of_two = (numbers.len() > 1).then_some(0);
    let centre =
        numbers.iter().position(|&(_, is_kilo)| !is_kilo).or(first_of_two).filter(|_| !has_centre);
    let rate = (0..numbers.len()).find(|&index| Some(index) != centre);
    [centre, rate].map(|index| index.map(|index| numbers[index].0)).into()
}

pub(super) fn describe(path: &Path) -> Description {
    let text =
        |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
    let (stem, extension) = (text(path.file_stem()), text(path.extension()).to_ascii_lowercase());
    let lower = stem.to_ascii_lowercase();
    let words: Vec<&str> = lower.split(['_', '-', ' ']).collect();
    let with_unit = |unit| words.iter().find_map(|word| quantity(word, unit));
    let known = EXTENSIONS.iter().find(|(names, _)| names.contains(&extension.as_str()));
    let (mut format, mut centre, mut rate) =
        (known.map(|known| known.1), with_unit("hz"), with_unit("sps"));
    if let [.., own_centre, own_rate, "fc"] = words[..] {
        // Gqrx.
        (format, centre, rate) = (Some(RawFormat::Cf32), plain(own_centre), plain(own_rate));
    } else if format.is_some() {
        let (bare_centre, bare_rate) = bare_numbers(&words, centre.is_some());
        (centre, rate) = (centre.or(bare_centre), rate.or(bare_rate));
    } else if let Some(time) =
        words.iter().position(|word| word.len() > 2 && word.ends_with('z') && !word.ends_with("hz"))
    {
        // A KiwiSDR has its frequency after the time: in Hz, or from its web page in kHz with decimals.
        let word = words.get(time + 1).copied().unwrap_or_default();
        centre = centre
            .or(plain(word).map(|number| number * if word.contains('.') { 1e3 } else { 1.0 }));
    }
    let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
    let is_iq = match words[..] {
        [.., "iq"] | ["hdsdr", .., "rf" | "if"] if centre.is_some() => Some(true),
        _ if has(AUDIO) && centre.is_some() => Some(false),
        ["baseband" | "sdruno", ..] | ["sdrconnect", "iq", ..] if centre.is_some() => Some(true),
        _ => None,
    };
    Description {
        format,
        sample_rate: rate.and_then(sample_rate),
        is_iq,
        centre_hz: centre.and_then(frequency),
        start: start(&stem, words[0]),
        ..Description::default()
    }
}

/// From the `.TXT` file of the same name, if there is one.
pub(super) fn describe_by_companion(path: &Path) -> Description {
    let mut note = Vec::new();
    let names = ["TXT", "txt"].map(|extension| path.with_extension(extension));
    if let Some(Ok(file)) = names.iter().find(|name| name.is_file()).map(File::open) {
        // One that cannot be read is as good as none: the rate is then asked for.
        let _ = file.take(LONGEST_NOTE).read_to_end(&mut note);
    }
    let note = String::from_utf8_lossy(&note);
    let value = |key: &str| {
        let mut pairs = note.lines().filter_map(|line| line.split_once('='));
        plain(pairs.find(|(name, _)| name.trim_start_matches('\u{FEFF}').trim() == key)?.1.trim())
    };
    Description {
        sample_rate: value("sample_rate").and_then(sample_rate),
        centre_hz: value("center_frequency").and_then(frequency),
        ..Description::default()
    }
}

#[test]
fn the_names_of_sdr_programs_are_understood() {
    use RawFormat::{Cf32, Cs8, Cs16, Cu8};
    let (iq, audio, start) = (Some(true), Some(false), Some(1_704_164_645_000));
    for (name, format, rate, is_iq, centre, time) in [
        ("SDRSharp_20240102_030405Z_144800000Hz_IQ.wav", None, None, iq, Some(144.8e6), start),
        ("SDRSharp_20240102_030405Z_144800kHz_AF.wav", None, None, audio, Some(144.8e6), start),
        ("HDSDR_20240102_030405Z_518kHz_RF.wav", None, None, iq, Some(518e3), start),
        ("SDRuno_20240102_030405Z_7040kHz.wav", None, None, iq, Some(7.04e6), start),
        ("HackRF_20240102_030405Z_439950kHz_IQ.wav", None, None, iq, Some(439.95e6), start),
        ("20240102T030405Z_14080000_N0CALL_iq.wav", None, None, iq, Some(14.08e6), start),
        ("20240102T030405Z_14080000_usb.wav", None, None, audio, Some(14.08e6), start),
        ("kiwi.example_2024-01-02T03_04_05Z_518.00_iq.wav", None, None, iq, Some(518e3), start),
        (
            "gqrx_20240102_030405_144800000_1800000_fc.raw",
            Some(Cf32),
            Some(1_800_000),
            None,
            Some(144.8e6),
            start,
        ),
        ("gqrx_20240102_030405_144800000.wav", None, None, None, None, start),
        ("g001_433.92M_250k.cu8", Some(Cu8), Some(250_000), None, Some(433.92e6), None),
        ("g001_250k_433.92M.cu8", Some(Cu8), Some(250_000), None, Some(433.92e6), None),
        ("pager_439.95MHz_2M.CS8", Some(Cs8), Some(2_000_000), None, Some(439.95e6), None),
        ("x_2.4Msps_1.2965GHz.cs16", Some(Cs16), Some(2_400_000), None, Some(1296.5e6), None),
        ("a_439.95M_250k_12.5k.cu8", Some(Cu8), Some(250_000), None, Some(439.95e6), None),
        ("aprs 144.800MHz.wav", None, None, None, Some(144.8e6), None),
        ("iq.wav", None, None, None, None, None),
        ("nan_infM.cu8", Some(Cu8), None, None, None, None),
    ] {
        let start = time.and_then(moment);
        let wanted = Description {
            format,
            sample_rate: rate,
            channels: None,
            is_iq,
            centre_hz: centre,
            start,
        };
        assert_eq!(describe(name.as_ref()), wanted, "{name}");
    }
    let sdr_plus_plus = describe("baseband_439950000Hz_03-04-05_02-01-2024.wav".as_ref());
    assert!(sdr_plus_plus.is_iq == iq && sdr_plus_plus.start.is_some());
    assert_eq!(describe("audio_439950000Hz_03-04-05_02-01-2024.wav".as_ref()).is_iq, audio);
}
