//! Options as the bindings give them. Whatever is accepted must also run.
#![no_main]

use arbitrary::{Result, Unstructured};
use markspace::engine::{Encoder, Impairments, Mode, Options, SendMode, Settings, Signal};
use serde_json::{Map, Value, json};

const INPUT_KEYS: &str = "tune sideband iq iq_centre ppm channel channels format rate level";
const CHANNEL_KEYS: &str =
    "snr bandwidth offset drift clock-error dips static agc spike fading fm seed";
const RATES: [u32; 6] = [0, 8000, 11_025, 48_000, 250_000, u32::MAX];

fn value(data: &mut Unstructured<'_>, modes: &Value) -> Result<Value> {
    Ok(match data.int_in_range(0..=7)? {
        0 => json!(data.arbitrary::<bool>()?),
        1 => json!(data.arbitrary::<u8>()?),
        2 => json!(data.arbitrary::<i16>()?),
        3 => json!(data.arbitrary::<f64>()?),
        4 => json!(
            data.choose(&["usb", "poor", "439.5M", "-5k:rtty", "cu8", "N0CALL", "XE01", "nan"])?
        ),
        5 => json!([value(data, modes)?, value(data, modes)?]),
        6 => object(data, modes, "tune")?,
        _ => json!(data.arbitrary::<&str>()?),
    })
}

/// One of the modes, with some of its settings and of the other keys.
fn object(data: &mut Unstructured<'_>, modes: &Value, others: &str) -> Result<Value> {
    let (mut keys, mut object) = (others.split(' ').collect::<Vec<_>>(), Map::new());
    if let Some(modes) = modes.as_array() {
        let mode = data.choose(modes)?;
        let settings = mode["settings"].as_array().unwrap();
        keys.extend(settings.iter().map(|setting| setting["name"].as_str().unwrap()));
        object.insert("mode".into(), mode["name"].clone());
    }
    for _ in 0..data.int_in_range(0..=4)? {
        object.insert((*data.choose(&keys)?).into(), value(data, modes)?);
    }
    Ok(object.into())
}

fn run(data: &mut Unstructured<'_>) -> Result<()> {
    let rate = *data.choose(&RATES)?;
    let mut values: Vec<f32> = (0..2000).map(|n| (n as f32).sin()).collect();
    match data.int_in_range(0..=2)? {
        0 => {
            let options = Options::from_json(&object(data, &Mode::catalogue(), INPUT_KEYS)?);
            if let Ok(mut decoder) =
                options.and_then(|options| options.decoder(Signal::audio(rate)))
            {
                let events = [decoder.process(&values), decoder.flush()].concat();
                assert!(events.iter().all(|event| event.time.is_finite()));
            }
        }
        1 => {
            let options = object(data, &SendMode::catalogue(), "iq level")?;
            if let Ok(mut encoder) = Encoder::from_json(&options, rate) {
                let _ = encoder.send(&[(*data.choose(&["N0CALL>CQ:A", "8:A", "RY"])?).into()]);
                encoder.fill(&mut values);
            }
        }
        _ => {
            let impairments = Impairments::from_json(&object(data, &Value::Null, CHANNEL_KEYS)?);
            values = impairments
                .and_then(|it| it.apply(Signal::audio(rate), &values))
                .unwrap_or_default();
        }
    }
    assert!(values.iter().all(|value| value.is_finite()));
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = run(&mut Unstructured::new(&data[..data.len().min(256)]));
});
