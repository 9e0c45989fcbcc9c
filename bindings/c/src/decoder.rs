//! Samples and files in, events out.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::path::PathBuf;

use engine::file::Reader;
use engine::internal::remarks;
use engine::{Decoder, Event, Options, Pause, Signal};

use crate::arguments::{self, array, bad, c_str, given};
use crate::event::{MarkspaceCallback, Sink};
use crate::status::{Failure, MarkspaceStatus, guarded, guarded_with_remark};

/// Values of `int16_t` that are converted at once.
const BLOCK: usize = 1 << 14;

/// Turns samples into events.
#[derive(Debug)]
pub struct MarkspaceDecoder(Decoder);

/// Has the decoder make events, and only then calls back, so that the callback may use it too.
unsafe fn run(
    decoder: *mut MarkspaceDecoder,
    callback: MarkspaceCallback,
    user: *mut c_void,
    work: impl FnOnce(&mut Decoder) -> Result<Vec<Event>, Failure>,
) -> MarkspaceStatus {
    guarded(|| {
        let sink = Sink::new(callback, user)?;
        // SAFETY: it is null or a handle, and no other thread is using it.
        let events = work(&mut given(unsafe { decoder.as_mut() }, "decoder")?.0)?;
        events.iter().try_for_each(|event| sink.deliver(event))
    })
}

/// Makes a decoder of `mode`, such as "afsk1200" or "auto", for samples at this rate in Hz.
///
/// The samples are one channel of audio, unless the options have `"channels"` or `"iq": true`.
/// On a failure, `*decoder` becomes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_decoder_new(
    mode: *const c_char,
    sample_rate: u32,
    options: *const c_char,
    decoder: Option<&mut MaybeUninit<*mut MarkspaceDecoder>>,
) -> MarkspaceStatus {
    guarded(|| {
        let handle = given(decoder, "decoder")?.write(std::ptr::null_mut());
        // SAFETY: they are null or text.
        let options = Options::from_json(&unsafe { arguments::options(mode, options) }?)?;
        let made = options.decoder(Signal::audio(sample_rate).with_live(true))?;
        *handle = Box::into_raw(Box::new(MarkspaceDecoder(made)));
        Ok(())
    })
}

/// Takes `count` values, with 1 for full scale. Several channels are interleaved, and IQ is I and Q
/// in turn. Blocks may have any length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_decoder_process(
    decoder: *mut MarkspaceDecoder,
    values: *const f32,
    count: usize,
    callback: MarkspaceCallback,
    user: *mut c_void,
) -> MarkspaceStatus {
    // SAFETY: the pointers are as the header asks.
    unsafe { run(decoder, callback, user, |decoder| Ok(decoder.process(array(values, count)?))) }
}

/// The same for 16-bit values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_decoder_process_s16(
    decoder: *mut MarkspaceDecoder,
    values: *const i16,
    count: usize,
    callback: MarkspaceCallback,
    user: *mut c_void,
) -> MarkspaceStatus {
    let scaled =
        |block: &[i16]| block.iter().map(|&value| f32::from(value) / 32_768.0).collect::<Vec<_>>();
    // SAFETY: the pointers are as the header asks.
    unsafe {
        run(decoder, callback, user, |decoder| {
            Ok(array(values, count)?
                .chunks(BLOCK)
                .flat_map(|block| decoder.process(&scaled(block)))
                .collect())
        })
    }
}

/// Takes `count` samples of IQ, each two floats, as in an array of `float complex` or
/// `std::complex<float>`. The decoder must have been made with `"iq": true`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_decoder_process_iq(
    decoder: *mut MarkspaceDecoder,
    pairs: *const f32,
    count: usize,
    callback: MarkspaceCallback,
    user: *mut c_void,
) -> MarkspaceStatus {
    // SAFETY: the pointers are as the header asks.
    unsafe {
        run(decoder, callback, user, |decoder| match decoder.signal().is_iq() {
            true => Ok(decoder.process(array(pairs, count.saturating_mul(2))?)),
            false => Err(bad("the decoder is for audio; IQ needs the option \"iq\": true")),
        })
    }
}

/// When a live input stalls, gives the finished messages, and if `is_long` those that were cut off
/// too. The signal may go on afterwards, and no event is given twice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_decoder_pause(
    decoder: *mut MarkspaceDecoder,
    is_long: bool,
    callback: MarkspaceCallback,
    user: *mut c_void,
) -> MarkspaceStatus {
    let pause = if is_long { Pause::Long } else { Pause::Short };
    // SAFETY: the pointers are as the header asks.
    unsafe { run(decoder, callback, user, |decoder| Ok(decoder.pause(pause))) }
}

/// At the end of the input, gives the last events. Any samples after that are a new input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_decoder_flush(
    decoder: *mut MarkspaceDecoder,
    callback: MarkspaceCallback,
    user: *mut c_void,
) -> MarkspaceStatus {
    // SAFETY: the pointers are as the header asks.
    unsafe { run(decoder, callback, user, |decoder| Ok(decoder.flush())) }
}

/// Says when the next sample was taken, in seconds since 1970, so that events have `utc`.
#[unsafe(no_mangle)]
pub extern "C" fn markspace_decoder_set_time_of_day(
    decoder: Option<&mut MarkspaceDecoder>,
    seconds: f64,
) -> MarkspaceStatus {
    guarded(|| {
        given(decoder, "decoder")?.0.set_time_of_day(engine::internal::moment(seconds)?);
        Ok(())
    })
}

/// Makes markspace_message() give the reasons why nothing, or not all, has been decoded, one a line. They are
/// complete after a flush. It gives "" if there are none.
#[unsafe(no_mangle)]
pub extern "C" fn markspace_decoder_explain(decoder: Option<&MarkspaceDecoder>) -> MarkspaceStatus {
    guarded_with_remark(|| {
        let MarkspaceDecoder(decoder) = given(decoder, "decoder")?;
        Ok(remarks(decoder.hints(), decoder).join("\n"))
    })
}

/// Frees a decoder. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn markspace_decoder_free(decoder: Option<Box<MarkspaceDecoder>>) {
    drop(decoder);
}

#[cfg(unix)]
fn path_of(name: &CStr) -> Result<PathBuf, Failure> {
    Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name.to_bytes()).into())
}

#[cfg(not(unix))]
fn path_of(name: &CStr) -> Result<PathBuf, Failure> {
    Ok(name.to_str().map_err(|_| bad("path is not UTF-8"))?.into())
}

/// Decodes any audio file or SDR recording. On success, markspace_message() says what was assumed of
/// the file, and why nothing was decoded, if either is so.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_decode_file(
    path: *const c_char,
    mode: *const c_char,
    options: *const c_char,
    callback: MarkspaceCallback,
    user: *mut c_void,
) -> MarkspaceStatus {
    guarded_with_remark(|| {
        // SAFETY: they are null or text.
        let (path, options) =
            unsafe { (path_of(c_str(path, "path")?)?, arguments::options(mode, options)?) };
        let (sink, options) = (Sink::new(callback, user)?, Options::from_json(&options)?);
        let mut events = options.events(Reader::open_as(path, options.description())?)?;
        events.try_for_each(|event| sink.deliver(&event?))?;
        let assumed =
            Some(events.reader().assumed().to_string()).filter(|options| !options.is_empty());
        let assumed = assumed.map(|options| format!("it is read with {options}"));
        let hints = remarks(&events.hints(), events.decoder());
        Ok(assumed.into_iter().chain(hints).collect::<Vec<_>>().join("\n"))
    })
}
