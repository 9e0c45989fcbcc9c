//! Latitude and longitude, and how exactly they are known.

use core::fmt;

use crate::WriteError;

/// Angles count in 1/100 000 of a minute, which is 2 cm, and holds every decimal form exactly.
pub(super) const MINUTE: u32 = 100_000;
pub(super) const DEGREE: u32 = 60 * MINUTE;
pub(super) const HUNDREDTH: u32 = MINUTE / 100;

/// An angle as packets have it. Its sign is apart, because DAO adds away from zero even at 0°.
#[derive(Clone, Copy, Debug)]
pub(super) struct Angle {
    pub(super) size: u32,
    pub(super) is_negative: bool,
}

impl Angle {
    pub(super) fn of(units: i32) -> Self {
        Self { size: units.unsigned_abs(), is_negative: units < 0 }
    }

    fn signed(self, most_degrees: u32) -> Option<i32> {
        (self.size <= most_degrees * DEGREE)
            .then(|| self.size as i32 * if self.is_negative { -1 } else { 1 })
    }
}

macro_rules! coordinate {
    ($(#[$about:meta])* $name:ident, $what:literal, $most:literal, $sides:literal) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(super) i32);

        impl $name {
            /// From degrees.
            ///
            /// # Errors
            #[doc = concat!("Unless they are from -", $most, " to ", $most, ".")]
            pub fn new(degrees: f64) -> Result<Self, WriteError> {
                let size = (degrees.abs() * f64::from(DEGREE) + 0.5) as u32;
                let angle = Self::of(Angle { size, is_negative: degrees < 0.0 });
                angle.filter(|_| !degrees.is_nan()).ok_or(WriteError::Range($what))
            }

            pub(super) fn of(angle: Angle) -> Option<Self> {
                angle.signed($most).map(Self)
            }

            /// In degrees.
            pub fn degrees(self) -> f64 {
                f64::from(self.0) / f64::from(DEGREE)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let (decimals, side) = (f.precision().unwrap_or(4), $sides[usize::from(self.0 < 0)]);
                write!(f, "{:.decimals$}°{}", self.degrees().abs(), char::from(side))
            }
        }
    };
}

coordinate! {
    /// North is positive. It displays as `49.0583°N`.
    Latitude, "latitude", 90, b"NS"
}

coordinate! {
    /// East is positive. It displays as `72.0292°W`.
    Longitude, "longitude", 180, b"EW"
}

/// The size of the box in which a station hides. Its position is then the middle of that box.
///
/// As a number, it is the digits that are left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ambiguity {
    /// None.
    #[default]
    Exact,
    /// About 200 m.
    TenthOfMinute,
    /// About 2 km.
    Minute,
    /// About 20 km.
    TenMinutes,
    /// About 110 km.
    Degree,
}

impl Ambiguity {
    pub(super) fn of_blanks(count: usize) -> Option<Self> {
        [Self::Exact, Self::TenthOfMinute, Self::Minute, Self::TenMinutes, Self::Degree]
            .get(count)
            .copied()
    }

    pub(super) fn box_size(self) -> u32 {
        [0, MINUTE / 10, MINUTE, 10 * MINUTE, DEGREE][self as usize]
    }
}

/// An angle as `DDDMM.mm` has it, and what DAO adds to that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Digits {
    pub(super) degrees: u32,
    /// Of a minute: `MMmm`.
    pub(super) hundredths: u32,
    /// In 91sts of a hundredth.
    pub(super) extra: u32,
    pub(super) is_negative: bool,
}

impl Digits {
    /// It rounds before it splits, so that 59.996′ carries into the degrees.
    pub(super) fn of(
        Angle { size, is_negative }: Angle,
        ambiguity: Ambiguity,
        has_dao: bool,
        most_degrees: u32,
    ) -> Self {
        let (whole, extra) = match ambiguity.box_size() {
            0 if has_dao => {
                let extra = (size % HUNDREDTH * 91 + HUNDREDTH / 2) / HUNDREDTH;
                (size / HUNDREDTH + extra / 91, extra % 91)
            }
            0 => ((size + HUNDREDTH / 2) / HUNDREDTH, 0),
            // A pole lies in the box below it.
            side => (size.min(most_degrees * DEGREE - 1) / side * side / HUNDREDTH, 0),
        };
        Self { degrees: whole / 6000, hundredths: whole % 6000, extra, is_negative }
    }

    /// The middle of its box. 60.00′ is taken too, which senders make of 59.996′.
    pub(super) fn angle(self, ambiguity: Ambiguity) -> Option<Angle> {
        let (size, side) =
            (self.degrees.min(360) * DEGREE + self.hundredths * HUNDREDTH, ambiguity.box_size());
        let size = size - size.checked_rem(side).unwrap_or(0) + side / 2;
        (self.hundredths < 6000 + u32::from(side == 0))
            .then_some(Angle { size, is_negative: self.is_negative })
    }
}
