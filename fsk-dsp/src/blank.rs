//! Setting a receiver up where it lies.
//!
//! Rust builds a value on the stack and then moves it, which for a receiver takes more stack than a
//! microcontroller has. A constant is copied straight into place. So each part has a constant *blank*
//! value, and each large one a `set_up` that turns a blank one into a working one, field by field.

use num_complex::Complex32;
use wide::f32x4;

/// A type with a constant value that holds nothing: zeros, `None` and empty lists.
pub trait Blank: Sized {
    /// That value. It need not be fit for use.
    const BLANK: Self;

    /// The same, put together of its fields. That takes stack, where the constant takes flash.
    #[inline(always)]
    fn blank() -> Self {
        Self::BLANK
    }

    /// Makes it blank field by field, which takes neither.
    #[inline]
    fn make_blank(&mut self) {
        *self = Self::blank();
    }

    /// Makes one by value, for a caller with stack to spare.
    ///
    /// # Errors
    /// Those of `set_up`.
    fn made<E>(set_up: impl FnOnce(&mut Self) -> Result<(), E>) -> Result<Self, E> {
        let mut value = Self::blank();
        set_up(&mut value).map(|()| value)
    }
}

/// Puts a blank value into `place`, without the copy on the stack that [`Option::insert`] makes.
pub fn some_blank<T: Blank>(place: &mut Option<T>) -> &mut T {
    *place = const { Some(T::BLANK) };
    place.as_mut().unwrap_or_else(|| unreachable!())
}

macro_rules! blanks {
    ($($value:expr => $($type:ty),+;)*) => {
        $($(impl Blank for $type {
            const BLANK: Self = $value;
        })+)*
    };
}

blanks! {
    0 => u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, isize;
    0.0 => f32, f64;
    false => bool;
    '\0' => char;
    Self::ZERO => Complex32, f32x4, core::time::Duration;
    0.0..=0.0 => core::ops::RangeInclusive<f32>;
}

impl<T> Blank for Option<T> {
    const BLANK: Self = None;

    #[inline(always)]
    fn blank() -> Self {
        None
    }
}

impl<T: Blank, const N: usize> Blank for [T; N] {
    const BLANK: Self = [const { T::BLANK }; N];

    #[inline(always)]
    fn blank() -> Self {
        [const { T::BLANK }; N]
    }

    #[inline]
    fn make_blank(&mut self) {
        self.iter_mut().for_each(T::make_blank);
    }
}

impl<A: Blank, B: Blank> Blank for (A, B) {
    const BLANK: Self = (A::BLANK, B::BLANK);
}

macro_rules! empty {
    ($($list:ident),*) => {
        $(impl<T, const N: usize> Blank for heapless::$list<T, N> {
            const BLANK: Self = Self::new();

            #[inline(always)]
            fn blank() -> Self {
                Self::new()
            }

            fn make_blank(&mut self) {
                self.clear();
            }
        })*
    };
}

empty!(Vec, Deque);

/// Gives a receiver `new_in` and a private `reset`. It must be [`Blank`], and have a field `config`
/// and a method `set_up` that takes that.
#[doc(hidden)]
#[macro_export]
macro_rules! in_place {
    ($name:ident $(<$size:ident>)?, $config:ty) => {
        $crate::in_place!(never reset: $name $(<$size>)?, $config);

        impl $(<const $size: usize>)? $name $(<$size>)? {
            fn reset(&mut self) {
                let config = self.config;
                $crate::internal::Blank::make_blank(self);
                // These settings have been accepted before.
                let _ = self.set_up(config);
            }
        }
    };
    (never reset: $name:ident $(<$size:ident>)?, $config:ty) => {
        impl $(<const $size: usize>)? $name $(<$size>)? {
            /// Makes it in `place`, such as a `static`, with little stack. Making it by value takes
            /// several times its size.
            ///
            /// # Errors
            /// Names the first setting that is out of range.
            pub fn new_in(
                place: &mut core::mem::MaybeUninit<Self>,
                config: $config,
            ) -> Result<&mut Self, $crate::ConfigError> {
                let this = place.write(<Self as $crate::internal::Blank>::BLANK);
                this.set_up(config).map(|()| this)
            }
        }
    };
}
