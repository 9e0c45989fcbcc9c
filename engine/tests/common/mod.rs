//! Transmissions for a simulated band, and what a decoder makes of it.

use markspace_engine::{Channel, Decoder, Encoder, Event, SendMode, Signal};
use serde_json::{Value, json};
use testkit::band::{AUDIO_RATE, Band};

/// What an encoder gives for the full deviation.
const LEVEL: f32 = 0.5;

/// One of the FM modes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    pub(crate) mode: &'static str,
    pub(crate) bit_rate: f64,
    deviation_hz: f32,
}

pub(crate) const KINDS: [Kind; 6] = [
    Kind { mode: "afsk1200", bit_rate: 1200.0, deviation_hz: 3000.0 },
    Kind { mode: "g3ruh", bit_rate: 9600.0, deviation_hz: 3000.0 },
    Kind { mode: "pocsag", bit_rate: 512.0, deviation_hz: 4500.0 },
    Kind { mode: "pocsag", bit_rate: 1200.0, deviation_hz: 4500.0 },
    Kind { mode: "pocsag", bit_rate: 2400.0, deviation_hz: 4500.0 },
    Kind { mode: "ysf", bit_rate: 9600.0, deviation_hz: 2700.0 },
];

/// Message number `n`.
pub(crate) fn text(n: usize) -> String {
    format!("Message {n:04} of the usual length for a test")
}

impl Kind {
    /// The swing in Hz of one transmission.
    pub(crate) fn swing(self, text: &str) -> Vec<f32> {
        let (settings, line): (Value, _) = match self.mode {
            "pocsag" => {
                (json!({"mode": "pocsag", "baud": self.bit_rate as u32}), format!("8:{text}"))
            }
            "ysf" => (json!({"mode": "ysf", "source": "N0CALL"}), text.into()),
            mode => (
                json!({"mode": mode, "tx_delay": (300e3 / self.bit_rate) as u32}),
                format!("N0CALL>TEST:{text}"),
            ),
        };
        let mode: SendMode = serde_json::from_value(settings).unwrap();
        let mut encoder = Encoder::new(mode, Signal::audio(AUDIO_RATE)).unwrap();
        encoder.send(&[line.as_str().into()]).unwrap();
        let audio = testkit::drain(|buffer| encoder.fill(buffer));
        let end = audio.iter().rposition(|&sample| sample != 0.0).unwrap();
        audio[..end].iter().map(|sample| sample / LEVEL * self.deviation_hz).collect()
    }

    /// Sends message `n` at an Eb/N0 in dB, and returns when it ends.
    pub(crate) fn send(self, band: &mut Band, start: f64, hz: f64, db: f64, n: usize) -> f64 {
        let swing = self.swing(&text(n));
        band.add(start, hz, db + 10.0 * self.bit_rate.log10(), &swing);
        start + swing.len() as f64 / f64::from(AUDIO_RATE)
    }
}

/// The events of a band that is given in blocks of so many values.
pub(crate) fn decode(channel: Channel, signal: Signal, band: &Band, block: usize) -> Vec<Event> {
    let mut decoder = Decoder::with_channels(&[channel], signal).unwrap();
    let mut events: Vec<_> =
        band.values.chunks(block).flat_map(|block| decoder.process(block)).collect();
    events.extend(decoder.flush());
    events
}

/// The events that have message `n`.
pub(crate) fn with_message(events: &[Event], n: usize) -> Vec<&Event> {
    events.iter().filter(|event| event.to_string().contains(&text(n))).collect()
}
