//! The mode, and where its signal lies.

use markspace::dsp::Tones;
use markspace::dsp::search::FskSignal;

const BAUDS: [f32; 8] = [45.45, 50.0, 56.88, 75.0, 100.0, 110.0, 150.0, 300.0];
const SHIFTS: [f32; 6] = [85.0, 170.0, 200.0, 425.0, 450.0, 850.0];
/// A measured shift within this share of a usual one is taken for that.
const SHIFT_ERROR: f32 = 0.08;
const ASCII_BAUD: f32 = 110.0;
const AMTOR_BAUD: f32 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Mode {
    /// Baudot
    Rtty,
    /// Seven or eight bits, with or without parity
    Ascii,
    /// ARQ
    AmtorA,
    /// FEC
    AmtorB,
    /// Listening to ARQ
    AmtorL,
}

impl Mode {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Rtty => "RTTY",
            Self::Ascii => "ASCII",
            Self::AmtorA => "AMTOR A",
            Self::AmtorB => "AMTOR B",
            Self::AmtorL => "AMTOR L",
        }
    }

    pub(super) fn is_amtor(self) -> bool {
        !matches!(self, Self::Rtty | Self::Ascii)
    }

    pub(super) fn usual_baud(self) -> f32 {
        match self {
            Self::Rtty => BAUDS[0],
            Self::Ascii => ASCII_BAUD,
            _ => AMTOR_BAUD,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tuning {
    pub(super) mode: Mode,
    pub(super) centre_hz: f32,
    pub(super) shift_hz: f32,
    pub(super) baud: f32,
    /// Mark is the higher tone, as in USB.
    pub(super) is_reversed: bool,
}

/// In which direction a setting is stepped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Down = -1,
    Up = 1,
}

impl Way {
    /// The next of these rising choices, going round at their end.
    pub(super) fn among<T: Copy + PartialOrd>(self, value: T, choices: &[T]) -> T {
        match self {
            Self::Up => *choices.iter().find(|&&choice| choice > value).unwrap_or(&choices[0]),
            Self::Down => *choices
                .iter()
                .rfind(|&&choice| choice < value)
                .unwrap_or(&choices[choices.len() - 1]),
        }
    }
}

impl Tuning {
    pub(super) fn tones(self) -> Tones {
        let tones = Tones::new(0.0, self.shift_hz).centred_on(self.centre_hz);
        if self.is_reversed { tones.reversed() } else { tones }
    }

    pub(super) fn next_mode(self, way: Way) -> Self {
        let mode = way.among(self.mode, <Mode as clap::ValueEnum>::value_variants());
        Self { mode, ..self }.at(mode.usual_baud())
    }

    pub(super) fn next_baud(self, way: Way) -> Self {
        if self.mode.is_amtor() { self } else { self.at(way.among(self.baud, &BAUDS)) }
    }

    /// A shift that is too narrow for the speed is widened.
    fn at(self, baud: f32) -> Self {
        let faster = Self { baud, ..self };
        if 2.0 * self.shift_hz < baud { faster.next_shift(Way::Up) } else { faster }
    }

    /// It passes over the shifts that are too narrow for the speed.
    pub(super) fn next_shift(self, way: Way) -> Self {
        let wide_enough = SHIFTS.partition_point(|&shift| 2.0 * shift < self.baud);
        Self { shift_hz: way.among(self.shift_hz, &SHIFTS[wide_enough..]), ..self }
    }

    /// Only start-stop characters show their speed and polarity beyond doubt.
    pub(super) fn on(self, signal: FskSignal) -> Self {
        let (tones, measured) = (signal.tones, signal.tones.shift_hz());
        let usual =
            SHIFTS.into_iter().min_by(|a, b| (a - measured).abs().total_cmp(&(b - measured).abs()));
        let shift_hz = usual
            .filter(|usual| (measured / usual - 1.0).abs() < SHIFT_ERROR)
            .unwrap_or(measured.round());
        let moved = Self { centre_hz: tones.centre_hz().round(), shift_hz, ..self };
        match signal.usual_baud().filter(|_| signal.start_stop.is_some() && !self.mode.is_amtor()) {
            Some(baud) => Self { baud, is_reversed: tones.mark_hz > tones.space_hz, ..moved },
            None => moved,
        }
    }
}
