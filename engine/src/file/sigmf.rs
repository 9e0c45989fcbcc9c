//! SigMF: samples in one file and their description in another, or both in a tar archive.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Take};
use std::path::Path;

use serde_json::Value;

use super::pcm::Encoding;
use super::source::{Because, Layout, Result, require, unreadable};

/// Annotations make metadata long, but not longer than this.
const LONGEST_METADATA: u64 = 64 << 20;
const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";

pub(super) struct Recording {
    pub(super) data: Take<File>,
    pub(super) encoding: Encoding,
    pub(super) layout: Layout,
    pub(super) is_iq: bool,
    pub(super) centre_hz: Option<f64>,
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}

pub(super) fn is_sigmf(path: &Path) -> bool {
    [META, DATA, "sigmf"].iter().any(|extension| has_extension(path, extension))
}

fn metadata(reader: impl Read) -> Result<Value> {
    let mut text = String::new();
    reader.take(LONGEST_METADATA).read_to_string(&mut text)?;
    serde_json::from_str(text.trim_start_matches('\u{FEFF}')).because("its metadata is not JSON")
}

/// The first recording of an archive.
fn unpack(path: &Path) -> Result<(Value, Take<File>)> {
    let mut archive = tar::Archive::new(File::open(path)?);
    let (mut meta, mut data) = (None, None);
    for entry in archive.entries_with_seek()? {
        let entry = entry.because("it is not a tar archive")?;
        let name = entry.path()?.into_owned();
        // macOS adds a hidden twin of each file.
        let hidden =
            name.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
        if has_extension(&name, DATA) && !hidden {
            require(data.is_none(), "it holds several recordings; unpack it with tar")?;
            data = Some((entry.raw_file_position(), entry.size()));
        } else if has_extension(&name, META) && !hidden {
            meta = Some(metadata(entry)?);
        }
    }
    let (meta, (start, len)) = meta.zip(data).because("it holds no SigMF recording")?;
    let mut file = archive.into_inner();
    file.seek(SeekFrom::Start(start))?;
    Ok((meta, file.take(len)))
}

pub(super) fn open(path: &Path) -> Result<Recording> {
    let (meta, mut data) = if has_extension(path, "sigmf") {
        unpack(path)?
    } else {
        let open = |extension| {
            let path = path.with_extension(extension);
            File::open(&path).because(&path.display().to_string())
        };
        let (meta, data) = (metadata(open(META)?)?, open(DATA)?);
        let len = data.metadata()?.len();
        (meta, data.take(len))
    };
    let (global, captures) =
        (&meta["global"], meta["captures"].as_array().map_or(&[][..], Vec::as_slice));
    let datatype = global["core:datatype"].as_str().because("its metadata has no core:datatype")?;
    let (is_iq, encoding) = match datatype.split_at_checked(1) {
        Some((kind @ ("c" | "r"), number)) => (kind == "c", number),
        _ => (false, ""),
    };
    let encoding = match encoding.strip_suffix("_le").unwrap_or(encoding) {
        "u8" => Encoding::CentredU8,
        "i8" => Encoding::S8,
        "i16" => Encoding::S16,
        "i32" => Encoding::S32,
        "f32" => Encoding::F32,
        "f64" => Encoding::F64,
        _ => {
            return Err(unreadable(format_args!(
                "its datatype is {datatype}, but must be u8, i8, or little-endian i16, i32, f32 or f64"
            )));
        }
    };
    require(global["core:num_channels"].as_u64().unwrap_or(1) == 1, "it has several channels")?;
    let rate =
        global["core:sample_rate"].as_f64().because("its metadata has no core:sample_rate")?;
    let first = |key| captures.first().map_or(&Value::Null, |capture: &Value| &capture[key]);
    let is_plain = |capture: &Value| {
        &capture["core:frequency"] == first("core:frequency")
            && capture["core:header_bytes"].as_u64().unwrap_or(0) == 0
    };
    if !captures.iter().skip(1).all(is_plain) {
        return Err(crate::Error::Retuned);
    }
    let header = first("core:header_bytes").as_u64().unwrap_or(0);
    std::io::copy(&mut data.by_ref().take(header), &mut std::io::sink())?;
    let layout = Layout { sample_rate: rate.round() as u32, channels: 1 + usize::from(is_iq) };
    Ok(Recording { data, encoding, layout, is_iq, centre_hz: first("core:frequency").as_f64() })
}
