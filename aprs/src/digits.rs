//! Numbers as packets spell them.

use core::ops::RangeInclusive;

use crate::WriteError;

const BASE_91: RangeInclusive<u8> = b'!'..=b'{';

/// One or more decimal digits, and nothing else.
pub(crate) fn decimal(digits: &[u8]) -> Option<u32> {
    let add =
        |sum: u32, &digit: &u8| sum.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?);
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}

/// A number with any sign, decimal point and exponent. `str::parse` would cost a tracker 20 KiB, and takes `inf`.
pub(crate) fn real(text: &[u8]) -> Option<f64> {
    let Some((mantissa, exponent)) = split_once(text, b'e').or(split_once(text, b'E')) else {
        return fixed_point(text);
    };
    let (mantissa, exponent) =
        (fixed_point(mantissa)?, fixed_point(exponent).filter(|_| !exponent.contains(&b'.'))?);
    let scale = power(10.0, exponent.abs() as u32);
    Some(if exponent < 0.0 { mantissa / scale } else { mantissa * scale })
        .filter(|value| value.is_finite())
}

pub(crate) fn fixed_point(text: &[u8]) -> Option<f64> {
    let (sign, digits) = match text.trim_ascii() {
        [b'-', digits @ ..] => (-1.0, digits),
        [b'+', digits @ ..] | digits => (1.0, digits),
    };
    let (whole, fraction) = split_once(digits, b'.').unwrap_or((digits, &[]));
    let add = |sum: f64, &digit: &u8| Some(10.0 * sum + f64::from(char::from(digit).to_digit(10)?));
    let value =
        whole.iter().chain(fraction).try_fold(0.0, add)? / power(10.0, fraction.len() as u32);
    (whole.len() + fraction.len() > 0 && value.is_finite()).then_some(sign * value)
}

/// Up to four digits, the highest first.
pub(crate) fn base_91(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |sum, digit| {
        BASE_91.contains(digit).then(|| 91 * sum + u32::from(digit - b'!'))
    })
}

pub(crate) fn to_base_91<const N: usize>(value: u32) -> [u8; N] {
    core::array::from_fn(|place| b'!' + (value / 91u32.pow((N - 1 - place) as u32) % 91) as u8)
}

pub(crate) fn power(base: f64, exponent: u32) -> f64 {
    let bits = (0..u32::BITS - exponent.leading_zeros()).rev();
    bits.fold(1.0, |power, bit| power * power * if exponent >> bit & 1 != 0 { base } else { 1.0 })
}

/// The exponent from 0 to `most` whose power is nearest, unless the value lies beyond them.
pub(crate) fn logarithm(base: f64, value: f32, most: u32) -> Option<u32> {
    let raised = f64::from(value) * (1.0 + base) / 2.0;
    let add = |sum: u32, bit: u32| {
        if power(base, sum | 1 << bit) <= raised { sum | 1 << bit } else { sum }
    };
    Some((0..=most.ilog2() + 1).rev().fold(0, add))
        .filter(|&exponent| exponent <= most && raised >= 1.0)
}

/// The nearest whole number, if that is in range.
pub(crate) fn rounded(
    value: f32,
    range: RangeInclusive<i32>,
    name: &'static str,
) -> Result<i32, WriteError> {
    let whole = (value + 0.5f32.copysign(value)) as i32;
    (range.contains(&whole) && !value.is_nan()).then_some(whole).ok_or(WriteError::Range(name))
}

pub(crate) fn split_once(bytes: &[u8], mark: u8) -> Option<(&[u8], &[u8])> {
    bytes.iter().position(|&byte| byte == mark).map(|place| (&bytes[..place], &bytes[place + 1..]))
}

/// Whether a field says that its value is not known.
pub(crate) fn is_blank(field: &[u8]) -> bool {
    field.iter().all(|byte| b". ".contains(byte))
}
