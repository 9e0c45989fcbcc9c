//! The small modem for C. `include/markspace_small.h` is made from this crate, and `cbindgen.toml` has
//! the rules that every function here assumes of its caller.
#![no_std]

mod slot;

use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::time::Duration;

use markspace_ax25::small::{Receiver, Transmitter};
use markspace_ax25::{Config, Received, SendError};

use MarkspaceSmallStatus as Status;
use slot::{Slot, array};

/// How a call went.
#[repr(C)]
pub enum MarkspaceSmallStatus {
    /// It worked.
    Ok = 0,
    /// A pointer is NULL, or the receiver or the transmitter has not been initialised.
    BadArgument = 1,
    /// The sample rate or the delay is out of range.
    BadOption = 2,
    /// The frame is shorter than 15 bytes, or too long.
    BadFrame = 3,
    /// There is no room for the frame until more has been sent.
    Full = 4,
}

/// A receiver's memory. Later versions keep its size.
#[repr(C)]
pub struct MarkspaceSmallReceiver {
    opaque: [u64; 512],
}

/// A transmitter's memory. Later versions keep its size.
#[repr(C)]
pub struct MarkspaceSmallTransmitter {
    opaque: [u64; 80],
}

/// Gets each frame, the number of its bits that were repaired, and the `user` pointer that you gave.
pub type MarkspaceSmallCallback = Option<
    unsafe extern "C" fn(frame: *const u8, len: usize, corrected_bits: u32, user: *mut c_void),
>;

fn status(work: impl FnOnce() -> Result<(), Status>) -> Status {
    work().err().unwrap_or(Status::Ok)
}

fn sink(
    callback: MarkspaceSmallCallback,
    user: *mut c_void,
) -> Result<impl FnMut(Received<'_>), Status> {
    let callback = callback.ok_or(Status::BadArgument)?;
    Ok(move |frame: Received<'_>| {
        let (bytes, corrected) = (frame.bytes(), frame.reception().corrected_bits);
        // SAFETY: the caller gave this function, and the bytes outlast the call.
        unsafe { callback(bytes.as_ptr(), bytes.len(), corrected, user) }
    })
}

/// Sets a receiver up for samples at this rate, from 8000 Hz on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_small_receiver_init(
    receiver: *mut MarkspaceSmallReceiver,
    sample_rate: u32,
) -> MarkspaceSmallStatus {
    // SAFETY: it is null or the caller's memory.
    status(|| unsafe {
        Slot::<Receiver>::set_up(receiver, |place| {
            Receiver::new_in(place, Config::new(sample_rate))
        })
    })
}

/// Takes any number of samples. They may have an offset, as an ADC's values do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_small_receiver_process(
    receiver: *mut MarkspaceSmallReceiver,
    samples: *const i16,
    count: usize,
    callback: MarkspaceSmallCallback,
    user: *mut c_void,
) -> MarkspaceSmallStatus {
    status(|| {
        // SAFETY: the pointers are as the header asks.
        let (receiver, samples) =
            unsafe { (Slot::<Receiver>::get(receiver)?, &*array(samples.cast_mut(), count)?) };
        receiver.process(samples, sink(callback, user)?);
        Ok(())
    })
}

/// At the end of the input, gives any frame that ended with it. The receiver is then as new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_small_receiver_flush(
    receiver: *mut MarkspaceSmallReceiver,
    callback: MarkspaceSmallCallback,
    user: *mut c_void,
) -> MarkspaceSmallStatus {
    status(|| {
        // SAFETY: it is null or the caller's memory.
        unsafe { Slot::<Receiver>::get(receiver) }?.flush(sink(callback, user)?);
        Ok(())
    })
}

/// Whether a packet signal is on the channel. An open squelch, hum, tones and speech do not count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_small_receiver_carrier_detected(
    receiver: *mut MarkspaceSmallReceiver,
) -> bool {
    // SAFETY: it is null or the caller's memory.
    unsafe { Slot::<Receiver>::get(receiver) }.is_ok_and(|receiver| receiver.carrier_detected())
}

/// Sets a transmitter up for 8000 to 48000 Hz, with flags for so many ms before the first frame. Its
/// peak is half of full scale. Calling it again drops whatever is queued.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_small_transmitter_init(
    transmitter: *mut MarkspaceSmallTransmitter,
    sample_rate: u32,
    tx_delay_ms: u16,
) -> MarkspaceSmallStatus {
    let config = Config::new(sample_rate).with_tx_delay(Duration::from_millis(tx_delay_ms.into()));
    // SAFETY: it is null or the caller's memory.
    status(|| unsafe {
        Slot::<Transmitter>::set_up(transmitter, |place| Transmitter::new_in(place, config))
    })
}

/// Queues a frame. If a transmission is under way, the frame joins it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_small_transmitter_send(
    transmitter: *mut MarkspaceSmallTransmitter,
    frame: *const u8,
    len: usize,
) -> MarkspaceSmallStatus {
    status(|| {
        // SAFETY: the pointers are as the header asks.
        let (transmitter, frame) =
            unsafe { (Slot::<Transmitter>::get(transmitter)?, &*array(frame.cast_mut(), len)?) };
        transmitter
            .send_bytes(frame)
            .map_err(|error| if error == SendError::Full { Status::Full } else { Status::BadFrame })
    })
}

/// Fills all of `samples`, and sets `*count` to how many are signal. The rest are 0, and mean that the
/// transmission is over.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn markspace_small_transmitter_fill(
    transmitter: *mut MarkspaceSmallTransmitter,
    samples: *mut i16,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> MarkspaceSmallStatus {
    status(|| {
        let (count, room) = (count.ok_or(Status::BadArgument)?.write(0), array(samples, capacity)?);
        // SAFETY: the pointers are as the header asks, and the samples are written before they are used.
        let (transmitter, samples) = unsafe {
            room.cast::<i16>().write_bytes(0, capacity);
            (Slot::<Transmitter>::get(transmitter)?, &mut *room)
        };
        *count = transmitter.fill(samples);
        Ok(())
    })
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}
