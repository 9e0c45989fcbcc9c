//! An RTL-SDR dongle behind an `rtl_tcp` server.
//!
//! A [`Tuner`] gives a stream of `cu8` IQ. With the `files` feature, `file::Reader::headerless`
//! reads that. The stream never ends but with an error, after which you can connect again.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::ops::RangeInclusive;
use std::time::Duration;

use fsk_dsp::ConfigError;

use crate::Error;

/// The port on which `rtl_tcp` listens unless told otherwise.
pub const USUAL_PORT: u16 = 1234;
/// In Hz. The server ignores any other rate, and says nothing.
const RATES: [RangeInclusive<u32>; 2] = [225_001..=300_000, 900_001..=3_200_000];
/// In Hz. Few dongles reach either end, but a number beyond them is a slip.
const FREQUENCIES: RangeInclusive<f32> = 1e4..=4e9;
/// The lowest of these that holds the channels is picked. Above the last, dongles lose samples.
const USUAL_RATES: [u32; 2] = [1_024_000, 2_400_000];
/// The share of the band, around its centre, that the dongle's filter leaves flat.
const FLAT_SHARE: f64 = 0.8;
/// In Hz: how far from the DC spike a channel is kept.
const CLEARANCE: f64 = 25e3;
/// The server hangs up by itself when its dongle has given nothing for 5 s.
const PATIENCE: Duration = Duration::from_secs(8);
const CONNECT_WITHIN: Duration = Duration::from_secs(4);
/// The server's first block still has the last client's settings.
const STALE_LEN: u64 = 256 << 10;

#[derive(Clone, Copy)]
enum Command {
    Centre = 1,
    SampleRate = 2,
    ManualGain = 3,
    Gain = 4,
    Ppm = 5,
    TestPattern = 7,
}

/// How a dongle is to be set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuner {
    centre_hz: u32,
    sample_rate: u32,
    gain_tenths: Option<i32>,
    ppm: i32,
}

impl Tuner {
    /// Settings that hold these channels, which are radio frequencies in Hz, with automatic gain.
    /// Without a centre, it picks one whose DC spike is in no channel. Without a rate, it picks
    /// 1.024 or 2.4 MHz.
    ///
    /// # Errors
    /// If there is neither a centre nor a channel, or a dongle cannot have that centre or rate.
    pub fn new(
        channels: &[f64],
        centre_hz: Option<f64>,
        sample_rate: Option<u32>,
    ) -> Result<Self, Error> {
        let centre = centre_hz.or_else(|| clear_centre(channels)).ok_or(Error::NoFrequency)?;
        for hz in channels.iter().chain([&centre]) {
            ConfigError::check("the frequency in Hz", *hz as f32, FREQUENCIES)?;
        }
        let widest = channels.iter().map(|hz| (hz - centre).abs()).fold(0.0, f64::max);
        if centre_hz.is_none() && 2.0 * widest > (*RATES[1].end()).into() {
            let all = || channels.iter().copied();
            return Err(Error::TooFarApart(
                all().fold(0.0, f64::max) - all().fold(f64::MAX, f64::min),
            ));
        }
        let [narrow, wide] = USUAL_RATES;
        let usual = if 2.0 * widest < FLAT_SHARE * f64::from(narrow) { narrow } else { wide };
        let sample_rate = sample_rate.unwrap_or(usual);
        if !RATES.iter().any(|rates| rates.contains(&sample_rate)) {
            return Err(Error::DongleRate(sample_rate));
        }
        Ok(Self { centre_hz: centre.round() as u32, sample_rate, gain_tenths: None, ppm: 0 })
    }

    /// Sets the gain in dB. The dongle takes the nearest that it has.
    ///
    /// # Errors
    /// Unless it is from -10 to 60.
    pub fn with_gain(self, db: f32) -> Result<Self, Error> {
        let db = ConfigError::check("the gain in dB", db, -10.0..=60.0)?;
        Ok(Self { gain_tenths: Some((10.0 * db).round() as i32), ..self })
    }

    /// Has the dongle correct a crystal that is so fast.
    #[must_use]
    pub fn with_ppm(self, ppm: i32) -> Self {
        Self { ppm, ..self }
    }

    /// The radio frequency at the centre of the IQ.
    pub fn centre_hz(self) -> f64 {
        self.centre_hz.into()
    }

