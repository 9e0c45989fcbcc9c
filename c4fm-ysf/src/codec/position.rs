//! GPS positions, which are coded much as in APRS Mic-E.

use core::fmt;

use fsk_dsp::ConfigError;

/// Positions are in hundredths of a minute of arc, about 18 m.
const PER_DEGREE: u32 = 6000;
/// Added to numbers to make them printable.
const BIAS: u8 = 28;
/// The high nibbles of the latitude's digits, which carry one flag each.
const SET: u8 = 0x50;
const CLEAR: u8 = 0x30;
/// Added to the speed, as radios do.
const SPEED_BIAS: u16 = 800;

/// Where a station is, and how it moves. It displays as degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    /// North and east, in hundredths of a minute.
    latitude: i32,
    longitude: i32,
    /// Knots, and degrees.
    motion: Option<(u16, u16)>,
}

impl Position {
    /// A station at rest, at degrees north and east. They are rounded to 1/6000 of a degree.
    ///
    /// # Errors
    /// If the latitude is beyond ±90 or the longitude beyond ±180.
    pub fn new(latitude: f64, longitude: f64) -> Result<Self, ConfigError> {
        let units = |name, degrees: f64, limit: u32| {
            ConfigError::check(name, degrees as f32, -(limit as f32)..=limit as f32)?;
            // The format stops one step short of the poles and the date line.
            let most = (limit * PER_DEGREE - 1) as i32;
            Ok((libm::round(degrees * f64::from(PER_DEGREE)) as i32).clamp(-most, most))
        };
        let (latitude, longitude) =
            (units("the latitude", latitude, 90)?, units("the longitude", longitude, 180)?);
        Ok(Self { latitude, longitude, motion: Some((0, 0)) })
    }

    /// Adds a speed in knots and a course in degrees.
    ///
    /// # Errors
    /// If the speed is above 799 or the course above 360.
    pub fn with_motion(self, knots: u16, course: u16) -> Result<Self, ConfigError> {
        ConfigError::check("the speed in knots", knots.into(), 0.0..=799.0)?;
        ConfigError::check("the course in degrees", course.into(), 0.0..=360.0)?;
        Ok(Self { motion: Some((knots, course)), ..self })
    }

    /// Degrees north.
    pub fn latitude(&self) -> f64 {
        f64::from(self.latitude) / f64::from(PER_DEGREE)
    }

    /// Degrees east.
    pub fn longitude(&self) -> f64 {
        f64::from(self.longitude) / f64::from(PER_DEGREE)
    }

    /// The speed in knots, if it was sent.
    pub fn speed_knots(&self) -> Option<u16> {
        self.motion.map(|(knots, _)| knots)
    }

    /// The course in degrees, if it was sent.
    pub fn course(&self) -> Option<u16> {
        self.motion.map(|(_, course)| course)
    }

    /// The body of a [`Command::POSITION`](crate::Command::POSITION) message.
    pub fn to_body(&self) -> [u8; 13] {
        let split = |units: i32| {
            let units = units.unsigned_abs();
            [units / PER_DEGREE, units % PER_DEGREE / 100, units % 100].map(|part| part as u8)
        };
        let (latitude, [degrees, minutes, hundredths]) =
            (split(self.latitude), split(self.longitude));
        let flags = [
            false,
            false,
            false,
            self.latitude >= 0,
            !(10..100).contains(&degrees),
            self.longitude < 0,
        ];
        let (knots, course) = self.motion.unwrap_or((0, 0));
        // With the bias, higher speeds would leave ASCII.
        let (knots, course) = (if knots < 200 { knots + SPEED_BIAS } else { knots }, course + 400);
        let mut body = [b' '; 13];
        for (n, byte) in body[..6].iter_mut().enumerate() {
            *byte = [latitude[n / 2] / 10, latitude[n / 2] % 10][n % 2]
                | if flags[n] { SET } else { CLEAR };
        }
        let degrees = match degrees {
            0..10 => degrees + 90,
            10..100 => degrees,
            100..110 => degrees - 20,
            _ => degrees - 100,
        };
        let minutes = if minutes < 10 { minutes + 60 } else { minutes };
        let motion =
            [knots / 10, knots % 10 * 10 + course / 100, course % 100].map(|part| part as u8);
        for (byte, value) in
            body[6..].iter_mut().zip([degrees, minutes, hundredths].into_iter().chain(motion))
        {
            *byte = value + BIAS;
        }
        body
    }

    pub(crate) fn from_body(body: &[u8]) -> Option<Self> {
        let digit = |n: usize| {
            let byte = *body.get(n)?;
            // Some radios round the last digit up to 10, and do not carry.
            let most = if n == 5 { 10 } else { 9 };
            (matches!(byte & 0xF0, SET | CLEAR) && byte & 15 <= most)
                .then_some(u32::from(byte & 15))
        };
        let pair = |n: usize, below: u32| {
            Some(10 * digit(n)? + digit(n + 1)?).filter(|&value| value < below)
        };
        let number =
            |n: usize| body.get(n)?.checked_sub(BIAS).filter(|&value| value < 100).map(u32::from);
        let latitude = pair(0, 90)? * PER_DEGREE + pair(2, 60)? * 100 + pair(4, 100)?;
        let flag = |n: usize| body[n] & 0xF0 == SET;
        let degrees = match (flag(4), number(6)?) {
            (_, 0..10) => return None,
            (false, plain) => plain,
            (true, low @ 90..) => low - 90,
            (true, hundreds @ 80..) => hundreds + 20,
            (true, hundreds) => hundreds + 100,
        };
        let minutes = number(7).filter(|minutes| (10..70).contains(minutes))? % 60;
        let longitude = degrees * PER_DEGREE + minutes * 100 + number(8)?;
        let motion = || {
            let (x, y, z) = (number(9)? as u16, number(10)? as u16, number(11)? as u16);
            Some(((10 * x + y / 10) % SPEED_BIAS, (100 * (y % 10) + z) % 400))
                .filter(|motion| motion.1 <= 360)
        };
        Some(Self {
            latitude: if flag(3) { latitude as i32 } else { -(latitude as i32) },
            longitude: if flag(5) { -(longitude as i32) } else { longitude as i32 },
            motion: motion(),
        })
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.4}, {:.4}", self.latitude(), self.longitude())?;
        match self.motion {
            Some((knots @ 1.., course)) => write!(f, ", {knots} kn, course {course}"),
            _ => Ok(()),
        }
    }
}
