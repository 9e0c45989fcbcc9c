//! What makes a receiver of one modem's own parts.

/// Makes `Receiver` of a module's `Demodulator` and its function `set_up`. `$take` gives `Frames`
/// the symbols.
macro_rules! receiver {
    ($(#[$about:meta])* $sample:ty, $detectors:expr, room: $room:expr, repair: $repair:expr, $take:ident) => {
        $(#[$about])*
        #[derive(Clone, fsk_dsp::internal::Blank)]
        pub struct Receiver<const N: usize = { $room }> {
            config: Config,
            demodulator: Demodulator,
            frames: super::frames::Frames<N, { $detectors }>,
        }

        fsk_dsp::short_debug!(Receiver<N>, config);
        fsk_dsp::in_place!(Receiver<N>, Config);

        impl Receiver {
            /// Makes a receiver with the usual `N`.
            ///
            /// # Errors
            /// If the settings are for another modem, or one is out of range.
            pub fn new(config: Config) -> Result<Self, ConfigError> {
                Self::with_capacity(config)
            }
        }

        impl<const N: usize> Receiver<N> {
            /// Like [`new`](Receiver::new), for any `N`.
            ///
            /// # Errors
            /// If the settings are for another modem, or one is out of range.
            pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
                Self::made(|receiver| receiver.set_up(config))
            }

            pub(super) fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
                set_up(&mut self.demodulator, &config)?;
                self.frames.set_up(&config, $repair);
                self.config = config;
                Ok(())
            }

            /// See [`crate::Receiver::process`].
            pub fn process(&mut self, samples: &[$sample], mut sink: impl FnMut(crate::Received<'_>)) {
                self.demodulate(samples, &mut sink);
            }

            pub(super) fn demodulate(&mut self, samples: &[$sample], sink: &mut dyn super::frames::Sink) {
                self.demodulator.process(samples, |symbols| self.frames.$take(symbols, sink));
            }

            /// See [`crate::Receiver::flush`].
            pub fn flush(&mut self, mut sink: impl FnMut(crate::Received<'_>)) {
                self.finish(&mut sink);
            }

            pub(super) fn finish(&mut self, sink: &mut dyn super::frames::Sink) {
                let latency = self.demodulator.latency();
                fsk_dsp::internal::filter::pad(latency, |silence| self.demodulate(silence, sink));
                self.frames.release(sink);
                self.reset();
            }

            /// See [`crate::Receiver::carrier_detected`].
            pub fn carrier_detected(&self) -> bool {
                self.frames.carrier.is_on()
            }
        }

        impl<const N: usize> fsk_dsp::Receive for Receiver<N> {
            type Sample = $sample;
            type Received<'a> = crate::Received<'a>;

            fn process(&mut self, samples: &[$sample], sink: impl FnMut(Self::Received<'_>)) {
                self.process(samples, sink);
            }

            fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
                self.flush(sink);
            }
        }
    };
}
pub(super) use receiver;
