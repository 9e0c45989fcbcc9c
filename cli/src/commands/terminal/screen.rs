//! The split screen.

use markspace::amtor::arq::LinkState;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Clear, Paragraph, Wrap};

use super::desk::{Desk, Turn};
use super::gauges;
use super::keys::{HELP, Question, View};
use super::menu::{ITEMS, ascii_code};
use super::panes::Panes;
use super::transcript::{Source, shown};
use super::tuning::Mode;
use crate::console::failure::escaped;

const SMALLEST: (u16, u16) = (40, 16);
const SENT: Style = Style::new().fg(Color::Yellow);
const RULE: Style = Style::new().fg(Color::DarkGray);
const HINTS: [(&str, &str); 7] = [
    ("Tab", "TX/RX"),
    ("Esc", "Stop"),
    ("^T", "Tune"),
    ("^O", "Mode"),
    ("^P", "Settings"),
    ("^G", "All keys"),
    ("^Q", "Quit"),
];

/// Where the rows of a line begin: after a space if there is one. Every character here is one column wide.
fn rows(line: &[char], width: usize) -> Vec<std::ops::Range<usize>> {
    let (mut rows, mut start) = (Vec::new(), 0);
    while line.len() - start >= width {
        let len = line[start..][..width]
            .iter()
            .rposition(|&character| character == ' ')
            .map_or(width, |space| space + 1);
        rows.push(start..start + len);
        start += len;
    }
    rows.push(start..line.len());
    rows
}

/// Draws a titled rule, and returns the room below it.
fn pane(frame: &mut Frame<'_>, area: Rect, title: &str, remark: String) -> Rect {
    let block = Block::new().borders(Borders::TOP).border_style(RULE).title_style(Style::reset());
    let block = block.title(format!("{title} ").bold()).title(Line::from(remark).right_aligned());
    frame.render_widget(&block, area);
    block.inner(area)
}

fn header(frame: &mut Frame<'_>, area: Rect, desk: &Desk) {
    let tuning = desk.tuning();
    let (state, colour) = match (desk.link_state(), desk.turn()) {
        (Some(LinkState::Standby), _) => ("STANDBY", Color::Green),
        (Some(LinkState::Calling), _) => ("CALLING", Color::Red),
        (Some(LinkState::Sending), _) => ("LINKED: OUR TURN", Color::Red),
        (Some(LinkState::Receiving), _) => ("LINKED: THEIR TURN", Color::Yellow),
        (Some(_), _) => ("REPHASING", Color::Yellow),
        (None, Turn::Receiving) => ("RECEIVE", Color::Green),
        (None, Turn::Sending) => ("TRANSMIT", Color::Red),
        (None, Turn::Finishing) => ("TRANSMIT TO END", Color::Red),
    };
    let reverse = if tuning.is_reversed { "  reversed" } else { "" };
    let code = if tuning.mode == Mode::Ascii {
        format!(" {}", ascii_code(desk.setup()))
    } else {
        String::new()
    };
    let settings = format!(
        "{code}  {} baud  {} Hz  shift {}{reverse}",
        tuning.baud, tuning.centre_hz, tuning.shift_hz
    );
    frame.render_widget(
        Line::from(vec![format!(" {} ", tuning.mode.name()).bold().reversed(), settings.into()]),
        area,
    );
    frame.render_widget(
        format!(" {state} ").bold().fg(colour).reversed().into_right_aligned_line(),
        area,
    );
}

fn transcript(frame: &mut Frame<'_>, area: Rect, desk: &Desk, view: &mut View) {
    let (width, height) = (usize::from(area.width), usize::from(area.height) - 1);
    let newest_first = desk.transcript.lines.iter().rev().flat_map(|(source, text)| {
        let line: Vec<char> = text.chars().collect();
        let style = match source {
            Source::Heard => Style::new(),
            Source::Sent => SENT,
            Source::Note => Style::new().fg(Color::Cyan).italic(),
        };
        let filled = rows(&line, width).into_iter().rev().filter(|row| !row.is_empty());
        filled.map(move |row| Line::styled(String::from_iter(&line[row]), style))
    });
    let mut shown: Vec<_> = newest_first.take(view.scroll + height).collect();
    view.scroll = shown.len().saturating_sub(height);
    shown.reverse();
    let back = if view.scroll > 0 {
        format!(" {} rows back; End returns", view.scroll)
    } else {
        String::new()
    };
    let inner = pane(frame, area, "Received", back);
    frame.render_widget(Paragraph::new(shown), inner);
}

