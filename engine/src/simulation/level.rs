//! The level of a signal while it is on, to which a channel's noise refers.

/// In samples. Fewer zeros in a row are part of the signal, as where a tone crosses zero.
const SHORTEST_SILENCE: u64 = 32;

#[derive(Debug)]
#[doc(hidden)]
pub struct LevelMeter {
    peak: f32,
    energy: f64,
    /// Samples that are not digital silence.
    keyed: u64,
    /// The length of the present run of zeros.
    zeros: u64,
    is_iq: bool,
}

impl LevelMeter {
    pub fn new(is_iq: bool) -> Self {
        Self { peak: 0.0, energy: 0.0, keyed: 0, zeros: 0, is_iq }
    }

    /// Takes whole samples.
    pub fn measure(&mut self, values: &[f32]) {
        let mut has_sound = false;
        for (index, value) in values.iter().enumerate() {
            has_sound |= value.is_normal();
            if value.is_finite() {
                self.peak = self.peak.max(value.abs());
                self.energy += f64::from(*value).powi(2);
            }
            if self.is_iq && index % 2 == 0 {
                continue;
            }
            if std::mem::take(&mut has_sound) {
                self.keyed += 1 + if self.zeros < SHORTEST_SILENCE { self.zeros } else { 0 };
                self.zeros = 0;
            } else {
                self.zeros += 1;
            }
        }
    }

    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// As a share of the peak.
    pub fn rms(&self) -> f32 {
        ((self.energy / self.keyed as f64).sqrt() / f64::from(self.peak)) as f32
    }
}

#[test]
fn silence_does_not_count_but_a_zero_crossing_does() {
    let mut meter = LevelMeter::new(false);
    meter.measure(&[0.0; 1000]);
    meter.measure(&[0.5, 0.0, -0.5, 0.0].repeat(1000));
    meter.measure(&[f32::NAN; 1000]);
    assert!(meter.peak() == 0.5 && (meter.rms() - 0.707).abs() < 0.001);
}
