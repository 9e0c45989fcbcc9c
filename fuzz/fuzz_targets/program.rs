//! The program's own parsers: text, settings, `cty.dat`, WAV headers, SigMF, vocoder files,
//! the pager's queue, packet captures, AGWPE and logs of APRS.
#![no_main]

use std::sync::LazyLock;

use markspace_fuzz::{Dice, Result, target};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

fn written(name: &str, bytes: &[u8]) -> std::path::PathBuf {
    let path = FOLDER.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

fn file(name: &str, bytes: &[u8], len: usize) {
    markspace_cli::fuzz::file(&written(name, bytes), len);
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let (kind, numbers) = (dice.int_in_range(0..=10)?, dice.arbitrary::<[u8; 16]>()?);
    let rest = dice.bytes(dice.len())?;
    let text = String::from_utf8_lossy(rest);
    let start: &[u8] = match kind {
        0 => b"",
        1 => [
            &b"[radio]\n"[..],
            b"[radio]\nptt = 'cm108",
            b"[pager]\n",
            b"[terminal]\n",
            b"[igate]\nserver = '",
            b"[[beacon]]\ncall = 'N0CALL'\nlatitude = 1\nlongitude = 2\n",
            b"N0CALL\nLand: 1: 1: EU: 1: 1: 1: N:\n N",
        ][usize::from(numbers[0] % 7)],
        2 => b"RIFF\0\0\0\0WAVE",
        3 => &[&b"RF64\0\0\0\0WAVEfmt \x10\0\0\0"[..], &numbers].concat(),
        4 => b".amb",
        7 => b"markspace pager queue, version 1\n+{\"time\":1,\"baud\":512,\"address\":8,\"function\":3,",
        8 => b"\xD4\xC3\xB2\xA1\x02\0\x04\0\0\0\0\0\0\0\0\0\xFF\xFF\0\0\x03\0\0\0",
        9 => &[&numbers[..], b"\0\0N0CALL\0\0\0\0", &[numbers[1], 0, 0, 0, 0, 0, 0, 0]].concat(),
        10 => [&b""[..], b"N0CALL>S32U6T:", b"N0CALL>APRS:!4903.50N/07201.75W"][usize::from(numbers[0] % 3)],
        _ => b"",
    };
    let bytes = [start, rest].concat();
    match kind {
        0 | 1 => markspace_cli::fuzz::text(&bytes),
        2..=4 => file("audio", &bytes, bytes.len()),
        5 => file("archive.sigmf", &bytes, bytes.len()),
        7 => markspace_cli::fuzz::queue(&written("queue", &bytes)),
        8 => markspace_cli::fuzz::capture(&written("capture", &bytes)),
        10 => markspace_cli::fuzz::aprs(&bytes),
        9 => markspace_cli::fuzz::link(&bytes),
        _ => {
            let datatype = ["cu8", "ci16_le", "rf32_le", "rf64_le"][usize::from(numbers[0] % 4)];
            let (rate, capture) = text.split_once('\n').unwrap_or(("1", ""));
            let meta = format!(
                r#"{{"global":{{"core:datatype":"{datatype}","core:sample_rate":{rate}}},"captures":[{{{capture}}}]}}"#
            );
            std::fs::write(FOLDER.path().join("pair.sigmf-data"), numbers).unwrap();
            file("pair.sigmf-meta", meta.as_bytes(), meta.len());
        }
    }
    Ok(())
}

target!(check);
