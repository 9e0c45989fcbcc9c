//! `markspace terminal`: a keyboard-to-keyboard station for RTTY, ASCII and AMTOR.

mod audio;
mod calls;
mod desk;
mod gauges;
mod keys;
mod menu;
mod meter;
mod modem;
mod panes;
mod punctuality;
mod screen;
mod setup;
mod table;
#[cfg(test)]
mod tests;
mod transcript;
mod tuning;
mod typeahead;

use std::fs::File;
use std::io::{IsTerminal, stdout};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::amtor::Identity;
use ratatui::crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
    Event,
};
use ratatui::crossterm::terminal::{EnterAlternateScreen, enable_raw_mode, is_raw_mode_enabled};
use ratatui::crossterm::{cursor, execute};

use crate::console::failure::{Diversion, usage};
use crate::console::{interrupt, progress};
use crate::settings::{Settings, SettingsOption};
use crate::station::geography::{Countries, Locator, callsign};
use crate::station::{FskLine, Radio, ended};
use crate::sync::lock;
use calls::Calls;
use desk::Desk;
use keys::View;
pub(crate) use table::Table;
use transcript::{Transcript, open_log};
use tuning::Mode;

const EXAMPLES: &str = "\
Examples:
  markspace terminal --input recording.wav
  markspace terminal --call N0CALL --locator FN31pr --ptt rts:/dev/ttyUSB0";
const FRAME_TIME: Duration = Duration::from_millis(60);
/// In seconds. An over takes far longer than a packet.
const LONGEST_OVER: f32 = 600.0;
/// How often the log is put on the disk, against a power cut.
const SYNC_TIME: Duration = Duration::from_secs(2);

#[derive(Debug, Args)]
struct Options {
    #[command(flatten)]
    settings: SettingsOption,
    /// This station's callsign
    #[arg(long, value_parser = callsign)]
    call: Option<String>,
    /// This station's Maidenhead locator
    #[arg(long)]
    locator: Option<Locator>,
    /// The mode to start in [default: rtty]
    #[arg(long)]
    mode: Option<Mode>,
    /// The frequency between the tones [default: 2210]
    #[arg(long, value_name = "HZ", alias = "center")]
    centre: Option<f32>,
    /// Key the radio's FSK input by this serial line instead of sending tones: dtr:PORT or rts:PORT. It is high for space, or with -inverted low
    #[arg(long, value_name = "LINE")]
    fsk: Option<FskLine>,
    /// This station's seven letters or nine digits, for the long calls of AMTOR A
    #[arg(long, value_name = "ID")]
    identity: Option<Identity>,
    /// The serial number to start from, for stored texts [default: 1]
    #[arg(long, value_name = "N")]
    serial: Option<u16>,
    /// The log, to which text is added [default: markspace/terminal.log in your data folder]
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// The list of countries [default: that of Debian's hamradio-files]
    #[arg(long, value_name = "FILE")]
    cty: Option<PathBuf>,
    #[command(flatten)]
    radio: Radio,
}

pub(super) fn command() -> Command {
    Options::augment_args(Command::new("terminal"))
        .about("Runs a keyboard-to-keyboard station for RTTY, ASCII and AMTOR")
        .long_about(None)
        .after_help(EXAMPLES)
        .mut_arg("longest", |arg| {
            arg.help("The key comes up after this long, whatever happens [default: 600]")
        })
}

fn restore() {
    let _ = execute!(stdout(), DisableBracketedPaste, DisableMouseCapture, cursor::Show);
    let _ = ratatui::try_restore();
}

/// Returns when the operator quits, a signal comes, or `has_failed`.
fn operate(
    desk: &Mutex<Desk>,
    mut view: View,
    has_mouse: bool,
    remarks: &Diversion,
    has_failed: impl Fn() -> bool,
) -> Result<()> {
    let mut terminal = ratatui::try_init()?;
    let take_input = || {
        execute!(stdout(), EnableBracketedPaste)?;
        if has_mouse { execute!(stdout(), EnableMouseCapture) } else { Ok(()) }
    };
    take_input()?;
    while !view.wants_to_quit && !interrupt::is_requested() && !has_failed() {
        if !is_raw_mode_enabled()? {
            // The program was stopped, and has been continued.
            enable_raw_mode()?;
            execute!(stdout(), EnterAlternateScreen)?;
            take_input()?;
            terminal.clear()?;
        }
        view.notice = remarks.take().pop().or(view.notice);
        terminal.draw(|frame| screen::draw(frame, &lock(desk), &mut view))?;
        let mut wait = FRAME_TIME;
        while event::poll(std::mem::take(&mut wait))? {
            match event::read()? {
                Event::Key(key) if !key.is_release() => view.press(key, &mut lock(desk)),
                Event::Mouse(mouse) => view.point(mouse, &mut lock(desk)),
                Event::Paste(text) => view.paste(&text, &mut lock(desk)),
                _ => {}
            }
        }
    }
    Ok(())
}

