//! The waterfall or the spectrum, the scope, the tuning indicator and the signal's quality.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style, Stylize};
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::canvas::{Canvas, Points};
use ratatui::widgets::{Sparkline, SparklineBar};

use super::desk::Desk;
use super::setup::Squelch;

/// In Hz: an SSB radio's passband, and the distance between the labels.
const BAND: (f32, f32) = (250.0, 3450.0);
const LABELS: usize = 500;
/// In Hz. Narrower columns overlap, so that each holds a bin.
const NARROWEST_COLUMN: f32 = 17.0;
/// In dB: the least and the most that the height or the colours span.
const SPAN: (f32, f32) = (25.0, 60.0);
/// Of a terminal's 256 colours: from black through blue, cyan and yellow to white.
const SHADES: [u8; 12] = [16, 17, 18, 19, 26, 32, 38, 44, 149, 226, 229, 231];
const MARK: Color = Color::Green;
const SPACE: Color = Color::Magenta;
/// Cells to each side of the tuning indicator's middle, and the Hz that each stands for.
const NEEDLE: (i32, f32) = (5, 8.0);
/// In dB: the quality at which the bar is full, and below which errors are likely.
const BEST_DB: f32 = 24.0;
const POOR_DB: f32 = 10.0;

/// In Hz: what one of so many columns spans, and the lower edge of column `x`.
pub(super) fn column_hz(width: u16, x: u16) -> (f32, f32) {
    let step = (BAND.1 - BAND.0) / f32::from(width);
    (step, BAND.0 + f32::from(x) * step)
}

fn edges(width: u16) -> impl Iterator<Item = (f32, f32)> {
    (0..width)
        .map(move |x| column_hz(width, x))
        .map(|(step, low)| (low, low + step.max(NARROWEST_COLUMN)))
}

fn column(width: u16, hz: f32) -> u16 {
    ((hz - BAND.0) / column_hz(width, 0).0).clamp(0.0, f32::from(width - 1)) as u16
}

fn markers(width: u16, desk: &Desk) -> [(u16, &'static str, Color); 2] {
    let tones = desk.tuning().tones();
    [(column(width, tones.mark_hz), "M", MARK), (column(width, tones.space_hz), "S", SPACE)]
}

/// In dB: the level that is drawn as nothing, and the span above it.
fn range(mut levels: Vec<f32>) -> (f32, f32) {
    levels.sort_by(f32::total_cmp);
    let Some(&highest) = levels.last() else { return (0.0, SPAN.0) };
    let floor = (levels[levels.len() / 4] - 2.0).max(highest - SPAN.1);
    (floor, (highest - floor).max(SPAN.0))
}

/// The newest is at the bottom, beside the scale. Each cell shows two looks.
pub(super) fn waterfall(frame: &mut Frame<'_>, area: Rect, desk: &Desk) {
    let looks = 2 * usize::from(area.height);
    let past = |(low, high)| desk.meter.past_levels(low, high).take(looks).collect();
    let columns: Vec<Vec<f32>> = edges(area.width).map(past).collect();
    let (floor, span) = range(columns.concat());
    for (x, levels) in (area.x..).zip(&columns) {
        let shade = |age: usize| {
            let share = levels.get(age).map_or(0.0, |level| (level - floor) / span);
            Color::Indexed(SHADES[((share * SHADES.len() as f32) as usize).min(SHADES.len() - 1)])
        };
        for (row, y) in (area.top()..area.bottom()).rev().enumerate() {
            frame.buffer_mut()[(x, y)]
                .set_symbol("▄")
                .set_fg(shade(2 * row))
                .set_bg(shade(2 * row + 1));
        }
    }
}

/// Mark lies across and space upright, so a signal that is in tune draws a cross.
pub(super) fn scope(frame: &mut Frame<'_>, area: Rect, desk: &Desk) {
    let trace = desk.meter.trace(desk.tuning());
    let canvas =
        Canvas::default().marker(Marker::Braille).x_bounds([-1.0, 1.0]).y_bounds([-1.0, 1.0]);
    frame
        .render_widget(canvas.paint(|pen| pen.draw(&Points { coords: &trace, color: MARK })), area);
}

pub(super) fn spectrum(frame: &mut Frame<'_>, area: Rect, desk: &Desk) {
    let levels: Vec<f32> =
        edges(area.width).map(|(low, high)| desk.meter.level(low, high)).collect();
    let ((floor, span), markers) = (range(levels.clone()), markers(area.width, desk));
    let bars = (0..).zip(&levels).map(|(x, level)| {
        let colour =
            markers.iter().find(|marker| marker.0 == x).map_or(Color::Blue, |marker| marker.2);
        SparklineBar::from((10.0 * (level - floor)) as u64).style(Style::new().fg(colour))
    });
    frame.render_widget(Sparkline::default().data(bars).max((10.0 * span) as u64), area);
}

pub(super) fn scale(frame: &mut Frame<'_>, scale: Rect, desk: &Desk) {
    let markers = markers(scale.width, desk);
    for hz in (LABELS..BAND.1 as usize).step_by(LABELS) {
        let (label, x) = (hz.to_string(), column(scale.width, hz as f32).saturating_sub(2));
        if markers.iter().all(|marker| !(x..x + label.len() as u16 + 2).contains(&(marker.0 + 1))) {
            frame.buffer_mut().set_string(
                scale.x + x,
                scale.y,
                label,
                Style::new().fg(Color::DarkGray),
            );
        }
    }
    for (x, name, colour) in markers {
        frame.buffer_mut().set_string(scale.x + x, scale.y, name, Style::new().fg(colour).bold());
    }
}

pub(super) fn dials(desk: &Desk) -> Line<'static> {
    let reading = desk.meter.reading().unwrap_or_default();
    let needle =
        reading.offset_hz.map(|hz| ((hz / NEEDLE.1).round() as i32).clamp(-NEEDLE.0, NEEDLE.0));
    let cell = |place: i32| match place {
        _ if needle == Some(place) => "█".fg(if place == 0 { Color::Green } else { Color::Yellow }),
        0 => "┼".dark_gray(),
        _ => "─".dark_gray(),
    };
    let mut line: Vec<Span<'_>> =
        ["Tuning ".into()].into_iter().chain((-NEEDLE.0..=NEEDLE.0).map(cell)).collect();
    line.push(
        format!(
            " {:9}Quality ",
            reading.offset_hz.map_or(String::new(), |hz| format!("{:+} Hz", hz.round() as i32))
        )
        .into(),
    );
    let snr_db = reading.snr_db.unwrap_or(0.0);
    let filled = (12.0 * snr_db / BEST_DB).clamp(0.0, 12.0) as usize;
    line.extend([
        "█".repeat(filled).fg(if snr_db < POOR_DB { Color::Yellow } else { Color::Green }),
        "─".repeat(12 - filled).dark_gray(),
    ]);
    line.push(
        reading.snr_db.map_or(String::new(), |db| format!(" {} dB", db.round() as i32)).into(),
    );
    let setup = desk.setup();
    line.extend(desk.meter.is_clipping.then(|| "  THE INPUT CLIPS".red().bold()));
    line.extend(
        (setup.squelch != Squelch::Auto).then(|| format!("  Squelch {}", setup.squelch).into()),
    );
    line.extend((!setup.afc).then(|| "  AFC off".into()));
    line.into()
}
