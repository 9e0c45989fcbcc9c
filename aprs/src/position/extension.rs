//! What may follow a plain position in place of its course and speed.

use crate::digits::{decimal, rounded};
use crate::writer::{Writer, Written};
use crate::{Degrees, Feet, Miles, Symbol, WriteError};

const DIRECTION_FINDER: [u8; 2] = *br"/\";
const AREA: [u8; 2] = *br"\l";

/// The last three digits of `PHG` and `DFS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Antenna {
    /// It is 10 × 2 to the power of this many feet above the land around, for up to 30.
    pub height_code: u8,
    /// In dBi, up to 9.
    pub gain_db: u8,
    /// Where it is best, in steps of 45°. An omnidirectional one has none.
    pub direction: Option<Degrees>,
}

impl Antenna {
    /// Above the land around.
    pub fn height(&self) -> Feet {
        Feet(10.0 * (1u32 << self.height_code.min(30)) as f32)
    }

    fn read([height, gain, direction]: [u8; 3]) -> Option<Self> {
        Some(Self {
            height_code: height.checked_sub(b'0').filter(|&code| code <= 30)?,
            gain_db: decimal(&[gain])? as u8,
            direction: Some(decimal(&[direction]).filter(|&steps| steps <= 8)? as u16)
                .filter(|steps| *steps > 0)
                .map(|steps| Degrees(45 * steps)),
        })
    }

    fn write(&self, writer: &mut Writer<'_>, name: &str, first: u8) -> Written {
        if first > 9
            || self.height_code > 30
            || self.gain_db > 9
            || self.direction > Some(Degrees(360))
        {
            return Err(WriteError::Range("antenna"));
        }
        let direction =
            self.direction.map_or(0, |Degrees(degrees)| ((degrees + 360 - 23) / 45 % 8 + 1) as u8);
        writer.put(name);
        writer.put([first, self.height_code, self.gain_db, direction].map(|code| b'0' + code));
        Ok(())
    }
}

/// More about a station that stands still, or about what a direction finder hears.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Extension {
    /// `PHG`: its power, height and gain.
    Power {
        /// The power is the square of this, in watts. It is up to 9.
        code: u8,
        /// Its antenna.
        antenna: Antenna,
        /// How often it sends, up to 35.
        beacons_per_hour: Option<u8>,
    },
    /// `RNG`: how far it reaches.
    Range(Miles),
    /// `DFS`: how strongly it hears a signal that is hunted.
    Strength {
        /// From 0 to 9.
        s_points: u8,
        /// Its antenna.
        antenna: Antenna,
    },
    /// The direction of such a signal. It follows a course and speed, and needs the symbol `/\`.
    Bearing {
        /// Where it comes from.
        direction: Degrees,
        /// From 1 to 8. 0 voids the report, and 9 says that it was taken by hand.
        hits: u8,
        /// The range is 2 to the power of this, in miles.
        range_code: u8,
        /// From 0 for useless to 9 for better than 1°.
        quality: u8,
    },
    /// A shape on the map. It needs the symbol `\l`.
    Area {
        /// 0 is a circle, 1 a line, 2 an ellipse, 3 a triangle and 4 a box. 5 more is filled, or a line to the left.
        shape: u8,
        /// From 0 to 15.
        colour: u8,
        /// For the latitude and the longitude. The extent is the square of each over 1500, in degrees.
        extent_codes: [u8; 2],
    },
}

impl Extension {
    /// One at the start of these bytes, and the rest.
    pub(super) fn read(
        bytes: &[u8],
        symbol: Symbol,
        follows_motion: bool,
    ) -> Option<(Self, &[u8])> {
        let (fixed, rest) = bytes.split_first_chunk::<7>()?;
        let number = |start: usize, len: usize| decimal(bytes.get(start..start + len)?);
        let digit = |place: usize| Some(number(place, 1)? as u8);
        let antenna = || Antenna::read([fixed[4], fixed[5], fixed[6]]);
        Some(match fixed {
            [b'/', _, _, _, b'/', ..] if follows_motion && symbol.bytes() == DIRECTION_FINDER => {
                let direction = Degrees(number(1, 3).filter(|&degrees| degrees <= 360)? as u16);
                (
                    Self::Bearing {
                        direction,
                        hits: digit(5)?,
                        range_code: digit(6)?,
                        quality: digit(7)?,
                    },
                    &rest[1..],
                )
            }
            _ if follows_motion => return None,
            [b'P', b'H', b'G', ..] => {
                let (beacons_per_hour, rest) = match rest {
                    [rate @ (b'0'..=b'9' | b'A'..=b'Z'), b'/', ..] => {
                        (char::from(*rate).to_digit(36).map(|rate| rate as u8), &rest[1..])
                    }
                    _ => (None, rest),
                };
                (Self::Power { code: digit(3)?, antenna: antenna()?, beacons_per_hour }, rest)
            }
            [b'R', b'N', b'G', ..] => (Self::Range(Miles(number(3, 4)? as f32)), rest),
            [b'D', b'F', b'S', ..] => {
                (Self::Strength { s_points: digit(3)?, antenna: antenna()? }, rest)
            }
            [_, _, _, tens @ (b'/' | b'1'), ..] if symbol.bytes() == AREA => {
                let colour = Some(digit(4)? + if *tens == b'1' { 10 } else { 0 })
                    .filter(|&colour| colour <= 15)?;
                (
                    Self::Area {
                        shape: digit(0)?,
                        colour,
                        extent_codes: [number(1, 2)? as u8, number(5, 2)? as u8],
                    },
                    rest,
                )
            }
            _ => return None,
        })
    }

    pub(super) fn write(&self, writer: &mut Writer<'_>, symbol: Symbol) -> Written {
        match *self {
            Self::Power { code, antenna, beacons_per_hour } => {
                antenna.write(writer, "PHG", code)?;
                if let Some(rate) = beacons_per_hour {
                    let digit = char::from_digit(rate.into(), 36)
                        .ok_or(WriteError::Range("rate of beacons"))?;
                    writer.put([digit.to_ascii_uppercase() as u8, b'/']);
                }
            }
            Self::Range(miles) => {
                writer.put("RNG");
                writer.number(rounded(miles.0, 0..=9999, "range")?, 4);
            }
            Self::Strength { s_points, antenna } => antenna.write(writer, "DFS", s_points)?,
            Self::Bearing { .. } if symbol.bytes() != DIRECTION_FINDER => {
                return Err(WriteError::NoPlace("bearing"));
            }
            Self::Bearing {
                direction: Degrees(degrees @ ..=360),
                hits: hits @ ..=9,
                range_code: range @ ..=9,
                quality: quality @ ..=9,
            } => {
                writer.put("/");
                writer.number(degrees.into(), 3);
                writer.put([b'/', b'0' + hits, b'0' + range, b'0' + quality]);
            }
            Self::Area { .. } if symbol.bytes() != AREA => return Err(WriteError::NoPlace("area")),
            Self::Area {
                shape: shape @ ..=9,
                colour: colour @ ..=15,
                extent_codes: [north @ ..=99, east @ ..=99],
            } => {
                writer.number(100 * i32::from(shape) + i32::from(north), 3);
                writer.put([if colour < 10 { b'/' } else { b'1' }, b'0' + colour % 10]);
                writer.number(east.into(), 2);
            }
            Self::Bearing { .. } | Self::Area { .. } => return Err(WriteError::Range("extension")),
        }
        Ok(())
    }
}
