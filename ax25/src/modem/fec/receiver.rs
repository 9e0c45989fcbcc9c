//! A plain receiver, with the layer for FX.25 and IL2P behind it.

use fsk_dsp::internal::Blank;
use fsk_dsp::{Complex32, ConfigError};

use super::layer::Layer;
use crate::{Config, Received};

macro_rules! receiver {
    ($(#[$about:meta])* $name:ident, $sample:ty) => {
        $(#[$about])*
        #[derive(Clone, Blank)]
        pub struct $name {
            config: Config,
            plain: crate::$name,
            layer: Layer,
        }

        fsk_dsp::short_debug!($name, config);
        fsk_dsp::in_place!(never reset: $name, Config);

        impl $name {
            /// Makes a receiver.
            ///
            /// # Errors
            /// Names the first setting that is out of range.
            pub fn new(config: Config) -> Result<Self, ConfigError> {
                Self::made(|receiver| receiver.set_up(config))
            }

            fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
                self.plain.set_up(config)?;
                self.layer.set_up(&config, self.inner_rate(&config));
                self.config = config;
                Ok(())
            }

            /// See [`crate::Receiver::process`]. A frame that needs its check bytes comes after them.
            pub fn process(&mut self, samples: &[$sample], sink: impl FnMut(Received<'_>)) {
                let mut sink = self.timed(sink);
                self.plain.demodulate(samples, &mut self.layer.before(&mut sink));
            }

            /// See [`crate::Receiver::flush`].
            pub fn flush(&mut self, sink: impl FnMut(Received<'_>)) {
                let mut sink = self.timed(sink);
                self.plain.finish(&mut self.layer.before(&mut sink));
                self.layer.finish(&mut sink);
                self.layer.make_blank();
                self.layer.set_up(&self.config, self.inner_rate(&self.config));
            }

            /// See [`crate::Receiver::carrier_detected`]. IL2P counts from its sync word on.
            pub fn carrier_detected(&self) -> bool {
                self.plain.carrier_detected() || self.layer.is_receiving()
            }
        }

        impl fsk_dsp::Receive for $name {
            type Sample = $sample;
            type Received<'a> = Received<'a>;

            fn process(&mut self, samples: &[$sample], sink: impl FnMut(Self::Received<'_>)) {
                self.process(samples, sink);
            }

            fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
                self.flush(sink);
            }
        }
    };
}

receiver! {
    /// Like [`crate::Receiver`], for plain AX.25, FX.25 and IL2P at once. It takes 46 KiB more.
    Receiver, f32
}

impl Receiver {
    fn inner_rate(&self, config: &Config) -> u32 {
        config.sample_rate()
    }

    fn timed<S>(&self, sink: S) -> S {
        sink
    }
}

receiver! {
    /// Like [`crate::IqReceiver`], for plain AX.25, FX.25 and IL2P at once.
    IqReceiver, Complex32
}

impl IqReceiver {
    fn inner_rate(&self, _: &Config) -> u32 {
        self.plain.inner_rate()
    }

    fn timed<S: FnMut(Received<'_>)>(&self, sink: S) -> impl FnMut(Received<'_>) + use<S> {
        self.plain.in_iq_time(sink)
    }
}
