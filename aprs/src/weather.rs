//! Weather, in a position or alone.

use core::ops::RangeInclusive;

use crate::digits::{decimal, fixed_point, is_blank, rounded};
use crate::units::KM_PER_MILE;
use crate::writer::{Writer, Written};
use crate::{
    Degrees, Fahrenheit, Hectopascals, Inches, MilesPerHour, ParseError, Text, Timestamp,
    WriteError, time,
};

/// The letter of each field after the wind, and its width.
const FIELDS: [(u8, usize); 11] = [
    (b'g', 3),
    (b't', 3),
    (b'r', 3),
    (b'p', 3),
    (b'P', 3),
    (b'h', 2),
    (b'b', 5),
    (b'L', 3),
    (b'l', 3),
    (b's', 3),
    (b'#', 3),
];

/// In tenths of a hPa, from the highest mountain down.
const PRESSURES: RangeInclusive<i32> = 3000..=12_000;

/// What a weather station has measured.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Weather {
    /// Where the wind comes from.
    pub wind_direction: Option<Degrees>,
    /// In a plain position the standard gives both mph and knots. This takes the number for mph.
    pub wind_speed: Option<MilesPerHour>,
    /// The strongest of the last five minutes.
    pub gust: Option<MilesPerHour>,
    /// Of the air.
    pub temperature: Option<Fahrenheit>,
    /// In the last hour.
    pub rain_hour: Option<Inches>,
    /// In the last 24 hours.
    pub rain_day: Option<Inches>,
    /// Since the station's midnight.
    pub rain_since_midnight: Option<Inches>,
    /// Relative humidity, from 1 to 100.
    pub humidity_percent: Option<u8>,
    /// Of the air.
    pub pressure: Option<Hectopascals>,
    /// Sunlight in W/m², up to 1999.
    pub luminosity: Option<u16>,
    /// In the last 24 hours.
    pub snow: Option<Inches>,
    /// The count of the rain gauge, up to 999.
    pub rain_count: Option<u16>,
}

fn is_unknown(field: &[u8]) -> bool {
    is_blank(field) || field.iter().all(|&byte| byte == b'-')
}

/// The value that follows a letter, unless it is unknown, and the rest.
fn field(bytes: &[u8], (letter, width): (u8, usize)) -> Option<(Option<f32>, &[u8])> {
    let bytes = bytes.strip_prefix(&[letter])?;
    // Some stations send fewer digits or one more. That is no comment if another field follows, or none.
    let run = bytes.iter().take_while(|byte| b"0123456789.-".contains(byte)).count();
    let is_closed = match bytes[run..] {
        [] => true,
        [next, b'0'..=b'9' | b'.' | b'-', ..] => FIELDS.iter().any(|(letter, _)| *letter == next),
        _ => false,
    };
    let usual = width + usize::from(letter == b'h' && bytes.starts_with(b"100"));
    let (text, rest) = bytes.split_at_checked(if is_closed && (1..=width + 1).contains(&run) {
        run
    } else {
        usual
    })?;
    if is_unknown(text) {
        return Some((None, rest));
    }
    let value = fixed_point(text).filter(|_| text.last().is_some_and(u8::is_ascii_digit))? as f32;
    // With a point, the others may be in another unit.
    let is_in_doubt = text.contains(&b'.') && !b"ts".contains(&letter)
        || value < 0.0 && letter != b't'
        || (letter, text) == (b'h', b"0");
    Some((Some(value).filter(|_| !is_in_doubt), rest))
}

impl Weather {
    fn set(&mut self, letter: u8, value: f32) {
        let rain = Some(Inches(value / 100.0));
        match letter {
            b'g' => self.gust = Some(MilesPerHour(value)),
            b't' => self.temperature = Some(Fahrenheit(value)),
            b'r' => self.rain_hour = rain,
            b'p' => self.rain_day = rain,
            b'P' => self.rain_since_midnight = rain,
            b'h' if value <= 100.0 => {
                self.humidity_percent = Some(if value < 1.0 { 100 } else { value as u8 })
            }
            // Some send Pa, and some 99999 for none.
            b'b' if value != 99_999.0 && PRESSURES.contains(&(value as i32 / 10)) => {
                self.pressure = Some(Hectopascals(value / 100.0))
            }
            b'b' if PRESSURES.contains(&(value as i32)) => {
                self.pressure = Some(Hectopascals(value / 10.0))
            }
            b'L' if value < 2000.0 => self.luminosity = Some(value as u16),
            b'l' if value < 1000.0 => self.luminosity = Some(value as u16 + 1000),
            b's' => self.snow = Some(Inches(value)),
            b'#' => self.rain_count = Some(value as u16),
            _ => {}
        }
    }

