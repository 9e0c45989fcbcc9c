//! Positions, in each of their forms.

mod comment;
mod compressed;
pub(crate) mod coordinates;
pub(crate) mod extension;
pub(crate) mod mic_e;
mod nmea;
mod plain;
pub(crate) mod voice;

use crate::writer::{Writer, Written};
use crate::{
    Ambiguity, Degrees, Extension, Feet, Knots, Latitude, Longitude, ParseError, Symbol, Telemetry,
    Text, Timestamp, Voice, Weather, WriteError, time,
};
use coordinates::Angle;

const BAD_LATITUDE: ParseError = ParseError::Malformed("latitude");
const BAD_LONGITUDE: ParseError = ParseError::Malformed("longitude");
const BAD_SYMBOL: ParseError = ParseError::Malformed("symbol");

/// How a [`Report`] or an [`Object`](crate::Object) spells its position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// In digits, to 19 m, or with DAO to 20 cm.
    #[default]
    Plain,
    /// In base 91, to 60 cm. Its course goes in steps of 4°, and its speed in steps of 8 %. It has no ambiguity,
    /// and no extension but a range.
    Compressed,
}

/// A place, and all that may go with it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Position<'a> {
    /// North or south.
    pub latitude: Latitude,
    /// East or west.
    pub longitude: Longitude,
    /// Its picture on a map.
    pub symbol: Symbol,
    /// Mic-E and NMEA ignore it.
    pub form: Form,
    /// How much of the position is hidden.
    pub ambiguity: Ambiguity,
    /// The letter of the datum, where DAO gives more digits. `W` is WGS 84. Set it to send them.
    pub datum: Option<char>,
    /// Where it is heading.
    pub course: Option<Degrees>,
    /// How fast.
    pub speed: Option<Knots>,
    /// Above the sea.
    pub altitude: Option<Feet>,
    /// Its antenna, its range or the like.
    pub extension: Option<Extension>,
    /// Only with the symbol code `_`, and in place of a course, a speed and an extension.
    pub weather: Option<Weather>,
    /// Measurements that are sent within the comment.
    pub telemetry: Option<Telemetry>,
    /// The text that is left beside all those.
    pub comment: Text<'a>,
}

impl<'a> Position<'a> {
    /// A plain one with nothing more.
    pub fn new(latitude: Latitude, longitude: Longitude, symbol: Symbol) -> Self {
        Self {
            latitude,
            longitude,
            symbol,
            form: Form::Plain,
            ambiguity: Ambiguity::Exact,
            datum: None,
            course: None,
            speed: None,
            altitude: None,
            extension: None,
            weather: None,
            telemetry: None,
            comment: Text::default(),
        }
    }

    /// The voice frequency with which its comment begins.
    pub fn voice(&self) -> Option<Voice> {
        Voice::read(self.comment.start())
    }

    fn at([north, east]: [Angle; 2], symbol: Symbol) -> Result<Self, ParseError> {
        Ok(Self::new(
            Latitude::of(north).ok_or(BAD_LATITUDE)?,
            Longitude::of(east).ok_or(BAD_LONGITUDE)?,
            symbol,
        ))
    }

    pub(crate) fn read(bytes: &'a [u8]) -> Result<Self, ParseError> {
        match bytes.first().ok_or(ParseError::Short)?.is_ascii_digit() {
            true => plain::read(bytes),
            false => compressed::read(bytes),
        }
    }

    pub(crate) fn write(&self, writer: &mut Writer<'_>) -> Written {
        let is_moving = self.course.is_some() || self.speed.is_some();
        if self.weather.is_some() && (!self.symbol.is_weather() || self.extension.is_some()) {
            return Err(WriteError::NoPlace("weather"));
        } else if is_moving && self.symbol.is_weather() {
            return Err(WriteError::NoPlace("course and speed of a weather station"));
        }
        match self.form {
            Form::Plain => plain::write(self, writer),
            Form::Compressed => compressed::write(self, writer),
        }
    }

    /// The course as it is sent: from 1 to 360, or 0 if it is unknown.
    fn sent_course(&self) -> Written<u32> {
        match self.course {
            None => Ok(0),
            Some(Degrees(0)) => Ok(360),
            Some(Degrees(degrees @ ..=360)) => Ok(degrees.into()),
            Some(_) => Err(WriteError::Range("course")),
        }
    }
}

fn course(sent: u32) -> Option<Degrees> {
    (1..=360).contains(&sent).then_some(Degrees(sent as u16))
}

/// A station's own position.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report<'a> {
    /// Where it is.
    pub position: Position<'a>,
    /// When it was there. Without one, it is there now.
    pub time: Option<Timestamp>,
    /// Whether it takes messages.
    pub has_messaging: bool,
}

impl<'a> Report<'a> {
    /// One for now, from a station that takes no messages.
    pub fn new(position: Position<'a>) -> Self {
        Self { position, time: None, has_messaging: false }
    }

    pub(crate) fn read(kind: u8, bytes: &'a [u8]) -> Result<Self, ParseError> {
        let has_messaging = matches!(kind, b'=' | b'@');
        if matches!(kind, b'!' | b'=') {
            return Ok(Self { has_messaging, ..Self::new(Position::read(bytes)?) });
        }
        let (time, rest) =
            (Timestamp::read(bytes), bytes.get(time::LEN..).ok_or(ParseError::Short)?);
        // Without a time to show where it starts, almost anything would pass for a compressed position.
        let position = if time.is_some() { Position::read(rest) } else { plain::read(rest) }?;
        Ok(Self { position, time, has_messaging })
    }

    /// Writes its information field.
    ///
    /// # Errors
    /// Names the part that cannot be sent.
    pub fn write<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], WriteError> {
        Writer::info(buffer, |writer| {
            writer
                .put([[b"!=", b"/@"][usize::from(self.time.is_some())]
                    [usize::from(self.has_messaging)]]);
            self.time.iter().try_for_each(|time| time.write(writer, &["z", "/", "h"]))?;
            self.position.write(writer)
        })
    }
}
