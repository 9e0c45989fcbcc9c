//! The keyboard and the mouse, and what only the screen remembers.

use anyhow::{Context, Result, ensure};
use markspace::amtor::WHO_ARE_YOU;
use ratatui::crossterm::event::{
    KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};

use super::desk::Desk;
use super::gauges::column_hz;
use super::menu::{self, FINE_STEP, ITEMS};
use super::panes::Panes;
use super::tuning::{Tuning, Way};
use crate::station::geography::{Countries, callsign};

/// In Hz.
const COARSE_STEP: f32 = 50.0;
const PAGE_ROWS: usize = 5;
const LONGEST_ANSWER: usize = 4096;

pub(super) const HELP: [(&str, &str); 19] = [
    ("Tab", "Transmit; again, receive once all is sent"),
    ("", "In mode A: call, hand over, or break in"),
    ("Esc", "Stop transmitting at once"),
    ("^E  ^W", "In mode A: end the link; ask who is there"),
    ("F1 to F12", "Stored texts"),
    ("^K", "The other station's callsign"),
    ("^F", "Send a file"),
    ("^U", "Clear what has not gone out"),
    ("← →  ↓ ↑", "Move the centre by 5 Hz, or by 50"),
    ("Click", "Tune to that place on the waterfall"),
    ("^T", "Tune to the strongest signal"),
    ("^P", "All settings, each explained"),
    ("^O  ^B  ^S", "Mode; baud; shift"),
    ("^R  ^D", "Reverse mark and space; diddle"),
    ("^V", "Waterfall or spectrum"),
    ("Shift ↑ ↓", "Move the split"),
    ("PgUp PgDn", "Scroll back; End returns"),
    ("^G", "This list"),
    ("^Q", "Quit"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Question {
    Callsign,
    File,
}

#[derive(Default)]
pub(super) struct View {
    pub(super) countries: Countries,
    /// Rows above the newest.
    pub(super) scroll: usize,
    pub(super) question: Option<(Question, String)>,
    /// It stays until the next key that is not text.
    pub(super) notice: Option<String>,
    pub(super) shows_help: bool,
    /// The setting that is picked, while the menu is open.
    pub(super) menu: Option<usize>,
    pub(super) panes: Panes,
    pub(super) is_dragging: bool,
    pub(super) wants_to_quit: bool,
}

fn read_text(path: &str) -> Result<String> {
    let home = path.strip_prefix("~/").zip(dirs::home_dir()).map(|(rest, home)| home.join(rest));
    let path = home.unwrap_or(path.into());
    // A named pipe would hang the screen.
    ensure!(path.metadata()?.is_file(), "it is not a file");
    crate::files::small_file::read_text(&path, 1)
}

impl View {
    fn report(&mut self, outcome: Result<()>) {
        self.notice = outcome.err().map(|error| format!("{error:#}")).or(self.notice.take());
    }

    pub(super) fn paste(&mut self, text: &str, desk: &mut Desk) {
        match &mut self.question {
            Some((_, answer)) => {
                answer.extend(text.trim().chars().take(LONGEST_ANSWER.saturating_sub(answer.len())))
            }
            None => self.report(desk.type_text(text)),
        }
    }

    pub(super) fn press(&mut self, key: KeyEvent, desk: &mut Desk) {
        // Typing on must not hide that a character was refused.
        self.notice.take_if(|_| {
            !matches!(key.code, KeyCode::Char(_)) || key.modifiers.contains(KeyModifiers::CONTROL)
        });
        // AltGr comes as Ctrl and Alt together.
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL)
            && !key.modifiers.contains(KeyModifiers::ALT);
        let outcome = match key.code {
            KeyCode::Char('c' | 'q') if is_control => return self.wants_to_quit = true,
            _ if std::mem::take(&mut self.shows_help) && key.code != KeyCode::Esc => Ok(()),
            KeyCode::Char('h') if is_control => return self.press(KeyCode::Backspace.into(), desk),
            KeyCode::Char('j') if is_control => return self.press(KeyCode::Enter.into(), desk),
            KeyCode::Char('p') if is_control => return self.menu = self.menu.xor(Some(0)),
            _ if self.menu.is_some() && !is_control => self.choose(key.code, desk),
            KeyCode::Up | KeyCode::Down if key.modifiers.contains(KeyModifiers::SHIFT) => {
                return self.panes.move_split(if key.code == KeyCode::Up {
                    Way::Up
                } else {
                    Way::Down
                });
            }
            _ if self.question.is_some() => self.answer(key.code, is_control, desk),
            KeyCode::Char(letter) if is_control => self.command(letter, desk),
            code => self.edit(code, desk),
        };
        self.report(outcome);
    }

    pub(super) fn point(&mut self, mouse: MouseEvent, desk: &mut Desk) {
        let (place, band) =
            ((mouse.column, mouse.row).into(), self.panes.band.union(self.panes.scale));
        match mouse.kind {
            _ if self.shows_help || self.menu.is_some() => {}
            MouseEventKind::Down(MouseButton::Left) if band.contains(place) => {
                let (step, low) = column_hz(band.width, mouse.column - band.x);
                self.notice = None;
                self.report(desk.tune_near(low + step / 2.0, step));
            }
            MouseEventKind::Down(MouseButton::Left) => {
                self.is_dragging = mouse.row == self.panes.typed.y
            }
            MouseEventKind::Drag(MouseButton::Left) if self.is_dragging => {
                self.panes.split_at(mouse.row)
            }
            MouseEventKind::Up(_) => self.is_dragging = false,
            MouseEventKind::ScrollUp => self.scroll += 1,
            MouseEventKind::ScrollDown => self.scroll = self.scroll.saturating_sub(1),
            _ => {}
        }
    }

    /// A key in the menu. Esc stops the transmitter there too.
    fn choose(&mut self, code: KeyCode, desk: &mut Desk) -> Result<()> {
        let Some(picked) = self.menu else { return Ok(()) };
        match code {
            KeyCode::Up => self.menu = Some((picked + ITEMS.len() - 1) % ITEMS.len()),
            KeyCode::Down => self.menu = Some((picked + 1) % ITEMS.len()),
            KeyCode::Left => (ITEMS[picked].step)(desk, &mut self.panes, Way::Down)?,
            KeyCode::Right | KeyCode::Char(' ') => {
                (ITEMS[picked].step)(desk, &mut self.panes, Way::Up)?
            }
            KeyCode::Enter => self.menu = None,
            KeyCode::Esc => {
                self.menu = None;
                desk.abort();
            }
            _ => {}
        }
        Ok(())
    }

    fn answer(&mut self, code: KeyCode, is_control: bool, desk: &mut Desk) -> Result<()> {
        let Some((question, mut answer)) = self.question.take() else { return Ok(()) };
        match (code, question) {
            (KeyCode::Esc, _) => return Ok(()),
            (KeyCode::Enter, Question::File) => {
                return read_text(answer.trim())
                    .and_then(|text| desk.type_text(&text))
                    .context(answer);
            }
            (KeyCode::Enter, Question::Callsign) => {
                desk.calls.theirs =
                    (!answer.trim().is_empty()).then(|| callsign(&answer)).transpose()?;
                return Ok(());
            }
            (KeyCode::Char('u'), _) if is_control => answer.clear(),
            (KeyCode::Char(character), _) if !is_control && answer.len() < LONGEST_ANSWER => {
                answer.push(character)
            }
            (KeyCode::Backspace, _) => _ = answer.pop(),
            _ => {}
        }
        self.question = Some((question, answer));
        Ok(())
    }

    fn command(&mut self, letter: char, desk: &mut Desk) -> Result<()> {
        match letter {
            'b' => desk.tune(|tuning| tuning.next_baud(Way::Up))?,
            'd' => {
                desk.set(|setup| setup.diddle ^= true)?;
                self.notice =
                    Some(format!("diddle is {}", if desk.setup().diddle { "on" } else { "off" }));
            }
            'e' => desk.close_link()?,
            'f' => self.question = Some((Question::File, String::new())),
            'g' => self.shows_help = true,
            'k' => {
                self.question =
                    Some((Question::Callsign, desk.transcript.last_callsign().unwrap_or_default()))
            }
            'o' => menu::next_mode(desk, Way::Up)?,
            'r' => desk.tune(|tuning| Tuning { is_reversed: !tuning.is_reversed, ..tuning })?,
            's' => desk.tune(|tuning| tuning.next_shift(Way::Up))?,
            't' => desk.tune_to_strongest()?,
            'u' => desk.typed.clear_waiting(),
            'v' => self.panes.shows_spectrum ^= true,
            'w' => {
                ensure!(desk.link_state().is_some(), "only mode A has an answer-back");
                desk.type_text(&WHO_ARE_YOU.to_string())?;
            }
            _ => {}
        }
        Ok(())
    }

    fn edit(&mut self, code: KeyCode, desk: &mut Desk) -> Result<()> {
        match code {
            KeyCode::Char(character) => desk.type_text(character.encode_utf8(&mut [0; 4]))?,
            KeyCode::Enter => desk.type_text("\n")?,
            KeyCode::Backspace => desk.typed.backspace(),
            KeyCode::Tab => desk.change_over()?,
            KeyCode::Esc => desk.abort(),
            KeyCode::F(number) => desk.recall(number)?,
            KeyCode::Left => desk.move_centre(-FINE_STEP)?,
            KeyCode::Right => desk.move_centre(FINE_STEP)?,
            KeyCode::Down => desk.move_centre(-COARSE_STEP)?,
            KeyCode::Up => desk.move_centre(COARSE_STEP)?,
            KeyCode::PageUp => self.scroll += PAGE_ROWS,
            KeyCode::PageDown => self.scroll = self.scroll.saturating_sub(PAGE_ROWS),
            KeyCode::End => self.scroll = 0,
            _ => {}
        }
        Ok(())
    }
}
