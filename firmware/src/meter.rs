//! Counts instructions, stack and flash.

use core::sync::atomic::{AtomicUsize, Ordering};

use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;

/// SysTick runs at 25 MHz on the emulated board, and has 24 bits.
const INSTRUCTIONS_A_TICK: u32 = 40;
const TICKS: u32 = 1 << 24;
const PAINT: u32 = 0xC0DE_57AC;
/// In bytes, left to the painting loop itself.
const MARGIN: usize = 64;

unsafe extern "C" {
    static __sheap: u32;
}

/// The deepest address that any meter has seen, since an inner one paints over the outer one's marks.
static DEEPEST: AtomicUsize = AtomicUsize::new(usize::MAX);

/// Returns the lowest address that has been used since the last call, and paints the stack anew.
#[inline(never)]
fn repaint() -> usize {
    let (bottom, top) =
        (&raw const __sheap as usize, cortex_m::register::msp::read() as usize - MARGIN);
    // SAFETY: the words between the static data and the stack pointer belong to nobody.
    let used = (bottom..top)
        .step_by(4)
        .find(|&word| unsafe { (word as *const u32).read_volatile() } != PAINT)
        .unwrap_or(top);
    (used..top).step_by(4).for_each(|word| unsafe { (word as *mut u32).write_volatile(PAINT) });
    used
}

#[inline(never)]
fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[derive(Default)]
pub struct Meter {
    pub(crate) instructions: u64,
    /// The most instructions of one call.
    pub(crate) longest: u32,
    /// The most, in bytes.
    pub(crate) stack: usize,
}

impl Meter {
    #[inline(never)]
    pub fn measure<T>(&mut self, work: impl FnOnce() -> T) -> T {
        // SAFETY: nothing else uses the timer.
        let mut timer = unsafe { cortex_m::Peripherals::steal() }.SYST;
        let is_first = !timer.is_counter_enabled();
        timer.set_reload(TICKS - 1);
        timer.set_clock_source(SystClkSource::Core);
        timer.enable_counter();
        let (top, before) = (cortex_m::register::msp::read() as usize, repaint());
        let outer = DEEPEST.load(Ordering::Relaxed).min(if is_first { top } else { before });
        DEEPEST.store(usize::MAX, Ordering::Relaxed);
        let start = SYST::get_current();
        let result = apart(work);
        let instructions = start.wrapping_sub(SYST::get_current()) % TICKS * INSTRUCTIONS_A_TICK;
        self.instructions += u64::from(instructions);
        self.longest = self.longest.max(instructions);
        let deepest = repaint().min(DEEPEST.load(Ordering::Relaxed));
        DEEPEST.store(deepest.min(outer), Ordering::Relaxed);
        self.stack = self.stack.max(top - deepest);
        result
    }
}
