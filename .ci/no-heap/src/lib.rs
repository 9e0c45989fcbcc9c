//! Links every library crate with no allocator and a panic handler of its own. That fails if any
//! of them, or of their dependencies, pulls in `alloc` or `std`.
#![no_std]

#[cfg(feature = "with-alloc")]
extern crate alloc;
#[cfg(feature = "with-std")]
extern crate std;

use markspace as _;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
