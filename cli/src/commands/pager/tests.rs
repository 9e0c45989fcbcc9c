//! The whole transmitter against a mock master on loopback, on a simulated clock.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use testkit::{items, reference_json, text};

use super::*;
use crate::console::failure::Overheard;
use crate::station::{End, Fill, Transmission};

/// The only rate that multimon-ng takes.
const RATE: u32 = 22_050;
const LATENCY: Duration = Duration::from_millis(80);

struct Bench {
    station: &'static Station,
    now: Arc<Mutex<Duration>>,
    /// Where the mock core listens.
    core: TcpListener,
}

struct Master(BufReader<TcpStream>);

impl Master {
    fn new(stream: TcpStream) -> Self {
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        Self(BufReader::new(stream))
    }

    fn say(&mut self, line: &str) {
        self.0.get_mut().write_all(line.as_bytes()).unwrap();
    }

    #[track_caller]
    fn hears(&mut self, line: &str) {
        let mut heard = String::new();
        self.0.read_line(&mut heard).unwrap();
        assert_eq!(heard, line);
    }
}

impl Bench {
    fn new() -> Self {
        let (now, mut settings) = (Arc::<Mutex<Duration>>::default(), network::Settings::new());
        let clock = Arc::clone(&now);
        settings.overhead = LATENCY + SLACK;
        let station =
            Station::new(settings, RATE, Duration::from_millis(50), move || *clock.lock().unwrap());
        Self {
            station: Box::leak(Box::new(station)),
            now,
            core: TcpListener::bind("127.0.0.1:0").unwrap(),
        }
    }

    fn masters(&self, table: &str) -> Masters {
        let text = format!("version = 1\nstation.call = 'n0call'\n[pager]\n{table}");
        let Settings { pager, station, source, .. } =
            Settings::from_text("test".into(), &text).unwrap();
        let network = Network::new(&pager, &station, &source).unwrap();
        Masters { station: self.station, network, wants_only_slots: false }
    }

    fn dial(&self, software: &str) -> Master {
        let port = self.core.local_addr().unwrap().port();
        let masters = self.masters(&format!(
            "server = '127.0.0.1:{port}'\nkey = 'testkey123'\nsoftware = '{software}'"
        ));
        connect(masters).unwrap();
        self.accept()
    }

    fn accept(&self) -> Master {
        Master::new(self.core.accept().unwrap().0)
    }

    fn set_time(&self, time: Duration) {
        *self.now.lock().unwrap() = time;
    }

    /// Sets our clock to what the recorded transmitter's read.
    fn replay(&self, master: &mut Master, name: &str) {
        let dialogue = reference_json("vectors/pocsag.json")["dialogues"][name].take();
        let turns = items(&dialogue);
        for (index, turn) in turns.iter().enumerate() {
            let line = text(&turn["text"]);
            if turn["from"] == "transmitter" {
                master.hears(line);
                continue;
            }
            if line.starts_with("2:") {
                let reading = text(&turns[index + 1]["text"]).trim().rsplit(':').next().unwrap();
                self.set_time(Duration::from_millis(
                    100 * u64::from_str_radix(reading, 16).unwrap(),
                ));
            }
            master.say(line);
        }
    }

    /// Until the queue is empty: when the key went down and came up, and the audio in between.
    fn transmissions(&self) -> Vec<(Duration, Duration, Vec<f32>)> {
        let mut all = Vec::new();
        loop {
            let transmit = |_, fill: Fill<'_>| {
                let (down, audio) = (self.station.now(), testkit::drain(fill));
                self.set_time(
                    down + Duration::from_secs_f64(audio.len() as f64 / f64::from(RATE)) + LATENCY,
                );
                all.push((down, self.station.now(), audio));
                Transmission::WHOLE
            };
            match self.station.step(0.5, transmit).unwrap() {
                Next::Idle => return all,
                Next::WaitUntil(time) => self.set_time(time),
                Next::Transmit(_) => {}
            }
        }
    }
}