fn type_ahead(frame: &mut Frame<'_>, area: Rect, desk: &Desk, view: &View) {
    let other = match &desk.calls.theirs {
        Some(call) => format!(" {}", view.countries.describe(call, desk.calls.locator.as_ref())),
        None => " ^K sets the other callsign".into(),
    };
    let inner = pane(frame, area, "To send", escaped(&other));
    let (text, is_sent): (Vec<char>, Vec<bool>) = desk
        .typed
        .characters()
        .map(|(character, is_sent)| {
            (if character == '\n' { character } else { shown(character) }, is_sent)
        })
        .unzip();
    let (sent, mut start, mut all) = (is_sent.partition_point(|&is_sent| is_sent), 0, Vec::new());
    for line in text.split(|&character| character == '\n') {
        all.extend(
            rows(line, inner.width.into())
                .into_iter()
                .map(|row| start + row.start..start + row.end),
        );
        start += line.len() + 1;
    }
    // The end is shown, where the cursor is.
    let last = &all[all.len().saturating_sub(inner.height.into())..];
    let line = |row: &std::ops::Range<usize>| {
        let (gone, waiting) =
            text[row.clone()].split_at(sent.clamp(row.start, row.end) - row.start);
        Line::from(vec![
            Span::styled(String::from_iter(gone), SENT),
            String::from_iter(waiting).bold(),
        ])
    };
    frame.render_widget(Paragraph::new(last.iter().map(line).collect::<Vec<_>>()), inner);
    frame.set_cursor_position((
        inner.x + last[last.len() - 1].len() as u16,
        inner.y + last.len() as u16 - 1,
    ));
}

fn key_line(keys: impl Iterator<Item = (String, String)>) -> Line<'static> {
    keys.flat_map(|(key, what)| [key.cyan().bold(), format!(" {what}  ").into()]).collect()
}

fn footer(frame: &mut Frame<'_>, area: Rect, view: &View) {
    if let Some((question, answer)) = &view.question {
        let label = if *question == Question::File { "File to send: " } else { "Their callsign: " };
        let line = Line::from(vec![label.cyan().bold(), escaped(answer).into()]);
        let beyond = (line.width() + 1).saturating_sub(area.width.into());
        frame.set_cursor_position((area.x + (line.width() - beyond) as u16, area.y));
        frame.render_widget(Paragraph::new(line).scroll((0, beyond as u16)), area);
    } else if let Some(notice) = &view.notice {
        frame.render_widget(Line::from(escaped(notice)).yellow().reversed(), area);
    } else {
        frame.render_widget(
            key_line(HINTS.into_iter().map(|(key, what)| (key.into(), what.into()))),
            area,
        );
    }
}

fn help(frame: &mut Frame<'_>) {
    let lines =
        HELP.map(|(key, what)| Line::from(vec![format!(" {key:11}").cyan().bold(), what.into()]));
    let area =
        frame.area().centered(Constraint::Length(57), Constraint::Length(HELP.len() as u16 + 2));
    frame.render_widget(Clear, area);
    frame.render_widget(
        Paragraph::new(lines.to_vec()).block(Block::bordered().title(" Keys (^ is Ctrl) ")),
        area,
    );
}

/// It leaves the header, with the state of the transmitter, and the bottom line, with any refusal.
fn menu(frame: &mut Frame<'_>, desk: &Desk, view: &View, picked: usize) {
    const ABOUT_ROWS: u16 = 3;
    let room = view.panes.band.union(view.panes.stored);
    let area = room
        .centered(Constraint::Length(62), Constraint::Length(ITEMS.len() as u16 + ABOUT_ROWS + 2));
    let block = Block::bordered()
        .title(" Settings ")
        .title_bottom(" ↑ ↓ pick   ← → change   Enter closes ");
    let [list, about] = Layout::vertical([Constraint::Fill(1), Constraint::Length(ABOUT_ROWS - 1)])
        .spacing(1)
        .areas(block.inner(area));
    frame.render_widget(Clear, area);
    frame.render_widget(block, area);
    let lines = ITEMS.iter().enumerate().map(|(index, item)| {
        let line = Line::from(vec![
            format!(" {:18}", item.name).cyan(),
            format!("{:14}", (item.value)(desk, &view.panes)).bold(),
        ]);
        if index == picked { line.reversed() } else { line }
    });
    let hidden = (picked as u16 + 1).saturating_sub(list.height);
    frame.render_widget(Paragraph::new(Vec::from_iter(lines)).scroll((hidden, 0)), list);
    frame.render_widget(Paragraph::new(ITEMS[picked].about).wrap(Wrap { trim: true }), about);
}

pub(super) fn draw(frame: &mut Frame<'_>, desk: &Desk, view: &mut View) {
    let area = frame.area();
    if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
        return frame
            .render_widget(format!("Make this at least {} by {}", SMALLEST.0, SMALLEST.1), area);
    }
    view.panes.arrange(area);
    let Panes {
        header: top,
        band,
        scale,
        scope,
        dials,
        received,
        typed,
        stored,
        footer: bottom,
        ..
    } = view.panes;
    header(frame, top, desk);
    if view.panes.shows_spectrum {
        gauges::spectrum(frame, band, desk)
    } else {
        gauges::waterfall(frame, band, desk)
    }
    gauges::scale(frame, scale, desk);
    gauges::scope(frame, scope, desk);
    frame.render_widget(gauges::dials(desk), dials);
    transcript(frame, received, desk, view);
    type_ahead(frame, typed, desk, view);
    frame.render_widget(
        key_line(desk.stored.iter().map(|(key, text)| (format!("F{key}"), escaped(&text.label)))),
        stored,
    );
    footer(frame, bottom, view);
    view.menu.into_iter().for_each(|picked| menu(frame, desk, view, picked));
    if view.shows_help {
        help(frame);
    }
}
