//! The spectrum, the tuning indicator and the signal's quality.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Sparkline, SparklineBar};

use super::desk::Desk;

/// In Hz: an SSB radio's passband, and the distance between the labels.
const BAND: (f32, f32) = (250.0, 3450.0);
const LABELS: usize = 500;
/// In dB: the least and the most that the height spans.
const SPAN: (f32, f32) = (25.0, 60.0);
const MARK: Color = Color::Green;
const SPACE: Color = Color::Magenta;
/// Cells to each side of the tuning indicator's middle, and the Hz that each stands for.
const NEEDLE: (i32, f32) = (5, 8.0);
/// In dB: the quality at which the bar is full, and below which errors are likely.
const BEST_DB: f32 = 24.0;
const POOR_DB: f32 = 10.0;

pub(super) fn spectrum(frame: &mut Frame<'_>, area: Rect, scale: Rect, desk: &Desk) {
    let (tones, step) = (desk.tuning().tones(), (BAND.1 - BAND.0) / f32::from(area.width));
    let column = |hz: f32| ((hz - BAND.0) / step).clamp(0.0, f32::from(area.width - 1)) as u16;
    let edge = |x: u16| BAND.0 + f32::from(x) * step;
    // Narrow columns overlap, so that each holds a bin.
    let levels: Vec<f32> =
        (0..area.width).map(|x| desk.meter.level(edge(x), edge(x) + step.max(17.0))).collect();
    let mut sorted = levels.clone();
    sorted.sort_by(f32::total_cmp);
    let highest = sorted[sorted.len() - 1];
    let floor = (sorted[sorted.len() / 4] - 2.0).max(highest - SPAN.1);
    let markers = [(column(tones.mark_hz), "M", MARK), (column(tones.space_hz), "S", SPACE)];
    let bars = (0..).zip(&levels).map(|(x, level)| {
        let colour =
            markers.iter().find(|marker| marker.0 == x).map_or(Color::Blue, |marker| marker.2);
        SparklineBar::from((10.0 * (level - floor)) as u64).style(Style::new().fg(colour))
    });
    frame.render_widget(
        Sparkline::default().data(bars).max((10.0 * (highest - floor).max(SPAN.0)) as u64),
        area,
    );
    for hz in (LABELS..BAND.1 as usize).step_by(LABELS) {
        let (label, x) = (hz.to_string(), column(hz as f32).saturating_sub(2));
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
    line.extend(desk.meter.is_clipping.then(|| "   THE INPUT CLIPS".red().bold()));
    line.into()
}
