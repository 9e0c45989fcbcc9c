//! Prints the throughput of a connection at 1200 baud against the share of frames that are lost.

#[path = "../../ax25/tests/bad_link.rs"]
mod bad_link;

use markspace_ax25::connection::{Settings, Version};

use bad_link::{Faults, contact};

const BYTES: usize = 20_000;
const CONTACTS: u64 = 50;

/// Bytes a second in the contacts that held, and how many did not.
fn measure(version: Version, window: u8, lost: f32) -> String {
    let (mut settings, data) = (Settings::new(), vec![0x55; BYTES]);
    (settings.version, settings.window) = (version, window);
    let outcomes = (0..CONTACTS)
        .map(|seed| contact(settings, Faults { lost, ..Faults::default() }, [&data, &[]], seed));
    let times = Vec::from_iter(
        outcomes
            .filter(|outcome| outcome.heard[1] == data)
            .map(|outcome| outcome.took.as_secs_f32()),
    );
    let rate = (BYTES * times.len()) as f32 / times.iter().sum::<f32>();
    match CONTACTS - times.len() as u64 {
        0 => format!("{rate:.0}"),
        failed => format!("{rate:.0} ({failed} of {CONTACTS} links lost)"),
    }
}

fn main() {
    println!(
        "| Frames lost, % | 2.0, window 7 | 2.2, window 8 | 2.2, window 32 |\n|---|---|---|---|"
    );
    for percent in [0u8, 5, 10, 20, 30, 40] {
        let cells = [(Version::V2_0, 7), (Version::V2_2, 8), (Version::V2_2, 32)]
            .map(|(version, window)| measure(version, window, f32::from(percent) / 100.0));
        println!("| {percent} | {} |", cells.join(" | "));
    }
}
