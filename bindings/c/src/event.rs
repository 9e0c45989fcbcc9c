//! Events, as a callback gets them.

use std::ffi::{c_char, c_void};
use std::time::SystemTime;

use engine::{Attachment, Event};

use crate::arguments::given;
use crate::status::{Failure, MarkspaceStatus, c_text};

/// Something that was decoded. A number that is not known is NaN.
#[repr(C)]
#[derive(Debug)]
pub struct MarkspaceEvent {
    /// The size of this struct in the library, which tells what members a later version has.
    pub size: usize,
    /// The mode that decoded it.
    pub mode: *const c_char,
    /// What it is, such as "frame", "page" or "text".
    pub kind: *const c_char,
    /// What the program prints: a line with its end, a character of running text, or "". It holds no
    /// control codes but line feeds.
    pub text: *const c_char,
    /// All its fields, as one line of JSON.
    pub json: *const c_char,
    /// Seconds into the input at which it ended.
    pub time: f64,
    /// That moment in seconds since 1970.
    pub utc: f64,
    /// In IQ, the radio frequency of its channel.
    pub frequency_hz: f64,
    /// The signal-to-noise ratio of its symbols.
    pub snr_db: f64,
    /// How far the signal was off tune.
    pub offset_hz: f64,
    /// Bits that error correction or repair changed.
    pub corrected_bits: u32,
    /// The audio channel, counted from 1, or 0 if there is only one.
    pub channel: u32,
    /// An AX.25 frame without its FCS, or a fax chart's rows with 0 for black. Otherwise NULL.
    pub data: *const u8,
    /// The bytes of `data`.
    pub data_len: usize,
    /// A fax chart's pixels in a row. Otherwise 0.
    pub width: usize,
}

/// Gets each event, and the `user` pointer that you gave. Return true to go on. If it returns false,
/// the rest of that call's events are dropped.
pub type MarkspaceCallback =
    Option<unsafe extern "C" fn(event: *const MarkspaceEvent, user: *mut c_void) -> bool>;

/// A callback that is not null.
pub(crate) struct Sink(
    unsafe extern "C" fn(*const MarkspaceEvent, *mut c_void) -> bool,
    *mut c_void,
);

impl Sink {
    pub(crate) fn new(callback: MarkspaceCallback, user: *mut c_void) -> Result<Self, Failure> {
        Ok(Self(given(callback, "callback")?, user))
    }

    pub(crate) fn deliver(&self, event: &Event) -> Result<(), Failure> {
        let [mode, kind, text, json] =
            [event.mode, event.content.kind(), &event.to_string(), &event.to_json()].map(c_text);
        let (data, width) = match event.content.attachment() {
            Some(Attachment::Packet(frame)) => (Some(frame), 0),
            Some(Attachment::Picture(picture)) => (Some(&picture.pixels[..]), picture.width),
            _ => (None, 0),
        };
        let since_1970 =
            event.utc.and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
        let plain = MarkspaceEvent {
            size: size_of::<MarkspaceEvent>(),
            mode: mode.as_ptr(),
            kind: kind.as_ptr(),
            text: text.as_ptr(),
            json: json.as_ptr(),
            time: event.time,
            utc: since_1970.map_or(f64::NAN, |time| time.as_secs_f64()),
            frequency_hz: event.tuning.and_then(|tuning| tuning.frequency_hz()).unwrap_or(f64::NAN),
            snr_db: event.reception.snr_db.map_or(f64::NAN, f64::from),
            offset_hz: event.reception.offset_hz.map_or(f64::NAN, f64::from),
            corrected_bits: event.reception.corrected_bits,
            channel: event.audio_channel.unwrap_or(0) as u32,
            data: data.map_or(std::ptr::null(), <[u8]>::as_ptr),
            data_len: data.map_or(0, <[u8]>::len),
            width,
        };
        // SAFETY: the caller gave this function, and all that the event points to outlasts the call.
        match unsafe { (self.0)(&plain, self.1) } {
            true => Ok(()),
            false => Err(Failure(MarkspaceStatus::Stopped, "the callback returned false".into())),
        }
    }
}
