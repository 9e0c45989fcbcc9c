//! What one line from a master says.

use super::Slots;
use crate::{Address, Baud, Function, Page, PageError};

/// Why a line from the master was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LineError {
    /// It is longer than [`MAX_LINE_LEN`](super::MAX_LINE_LEN).
    #[error("the line is longer than {} bytes", super::MAX_LINE_LEN)]
    TooLong,
    /// This part of it is missing or has the wrong form.
    #[error("its {0} is not valid")]
    Malformed(&'static str),
    /// It asks for a page that cannot be sent.
    #[error(transparent)]
    Page(#[from] PageError),
    /// It asks for a page that is too long.
    #[error("the page fits no transmission that is allowed")]
    NeverFits,
    /// A core sends only numbered pages after its handshake, so this is the rest of a page whose
    /// text has a line feed. It is not answered.
    #[error("it follows a line feed in a page's text")]
    Stray,
}

pub(super) enum Order<'a> {
    /// With the master's reading, which is echoed as it came.
    ClockQuery(&'a str),
    ClockStep(i32),
    Slots(Slots),
    Page(Page<'a>, Baud),
}

fn hex(digits: &str, most: usize, what: &'static str) -> Result<u32, LineError> {
    let is_valid = digits.len() <= most && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    u32::from_str_radix(digits, 16).ok().filter(|_| is_valid).ok_or(LineError::Malformed(what))
}

/// Splits off the `#NN ` before a page.
pub(super) fn sequence(line: &[u8]) -> (Option<u8>, &[u8]) {
    let split = || {
        let (digits, rest) =
            line.strip_prefix(b"#")?.split_at(line.iter().position(|&byte| byte == b' ')? - 1);
        Some((Some(hex(str::from_utf8(digits).ok()?, 2, "number").ok()? as u8), &rest[1..]))
    };
    split().unwrap_or((None, line))
}

fn page<'a>(
    fields: &'a str,
    make: fn(Address, &'a str) -> Result<Page<'a>, PageError>,
) -> Result<Order<'a>, LineError> {
    let mut fields = fields.splitn(4, ':');
    let mut number = |most: u32, what| {
        let number = hex(fields.next().unwrap_or_default(), 8, what)?;
        (number <= most).then_some(number).ok_or(LineError::Malformed(what))
    };
    let baud = Baud::ALL[number(2, "speed")? as usize];
    let address = Address(number(Address::MAX.get(), "address")?);
    let function = Function::ALL[number(3, "function")? as usize];
    let text = fields.next().ok_or(LineError::Malformed("text"))?;
    Ok(Order::Page(make(address, text)?.with_function(function), baud))
}

pub(super) fn parse(line: &[u8]) -> Result<Order<'_>, LineError> {
    let line = str::from_utf8(line).map_err(|_| LineError::Malformed("text"))?;
    match line.split_once(':') {
        Some(("2", reading)) => hex(reading, 4, "clock").map(|_| Order::ClockQuery(reading)),
        Some(("3", step)) => match step.split_at_checked(1) {
            Some(("+", size)) => Ok(Order::ClockStep(hex(size, 4, "step")? as i32)),
            Some(("-", size)) => Ok(Order::ClockStep(-(hex(size, 4, "step")? as i32))),
            _ => Err(LineError::Malformed("step")),
        },
        Some(("4", slots)) => {
            slots.parse().map(Order::Slots).map_err(|_| LineError::Malformed("list of slots"))
        }
        Some(("5", fields)) => page(fields, Page::numeric),
        Some(("6", fields)) => page(fields, Page::alphanumeric),
        _ => Err(LineError::Malformed("type")),
    }
}
