//! The side of the audio that has the signal.

use super::splitter::Block;

/// Picks the audio channel with the most energy so far, for a caller that can use only one.
#[derive(Debug, Default)]
pub struct Loudest {
    energies: Vec<f64>,
}

impl Loudest {
    /// An earlier channel keeps its place against one up to 3 dB louder, so that two copies of a
    /// signal are not swapped back and forth.
    pub fn index(&mut self, channels: &[Vec<f32>]) -> usize {
        if channels.len() == 1 {
            return 0;
        }
        self.energies.resize(channels.len(), 0.0);
        for (samples, energy) in channels.iter().zip(&mut self.energies) {
            let samples =
                samples.iter().filter(|sample| sample.is_finite()).map(|&sample| f64::from(sample));
            // DC is no signal.
            let mean = samples.clone().sum::<f64>() / samples.clone().count().max(1) as f64;
            *energy += samples.map(|sample| (sample - mean).powi(2)).sum::<f64>();
        }
        let most = self.energies.iter().copied().fold(0.0, f64::max);
        self.energies.iter().position(|&energy| 2.0 * energy >= most).unwrap_or(0)
    }

    /// IQ has no audio.
    pub fn pick<'a>(&mut self, block: Block<'a>) -> &'a [f32] {
        if let Block::Audio(channels) = block { &channels[self.index(channels)] } else { &[] }
    }
}
