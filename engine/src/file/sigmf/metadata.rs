//! The few fields of SigMF's metadata that are needed. The rest is passed over, and takes no memory.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read};

use serde::Deserialize;
use serde::de::{SeqAccess, Visitor};

use crate::file::source::{Because, Result};

/// The JSON parser holds a string, and a note of each open bracket.
const LONGEST_STRING: usize = 1 << 20;
const DEEPEST: usize = 1000;
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// Every number is read as a float, because some programs write them all so.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Metadata {
    pub(super) global: Global,
    pub(super) captures: Captures,
}

#[derive(Default, Deserialize)]
pub(super) struct Global {
    #[serde(rename = "core:datatype")]
    pub(super) datatype: Option<String>,
    #[serde(rename = "core:sample_rate")]
    pub(super) sample_rate: Option<f64>,
    #[serde(rename = "core:num_channels")]
    pub(super) channels: Option<f64>,
    #[serde(rename = "core:dataset")]
    pub(super) dataset: Option<String>,
    #[serde(rename = "core:trailing_bytes")]
    pub(super) trailing_bytes: Option<f64>,
}

#[derive(Default, Deserialize)]
pub(super) struct Capture {
    #[serde(rename = "core:frequency")]
    pub(super) frequency: Option<f64>,
    #[serde(rename = "core:header_bytes")]
    pub(super) header_bytes: Option<f64>,
    #[serde(rename = "core:datetime")]
    pub(super) datetime: Option<String>,
    #[serde(rename = "core:sample_start")]
    sample_start: Option<f64>,
}

#[derive(Default)]
pub(super) struct Captures {
    /// With the first frequency that any of them gives.
    pub(super) first: Capture,
    /// The first sample and the time of the last one that gives both.
    pub(super) last_time: Option<(f64, String)>,
    /// Whether a later one has another frequency, or a header.
    pub(super) is_broken: bool,
}

impl<'de> Visitor<'de> for Captures {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of captures")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> std::result::Result<Self, A::Error> {
        self.first = list.next_element()?.unwrap_or_default();
        while let Some(Capture { frequency, header_bytes, datetime, sample_start }) =
            list.next_element()?
        {
            self.last_time = sample_start.zip(datetime).or(self.last_time);
            self.is_broken |= header_bytes.is_some_and(|len| len > 0.0)
                || frequency.is_some_and(|hz| hz != *self.first.frequency.get_or_insert(hz));
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Captures {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        from.deserialize_seq(Self::default())
    }
}

/// Passes JSON on, unless the parser would need much memory for it.
struct Bounded<R> {
    json: R,
    depth: usize,
    /// Inside a string, its length so far.
    string_len: Option<usize>,
    is_escaped: bool,
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.json.read(buffer)?;
        for &byte in &buffer[..count] {
            match (self.string_len, byte) {
                (None, b'"') => self.string_len = Some(0),
                (None, b'[' | b'{') => self.depth += 1,
                (None, b']' | b'}') => self.depth = self.depth.saturating_sub(1),
                (None, _) => {}
                (Some(_), b'"') if !self.is_escaped => self.string_len = None,
                (Some(len), _) => self.string_len = Some(len + 1),
            }
            self.is_escaped = byte == b'\\' && !self.is_escaped;
        }
        if self.depth > DEEPEST || self.string_len > Some(LONGEST_STRING) {
            return Err(io::Error::other(
                "a string is over 1 MiB long, or it is nested over 1000 deep",
            ));
        }
        Ok(count)
    }
}

pub(super) fn read(reader: impl Read) -> Result<Metadata> {
    let mut json = BufReader::new(reader);
    if json.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
        json.consume(BYTE_ORDER_MARK.len());
    }
    let bounded = Bounded { json, depth: 0, string_len: None, is_escaped: false };
    serde_json::from_reader(BufReader::new(bounded)).because("its metadata is not SigMF's JSON")
}
