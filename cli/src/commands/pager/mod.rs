//! `markspace pager`: a transmitter for the amateur paging network.

mod masters;
mod playout;
mod rota;
mod station;
mod status;
mod store;
mod table;
#[cfg(test)]
mod tests;

use std::net::TcpListener;
use std::process::ExitCode;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, ensure};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::pocsag::network::{self, Next, Slots};
use markspace::pocsag::{Address, Baud, Config, Page, Transmitter};

use crate::console::failure::{remark, usage};
use crate::console::interrupt::{self, POLL};
use crate::console::progress;
use crate::modes::one_of;
use crate::settings::{Settings, SettingsOption};
use crate::station::{Radio, Sender, ended};
use masters::Masters;
use station::{SLACK, Station};
pub(crate) use store::Store;
pub(crate) use table::Table;
use table::{Network, Way};

const BAUDS: &[(&str, Baud)] = &[("512", Baud::B512), ("1200", Baud::B1200), ("2400", Baud::B2400)];
const EXAMPLES: &str = "\
Examples:
  markspace pager --settings pager.toml
  markspace pager --settings pager.toml --level-search 1234567";
/// Steps of 3 dB, in both polarities.
const LEVELS: &str = "0.03,0.04,0.06,0.08,0.11,0.16,0.22,0.32,0.45,0.63,0.9,\
-0.03,-0.04,-0.06,-0.08,-0.11,-0.16,-0.22,-0.32,-0.45,-0.63,-0.9";
/// When the system's time moves by more than this against ours, the computer may have slept.
const JUMP: Duration = Duration::from_secs(1);

#[derive(Debug, Args)]
struct Options {
    #[command(flatten)]
    settings: SettingsOption,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    radio: Radio,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Level search")]
struct Search {
    /// Page this address at stepped levels, each page giving its own, and end
    #[arg(long, value_name = "ADDRESS")]
    level_search: Option<Address>,
    /// The levels to try [default: 0.03 to 0.9 in steps of 3 dB, and the same inverted]
    #[arg(long, value_name = "LEVEL,...", value_delimiter = ',', default_value = LEVELS, hide_default_value = true, allow_hyphen_values = true, requires = "level_search")]
    levels: Vec<f32>,
    /// The pager's speed
    #[arg(long, default_value = "1200", value_parser = one_of(BAUDS), requires = "level_search")]
    baud: Baud,
    /// The pager is a numeric one
    #[arg(long, requires = "level_search")]
    numeric: bool,
    /// Ask no master, and use these slots on this computer's clock, as in 048C
    #[arg(long, requires = "level_search")]
    slots: Option<Slots>,
}

pub(super) fn command() -> Command {
    Options::augment_args(Command::new("pager"))
        .about("Runs a paging transmitter for DAPNET or FunkrufMaster")
        .long_about(None)
        .after_help(EXAMPLES)
        .mut_arg("input", |arg| arg.hide(true))
        .mut_arg("channel", |arg| arg.hide(true))
}

fn system_time() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

fn connect(masters: Masters) -> Result<()> {
    let masters: &Masters = Box::leak(Box::new(masters));
    match &masters.network.way {
        Way::Dial(servers) => drop(std::thread::spawn(|| masters.dial(servers))),
        Way::Listen { address, masters: allowed } => {
            let listener =
                TcpListener::bind(address).with_context(|| format!("listening on {address}"))?;
            masters.station.set_link(format!("waiting for a master on {}", listener.local_addr()?));
            std::thread::spawn(move || masters.listen(&listener, allowed));
        }
    }
    Ok(())
}

/// Takes up the pages that the last run left, and keeps the file up to date.
fn keep_pages(station: &'static Station, settings: &Settings) -> Result<()> {
    let path =
        settings.pager.queue(settings.station.call.as_ref().map(|call| call.get_ref().as_str()));
    match Store::open(&path) {
        Ok(store) => station
            .restore(store, system_time(), settings.pager.fresh_for())
            .with_context(|| path.display().to_string())?,
        Err(error) => remark(format_args!(
            "{}: {error:#}; pages are sent, but a restart would lose those that wait",
            path.display()
        )),
    }
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(POLL);
            station.keep(system_time());
        }
    });
    Ok(())
}

struct OnAir {
    station: &'static Station,
    sender: Sender,
    has_master: bool,
    /// The system's time and ours, when they were last compared.
    times: (Duration, Duration),
}

