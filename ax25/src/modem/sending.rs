//! What all the transmitters share.

/// Makes a transmitter of a `$modulator`, and of the `Queue` that its module has imported.
macro_rules! transmitter {
    ($(#[$about:meta])* $name:ident, $modulator:ty, $sample:ty, room: $room:expr) => {
        $(#[$about])*
        #[derive(Clone)]
        pub struct $name<const N: usize = { $room }> {
            modulator: $modulator,
            queue: Queue<N>,
        }

        fsk_dsp::short_debug!($name<N>);

        impl $name {
            /// Makes a transmitter with the usual `N`.
            ///
            /// # Errors
            /// Names the first setting that is out of range, or that it does not take.
            pub fn new(config: Config) -> Result<Self, ConfigError> {
                Self::with_capacity(config)
            }
        }

        impl<const N: usize> $name<N> {
            /// Like `new`, for any `N`.
            ///
            /// # Errors
            /// Names the first setting that is out of range, or that it does not take.
            pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
                let mut transmitter = Self { modulator: Modulate::new(&config)?, queue: Blank::BLANK };
                transmitter.queue.set_up(&config).map(|()| transmitter)
            }

            /// Queues a frame.
            ///
            /// # Errors
            /// If the frame is not valid or does not fit. Nothing of it is then sent.
            pub fn send(&mut self, frame: &crate::Frame<'_>) -> Result<(), crate::SendError> {
                self.queue.send(frame)
            }

            /// Queues a frame that is already in bytes, without its FCS. Only its length is checked.
            ///
            /// # Errors
            /// If the length is not valid or does not fit. Nothing of it is then sent.
            pub fn send_bytes(&mut self, frame: &[u8]) -> Result<(), crate::SendError> {
                self.queue.send_bytes(frame)
            }

            /// How many frames have not wholly been taken by [`fill`](Self::fill). They leave in
            /// order.
            pub fn queued(&self) -> usize {
                self.queue.frames()
            }

            /// Drops every frame, so that the transmission ends within a few bits.
            pub fn abort(&mut self) {
                self.queue.abort();
            }

            /// Changes how long flags are sent before the first frame, from the next transmission on.
            ///
            /// # Errors
            /// If that is over a minute.
            pub fn set_tx_delay(&mut self, time: core::time::Duration) -> Result<(), ConfigError> {
                self.queue.set_tx_delay(time)
            }

            /// Changes how long flags are sent after the last frame, from the next frame on.
            ///
            /// # Errors
            /// If that is over a minute.
            pub fn set_tx_tail(&mut self, time: core::time::Duration) -> Result<(), ConfigError> {
                self.queue.set_tx_tail(time)
            }

            /// Sends a test signal for so long, in place of whatever is queued.
            ///
            /// # Errors
            /// If that is over a minute.
            pub fn calibrate(&mut self, signal: crate::Calibration, time: core::time::Duration) -> Result<(), ConfigError> {
                self.queue.calibrate(signal, time)
            }

            /// Writes samples and returns how many. Fewer than fit means the transmission is over.
            pub fn fill(&mut self, buffer: &mut [$sample]) -> usize {
                Modulate::fill(&mut self.modulator, buffer, &mut self.queue)
            }
        }

        impl<const N: usize> fsk_dsp::Transmit for $name<N> {
            type Sample = $sample;
            type Message<'a> = crate::Frame<'a>;
            type Error = crate::SendError;

            fn send(&mut self, message: &Self::Message<'_>) -> Result<(), crate::SendError> {
                self.send(message)
            }

            fn fill(&mut self, buffer: &mut [$sample]) -> usize {
                self.fill(buffer)
            }
        }
    };
}
pub(super) use transmitter;

/// A modulator, as a transmitter uses it.
pub(super) trait Modulate<Sample>: Sized {
    fn new(config: &super::Config) -> Result<Self, fsk_dsp::ConfigError>;
    fn fill(&mut self, buffer: &mut [Sample], symbols: &mut impl Iterator<Item = bool>) -> usize;
}
