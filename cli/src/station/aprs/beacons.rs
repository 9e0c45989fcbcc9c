//! Beacons: the `[[beacon]]` tables of the settings, and when each is sent.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use markspace::aprs::{Feet, LONGEST_INFO, Latitude, Longitude, Position, Report, Symbol};
use markspace::ax25::{Address, Frame, MAX_FRAME_LEN};
use serde::Deserialize;

use super::igate::Igate;
use crate::console::failure::remark;
use crate::settings::Settings;
use crate::station::packet::Station;
use crate::station::uptime;

const MOST_BEACONS: usize = 16;
/// `APZ` is for software that has no name of its own yet.
const DESTINATION: &str = "APZMSP";
const USUAL_MINUTES: f32 = 30.0;
/// Digipeaters multiply a beacon, so one with a path must be rarer.
const FEWEST_MINUTES: f32 = 1.0;
const FEWEST_MINUTES_WITH_PATH: f32 = 10.0;
const MOST_MINUTES: f32 = 7.0 * 24.0 * 60.0;
/// In seconds. A station that restarts in a loop then does not flood the channel.
const USUAL_DELAY: u16 = 30;
const TICK: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Way {
    #[default]
    Radio,
    Igate,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Table {
    to: Way,
    minutes: Option<f32>,
    delay: Option<u16>,
    call: Option<String>,
    destination: Option<String>,
    path: String,
    text: Option<String>,
    latitude: Option<f64>,
    longitude: Option<f64>,
    /// In metres.
    altitude: Option<f32>,
    symbol: Option<String>,
    comment: Option<String>,
}

enum Content {
    Frame(Vec<u8>),
    Line { destination: String, info: Vec<u8> },
}

pub(crate) struct Beacon {
    content: Content,
    due: Duration,
    interval: Duration,
    /// The receipt of its frame holds a share of this while that waits.
    under_way: Arc<()>,
}

fn address(text: &str) -> Result<Address> {
    text.trim().parse().map_err(|error| anyhow::anyhow!("'{text}': {error}"))
}

impl Table {
    fn info(&self) -> Result<Vec<u8>> {
        let has_more = self.altitude.is_some() || self.symbol.is_some() || self.comment.is_some();
        match (&self.text, self.latitude, self.longitude) {
            (Some(text), None, None) if !has_more => {
                let is_valid =
                    (1..=LONGEST_INFO).contains(&text.len()) && !text.contains(char::is_control);
                ensure!(is_valid, "its text must be one line of 1 to {LONGEST_INFO} bytes");
                Ok(text.as_bytes().into())
            }
            (None, Some(latitude), Some(longitude)) => {
                let usual =
                    if self.to == Way::Igate { Symbol::RECEIVING_IGATE } else { Symbol::HOUSE };
                let symbol =
                    self.symbol.as_deref().map_or(Ok(usual), |symbol| symbol.trim().parse())?;
                let mut position =
                    Position::new(Latitude::new(latitude)?, Longitude::new(longitude)?, symbol);
                (position.altitude, position.comment) = (
                    self.altitude.map(Feet::from_metres),
                    self.comment.as_deref().unwrap_or_default().into(),
                );
                Ok(Report::new(position).write(&mut [0; LONGEST_INFO])?.into())
            }
            _ => bail!("it needs either `text` alone, or `latitude` and `longitude`"),
        }
    }

    fn beacon(&self, usual_call: Option<&str>) -> Result<Beacon> {
        let (info, destination) =
            (self.info()?, address(self.destination.as_deref().unwrap_or(DESTINATION))?);
        let path = self
            .path
            .split([',', ' '])
            .filter(|hop| !hop.is_empty())
            .map(address)
            .collect::<Result<Vec<_>>>()?;
        let minutes = self.minutes.unwrap_or(USUAL_MINUTES);
        ensure!(
            (if path.is_empty() { FEWEST_MINUTES } else { FEWEST_MINUTES_WITH_PATH }
                ..=MOST_MINUTES)
                .contains(&minutes),
            "`minutes` must be from {FEWEST_MINUTES} to {MOST_MINUTES}, and with a path at least {FEWEST_MINUTES_WITH_PATH}"
        );
        let content = match (self.to, self.call.as_deref().or(usual_call)) {
            (Way::Igate, _) => {
                ensure!(
                    path.is_empty() && self.call.is_none(),
                    "one to the IGate has no `path`, and has the IGate's `call`"
                );
                Content::Line { destination: destination.to_string(), info }
            }
            (Way::Radio, Some(call)) => {
                let frame = path
                    .into_iter()
                    .try_fold(Frame::ui(address(call)?, destination, &info), |frame, hop| {
                        frame.via(hop.into())
                    })?;
                Content::Frame(frame.emit(&mut [0; MAX_FRAME_LEN])?.into())
            }
            (Way::Radio, None) => bail!("it needs a `call`, here or under [station]"),
        };
        let due = Duration::from_secs(self.delay.unwrap_or(USUAL_DELAY).into());
        Ok(Beacon {
            content,
            due,
            interval: Duration::from_secs_f32(60.0 * minutes),
            under_way: Arc::default(),
        })
    }
}

impl Beacon {
    /// Those of the settings.
    pub(crate) fn all(settings: &Settings) -> Result<Vec<Self>> {
        let call = settings.station.call.as_ref().map(|call| call.get_ref().as_str());
        let beacon = |(place, table): (usize, &toml::Spanned<Table>)| {
            let beacon = if place < MOST_BEACONS {
                table.get_ref().beacon(call)
            } else {
                Err(anyhow::anyhow!("there may be only {MOST_BEACONS}"))
            };
            beacon.map_err(|error| {
                settings
                    .source
                    .error(Some(table.span()), format_args!("this beacon cannot be sent: {error}"))
            })
        };
        settings.beacon.iter().enumerate().map(beacon).collect()
    }

    /// One that cannot go now stays due, so that no more than one ever waits.
    fn poll(&mut self, now: Duration, send: impl FnOnce(&Self) -> bool) {
        if now >= self.due && Arc::strong_count(&self.under_way) == 1 && send(self) {
            self.due = now + self.interval;
        }
    }
}

/// Sends them from now on. Those that have no way to go are reported.
pub(crate) fn start(
    mut beacons: Vec<Beacon>,
    station: Option<&'static Station>,
    igate: Option<&'static Igate>,
) {
    beacons.retain(|beacon| {
        let (has_way, lack) = match beacon.content {
            Content::Frame(_) => (
                station.is_some(),
                "a beacon to the radio is not sent, because only `tnc` transmits",
            ),
            Content::Line { .. } => {
                (igate.is_some(), "a beacon to the IGate is not sent, because --igate is not given")
            }
        };
        (!has_way).then(|| remark(lack));
        has_way
    });
    let send = move |beacon: &Beacon| match &beacon.content {
        Content::Frame(frame) => {
            let share = Arc::clone(&beacon.under_way);
            station.is_some_and(|station| {
                station.try_send(frame, Some(Box::new(|| drop(share)))).is_ok()
            })
        }
        Content::Line { destination, info } => {
            igate.is_some_and(|igate| igate.send_own(destination, info))
        }
    };
    let start = uptime();
    std::thread::spawn(move || {
        while !beacons.is_empty() {
            beacons.iter_mut().for_each(|beacon| beacon.poll(uptime() - start, send));
            std::thread::sleep(TICK);
        }
    });
}

#[test]
fn a_beacon_keeps_its_interval_and_those_that_were_missed_are_not_made_up() {
    let table = Table { text: Some(">Hi".into()), minutes: Some(1.0), ..Table::default() };
    let (mut beacon, mut sent) = (table.beacon(Some("N0CALL")).unwrap(), Vec::new());
    for second in 0..500 {
        beacon.poll(Duration::from_secs(second), |_| {
            sent.extend(Some(second).filter(|second| !(100..400).contains(second)));
            sent.last() == Some(&second)
        });
    }
    assert_eq!(sent, [30, 90, 400, 460]);
}