impl OnAir {
    /// Sends until `is_done`, or until the program is asked to end.
    fn run(&mut self, level: f32, is_done: impl Fn(&Station) -> bool) -> Result<()> {
        while !is_done(self.station) {
            interrupt::check()?;
            let (system, now) = (system_time(), self.station.now());
            let (earlier_system, earlier) = std::mem::replace(&mut self.times, (system, now));
            if (earlier_system + now).abs_diff(system + earlier) > JUMP {
                ensure!(self.has_master, "this computer's clock has jumped");
                self.station.lock().scheduler.set_slots(None);
                remark("this computer's clock has jumped, so pages wait until a master sets it");
            }
            match self.station.step(level, |time, fill| self.sender.transmit(time, fill))? {
                Next::Transmit(_) => {}
                Next::WaitUntil(time) => {
                    self.station.wait(time.saturating_sub(self.station.now()).min(POLL))
                }
                Next::Idle => self.station.wait(POLL),
            }
        }
        Ok(())
    }

    fn search(&mut self, address: Address, search: &Search) -> Result<()> {
        search.levels.iter().try_for_each(|&level| {
            let text = if search.numeric { level.to_string() } else { format!("Level {level}") };
            let page = if search.numeric {
                Page::numeric(address, &text)
            } else {
                Page::alphanumeric(address, &text)
            };
            self.station.lock().scheduler.send(&page?, search.baud, self.station.now())?;
            self.run(level, |station| station.lock().scheduler.queued().len() == 0)
        })
    }
}

/// Lists the queue when it is dropped, and so on an error or a panic too.
struct Closing(&'static Station);

impl Drop for Closing {
    fn drop(&mut self) {
        progress::end();
        self.0.close();
        self.0.keep(system_time());
    }
}

#[cfg(unix)]
fn warn_if_others_can_read(settings: &Settings) {
    use std::os::unix::fs::PermissionsExt;
    let path = &settings.source.path;
    if path.metadata().is_ok_and(|file| file.permissions().mode() & 0o004 != 0) {
        remark(format_args!(
            "every user can read the key in {}; `chmod 600` stops that",
            path.display()
        ));
    }
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let Options { settings, search, radio } = Options::from_arg_matches(matches)?;
    let settings: Settings = settings.load()?;
    let radio = radio.over(&settings.radio, matches);
    let network = search
        .slots
        .is_none()
        .then(|| Network::new(&settings.pager, &settings.station, &settings.source))
        .transpose()?;
    #[cfg(unix)]
    if network.as_ref().is_some_and(|network| network.key.is_some()) {
        warn_if_others_can_read(&settings);
    }
    ensure!(!search.slots.is_some_and(Slots::is_empty), usage("--slots needs at least one slot"));
    ensure!(!radio.is_iq(), usage("the pager sends audio, not IQ"));
    for &level in search.levels.iter().chain([&radio.level]) {
        Transmitter::new(Config::new(radio.rate).with_baud(Baud::B2400).with_level(level))
            .map_err(usage)?;
    }
    search.level_search.map(Page::tone).transpose().map_err(usage)?;
    interrupt::catch()?;
    let sender = radio.sender()?;
    let mut planning = network::Settings::new();
    (planning.overhead, planning.longest) = (sender.latency + SLACK, sender.longest);
    let (epoch, start) = (system_time(), Instant::now());
    let key_up_delay = Duration::from_secs_f32(settings.pager.key_up_delay / 1e3);
    let station: &Station =
        Box::leak(Box::new(Station::new(planning, radio.rate, key_up_delay, move || {
            epoch + start.elapsed()
        })));
    station.lock().scheduler.set_slots(search.slots);
    let mut on_air =
        OnAir { station, sender, has_master: network.is_some(), times: (epoch, epoch) };
    if search.level_search.is_none() {
        keep_pages(station, &settings)?;
    }
    if let Some(network) = network {
        connect(Masters { station, network, wants_only_slots: search.level_search.is_some() })?;
    }
    let closing = Closing(station);
    progress::show_status(|| status::lines(&station.lock(), station.now()));
    let outcome = match search.level_search {
        Some(address) => on_air.search(address, &search),
        None => on_air.run(radio.level, |_| false),
    };
    drop(closing);
    ended(outcome, on_air.sender).map(|()| ExitCode::SUCCESS)
}
