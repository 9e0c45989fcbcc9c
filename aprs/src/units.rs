//! Values in the units that APRS sends them in.

pub(crate) const KM_PER_MILE: f32 = 1.609_344;
pub(crate) const MPH_PER_KNOT: f32 = 1.150_779;
const METRES_PER_FOOT: f32 = 0.3048;

/// A direction, clockwise from north. A course to the north reads as 360.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Degrees(pub u16);

/// The pressure of the air.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Hectopascals(pub f32);

/// A speed.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Knots(pub f32);

impl Knots {
    /// In km/h.
    pub fn km_per_hour(self) -> f32 {
        self.0 * 1.852
    }
}

/// The speed of the wind.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct MilesPerHour(pub f32);

impl MilesPerHour {
    /// In km/h.
    pub fn km_per_hour(self) -> f32 {
        self.0 * KM_PER_MILE
    }
}

/// A height.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Feet(pub f32);

impl Feet {
    /// From metres.
    pub fn from_metres(metres: f32) -> Self {
        Self(metres / METRES_PER_FOOT)
    }

    /// In metres.
    pub fn metres(self) -> f32 {
        self.0 * METRES_PER_FOOT
    }
}

/// A distance.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Miles(pub f32);

impl Miles {
    /// In km.
    pub fn km(self) -> f32 {
        self.0 * KM_PER_MILE
    }
}

/// Rain or snow.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Inches(pub f32);

impl Inches {
    /// In mm.
    pub fn millimetres(self) -> f32 {
        self.0 * 25.4
    }
}

/// A temperature.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Fahrenheit(pub f32);

impl Fahrenheit {
    /// In °C.
    pub fn celsius(self) -> f32 {
        (self.0 - 32.0) / 1.8
    }
}
