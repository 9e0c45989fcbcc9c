//! The lines at the foot of a terminal.

use std::time::Duration;

use super::station::{State, describe};
use crate::console::failure::escaped;

const SHOWN_PAGES: usize = 3;

pub(super) fn lines(state: &State, now: Duration) -> Vec<String> {
    let scheduler = &state.scheduler;
    let (clock, present) = (scheduler.clock(), scheduler.clock().slot(now));
    let slots = scheduler.slots().map_or("not known yet".into(), |slots| {
        let cell = |slot: u8| {
            let name = if slots.contains(slot) { format!("{slot:X}") } else { "·".into() };
            if slot == present { format!("[{name}]") } else { format!(" {name} ") }
        };
        format!(
            "{}  {:.1} s",
            (0..16).map(cell).collect::<String>(),
            clock.left_in_slot(now).as_secs_f32()
        )
    });
    let on_air = match scheduler.on_air().count() {
        0 => String::new(),
        count => format!(", {count} ON THE AIR"),
    };
    let mut lines = vec![
        String::new(),
        format!("Master  {}", state.link),
        format!("Slots   {slots}"),
        format!("Queue   {} waiting{on_air}; {} sent", scheduler.queued().len(), state.sent),
    ];
    lines.extend(
        scheduler.queued().take(SHOWN_PAGES).map(|queued| format!("        {}", describe(&queued))),
    );
    lines.iter().map(|line| escaped(line)).collect()
}