    /// In Hz.
    pub fn sample_rate(self) -> u32 {
        self.sample_rate
    }

    /// Connects to a server, and sets its dongle.
    ///
    /// # Errors
    /// If the server cannot be reached, or is not `rtl_tcp`.
    pub fn connect(self, server: SocketAddr) -> Result<Connection, Error> {
        let socket = TcpStream::connect_timeout(&server, CONNECT_WITHIN)?;
        socket.set_read_timeout(Some(CONNECT_WITHIN))?;
        let (mut connection, mut greeting) = (Connection { socket, stale: 0 }, [0; 12]);
        let reason = match connection.read_exact(&mut greeting) {
            Ok(()) if greeting.starts_with(b"RTL0") => {
                connection.socket.write_all(&self.commands())?;
                connection.socket.set_read_timeout(Some(PATIENCE))?;
                return Ok(Connection { stale: STALE_LEN, ..connection });
            }
            Ok(()) => "it is not an rtl_tcp server",
            Err(_) => "it sends no greeting; it may have another client, or not be rtl_tcp",
        };
        Err(Error::Unreadable(reason.into()))
    }

    /// The server keeps the last client's settings, so even the usual ones are sent.
    fn commands(self) -> Vec<u8> {
        let commands = [
            (Command::SampleRate, Some(self.sample_rate)),
            (Command::ManualGain, Some(self.gain_tenths.is_some().into())),
            (Command::Gain, self.gain_tenths.map(i32::cast_unsigned)),
            (Command::Ppm, Some(self.ppm.cast_unsigned())),
            (Command::TestPattern, Some(0)),
            (Command::Centre, Some(self.centre_hz)),
        ];
        let bytes = |(command, value): (Command, Option<u32>)| {
            Some([command as u8].into_iter().chain(value?.to_be_bytes()))
        };
        commands.into_iter().filter_map(bytes).flatten().collect()
    }
}

/// As near to the middle of the channels as is clear of them all.
fn clear_centre(channels: &[f64]) -> Option<f64> {
    let all = || channels.iter().copied();
    let middle = (all().reduce(f64::min)? + all().reduce(f64::max)?) / 2.0;
    let beside = all().flat_map(|hz| [hz + 2.0 * CLEARANCE, hz - 2.0 * CLEARANCE]);
    let clear = beside
        .chain([middle])
        .filter(|&centre| centre > 0.0 && all().all(|hz| (hz - centre).abs() >= CLEARANCE));
    clear.min_by(|a, b| (a - middle).abs().total_cmp(&(b - middle).abs()))
}

/// The samples of a dongle.
#[derive(Debug)]
pub struct Connection {
    socket: TcpStream,
    stale: u64,
}

impl Read for Connection {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let stale = std::mem::take(&mut self.stale);
        let skipped = io::copy(&mut (&self.socket).take(stale), &mut io::sink());
        match skipped.and_then(|_| self.socket.read(buffer)) {
            Ok(0) if !buffer.is_empty() => Err(io::Error::other("the server has hung up")),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                Err(io::Error::other("the server has stopped sending"))
            }
            outcome => outcome,
        }
    }
}

#[test]
fn the_commands_are_those_that_rtl_433_sends() {
    let tuner =
        Tuner::new(&[], Some(144.8e6), None).unwrap().with_gain(28.0).unwrap().with_ppm(-12);
    let wanted = "02000fa000 0300000001 0400000118 05fffffff4 0700000000 0108a17900";
    assert_eq!(hex::encode(tuner.commands()), wanted.replace(' ', ""));
}

#[test]
fn the_centre_avoids_the_channels_and_the_rate_holds_them() {
    let settings = |channels: &[f64]| {
        Tuner::new(channels, None, None).map(|tuner| (tuner.centre_hz, tuner.sample_rate))
    };
    assert_eq!(settings(&[144.8e6]).unwrap(), (144_850_000, 1_024_000));
    assert_eq!(settings(&[438.5e6, 439.9e6]).unwrap(), (439_200_000, 2_400_000));
    assert_eq!(settings(&[439.1e6, 439.2e6, 439.3e6]).unwrap().0, 439_150_000);
    assert!(
        [&[][..], &[440.0], &[144.8e6, 439e6]].iter().all(|channels| settings(channels).is_err())
            && Tuner::new(&[1e8], None, Some(500_000)).is_err()
    );
}
