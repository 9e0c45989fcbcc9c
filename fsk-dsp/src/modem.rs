//! What the receivers and the transmitters of all modes share.

/// A receiver of any mode, for code that is generic over them.
///
/// Each receiver has these methods as its own too, so other code need not import the trait.
///
/// ```
/// use markspace_fsk_dsp::Receive;
///
/// fn count<R: Receive>(mut receiver: R, samples: &[R::Sample]) -> usize {
///     let mut count = 0;
///     receiver.process(samples, |_| count += 1);
///     receiver.flush(|_| count += 1);
///     count
/// }
/// ```
pub trait Receive {
    /// `f32` for audio, or [`Complex32`](crate::Complex32) for IQ.
    type Sample: Copy;
    /// What it gives, which may borrow from the receiver.
    type Received<'a>;

    /// Takes any number of samples, and gives `sink` what they complete.
    fn process(&mut self, samples: &[Self::Sample], sink: impl FnMut(Self::Received<'_>));

    /// At the end of the input, gives `sink` what the receiver still holds.
    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>));
}

/// A transmitter of any mode, for code that is generic over them.
///
/// Each transmitter has these methods as its own too, so other code need not import the trait.
pub trait Transmit {
    /// `f32` for audio, or [`Complex32`](crate::Complex32) for IQ.
    type Sample: Copy;
    /// What it sends: a frame, a page, some text, or a line of a picture.
    type Message<'a>: ?Sized;
    /// Why it refuses a message.
    type Error: core::error::Error;

    /// Queues a message.
    ///
    /// # Errors
    /// If the message cannot be sent, or there is no room for it now. Nothing of it is then sent.
    fn send(&mut self, message: &Self::Message<'_>) -> Result<(), Self::Error>;

    /// Writes the next samples, and returns how many. That is less than the buffer holds only when
    /// the transmission has ended.
    fn fill(&mut self, buffer: &mut [Self::Sample]) -> usize;
}

/// Implements `Debug` with the name and the given fields alone, for a type that is mostly buffers.
#[doc(hidden)]
#[macro_export]
macro_rules! short_debug {
    ($name:ident $(<$size:ident>)? $(, $field:ident)*) => {
        impl $(<const $size: usize>)? core::fmt::Debug for $name $(<$size>)? {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($name))
                    $(.field(stringify!($field), &self.$field))*
                    .finish_non_exhaustive()
            }
        }
    };
}
