//! WAV headers.
//!
//! The WAV crates give no samples when the header's length is 0, which is how a recorder that was
//! killed leaves it. So the header is read here, and only compressed samples go to a crate.

use chrono::{Local, NaiveDate, NaiveDateTime};

use super::chunks::Chunks;
use super::description::{Description, frequency, moment};
use super::encoding::Encoding;
use super::source::{Because, Layout, Result, require};
use super::stream::{BUFFER_LEN, Stream, field};

/// Chunks before the samples are tags and sometimes a picture.
const LONGEST_HEADER: u64 = 16 << 20;
const EXTENSIBLE: u16 = 0xFFFE;
const MP3: u16 = 0x55;
const CUT_OFF: &str = "it ends inside its WAV header";

pub(super) enum Coding {
    Plain(Encoding),
    Mp3,
    /// The samples are compressed, and this is a header for them that gives no length.
    Other(Vec<u8>),
}

pub(super) struct Header {
    pub(super) layout: Layout,
    pub(super) coding: Coding,
    /// What an SDR program or a recorder has added.
    pub(super) description: Description,
    pub(super) chunks: Chunks,
}

/// Reads the chunks up to the first sample.
pub(super) fn read_header(stream: &mut Stream) -> Result<Header> {
    let start = stream.position();
    let riff_len = field(stream.peek(12)?, 4).map(u32::from_le_bytes).because(CUT_OFF)?;
    stream.skip(12)?;
    let (mut format, mut description) = (None, Description::default());
    let (mut riff_len, mut long_len) = (u64::from(riff_len), None);
    loop {
        let [id @ .., a, b, c, d] = field::<8>(stream.peek(8)?, 0).because(CUT_OFF)?;
        let len = u32::from_le_bytes([a, b, c, d]);
        stream.consume(8);
        if &id == b"data" {
            let (layout, coding) =
                format.because("the WAV header has no format before the samples")?;
            let chunks = Chunks::new(len, long_len, riff_len.saturating_add(start + 8));
            return Ok(Header { layout, coding, description, chunks });
        }
        let padded = u64::from(len).next_multiple_of(2);
        require(
            stream.position() - start + padded <= LONGEST_HEADER,
            "the WAV header is damaged: no samples follow it",
        )?;
        let wanted = BUFFER_LEN.min(len as usize);
        let body = stream.peek(wanted)?.get(..wanted).because(CUT_OFF)?;
        match &id {
            b"fmt " => {
                format =
                    Some(parse_format(body).because("the format in the WAV header is damaged")?)
            }
            b"ds64" => {
                riff_len = field(body, 0).map_or(riff_len, u64::from_le_bytes);
                long_len = field(body, 8).map(u64::from_le_bytes);
            }
            b"auxi" => description = parse_auxi(body).or(description),
            b"kiwi" => description.is_iq = Some(true),
            b"bext" => description.start = description.start.or(broadcast_start(body)),
            _ => {}
        }
        require(stream.skip(padded)?, CUT_OFF)?;
    }
}

fn parse_format(body: &[u8]) -> Option<(Layout, Coding)> {
    let short = |offset| field(body, offset).map(u16::from_le_bytes);
    let tag = if short(0)? == EXTENSIBLE { short(24)? } else { short(0)? };
    let layout =
        Layout { sample_rate: u32::from_le_bytes(field(body, 4)?), channels: short(2)?.into() };
    // The block alignment is wrong in some files, so the width comes from the bits.
    let coding = match (tag, short(14)?.div_ceil(8)) {
        (1, 1) => Coding::Plain(Encoding::U8),
        (1, 2) => Coding::Plain(Encoding::S16),
        (1, 3) => Coding::Plain(Encoding::S24),
        (1, 4) => Coding::Plain(Encoding::S32),
        (3, 4) => Coding::Plain(Encoding::F32),
        (3, 8) => Coding::Plain(Encoding::F64),
        (6, 1) => Coding::Plain(Encoding::ALaw),
        (7, 1) => Coding::Plain(Encoding::MuLaw),
        (MP3, _) => Coding::Mp3,
        _ => {
            let (len, pad) = ((body.len() as u32).to_le_bytes(), &[0][..body.len() % 2]);
            Coding::Other(
                [b"RIFF\xFF\xFF\xFF\xFFWAVEfmt ", &len[..], body, pad, b"data\xFF\xFF\xFF\xFF"]
                    .concat(),
            )
        }
    };
    Some((layout, coding))
}

/// SDR Console writes XML, mostly in UTF-16. The others write two Windows times and the centre.
fn parse_auxi(body: &[u8]) -> Description {
    let text: String =
        body.iter().filter(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect();
    let attribute = |name: &str| {
        let (_, value) = text.split_once(&format!(" {name}=\""))?;
        value.split_once('"')?.0.parse::<f64>().ok()
    };
    let (centre_hz, start) = if text.contains("SDR-XML-Root") {
        (
            attribute("RadioCenterFreq"),
            attribute("UTCSeconds").map(|seconds| (seconds * 1e3) as i64),
        )
    } else {
        (field(body, 32).map(|bytes| u32::from_le_bytes(bytes).into()), windows_time(body))
    };
    let centre_hz = centre_hz.and_then(frequency);
    Description {
        is_iq: centre_hz.map(|_| true),
        centre_hz,
        start: start.and_then(moment),
        ..Description::default()
    }
}

/// In milliseconds since 1970.
fn windows_time(bytes: &[u8]) -> Option<i64> {
    let words = field::<16>(bytes, 0)?;
    let [year, month, _weekday, day, hour, minute, second, milli] =
        std::array::from_fn(|n| u32::from(u16::from_le_bytes([words[2 * n], words[2 * n + 1]])));
    let time = NaiveDate::from_ymd_opt(year as i32, month, day)?
        .and_hms_milli_opt(hour, minute, second, milli)?;
    Some(time.and_utc().timestamp_millis())
}

/// Broadcast WAV has the recorder's local date and time, with any signs between the numbers.
fn broadcast_start(body: &[u8]) -> Option<std::time::SystemTime> {
    let digits: String =
        field::<18>(body, 320)?.into_iter().filter(u8::is_ascii_digit).map(char::from).collect();
    let time = NaiveDateTime::parse_from_str(&digits, "%Y%m%d%H%M%S").ok()?;
    moment(time.and_local_timezone(Local).earliest()?.timestamp_millis())
}
