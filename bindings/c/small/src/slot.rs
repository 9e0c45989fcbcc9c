//! The caller's memory, and whether a modem has been set up in it.

use core::mem::MaybeUninit;

use markspace_ax25::ConfigError;

use crate::MarkspaceSmallStatus as Status;

/// Memory that was never set up is unlikely to hold this.
const IS_SET_UP: u32 = 0x7E7E_A525;

#[repr(C)]
pub(crate) struct Slot<T> {
    mark: MaybeUninit<u32>,
    modem: MaybeUninit<T>,
}

impl<T> Slot<T> {
    unsafe fn of<'a, Memory>(memory: *mut Memory) -> Result<&'a mut Self, Status> {
        const {
            assert!(
                size_of::<Self>() <= size_of::<Memory>()
                    && align_of::<Self>() <= align_of::<Memory>()
            )
        };
        // SAFETY: it is null or the caller's memory, which is large enough and may hold anything.
        unsafe { memory.cast::<Self>().as_mut() }.ok_or(Status::BadArgument)
    }

    pub(crate) unsafe fn set_up<Memory>(
        memory: *mut Memory,
        new_in: impl FnOnce(&mut MaybeUninit<T>) -> Result<&mut T, ConfigError>,
    ) -> Result<(), Status> {
        // SAFETY: as for this function.
        let slot = unsafe { Self::of(memory) }?;
        slot.mark.write(0);
        new_in(&mut slot.modem).map_err(|_| Status::BadOption)?;
        slot.mark.write(IS_SET_UP);
        Ok(())
    }

    pub(crate) unsafe fn get<'a, Memory>(memory: *mut Memory) -> Result<&'a mut T, Status> {
        // SAFETY: the caller's memory is zeros, or has been through `set_up`, which marks a whole modem.
        unsafe {
            let slot = Self::of(memory)?;
            (slot.mark.assume_init() == IS_SET_UP)
                .then(|| slot.modem.assume_init_mut())
                .ok_or(Status::BadArgument)
        }
    }
}

/// Refuses what would make a slice unsound whatever it points to.
pub(crate) fn array<T>(pointer: *mut T, count: usize) -> Result<*mut [T], Status> {
    match !pointer.is_null()
        && pointer.is_aligned()
        && count <= isize::MAX as usize / size_of::<T>()
    {
        true => Ok(core::ptr::slice_from_raw_parts_mut(pointer, count)),
        false => Err(Status::BadArgument),
    }
}
