//! The pages that set a Skyper pager's clock, name its rubrics and fill them with news.
//!
//! ```
//! use markspace_pocsag::skyper::{self, Rubric};
//!
//! let page = skyper::news(Rubric::new(4)?, 2, "Gruß 14025")?;
//! assert_eq!(page.address(), skyper::NEWS_ADDRESS);
//! # Ok::<(), markspace_pocsag::PageError>(())
//! ```

use core::fmt;
use core::ops::RangeInclusive;

use crate::{Address, Charset, Coding, Function, Page, PageError, Received, Text};

/// The address of time pages.
pub const TIME_ADDRESS: Address = Address(2504);
/// The address of pages that name a rubric.
pub const RUBRIC_ADDRESS: Address = Address(4512);
/// The address of news.
pub const NEWS_ADDRESS: Address = Address(4520);

/// Rubric 0 and position 0 as codes.
const RUBRIC_BASE: u8 = 0x1F;
const POSITION_BASE: u8 = 0x20;
/// A rubric holds this many items of news.
const POSITIONS: u8 = 10;
const CENTURY: u16 = 2000;

fn check(name: &'static str, value: usize, range: RangeInclusive<usize>) -> Result<(), PageError> {
    let (min, max) = (*range.start(), *range.end());
    range.contains(&value).then_some(()).ok_or(PageError::Range { name, value, min, max })
}

/// The number of a news group, from 1 to 95.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rubric(u8);

impl Rubric {
    /// Makes a rubric number.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn new(number: u8) -> Result<Self, PageError> {
        check("the rubric", number.into(), 1..=95).map(|()| Self(number))
    }

    /// The number.
    pub const fn get(self) -> u8 {
        self.0
    }
}

/// A date and time in UTC, from 2000 to 2099. It displays as in ISO 8601.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Time {
    date: (u16, u8, u8),
    time: (u8, u8, u8),
}

impl Time {
    /// Makes a time from (year, month, day) and (hour, minute, second).
    ///
    /// # Errors
    /// Names the first part that is out of range.
    pub fn new(date: (u16, u8, u8), time: (u8, u8, u8)) -> Result<Self, PageError> {
        let (year, month, day) = date;
        check("the year", year.into(), 2000..=2099)?;
        check("the month", month.into(), 1..=12)?;
        let days = match month {
            2 => 28 + usize::from(year % 4 == 0),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        check("the day", day.into(), 1..=days)?;
        check("the hour", time.0.into(), 0..=23)?;
        check("the minute", time.1.into(), 0..=59)?;
        check("the second", time.2.into(), 0..=59)?;
        Ok(Self { date, time })
    }

    /// Year, month and day.
    pub const fn date(self) -> (u16, u8, u8) {
        self.date
    }

    /// Hour, minute and second.
    pub const fn time(self) -> (u8, u8, u8) {
        self.time
    }

    fn read(text: Text<'_>) -> Option<Self> {
        let mut digits = text.filter(|&character| character != ' ').map(|digit| digit.to_digit(10));
        let mut next = || Some((digits.next()?? * 10 + digits.next()??) as u8);
        let (time, day, month, year) = ((next()?, next()?, next()?), next()?, next()?, next()?);
        Self::new((CENTURY + u16::from(year), month, day), time).ok()
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ((year, month, day), (hour, minute, second)) = (self.date, self.time);
        write!(f, "{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z")
    }
}

/// The page that sets the clock.
pub fn time(time: Time) -> Page<'static> {
    let ((year, month, day), (hour, minute, second)) = (time.date, time.time);
    let digits = |parts: [u8; 3]| parts.into_iter().flat_map(|part| [part / 10, part % 10]);
    let mut page = Page::unchecked(TIME_ADDRESS, Function::A, Coding::Numeric, "");
    page.header.extend(digits([hour, minute, second]));
    page.header.extend([Coding::Numeric.padding(); 3]);
    page.header.extend(digits([day, month, (year - CENTURY) as u8]));
    page
}

