//! Who we are and who they are, and the stored texts that say so.

use anyhow::{Context, Result};
use chrono::{DateTime, Utc};
use markspace::amtor::Selcal;

use crate::station::geography::Locator;

#[derive(Clone, Debug, Default)]
pub(super) struct Calls {
    pub(super) mine: Option<String>,
    pub(super) theirs: Option<String>,
    pub(super) locator: Option<Locator>,
    /// Of this contact, in a contest.
    pub(super) serial: u16,
}

impl Calls {
    /// A stored text as it is sent. The words that only steer the station are left out.
    pub(super) fn fill_in(&self, stored: &str, now: DateTime<Utc>) -> Result<String> {
        let mut text = stored.to_owned();
        for (name, value, missing) in [
            (
                "{mine}",
                self.mine.clone(),
                "this text needs your callsign: give --call, or put it in the settings",
            ),
            ("{theirs}", self.theirs.clone(), "this text needs the other callsign: press ^K"),
            (
                "{locator}",
                self.locator.as_ref().map(Locator::to_string),
                "this text needs your locator: give --locator, or put it in the settings",
            ),
        ] {
            if text.contains(name) {
                text = text.replace(name, &value.context(missing)?);
            }
        }
        let text = text.replace("{serial}", &format!("{:03}", self.serial));
        let text = text.replace("{time}", &now.format("%H%M").to_string());
        Ok(["{tx}", "{rx}", "{next}"].into_iter().fold(text, |text, word| text.replace(word, "")))
    }
}

/// Four letters or a number are a selcal as they are. A callsign counts without what its strokes add.
pub(super) fn selcal_of(call: &str) -> Result<Selcal> {
    Ok(call.split('/').max_by_key(|part| part.len()).unwrap_or(call).parse()?)
}

#[test]
fn the_serial_number_and_the_time_have_their_leading_zeros() {
    let now = DateTime::from_timestamp(86_400 + 7 * 3600 + 5 * 60, 0).unwrap();
    let calls = Calls { serial: 42, ..Calls::default() };
    assert_eq!(
        calls.fill_in("{tx}599 {serial} {serial} {time}{next}", now).unwrap(),
        "599 042 042 0705"
    );
}