fn multimon(audio: &[f32]) -> Vec<String> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    let samples = audio.iter().chain(&[0.0; 4000]).flat_map(|x| ((x * 3e4) as i16).to_le_bytes());
    file.write_all(&samples.collect::<Vec<_>>()).unwrap();
    let options = "-q -t raw -a POCSAG512 -a POCSAG1200 -a POCSAG2400".split(' ');
    let output =
        std::process::Command::new("multimon-ng").args(options).arg(file.path()).output().unwrap();
    let tidy =
        |line: &str| line.replace("<NUL>", "").split_whitespace().collect::<Vec<_>>().join(" ");
    String::from_utf8_lossy(&output.stdout).lines().map(tidy).collect()
}

/// Replays a dialogue, allows slot 5 alone, and sends 100 pages.
fn hundred_pages_go_out_in_their_slot(
    bench: &Bench,
    mut master: Master,
    dialogue: &str,
    step_ms: u128,
) -> Vec<String> {
    bench.replay(&mut master, dialogue);
    bench.station.lock().scheduler.set_slots("5".parse().ok());
    let mut expected = Vec::new();
    for n in 0..100usize {
        let (address, speed, number) = (1000 + 7919 * n, [1, 1, 1, 2, 0][n % 5], (200 + n) % 256);
        let (kind, function, label, text) = match n % 3 {
            0 => (5, 0, "Numeric", format!("{n:03}-4711")),
            _ => (6, 3, "Alpha", format!("Page {n}: {}.", "abcdefg".repeat(n % 10))),
        };
        master.say(&format!("#{number:02X} {kind}:{speed}:{address:X}:{function}:{text}\n"));
        master.hears(&format!("#{:02X} +\r\n", (number + 1) % 256));
        expected.push(format!(
            "POCSAG{}: Address: {address} Function: {function} {label}: {text}",
            Baud::ALL[speed]
        ));
    }
    let mut heard = Vec::new();
    for (down, up, audio) in bench.transmissions() {
        let [down, up] = [down, up].map(|time| (time.as_millis() + step_ms) / 6400);
        assert!(down % 16 == 5 && up == down, "keyed from slot {down} to {up}");
        heard.extend(multimon(&audio));
    }
    for page in expected {
        let place = heard.iter().position(|line| *line == page);
        heard.remove(place.unwrap_or_else(|| panic!("{page} is not in {heard:#?}")));
    }
    heard
}

#[test]
#[ignore = "needs the reference data and multimon-ng"]
fn as_a_dapnet_transmitter() {
    let bench = Bench::new();
    let rest = hundred_pages_go_out_in_their_slot(
        &bench,
        bench.dial("DAPNETGateway v20260214"),
        "dapnet_session",
        0x103C * 100,
    );
    // The recorded pages, less the three time pages, which were stale by slot 5.
    assert!(
        rest.len() == 7
            && rest.iter().any(|line| line.ends_with("4711 Function: 0 Numeric: [0241] 80-1U")),
        "{rest:#?}"
    );
}

#[test]
#[ignore = "needs the reference data and multimon-ng"]
fn for_a_master_that_calls() {
    let bench = Bench::new();
    let masters =
        bench.masters("listen = 0\nmasters = ['127.0.0.1']\nsoftware = 'uPSDrpc/XOS v1.0'");
    let listener = bench.core.try_clone().unwrap();
    let masters: &Masters = Box::leak(Box::new(masters));
    std::thread::spawn(move || masters.listen(&listener, &[[127, 0, 0, 1].into()]));
    let master = Master::new(TcpStream::connect(bench.core.local_addr().unwrap()).unwrap());
    assert_eq!(
        hundred_pages_go_out_in_their_slot(&bench, master, "seed_session", 0x13AD * 100),
        [""; 0]
    );
}

#[test]
fn the_queue_outlives_a_silent_master_and_holds_the_next_back() {
    let bench = Bench::new();
    let mut master = bench.dial("Test v1.0");
    master.hears("[Test v1.0 n0call testkey123]\r\n");
    master.say(&format!("4:0\n{}", "#00 6:1:8:3:x\n".repeat(256)));
    master.hears("+\r\n");
    (0..256).for_each(|_| master.hears("#01 +\r\n"));
    bench.set_time(Duration::from_secs(181));
    master.hears("");
    let mut master = bench.accept();
    master.hears("[Test v1.0 n0call testkey123]\r\n");
    master.say("4:1\n#00 6:1:9:3:one too many\n");
    master.hears("+\r\n");
    bench.transmissions();
    master.hears("#01 +\r\n");
    bench.transmissions();
    assert_eq!(bench.station.lock().sent, 257);
}