/// A page whose text is in DIN 66003 with 1 added to every code.
fn shifted<'a>(address: Address, header: &[u8], text: &'a str) -> Result<Page<'a>, PageError> {
    if let Some(control) = text.chars().find(char::is_ascii_control) {
        return Err(PageError::Character(control, Charset::German));
    }
    let mut page = Page::alphanumeric_in(address, text, Charset::German)?;
    page.header.extend(header.iter().copied());
    page.offset = 1;
    Ok(page)
}

/// The page that gives a rubric its name, of 1 to 11 characters.
///
/// # Errors
/// If the name is too long or short, or has a character that a Skyper lacks.
pub fn rubric_name(rubric: Rubric, name: &str) -> Result<Page<'_>, PageError> {
    check("the length of the name", name.chars().count(), 1..=11)?;
    shifted(RUBRIC_ADDRESS, &[b'1', RUBRIC_BASE + rubric.0, POSITION_BASE + POSITIONS], name)
}

/// The page that puts 1 to 80 characters at a position, from 0 to 10, in a rubric.
///
/// # Errors
/// If the position or the length is out of range, or a Skyper lacks a character.
pub fn news(rubric: Rubric, position: u8, text: &str) -> Result<Page<'_>, PageError> {
    check("the position", position.into(), 0..=POSITIONS.into())?;
    check("the length of the news", text.chars().count(), 1..=80)?;
    shifted(NEWS_ADDRESS, &[RUBRIC_BASE + rubric.0, POSITION_BASE + position], text)
}

/// The page that unlocks the Skyper with this address.
///
/// # Errors
/// If the address is reserved.
pub fn activation(address: Address) -> Result<Page<'static>, PageError> {
    let mut page = Page::alphanumeric(address, "")?.with_function(Function::C);
    page.header.extend([50, 34, 53, 51, 51, 52, 52, 56].map(|code| code + address.frame()));
    Ok(page)
}

/// What a received page means to a Skyper.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Message<'a> {
    /// The time.
    Time(Time),
    /// A rubric's name.
    RubricName {
        /// Which rubric.
        rubric: Rubric,
        /// Its name.
        name: Text<'a>,
    },
    /// An item of news.
    News {
        /// Which rubric.
        rubric: Rubric,
        /// The place in it.
        position: u8,
        /// The news.
        text: Text<'a>,
    },
}

impl<'a> Message<'a> {
    /// Reads a page, if it has one of Skyper's addresses and the form that belongs to it.
    pub fn parse(page: &Received<'a>) -> Option<Self> {
        let mut text = page.text_as(Coding::Alphanumeric, Charset::Ascii);
        let mut after = |base: u8| (text.next()? as u8).checked_sub(base);
        match (page.address(), page.function()) {
            (TIME_ADDRESS, Function::A) => {
                Time::read(page.text_as(Coding::Numeric, Charset::Ascii)).map(Self::Time)
            }
            (RUBRIC_ADDRESS, Function::D) if after(b'1')? == 0 => {
                let rubric = Rubric::new(after(RUBRIC_BASE)?).ok()?;
                after(POSITION_BASE)?;
                Some(Self::RubricName { rubric, name: text.shifted(1, Charset::German) })
            }
            (NEWS_ADDRESS, Function::D) => {
                let rubric = Rubric::new(after(RUBRIC_BASE)?).ok()?;
                let position = after(POSITION_BASE).filter(|&position| position <= POSITIONS)?;
                Some(Self::News { rubric, position, text: text.shifted(1, Charset::German) })
            }
            _ => None,
        }
    }
}

impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Time(time) => write!(f, "Skyper time: {time}"),
            Self::RubricName { rubric, name } => write!(f, "Skyper rubric {}: {name}", rubric.0),
            Self::News { rubric, position, text } => {
                write!(f, "Skyper news {}/{position}: {text}", rubric.0)
            }
        }
    }
}
