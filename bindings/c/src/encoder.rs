//! Messages in, samples out.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use engine::{Encoder, Message, Picture};

use crate::arguments::{self, array, given, room, text};
use crate::status::{Failure, MarkspaceStatus, guarded};

/// Values that are made at once.
const BLOCK: usize = 1024;

/// Turns messages into samples.
#[derive(Debug)]
pub struct MarkspaceEncoder(Encoder);

fn send(encoder: Option<&mut MarkspaceEncoder>, messages: &[Message<'_>]) -> Result<(), Failure> {
    Ok(given(encoder, "encoder")?.0.send_adapted(messages).map(drop)?)
}

unsafe fn fill<T>(
    encoder: Option<&mut MarkspaceEncoder>,
    (values, capacity): (*mut T, usize),
    count: Option<&mut MaybeUninit<usize>>,
    convert: impl Fn(f32) -> T,
) -> MarkspaceStatus {
    guarded(|| {
        let (count, mut made) = (given(count, "count")?.write(0), [0.0; BLOCK]);
        let encoder = given(encoder, "encoder")?;
        // SAFETY: the caller has room for so many.
        for slots in unsafe { room(values, capacity) }?.chunks_mut(BLOCK) {
            let len = encoder.0.fill(&mut made[..slots.len()]);
            slots
                .iter_mut()
                .zip(&made[..len])
                .for_each(|(slot, &value)| _ = slot.write(convert(value)));
            *count += len;
        }
        Ok(())
    })
}

/// Makes an encoder of `mode`, for samples at this rate in Hz.
///
/// The options may also have `"level"`, and for the packet modes `"iq": true`. On a failure,
/// `*encoder` becomes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_encoder_new(
    mode: *const c_char,
    sample_rate: u32,
    options: *const c_char,
    encoder: Option<&mut MaybeUninit<*mut MarkspaceEncoder>>,
) -> MarkspaceStatus {
    guarded(|| {
        let handle = given(encoder, "encoder")?.write(std::ptr::null_mut());
        // SAFETY: they are null or text.
        let made = Encoder::from_json(&unsafe { arguments::options(mode, options) }?, sample_rate)?;
        *handle = Box::into_raw(Box::new(MarkspaceEncoder(made)));
        Ok(())
    })
}

/// Queues one transmission. Each line of `lines` is a message, written as for the program, such as
/// "N0CALL>APRS:>Hello" or "1234567:Hello". If one cannot be sent, none is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_encoder_send(
    encoder: Option<&mut MarkspaceEncoder>,
    lines: *const c_char,
) -> MarkspaceStatus {
    guarded(|| {
        // SAFETY: it is null or text.
        let lines = unsafe { text(lines, "lines") }?.lines();
        send(encoder, &lines.map(Message::Text).collect::<Vec<_>>())
    })
}

/// Queues a transmission of one packet frame without its FCS, or of Fusion data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_encoder_send_bytes(
    encoder: Option<&mut MarkspaceEncoder>,
    bytes: *const u8,
    count: usize,
) -> MarkspaceStatus {
    // SAFETY: the caller has so many.
    guarded(|| send(encoder, &[Message::Bytes(unsafe { array(bytes, count) }?)]))
}

/// Queues a fax chart: whole rows from the top, with 0 for black. It is scaled to the chart's width.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_encoder_send_picture(
    encoder: Option<&mut MarkspaceEncoder>,
    pixels: *const u8,
    width: usize,
    height: usize,
) -> MarkspaceStatus {
    guarded(|| {
        // SAFETY: the caller has so many.
        let pixels = unsafe { array(pixels, width.saturating_mul(height)) }?.into();
        send(encoder, &[Message::Picture(&Picture { width, pixels })])
    })
}

/// Writes the next values, and sets `*count` to how many. That is less than `capacity` only when all
/// has been sent. IQ is I and Q in turn.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_encoder_fill(
    encoder: Option<&mut MarkspaceEncoder>,
    values: *mut f32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> MarkspaceStatus {
    // SAFETY: the pointers are as the header asks.
    unsafe { fill(encoder, (values, capacity), count, |value| value) }
}

/// The same for 16-bit values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_encoder_fill_s16(
    encoder: Option<&mut MarkspaceEncoder>,
    values: *mut i16,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> MarkspaceStatus {
    // SAFETY: the pointers are as the header asks.
    unsafe { fill(encoder, (values, capacity), count, |value| (32_767.0 * value).round() as i16) }
}

/// Frees an encoder. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn markspace_encoder_free(encoder: Option<Box<MarkspaceEncoder>>) {
    drop(encoder);
}