impl Bench {
    fn queue(&self, number: u32, len: usize) {
        let text = format!("P{number:<len$}.");
        let page = Page::alphanumeric(Address::new(1000 + number % 97).unwrap(), &text).unwrap();
        self.station.lock().scheduler.send(&page, Baud::B1200, self.station.now()).unwrap();
    }

    /// Starts as a new run does that finds this file.
    fn with_store(path: &std::path::Path, time: Duration) -> Self {
        let bench = Self::new();
        bench.set_time(time);
        // A program that another test starts may hold the last lock for a moment.
        let store = std::iter::repeat_with(|| Store::open(path)).find_map(Result::ok).unwrap();
        bench.station.restore(store, time, Duration::from_secs(3600)).unwrap();
        bench
    }
}

/// The numbers of the pages that a pager gets whole, and how many it gets in part.
fn received(audio: &[f32]) -> (Vec<u32>, usize) {
    let mut receiver = markspace::pocsag::Receiver::new(Config::new(RATE)).unwrap();
    let mut texts = Vec::new();
    receiver.process(audio, |page| texts.push(page.text().collect::<String>()));
    receiver.flush(|page| texts.push(page.text().collect()));
    let number = |text: &String| text.strip_prefix('P')?.strip_suffix('.')?.trim().parse().ok();
    let whole: Vec<u32> = texts.iter().filter_map(number).collect();
    let parts = texts.len() - whole.len();
    (whole, parts)
}

#[test]
fn a_new_login_cuts_only_what_would_overrun_and_no_page_goes_out_twice() {
    // What the login changes; how long the transmission then is, and the pages that it has in part.
    for (login, seconds, parts) in
        [("3:+1\n4:01\n", 11.5..12.6, 0), ("3:+0\n4:0\n", 5.0..6.2, 0), ("4:7\n", 2.0..2.1, 1)]
    {
        let bench = Bench::new();
        let mut master = bench.dial("Test v1.0");
        master.hears("[Test v1.0 n0call testkey123]\r\n");
        bench.station.lock().scheduler.set_slots("01".parse().ok());
        (0..40).for_each(|number| bench.queue(number, 40));
        bench.set_time(Duration::from_millis(150));
        let mut audio = vec![0.0; 2 * RATE as usize];
        let transmit = |_, fill: Fill<'_>| {
            assert_eq!(fill(&mut audio), audio.len());
            bench.set_time(Duration::from_secs(2));
            master.say(login);
            login.lines().for_each(|_| master.hears("+\r\n"));
            audio.extend(testkit::drain(fill));
            Transmission::WHOLE
        };
        assert!(matches!(bench.station.step(0.5, transmit), Ok(Next::Transmit(_))));
        assert!(seconds.contains(&(audio.len() as f32 / RATE as f32)), "{login}: {}", audio.len());
        let (mut heard, in_part) = received(&audio);
        assert_eq!(in_part, parts, "{login}");
        heard.extend(bench.transmissions().iter().flat_map(|(.., audio)| received(audio).0));
        heard.sort();
        assert_eq!(heard, Vec::from_iter(0..40), "{login}");
    }
}

#[test]
fn the_status_shows_the_slots_and_the_queue() {
    let bench = Bench::new();
    bench.station.lock().scheduler.set_slots("7".parse().ok());
    bench.queue(1, 1);
    let shown = status::lines(&bench.station.lock(), bench.station.now());
    assert!(shown[2].starts_with("Slots   [·] ·  ·  ·  ·  ·  ·  7  · "), "{shown:#?}");
    assert!(shown[4].ends_with("1200 baud 1001/3: P1."), "{shown:#?}");
}

