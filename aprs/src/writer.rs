//! Fills the caller's buffer with a packet.

use core::fmt;

use crate::{LONGEST_INFO, Text, WriteError};

pub(crate) type Written<T = ()> = Result<T, WriteError>;

pub(crate) struct Writer<'b> {
    buffer: &'b mut [u8],
    /// It goes on counting when the buffer is full.
    len: usize,
}

impl<'b> Writer<'b> {
    pub(crate) fn new(buffer: &'b mut [u8]) -> Self {
        Self { buffer, len: 0 }
    }

    /// Runs `write` on as much of the buffer as an information field may take.
    pub(crate) fn info(
        buffer: &'b mut [u8],
        write: impl FnOnce(&mut Self) -> Written,
    ) -> Written<&'b [u8]> {
        let room = buffer.len().min(LONGEST_INFO);
        let mut writer = Self::new(&mut buffer[..room]);
        write(&mut writer)?;
        writer.finish()
    }

    pub(crate) fn finish(self) -> Written<&'b [u8]> {
        let room = self.buffer.len();
        self.buffer.get(..self.len).ok_or(WriteError::TooLong(room))
    }

    pub(crate) fn put(&mut self, bytes: impl AsRef<[u8]>) {
        let (start, bytes) = (self.len, bytes.as_ref());
        self.len += bytes.len();
        if let Some(room) = self.buffer.get_mut(start..self.len) {
            room.copy_from_slice(bytes);
        }
    }

    /// With leading zeros. A minus sign counts towards the width.
    pub(crate) fn number(&mut self, value: i32, width: u32) {
        if value < 0 {
            self.put("-");
        }
        for place in (0..width - u32::from(value < 0)).rev() {
            self.put([b'0' + (value.unsigned_abs() / 10u32.pow(place) % 10) as u8]);
        }
    }

    pub(crate) fn text(&mut self, text: &Text<'_>) -> Written {
        for byte in text.bytes() {
            if byte.is_ascii_control() {
                return Err(WriteError::Text("text", "one line without control codes"));
            }
            self.put([byte]);
        }
        Ok(())
    }

    /// Fills it up with spaces.
    pub(crate) fn name(&mut self, name: &str, what: &'static str) -> Written {
        const LEN: usize = 9;
        if name.len() > LEN || name.trim_ascii() != name || name_in(name.as_bytes()).is_none() {
            return Err(WriteError::Text(
                what,
                "1 to 9 ASCII characters, with no space at either end",
            ));
        }
        self.put(name);
        self.put(&[b' '; LEN][name.len()..]);
        Ok(())
    }

    /// For `write!`.
    pub(crate) fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) {
        // It cannot fail, since `finish` tells of a full buffer.
        let _ = fmt::write(self, arguments);
    }
}

impl fmt::Write for Writer<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.put(text);
        Ok(())
    }
}

/// The name of an object or an addressee, without the spaces that fill it up.
pub(crate) fn name_in(field: &[u8]) -> Option<&str> {
    let is_valid = field.iter().all(|byte| (b' '..=b'~').contains(byte));
    str::from_utf8(field.trim_ascii()).ok().filter(|name| is_valid && !name.is_empty())
}
