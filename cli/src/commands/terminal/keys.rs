//! The keyboard, and what only the screen remembers.

use anyhow::{Context, Result, ensure};
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::desk::Desk;
use super::tuning::Tuning;
use crate::station::geography::{Countries, callsign};

/// In Hz.
const FINE_STEP: f32 = 5.0;
const COARSE_STEP: f32 = 50.0;
const PAGE_ROWS: usize = 5;
const LONGEST_ANSWER: usize = 4096;

pub(super) const HELP: [(&str, &str); 18] = [
    ("Tab", "Transmit; again, receive once all is sent"),
    ("", "In mode A: call, hand over, or break in"),
    ("Esc", "Stop transmitting at once"),
    ("^E", "End a mode A link"),
    ("F1 to F12", "Stored texts"),
    ("^K", "The other station's callsign"),
    ("^F", "Send a file"),
    ("^U", "Clear what has not gone out"),
    ("← →  ↓ ↑", "Move the centre by 5 Hz, or by 50"),
    ("^T", "Tune to the strongest signal"),
    ("^O", "Mode"),
    ("^B", "Baud"),
    ("^S", "Shift"),
    ("^R", "Reverse mark and space"),
    ("^D", "Diddle"),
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
            _ if self.question.is_some() => self.answer(key.code, is_control, desk),
            KeyCode::Char(letter) if is_control => self.command(letter, desk),
            code => self.edit(code, desk),
        };
        self.report(outcome);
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
            'b' => desk.tune(Tuning::next_baud)?,
            'd' => {
                self.notice =
                    Some(format!("diddle is {}", if desk.toggle_diddle()? { "on" } else { "off" }))
            }
            'e' => desk.close_link()?,
            'f' => self.question = Some((Question::File, String::new())),
            'g' => self.shows_help = true,
            'k' => {
                self.question =
                    Some((Question::Callsign, desk.transcript.last_callsign().unwrap_or_default()))
            }
            'o' => desk.tune(Tuning::next_mode).or_else(|error| {
                // A mode that cannot be used must not bar the way to the next.
                desk.tune(|tuning| tuning.next_mode().next_mode()).and(Err(error))
            })?,
            'r' => desk.tune(|tuning| Tuning { is_reversed: !tuning.is_reversed, ..tuning })?,
            's' => desk.tune(Tuning::next_shift)?,
            't' => desk.tune_to_strongest()?,
            'u' => desk.typed.clear_waiting(),
            _ => {}
        }
        Ok(())
    }

    fn edit(&mut self, code: KeyCode, desk: &mut Desk) -> Result<()> {
        let moved =
            |hz: f32| move |tuning: Tuning| Tuning { centre_hz: tuning.centre_hz + hz, ..tuning };
        match code {
            KeyCode::Char(character) => desk.type_text(character.encode_utf8(&mut [0; 4]))?,
            KeyCode::Enter => desk.type_text("\n")?,
            KeyCode::Backspace => desk.typed.backspace(),
            KeyCode::Tab => desk.change_over()?,
            KeyCode::Esc => desk.abort(),
            KeyCode::F(number) => desk.recall(number)?,
            KeyCode::Left => desk.tune(moved(-FINE_STEP))?,
            KeyCode::Right => desk.tune(moved(FINE_STEP))?,
            KeyCode::Down => desk.tune(moved(-COARSE_STEP))?,
            KeyCode::Up => desk.tune(moved(COARSE_STEP))?,
            KeyCode::PageUp => self.scroll += PAGE_ROWS,
            KeyCode::PageDown => self.scroll = self.scroll.saturating_sub(PAGE_ROWS),
            KeyCode::End => self.scroll = 0,
            _ => {}
        }
        Ok(())
    }
}