#[test]
fn a_server_that_fails_gives_way_to_the_next() {
    let (bench, first) = (Bench::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let servers = [&first, &bench.core].map(|core| core.local_addr().unwrap().to_string());
    connect(bench.masters(&format!("server = {servers:?}\nkey = 'k'\nsoftware = 'Test v1.0'")))
        .unwrap();
    drop(first.accept().unwrap());
    bench.accept().hears("[Test v1.0 n0call k]\r\n");
}

#[test]
fn a_page_is_on_the_disk_before_it_is_acknowledged_and_only_a_fresh_one_is_taken_up() {
    let (folder, remarks) = (tempfile::tempdir().unwrap(), Overheard::start());
    let [path, copy] = ["queue", "copy"].map(|name| folder.path().join(name));
    let bench = Bench::with_store(&path, system_time());
    let mut master = bench.dial("Test v1.0");
    master.say("4:\n#00 6:1:8:3:Hello\n");
    ["[Test v1.0 n0call testkey123]\r\n", "+\r\n", "#01 +\r\n"]
        .iter()
        .for_each(|line| master.hears(line));
    for (minutes, said) in
        [(50, "still wait from the last run: 1"), (70, "minutes: 1200 baud 8/3: Hello")]
    {
        std::fs::write(copy.with_extension(minutes.to_string()), std::fs::read(&path).unwrap())
            .unwrap();
        Bench::with_store(
            &copy.with_extension(minutes.to_string()),
            system_time() + Duration::from_secs(60 * minutes),
        );
        assert!(remarks.take().last().unwrap().ends_with(said), "{minutes}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_once_and_the_pages_are_sent_all_the_same() {
    let (bench, remarks) = (Bench::new(), Overheard::start());
    bench.station.keep_in(Store::open("/dev/full".as_ref()).unwrap());
    bench.station.lock().scheduler.set_slots(Some(Slots::ALL));
    for number in 0..3 {
        bench.queue(number, 1);
        bench.station.keep(Duration::ZERO);
    }
    assert!(matches!(&remarks.take()[..], [line] if line.contains("a restart would lose them")));
    assert_eq!(received(&bench.transmissions()[0].2).0.len(), 3);
}

/// The key fails, transmissions are cut, slots change, and the program is killed between two pages.
#[test]
fn a_week_of_troubles_accounts_for_every_page_in_flat_memory() {
    let (folder, remarks) = (tempfile::tempdir().unwrap(), Overheard::start());
    let (mut dice, mut outcomes) = (fastrand::Rng::with_seed(1), vec![0u8; 9000]);
    let (mut queued, mut lasts) = (0, Duration::MAX);
    let mut day =
        |bench: &Bench| {
            let end = bench.station.now() + Duration::from_secs(86_400);
            while bench.station.now() < end {
                bench.set_time(bench.station.now() + Duration::from_secs(3));
                if dice.u32(..100) == 0 {
                    let failing = [Duration::ZERO, Duration::from_millis(dice.u64(..2500))];
                    lasts = dice.choice([failing, [Duration::MAX; 2]].concat()).unwrap();
                    bench.station.lock().scheduler.set_slots(
                        Some(Slots::from_bits(dice.u16(..))).filter(|_| dice.u8(..9) > 0),
                    );
                }
                for _ in 0..if dice.u32(..300) == 0 { dice.u32(1..5) } else { 0 } {
                    bench.queue(queued, dice.usize(9..80));
                    queued += 1;
                }
                let transmit = |_, fill: Fill<'_>| {
                    if lasts < Duration::MAX {
                        return Transmission { aired: lasts, end: End::Trouble };
                    }
                    testkit::drain(fill);
                    Transmission::WHOLE
                };
                bench.station.step(0.5, transmit).unwrap();
                bench.station.keep(bench.station.now());
                for line in remarks
                    .take()
                    .iter()
                    .filter(|line| line.starts_with("sent") || line.starts_with("dropped"))
                {
                    let number = line.rsplit_once(": P").unwrap().1.trim_end_matches([' ', '.']);
                    outcomes[number.parse::<usize>().unwrap()] += 1;
                }
            }
        };
    let mut bench = Bench::with_store(&folder.path().join("0"), Duration::ZERO);
    for run in 1..=7 {
        let growth = allocation_counter::measure(|| day(&bench)).bytes_current;
        assert!(growth < 20_000, "{growth} bytes");
        let [old, new] = [run - 1, run].map(|run| folder.path().join(run.to_string()));
        std::fs::copy(old, &new).unwrap();
        bench = Bench::with_store(&new, bench.station.now());
    }
    let waiting = bench.station.lock().scheduler.queued().len();
    assert!(queued > 1000 && outcomes.iter().all(|&count| count <= 1), "{queued}");
    assert_eq!(outcomes.iter().filter(|&&count| count == 1).count() + waiting, queued as usize);
}
