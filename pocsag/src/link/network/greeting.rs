//! The first line of a connection, which is always the transmitter's.

use core::fmt;
use core::ops::RangeInclusive;

/// What a transmitter that listens says to a master that is not on its list, before it hangs up.
pub const TURNED_AWAY: &str = "Kein eingetragener Master!\r\n";

/// What a master would refuse. It never repeats the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GreetingError {
    /// The software's name or version.
    #[error(
        "the software must be a name of letters, digits, / and -, and a version, as in \"SDRPager v1.2\""
    )]
    Software,
    /// The callsign.
    #[error("the callsign must be 3 to 20 letters, digits or _")]
    Callsign,
    /// The key.
    #[error("the key must be 1 to 64 letters or digits")]
    Key,
}

fn is_word(text: &str, len: RangeInclusive<usize>, others: &str) -> bool {
    len.contains(&text.len())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || others.contains(c))
}

/// The line to send first. It has no `Display`, and its `Debug` leaves out the key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Greeting<'a> {
    software: &'a str,
    login: Option<(&'a str, &'a str)>,
}

impl<'a> Greeting<'a> {
    /// For a master that connects to us. `software` is a name and a version, as in `Pager v1.0`.
    ///
    /// # Errors
    /// If it has another form.
    pub fn new(software: &'a str) -> Result<Self, GreetingError> {
        let (name, version) = software.split_once(" v").ok_or(GreetingError::Software)?;
        let is_number = matches!(version.as_bytes(), [b'0'..=b'9', b'0'..=b'9' | b'.', ..]);
        let is_valid = is_word(name, 1..=64, "/-") && is_number && is_word(version, 2..=64, ".-+");
        is_valid.then_some(Self { software, login: None }).ok_or(GreetingError::Software)
    }

    /// For a DAPNET core, to which we connect. The key travels in clear text.
    ///
    /// # Errors
    /// If either has a form that the core refuses.
    pub fn with_login(self, callsign: &'a str, key: &'a str) -> Result<Self, GreetingError> {
        if !is_word(callsign, 3..=20, "_") {
            return Err(GreetingError::Callsign);
        }
        let login = Some((callsign, key));
        is_word(key, 1..=64, "").then_some(Self { login, ..self }).ok_or(GreetingError::Key)
    }

    /// The line, with its end.
    pub fn encode(self) -> impl Iterator<Item = u8> + 'a {
        // The digits are the message types that we know.
        let rest =
            self.login.map_or(["-SCP-#2345678", "", "", ""], |(call, key)| [" ", call, " ", key]);
        ["[", self.software].into_iter().chain(rest).chain(["]\r\n"]).flat_map(str::bytes)
    }
}

impl fmt::Debug for Greeting<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Greeting")
            .field("software", &self.software)
            .field("callsign", &self.login.map(|(callsign, _)| callsign))
            .finish_non_exhaustive()
    }
}
