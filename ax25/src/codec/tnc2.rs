//! TNC2 monitor text: `SOURCE>DESTINATION,DIGI*,DIGI:information`.

use core::fmt::{self, Write};

use fsk_dsp::is_printable;

use crate::{AddressError, Control, Frame, PathFull, Pid, Role};

/// The length of `<0x0d>`.
const ESCAPE_LEN: usize = 6;

/// Why a line is not TNC2 text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Tnc2Error {
    /// This separator is missing.
    #[error("there is no {0:?}; a frame is written SOURCE>DESTINATION,DIGIPEATER:text")]
    Missing(char),
    /// An address is not valid.
    #[error(transparent)]
    Address(#[from] AddressError),
    /// The path is too long.
    #[error(transparent)]
    PathFull(#[from] PathFull),
    /// The information does not fit a buffer of this length.
    #[error("the information field is longer than {0} bytes")]
    InfoTooLong(usize),
}

/// The byte that an escape at the start of `text` stands for.
fn escaped(text: &[u8]) -> Option<u8> {
    let [b'<', b'0', b'x', high, low, b'>', ..] = *text else { return None };
    Some((char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?) as u8)
}

impl<'a> Frame<'a> {
    /// Reads TNC2 text as a UI command. The information, with escapes such as `<0x0d>` undone,
    /// goes into `buffer`.
    ///
    /// # Errors
    /// Says what is missing, not valid or too long.
    pub fn from_tnc2(text: &str, buffer: &'a mut [u8]) -> Result<Self, Tnc2Error> {
        let (header, info) = text.split_once(':').ok_or(Tnc2Error::Missing(':'))?;
        let (source, others) = header.split_once('>').ok_or(Tnc2Error::Missing('>'))?;
        let mut others = others.split(',').map(str::trim);
        let destination = others.next().unwrap_or_default();

        let (mut rest, mut len, capacity) = (info.as_bytes(), 0, buffer.len());
        while let Some(&first) = rest.first() {
            let (byte, used) = escaped(rest).map_or((first, 1), |byte| (byte, ESCAPE_LEN));
            *buffer.get_mut(len).ok_or(Tnc2Error::InfoTooLong(capacity))? = byte;
            (rest, len) = (&rest[used..], len + 1);
        }

        let mut frame = Self::ui(source.trim().parse()?, destination.parse()?, &buffer[..len]);
        for hop in others {
            let hop: crate::Hop = hop.parse()?;
            frame = frame.via(hop)?;
            if hop.repeated {
                frame.path_mut().iter_mut().for_each(|hop| hop.repeated = true);
            }
        }
        Ok(frame)
    }
}

/// Shows bytes as an information field is shown in TNC2 text.
///
/// Printable UTF-8 stays as it is. Any other byte, a final space, and a `<` that would be read as
/// an escape become `<0xNN>`, so the text is safe on a terminal and can be read back.
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a [u8]);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let escape = |f: &mut fmt::Formatter<'_>, bytes: &[u8]| {
            bytes.iter().try_for_each(|byte| write!(f, "<{byte:#04x}>"))
        };
        let mut rest = self.0;
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                let (bytes, after) = rest.split_at(character.len_utf8());
                if is_printable(character) && escaped(rest).is_none() && rest != b" " {
                    f.write_char(character)?;
                } else {
                    escape(f, bytes)?;
                }
                rest = after;
            }
            escape(f, chunk.invalid())?;
            rest = &rest[chunk.invalid().len()..];
        }
        Ok(())
    }
}

/// TNC2 text. Any frame but a UI frame of text has its type in brackets before the information.
impl fmt::Display for Frame<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}>{}", self.source, self.destination)?;
        let starred = self.path().iter().rposition(|hop| hop.repeated);
        for (index, hop) in self.path().iter().enumerate() {
            write!(f, ",{}{}", hop.address, if starred == Some(index) { "*" } else { "" })?;
        }
        f.write_char(':')?;
        if self.control != Control::Ui(Pid::NO_LAYER_3) {
            let (role, bit) = match self.role {
                Role::Command => (" cmd", "p"),
                Role::Response => (" res", "f"),
                Role::BothClear | Role::BothSet => ("", "p/f"),
            };
            write!(f, "({}{role}", self.control.name())?;
            match self.control {
                Control::I { ns, nr, .. } => write!(f, ", n(s)={ns}, n(r)={nr}")?,
                Control::S { nr, .. } => write!(f, ", n(r)={nr}")?,
                Control::Ui(_) | Control::U(_) => {}
            }
            write!(f, ", {bit}={}", u8::from(self.poll_final))?;
            if let Some(pid) = self.control.pid() {
                write!(f, ", pid={pid}")?;
            }
            f.write_char(')')?;
        }
        Escaped(self.info).fmt(f)
    }
}