    /// `ddd/sss` or `cdddssss`.
    fn read_wind<'a>(&mut self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        let (direction, rest) = bytes.strip_prefix(b"c").unwrap_or(bytes).split_at_checked(3)?;
        let (speed, rest) = field(rest, (b'/', 3)).or_else(|| field(rest, (b's', 3)))?;
        let degrees = decimal(direction.trim_ascii());
        (degrees.is_some() || is_unknown(direction)).then_some(())?;
        self.wind_direction =
            degrees.filter(|&degrees| degrees <= 360).map(|degrees| Degrees(degrees as u16));
        self.wind_speed = speed.map(MilesPerHour);
        Some(rest)
    }

    /// Takes the wind and the fields that these bytes start with, and returns the rest.
    pub(crate) fn read<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let mut rest = self.read_wind(bytes.strip_prefix(b"_").unwrap_or(bytes)).unwrap_or(bytes);
        let mut unseen = FIELDS.map(Some);
        while let Some((letter, (value, after))) = unseen.iter_mut().find_map(|slot| {
            // Some put dots in place of a whole field.
            let found = field(rest.strip_prefix(b"....").unwrap_or(rest), (*slot)?)?;
            Some((slot.take()?.0, found))
        }) {
            value.into_iter().for_each(|value| self.set(letter, value));
            rest = after;
        }
        rest
    }

    /// Each of the two is put after its mark.
    pub(crate) fn write_wind(&self, writer: &mut Writer<'_>, marks: [&str; 2]) -> Written {
        let direction = self
            .wind_direction
            .map(|degrees| rounded(degrees.0.into(), 0..=360, "wind's direction"));
        let speed = self.wind_speed.map(|speed| rounded(speed.0, 0..=999, "wind's speed"));
        for (mark, value) in marks.into_iter().zip([direction, speed]) {
            writer.put(mark);
            match value.transpose()? {
                Some(value) => writer.number(value, 3),
                None => writer.put("..."),
            }
        }
        Ok(())
    }

    pub(crate) fn write_fields(&self, writer: &mut Writer<'_>) -> Written {
        let rain = |rain: Option<Inches>| rain.map(|inches| 100.0 * inches.0);
        let is_bright = self.luminosity >= Some(1000);
        let fields = [
            ("g", self.gust.map(|speed| speed.0), 0..=999, 3, "gust"),
            ("t", self.temperature.map(|degrees| degrees.0), -99..=999, 3, "temperature"),
            ("r", rain(self.rain_hour), 0..=999, 3, "rain"),
            ("p", rain(self.rain_day), 0..=999, 3, "rain"),
            ("P", rain(self.rain_since_midnight), 0..=999, 3, "rain"),
            ("h", self.humidity_percent.map(f32::from), 1..=100, 2, "humidity"),
            ("b", self.pressure.map(|pressure| 10.0 * pressure.0), PRESSURES, 5, "pressure"),
            (
                if is_bright { "l" } else { "L" },
                self.luminosity.map(f32::from),
                0..=1999,
                3,
                "luminosity",
            ),
            ("s", self.snow.map(|inches| inches.0), 0..=999, 3, "snow"),
            ("#", self.rain_count.map(f32::from), 0..=999, 3, "rain count"),
        ];
        for (letter, value, range, width, name) in fields {
            match value {
                Some(inches @ 0.0..9.95) if letter == "s" => {
                    let tenths = rounded(10.0 * inches, 0..=100, name)?.min(99) as u8;
                    writer.put([b's', b'0' + tenths / 10, b'.', b'0' + tenths % 10]);
                }
                // Only the last digits are sent, so 100 % is `00`.
                Some(value) => {
                    writer.put(letter);
                    writer.number(rounded(value, range, name)?, width);
                }
                // Many parsers need these two.
                None if matches!(letter, "g" | "t") => {
                    [letter, "..."].iter().for_each(|part| writer.put(part))
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Writes a space, if the comment that follows would be read as a field or as more digits.
    pub(crate) fn separate(writer: &mut Writer<'_>, comment: &Text<'_>) {
        if comment.start().first().is_some_and(|first| {
            first.is_ascii_digit() || FIELDS.iter().any(|(letter, _)| letter == first)
        }) {
            writer.put(" ");
        }
    }
}

/// Weather without a position.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WeatherReport<'a> {
    /// Only [`Timestamp::Month`]. The raw data of an Ultimeter has none.
    pub time: Option<Timestamp>,
    /// What was measured.
    pub weather: Weather,
    /// It often names the software and the instrument.
    pub comment: Text<'a>,
}

impl<'a> WeatherReport<'a> {
    /// One with no comment.
    pub fn new(time: Timestamp, weather: Weather) -> Self {
        Self { time: Some(time), weather, comment: Text::default() }
    }

    pub(crate) fn read(bytes: &'a [u8]) -> Result<Self, ParseError> {
        let time = time::pairs(bytes).map(|[month, day, hour, minute]| Timestamp::Month {
            month,
            day,
            hour,
            minute,
        });
        let (mut weather, fields) = (Weather::default(), bytes.get(8..).ok_or(ParseError::Short)?);
        let comment = weather.read(fields);
        match comment.len() < fields.len() {
            true => Ok(Self { time, weather, comment: comment.trim_ascii().into() }),
            false => Err(ParseError::Malformed("weather")),
        }
    }

    /// `$ULTW` or `!!`, and words of four hexadecimal digits.
    pub(crate) fn read_ultimeter(info: &[u8]) -> Result<Self, ParseError> {
        // The places of the humidity, today's rain and the mean wind.
        let (digits, [humidity, rain, wind], has_gust) = match info.strip_prefix(b"$ULTW") {
            Some(digits) => (digits, [8, 11, 12], true),
            None => (&info[2..], [6, 10, 11], false),
        };
        let word = |place: usize| {
            let add =
                |sum: u16, &digit: &u8| Some(sum << 4 | char::from(digit).to_digit(16)? as u16);
            digits.as_chunks::<4>().0.get(place)?.iter().try_fold(0, add).map(|word| word as i16)
        };
        let tenths = |place: usize| word(place).map(|word| f32::from(word) / 10.0);
        let speed =
            |place: usize| tenths(place).map(|km_per_hour| MilesPerHour(km_per_hour / KM_PER_MILE));
        let weather = Weather {
            wind_direction: word(1)
                .map(|word| Degrees(((u32::from(word as u8) * 360 + 127) / 255) as u16)),
            wind_speed: speed(wind).or(speed(0).filter(|_| !has_gust)),
            gust: speed(0).filter(|_| has_gust),
            temperature: tenths(2).map(Fahrenheit),
            rain_since_midnight: tenths(rain).map(|tenths| Inches(tenths / 10.0)),
            humidity_percent: tenths(humidity)
                .filter(|percent| (0.5..100.5).contains(percent))
                .map(|percent| (percent + 0.5) as u8),
            pressure: tenths(4).filter(|&pressure| pressure > 0.0).map(Hectopascals),
            ..Weather::default()
        };
        let is_valid = digits.get(..20).is_some_and(|start| {
            start.iter().all(|&byte| byte.is_ascii_hexdigit() || byte == b'-')
        });
        is_valid
            .then_some(Self { time: None, weather, comment: Text::default() })
            .ok_or(ParseError::Malformed("weather"))
    }

    /// Writes its information field.
    ///
    /// # Errors
    /// Names the part that cannot be sent.
    pub fn write<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], WriteError> {
        Writer::info(buffer, |writer| {
            writer.put("_");
            self.time.ok_or(WriteError::Range("time"))?.write(writer, &[""])?;
            self.weather.write_wind(writer, ["c", "s"])?;
            self.weather.write_fields(writer)?;
            Weather::separate(writer, &self.comment);
            writer.text(&self.comment)
        })
    }
}
