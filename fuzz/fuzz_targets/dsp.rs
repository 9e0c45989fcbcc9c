//! The signal blocks give finite numbers, and as many as they should, for any input and settings.
#![no_main]

use markspace::dsp::channel::{self, Channel, Fading, FmLink, IqChannel};
use markspace::dsp::demodulate::{Modulation, Radio};
use markspace::dsp::modulate::FskModulator;
use markspace::dsp::resample::{AntiAlias, AudioDownconverter, Downconverter, Resampler};
use markspace::dsp::{Channeliser, Complex32, Tones, prbs, search};
use markspace_fuzz::{Dice, Result, as_iq, audio, damage, rate, setting, target};

fn finite(sample: impl Into<Complex32>) {
    assert!(sample.into().is_finite());
}

fn resample(dice: &mut Dice<'_>, samples: &[f32]) -> Result<()> {
    let (from, to, centre) = (
        f64::from(setting(dice, 48e3)?),
        f64::from(setting(dice, 9600.0)?),
        setting(dice, 1700.0)?,
    );
    let filter = [AntiAlias::SHORT, AntiAlias::LONG, AntiAlias::channel(setting(dice, 0.2)?)]
        [dice.choose_index(3)?];
    let samples = &samples[..samples.len().min(3000)];
    if let Ok(mut resampler) = Resampler::new(from, to, filter) {
        let mut count = 0.0;
        resampler.process(samples, |sample| count += f64::from(sample.is_finite()));
        let due = |len: usize| len as f64 * to / from;
        assert!(
            (due(samples.len().saturating_sub(resampler.latency())) - 2.0
                ..=due(samples.len()) + 2.0)
                .contains(&count)
        );
    }
    AudioDownconverter::new(from, centre, to, filter)
        .iter_mut()
        .for_each(|block| block.process(samples, finite));
    Downconverter::new(from, centre, to, filter)
        .iter_mut()
        .for_each(|block| block.process(&as_iq(samples), finite));
    Ok(())
}

fn tune(dice: &mut Dice<'_>, samples: &[f32]) -> Result<()> {
    let (rate, offset, bandwidth_hz) =
        (rate(dice, 240_000)?, setting(dice, 25e3)?, setting(dice, 12e3)?);
    if let Ok(mut channeliser) = Channeliser::new(rate, offset.into(), bandwidth_hz) {
        let mut count = 0;
        channeliser.process(&as_iq(samples), |block| {
            count += block.iter().filter(|z| z.is_finite()).count()
        });
        channeliser.flush(|block| count += block.iter().filter(|z| z.is_finite()).count());
        // A flush pads with whole blocks.
        let due = samples.len() / 2 / channeliser.decimation() as usize;
        assert!(
            (due..=due + 66).contains(&count),
            "{rate} {offset} {bandwidth_hz}: {count}, not {due}"
        );
    }
    if let Ok(mut radio) = Radio::new(
        rate,
        *dice.choose(&[Modulation::Fm { bandwidth_hz }, Modulation::Lsb { bandwidth_hz }])?,
    ) {
        radio.process(&as_iq(samples), |block| block.iter().copied().for_each(finite));
    }
    Ok(())
}

fn simulate(dice: &mut Dice<'_>, samples: &[f32]) -> Result<()> {
    let config = channel::Config::new(rate(dice, 48_000)?)
        .with_snr(setting(dice, 10.0)?, setting(dice, 3000.0)?);
    let config = config
        .with_offset(setting(dice, 50.0)?)
        .with_clock_error(setting(dice, 100.0)?)
        .with_signal_level(setting(dice, 1.0)?, setting(dice, 0.5)?);
    let config = match dice.int_in_range(0..=2)? {
        0 => config.with_fading(Fading::new(setting(dice, 1e-3)?, setting(dice, 1.0)?)),
        1 => config.with_fm_link(
            FmLink::new(setting(dice, 3000.0)?).with_bandwidth(setting(dice, 12e3)?).with_speaker(),
        ),
        _ => config,
    };
    let samples = &samples[..samples.len().min(3000)];
    Channel::new(config).iter_mut().for_each(|channel| channel.process(samples, finite));
    IqChannel::new(config).iter_mut().for_each(|channel| channel.process(&as_iq(samples), finite));
    Ok(())
}

fn look(dice: &mut Dice<'_>, samples: &[f32]) -> Result<()> {
    let rate = rate(dice, 8000)?;
    for signal in search::find_fsk(samples, rate).unwrap_or_default() {
        assert!(signal.baud > 0.0 && signal.tones.shift_hz().is_finite(), "{signal:?}");
    }
    if let Ok(mut spectrum) = search::Spectrum::new(rate, setting(dice, 25.0)?) {
        spectrum.process(samples);
        assert!(
            spectrum.levels().all(|(_, level)| level.is_finite())
                && spectrum.peaks(3.0).iter().all(|peak| peak.hz.is_finite())
        );
    }
    let mut counter = prbs::ErrorCounter::new();
    prbs::Prbs15::new().zip(samples).for_each(|(bit, sample)| counter.push(bit != (*sample > 0.6)));
    assert!(counter.errors() <= counter.bits() && counter.bits() <= samples.len() as u64);
    Ok(())
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let block = *dice.choose(&[resample, tune, simulate, look])?;
    let modulator = FskModulator::new(
        8000,
        setting(dice, 100.0)?,
        Tones::new(setting(dice, 1085.0)?, setting(dice, 915.0)?),
        0.5,
    );
    let len = dice.int_in_range(0..=16_000)?;
    let mut samples = modulator.map_or(Vec::new(), |mut modulator| {
        audio(len, |buffer| modulator.fill(buffer, prbs::Prbs15::new().skip(999)))
    });
    damage(dice, &mut samples)?;
    block(dice, &samples)
}

target!(check);
