//! QEMU as a board: files stand in for the converters and the ports. `firmware/budget` makes and
//! checks them.

use core::ffi::CStr;

use cortex_m_semihosting::{debug, nr, syscall};

pub use crate::meter::Meter;

unsafe extern "C" {
    static _stack_start: u32;
}

/// A file of the computer that runs the emulator.
pub struct File(usize);

impl File {
    fn with_mode(name: &CStr, mode: usize) -> Self {
        // SAFETY: the name ends in a 0, and has this length.
        let handle = unsafe { syscall!(OPEN, name.as_ptr(), mode, name.count_bytes()) };
        assert!(handle != usize::MAX);
        Self(handle)
    }

    /// Opens one to read.
    pub fn open(name: &CStr) -> Self {
        Self::with_mode(name, nr::open::R_BINARY)
    }

    /// Makes one to write.
    pub fn create(name: &CStr) -> Self {
        Self::with_mode(name, nr::open::W_TRUNC_BINARY)
    }

    /// Returns whether it has filled all of `values`.
    pub fn read<T: Plain>(&self, values: &mut [T]) -> bool {
        // SAFETY: there is room for so many bytes, and any of them make a `T`.
        unsafe { syscall!(READ, self.0, values.as_mut_ptr(), size_of_val(values)) == 0 }
    }

    /// Writes all of `values`.
    pub fn write<T: Plain>(&self, values: &[T]) {
        // SAFETY: there are so many bytes.
        assert!(unsafe { syscall!(WRITE, self.0, values.as_ptr(), size_of_val(values)) } == 0);
    }
}

mod sealed {
    pub trait Plain {}
    impl Plain for u8 {}
    impl Plain for i16 {}
    impl Plain for u32 {}
    impl Plain for f32 {}
}
use sealed::Plain;

/// Runs a firmware, whose work goes through the meter that it is given. Then writes its peak of stack,
/// its instructions over 1024 and the most of one call to the file `costs`, and ends the emulator.
pub fn run(firmware: impl FnOnce(&mut Meter)) -> ! {
    let (mut whole, mut work) = (Meter::default(), Meter::default());
    whole.measure(|| firmware(&mut work));
    let above = &raw const _stack_start as u32 - cortex_m::register::msp::read();
    File::create(c"costs").write(&[
        above + whole.stack as u32,
        (work.instructions >> 10) as u32,
        work.longest,
    ]);
    exit(debug::EXIT_SUCCESS)
}

fn exit(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}

/// On a real board, this must release the key.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    exit(debug::EXIT_FAILURE)
}
