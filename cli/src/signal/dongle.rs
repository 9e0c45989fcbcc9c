//! The input `rtl_tcp:HOST[:PORT]`.

use std::net::SocketAddr;
use std::path::Path;

use anyhow::{Result, ensure};
use markspace::engine::file::{Description, Reader};
use markspace::engine::rtl_tcp::{Tuner, USUAL_PORT};

use super::pipe::Pipe;
use super::udp::socket_address;
use super::{Frequency, InputOptions, RawFormat};
use crate::console::failure::{explain, usage};

const PREFIX: &str = "rtl_tcp:";

pub(super) fn is_dongle(path: &Path) -> bool {
    path.to_str().is_some_and(|path| path.starts_with(PREFIX))
}

fn address(path: &Path) -> Result<SocketAddr> {
    let text = path.to_string_lossy();
    match text.trim_start_matches(PREFIX) {
        "" => socket_address(&USUAL_PORT.to_string()),
        host if host.parse::<u16>().is_ok() || host.contains(':') && !host.ends_with(']') => {
            socket_address(host)
        }
        host => socket_address(&format!("{host}:{USUAL_PORT}")),
    }
}

/// The dongle corrects the whole ppm of `--ppm`, and the rest is done here.
pub(super) fn whole_ppm(options: &InputOptions) -> f32 {
    options.ppm.unwrap_or(0.0).round()
}

pub(super) fn connect(path: &Path, options: &InputOptions) -> Result<Reader> {
    ensure!(
        options.format.is_none_or(|format| format == RawFormat::Cu8),
        usage("a dongle gives only cu8")
    );
    let tuner = Tuner::new(&options.wanted_hz, options.iq_centre.map(Frequency::hz), options.rate)
        .and_then(|tuner| options.gain.into_iter().try_fold(tuner, Tuner::with_gain))
        .map_err(|error| usage(explain(error)))?;
    let connection = tuner.with_ppm(whole_ppm(options) as i32).connect(address(path)?)?;
    let mut description = Description::headerless(RawFormat::Cu8, tuner.sample_rate());
    description.centre_hz = Some(tuner.centre_hz());
    Ok(Reader::headerless(Pipe::new(|| Ok(connection)), description)?)
}