fn keep_synced(log: File) {
    std::thread::spawn(move || {
        while log.sync_data().is_ok() {
            std::thread::sleep(SYNC_TIME);
        }
    });
}

impl Options {
    fn calls(&self, settings: &Settings) -> Result<Calls> {
        let check = |call: &toml::Spanned<String>| {
            callsign(call.get_ref())
                .map_err(|error| settings.source.error(Some(call.span()), error))
        };
        let mine = self
            .call
            .clone()
            .map(Ok)
            .or_else(|| settings.station.call.as_ref().map(check))
            .transpose()?;
        Ok(Calls {
            mine,
            locator: self.locator.clone().or(settings.station.locator.clone()),
            ..Calls::default()
        })
    }

    fn log(&self, table: &Table, radio: &Radio) -> Result<File> {
        let usual = || dirs::data_dir().unwrap_or_default().join("markspace").join("terminal.log");
        let path = self.log.clone().or(table.log.clone()).unwrap_or_else(usual);
        crate::signal::ensure_not_an_input(&path, std::slice::from_ref(&radio.input))?;
        open_log(&path).with_context(|| path.display().to_string())
    }
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let options = Options::from_arg_matches(matches)?;
    let settings = options.settings.load()?;
    let (mut radio, mut table) =
        (options.radio.clone().over(&settings.radio, matches), settings.terminal.clone());
    (table.mode, table.centre) =
        (options.mode.unwrap_or(table.mode), options.centre.unwrap_or(table.centre));
    (table.fsk, table.identity) =
        (options.fsk.clone().or(table.fsk), options.identity.or(table.identity));
    table.serial = options.serial.unwrap_or(table.serial);
    radio.longest.get_or_insert(LONGEST_OVER);
    ensure!(
        stdout().is_terminal(),
        usage("it needs a terminal; `decode` and `encode` are for pipes")
    );
    let countries =
        Countries::load(options.cty.as_ref().or(table.cty.as_ref()).map(PathBuf::as_path))?;
    interrupt::catch()?;
    let listener = radio.listener()?;
    progress::end();
    ensure!(!listener.input.is_iq() && !radio.is_iq(), usage("the terminal takes audio, not IQ"));
    // A recording must not be answered on the air by mistake.
    let can_send = listener.input.is_live()
        || matches.value_source("output") == Some(clap::parser::ValueSource::CommandLine);
    let mut sender = can_send.then(|| radio.sender_with(table.fsk.as_ref())).transpose()?;
    let (log, rates) = (
        options.log(&table, &radio)?,
        (listener.input.sample_rate(), can_send.then_some((radio.rate, radio.level))),
    );
    keep_synced(log.try_clone()?);
    let desk = Mutex::new(Desk::new(
        &table,
        options.calls(&settings)?,
        rates,
        Transcript::new(Some(log)),
    )?);

    let ((to_send, link), remarks) = (mpsc::sync_channel(audio::BACKLOG), Diversion::start());
    interrupt::before_sudden_end(restore);
    let outcome = std::thread::scope(|scope| {
        let desk = &desk;
        let listening = scope.spawn(move || audio::listen(listener, desk, &to_send));
        let talking = sender
            .as_mut()
            .map(|sender| scope.spawn(move || audio::talk(sender, radio.rate, desk, &link)));
        let threads: Vec<_> = [listening].into_iter().chain(talking).collect();
        let ending = interrupt::RequestOnDrop;
        let mut view = View { countries, ..View::default() };
        view.panes.split = table.split.map(|rows| rows as u16);
        let outcome = operate(desk, view, table.mouse, &remarks, || {
            threads.iter().any(|thread| thread.is_finished())
        });
        drop(ending);
        restore();
        let outcomes = threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|_| Err(anyhow!("a thread has failed"))));
        outcomes.fold(outcome, Result::and)
    });
    drop(remarks);
    match sender {
        Some(sender) => ended(outcome, sender),
        None => outcome,
    }
    .map(|()| ExitCode::SUCCESS)
}
