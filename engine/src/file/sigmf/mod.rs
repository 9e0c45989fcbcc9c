//! SigMF: samples in one file and their description in another, or both in a tar archive.

mod metadata;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Take};
use std::path::{Path, PathBuf};
use std::time::Duration;

use chrono::DateTime;

use super::container::Container;
use super::description::{Description, follows, moment, sample_rate};
use super::encoding::Encoding;
use super::source::{Because, Result, require, unreadable};
use crate::Error;
use metadata::{Capture, Metadata};

const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";
const ARCHIVE: &str = "sigmf";

type Data = Take<Box<dyn Read + Send>>;

pub(super) struct Recording {
    pub(super) data: Data,
    pub(super) encoding: Encoding,
    pub(super) is_big_endian: bool,
    pub(super) description: Description,
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Whether it is data whose metadata is not needed.
pub(super) fn is_told(path: &Path, given: Description) -> bool {
    has_extension(path, DATA) && given.format.is_some() && given.sample_rate.is_some()
}

/// The archive or the metadata that a path means: by either file of a pair, or by their common name.
pub(super) fn find(path: &Path) -> Option<PathBuf> {
    if has_extension(path, ARCHIVE) || has_extension(path, META) {
        return Some(path.into());
    }
    let by_base =
        || Some(path.with_added_extension(META)).filter(|meta| !path.exists() && meta.is_file());
    has_extension(path, DATA).then(|| path.with_extension(META)).or_else(by_base)
}

/// The first recording of an archive.
fn unpack(mut file: impl Read + Seek + Send + 'static) -> Result<(Metadata, Data)> {
    let mut start = Vec::new();
    Read::by_ref(&mut file).take(16).read_to_end(&mut start)?;
    if let Some(Container::Packed(program)) = Container::signed(&start) {
        return Err(Error::Packed(program));
    }
    file.rewind()?;
    let mut archive = tar::Archive::new(file);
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
            meta = Some(metadata::read(entry)?);
        }
    }
    let (meta, (start, len)) =
        meta.zip(data).because("it holds no SigMF recording, or is cut off")?;
    let mut file = archive.into_inner();
    file.seek(SeekFrom::Start(start))?;
    Ok((meta, Read::take(Box::new(file), len)))
}

fn pair(path: &Path) -> Result<(Metadata, Data)> {
    let open = |path: &Path| File::open(path).because(&path.display().to_string());
    let meta = metadata::read(open(path)?)?;
    let data = match meta.global.dataset.as_deref().map(Path::new) {
        Some(name) => {
            require(
                name.file_name() == Some(name.as_os_str()),
                "its core:dataset must name a file in the same folder",
            )?;
            open(&path.with_file_name(name))?
        }
        None => open(&path.with_extension(DATA))?,
    };
    let len = data.metadata()?.len();
    Ok((meta, Read::take(Box::new(data), len)))
}

/// Returns whether it is IQ, its encoding, and whether that is big-endian.
fn parse_datatype(datatype: &str) -> Option<(bool, Encoding, bool)> {
    let (kind @ ("c" | "r"), rest) = datatype.split_at_checked(1)? else { return None };
    let (number, order @ ("le" | "be")) = rest.split_once('_').unwrap_or((rest, "le")) else {
        return None;
    };
    let encoding = match number {
        "u8" => Encoding::CentredU8,
        "i8" => Encoding::S8,
        "u16" => Encoding::U16,
        "i16" => Encoding::S16,
        "u32" => Encoding::U32,
        "i32" => Encoding::S32,
        "f32" => Encoding::F32,
        "f64" => Encoding::F64,
        _ => return None,
    };
    Some((kind == "c", encoding, order == "be"))
}

/// Takes what [`find`] gave.
pub(super) fn open(path: &Path) -> Result<Recording> {
    describe(if has_extension(path, ARCHIVE) { unpack(File::open(path)?)? } else { pair(path)? })
}

/// Whether a file of this name is an archive, or one of a pair.
pub(super) fn is_named(name: &Path) -> bool {
    [ARCHIVE, META, DATA].iter().any(|extension| has_extension(name, extension))
}

/// For a file that has none beside it.
pub(super) fn open_alone(
    file: impl Read + Seek + Send + 'static,
    name: &Path,
) -> Result<Recording> {
    let reason = "it is half of a SigMF recording; give an archive of both halves, or the data with its format and rate";
    require(has_extension(name, ARCHIVE), reason)?;
    describe(unpack(file)?)
}

fn describe((Metadata { global, captures }, mut data): (Metadata, Data)) -> Result<Recording> {
    let datatype = global.datatype.because("its metadata has no core:datatype")?;
    let (is_iq, encoding, is_big_endian) = parse_datatype(&datatype).ok_or_else(|| {
        unreadable(format_args!("its datatype is {datatype:.20}, which SigMF does not have"))
    })?;
    require(global.channels.is_none_or(|count| count == 1.0), "it has several channels")?;
    if captures.is_broken {
        return Err(Error::Retuned);
    }
    let Capture { frequency, header_bytes, datetime, .. } = captures.first;
    let [before, after] =
        [header_bytes, global.trailing_bytes].map(|len| len.unwrap_or(0.0) as u64);
    std::io::copy(&mut data.by_ref().take(before), &mut std::io::sink())?;
    data.set_limit(data.limit().saturating_sub(after));
    require(data.limit() > 0, "it is empty")?;
    let time = |text: &str| moment(DateTime::parse_from_rfc3339(text).ok()?.timestamp_millis());
    // With gaps between its captures, counting on from the first would give wrong times.
    let has_gaps = |first| {
        let (sample, text) = captures.last_time.as_ref()?;
        let elapsed = Duration::try_from_secs_f64(sample / global.sample_rate?).ok()?;
        Some(!follows(first, elapsed, time(text)?))
    };
    let start = datetime.as_deref().and_then(time).filter(|&first| has_gaps(first) != Some(true));
    let description = Description {
        sample_rate: global.sample_rate.and_then(sample_rate),
        is_iq: Some(is_iq),
        centre_hz: frequency,
        start,
        ..Description::default()
    };
    Ok(Recording { data, encoding, is_big_endian, description })
}
