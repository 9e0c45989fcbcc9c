//! The program's own parsers: text, settings, `cty.dat`, WAV headers, SigMF and vocoder files.
#![no_main]

use std::sync::LazyLock;

use markspace_fuzz::{Dice, Result, target};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

fn file(name: &str, bytes: &[u8], len: usize) {
    let path = FOLDER.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    markspace_cli::fuzz::file(&path, len);
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let (kind, numbers) = (dice.int_in_range(0..=6)?, dice.arbitrary::<[u8; 16]>()?);
    let rest = dice.bytes(dice.len())?;
    let text = String::from_utf8_lossy(rest);
    let start: &[u8] = match kind {
        0 => b"",
        1 => [
            &b"[radio]\n"[..],
            b"[pager]\n",
            b"[terminal]\n",
            b"N0CALL\nLand: 1: 1: EU: 1: 1: 1: N:\n N",
        ][usize::from(numbers[0] % 4)],
        2 => b"RIFF\0\0\0\0WAVE",
        3 => &[&b"RF64\0\0\0\0WAVEfmt \x10\0\0\0"[..], &numbers].concat(),
        4 => b".amb",
        _ => b"",
    };
    let bytes = [start, rest].concat();
    match kind {
        0 | 1 => markspace_cli::fuzz::text(&bytes),
        2..=4 => file("audio", &bytes, bytes.len()),
        5 => file("archive.sigmf", &bytes, bytes.len()),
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
