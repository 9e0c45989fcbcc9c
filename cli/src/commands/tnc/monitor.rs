//! What the TNC shows its operator.

use std::io::Write;
use std::time::Instant;

use markspace::ax25::{Escaped, Framing, Levels, Received};
use markspace::engine::modes::packet;

use crate::console::failure::remark;
use crate::console::progress;
use crate::console::report::explanation;
use crate::station::Outbox;
use crate::station::links::Links;
use crate::station::packet::Status;

/// The level bar has so many cells, of so many dB each.
const CELLS: usize = 20;
const CELL_DB: f32 = 3.0;
/// The peak of a frame from which it is clipped or nearly so, and below which it is too quiet.
const TOO_LOUD: f32 = 0.9;
const TOO_QUIET: f32 = 0.01;

fn decibels(peak: f32) -> f32 {
    20.0 * peak.max(1e-5).log10()
}

fn describe(levels: Levels) -> String {
    let twist = levels.twist_db.map(|db| format!(", twist {db:+.1} dB")).unwrap_or_default();
    let advice = match levels.peak {
        TOO_LOUD.. => "; turn the receive level down",
        ..TOO_QUIET => "; turn the receive level up",
        _ => "",
    };
    format!("audio level {:.0} dBFS{twist}{advice}", decibels(levels.peak))
}

/// The frames go to `screen`, which programs read, and how they came to standard error.
#[derive(Clone)]
pub(super) struct Monitor {
    outbox: Outbox<(Option<String>, String)>,
    links: &'static Links,
    explains_aprs: bool,
}

impl Monitor {
    pub(super) fn new(
        mut screen: impl Write + Send + 'static,
        links: &'static Links,
        explains_aprs: bool,
    ) -> Self {
        let outbox =
            Outbox::new("the monitor".into(), move |(how, line): (Option<String>, String)| {
                how.into_iter().for_each(remark);
                // Nobody may be reading, and the station goes on all the same.
                let _ =
                    progress::aside(|| writeln!(screen, "{line}").and_then(|()| screen.flush()));
            });
        Self { outbox, links, explains_aprs }
    }

    fn line(&self, prefix: &str, bytes: &[u8]) -> String {
        let aprs = self.explains_aprs.then(|| packet::Frame::new(bytes.into()).aprs()).flatten();
        match self.links.parse(bytes) {
            Some(frame) if let Some(aprs) = aprs => {
                format!("{prefix}{frame}\n{}", explanation(&aprs).trim_end())
            }
            Some(frame) => format!("{prefix}{frame}"),
            None => format!("{prefix}(not AX.25) {}", Escaped(bytes)),
        }
    }

    pub(super) fn heard(&self, frame: Received<'_>, levels: Option<Levels>) {
        let prefix = if frame.is_repaired() { "(repaired) " } else { "" };
        let framing = (frame.framing() != Framing::Hdlc).then(|| {
            format!(
                "{} with {} bits corrected",
                frame.framing().name(),
                frame.reception().corrected_bits
            )
        });
        let how =
            framing.into_iter().chain(levels.map(describe)).reduce(|all, more| all + ", " + &more);
        self.outbox.post((how, self.line(prefix, frame.bytes())));
    }

    pub(super) fn sent(&self, frame: &[u8]) {
        self.outbox.post((None, self.line("(sent) ", frame)));
    }

    pub(super) fn finish(&self, ending_since: Instant) {
        self.outbox.finish(ending_since);
    }
}

/// The lines at the foot of a terminal.
pub(super) fn status_lines(status: Status, clients: usize) -> Vec<String> {
    let Status { peak, has_carrier, is_deaf, is_sending, waiting, tally } = status;
    let level = match peak {
        _ if is_deaf => "no samples".into(),
        Some(peak) => {
            let lit = ((CELLS as f32 + decibels(peak) / CELL_DB) as usize).min(CELLS);
            format!("{}{} {:4.0} dBFS", "█".repeat(lit), "·".repeat(CELLS - lit), decibels(peak))
        }
        None => "IQ".into(),
    };
    let channel = match (is_sending, has_carrier) {
        (true, _) => "SENDING",
        (false, true) => "CARRIER",
        (false, false) => "free",
    };
    vec![
        String::new(),
        format!("Input    {level}"),
        format!("Channel  {channel}"),
        format!("Frames   {tally}; {waiting} waiting; clients: {clients}"),
    ]
}

#[test]
fn the_status_shows_the_level_and_the_carrier() {
    let lines = status_lines(Status { peak: Some(0.1), has_carrier: true, ..Status::default() }, 2);
    assert_eq!(lines[1..3], ["Input    █████████████·······  -20 dBFS", "Channel  CARRIER"]);
}
