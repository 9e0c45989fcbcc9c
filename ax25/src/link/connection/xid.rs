//! The parameters of a link, as two stations agree on them by XID.

use core::time::Duration;

use super::Settings;
use crate::Modulus;

const FORMAT_AND_GROUP: [u8; 2] = [0x82, 0x80];
/// The items.
const CLASSES: u8 = 2;
const FUNCTIONS: u8 = 3;
const INFO_BITS: u8 = 6;
const WINDOW: u8 = 8;
const ANSWER_MS: u8 = 9;
const TRIES: u8 = 10;

const BALANCED_HALF_DUPLEX: u32 = 0x2100;
/// The bits of `FUNCTIONS`.
const ALWAYS: u32 = 0x80_A002;
const REJ: u32 = 0x02_0000;
const SREJ: u32 = 0x04_0000;
const MODULO_8: u32 = 0x00_0400;
const MODULO_128: u32 = 0x00_0800;

/// What is in force on a link.
#[derive(Clone, Copy, Debug)]
pub(super) struct Agreed {
    pub(super) settings: Settings,
    pub(super) modulus: Modulus,
    /// Whether we may ask for single frames. We obey such a request in any case.
    pub(super) has_srej: bool,
}

impl Agreed {
    /// Before any XID.
    pub(super) fn new(settings: Settings, modulus: Modulus) -> Self {
        let window = settings.window.min(modulus.count() - 1);
        Self { settings: Settings { window, ..settings }, modulus, has_srej: false }
    }

    /// Takes the lesser of each ability, and the more patient of each time. An item that is unknown,
    /// absent or cut off changes nothing.
    pub(super) fn take(&mut self, info: &[u8]) {
        let mut items =
            info.strip_prefix(&FORMAT_AND_GROUP).and_then(|rest| rest.get(2..)).unwrap_or_default();
        let ours = &mut self.settings;
        while let [item, len, rest @ ..] = items
            && let Some((bytes, rest)) = rest.split_at_checked(usize::from(*len))
        {
            let value =
                bytes.iter().fold(0u32, |value, &byte| value.saturating_mul(256) | u32::from(byte));
            let small = value.min(255) as u8;
            match *item {
                FUNCTIONS => {
                    self.has_srej = value & SREJ != 0 && self.modulus == Modulus::OneTwentyEight
                }
                INFO_BITS => ours.info_len = ours.info_len.min(value as usize / 8),
                WINDOW => ours.window = ours.window.min(small),
                ANSWER_MS => {
                    ours.answer_time =
                        ours.answer_time.max(Duration::from_millis(value.min(0xFFFF).into()))
                }
                TRIES => ours.tries = ours.tries.max(small),
                _ => {}
            }
            items = rest;
        }
        *ours = ours.in_range();
    }

    /// The information of an XID command, which offers, or of a response, which settles.
    pub(super) fn info(&self, is_command: bool) -> impl Iterator<Item = u8> {
        let Settings { info_len, window, answer_time, tries, .. } = self.settings;
        let rejects = if is_command {
            REJ | SREJ
        } else if self.has_srej {
            SREJ
        } else {
            REJ
        };
        let modulus = if self.modulus == Modulus::Eight { MODULO_8 } else { MODULO_128 };
        let items = [
            (CLASSES, 2, BALANCED_HALF_DUPLEX),
            (FUNCTIONS, 3, ALWAYS | rejects | modulus),
            (INFO_BITS, 2, 8 * info_len as u32),
            (WINDOW, 1, window.into()),
            (ANSWER_MS, 2, answer_time.as_millis().min(0xFFFF) as u32),
            (TRIES, 1, tries.into()),
        ];
        let len = items.iter().map(|(_, len, _)| 2 + len).sum();
        let item = |(item, len, value): (u8, u8, u32)| {
            [item, len]
                .into_iter()
                .chain(value.to_be_bytes().into_iter().skip(4 - usize::from(len)))
        };
        FORMAT_AND_GROUP.into_iter().chain([0, len]).chain(items.into_iter().flat_map(item))
    }
}
