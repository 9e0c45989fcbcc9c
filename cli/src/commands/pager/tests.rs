//! The whole transmitter against a mock master on loopback, on a simulated clock.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use testkit::{items, reference_json, text};

use super::*;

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

    fn masters(&self, table: &str) -> &'static Masters {
        let text = format!("version = 1\nstation.call = 'n0call'\n[pager]\n{table}");
        let network = Network::new(&Settings::from_text("test".into(), &text).unwrap()).unwrap();
        Box::leak(Box::new(Masters { station: self.station, network, wants_only_slots: false }))
    }

    fn dial(&self, software: &str) -> Master {
        let port = self.core.local_addr().unwrap().port();
        let masters = self.masters(&format!(
            "server = '127.0.0.1:{port}'\nkey = 'testkey123'\nsoftware = '{software}'"
        ));
        std::thread::spawn(move || masters.dial("127.0.0.1", port));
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
            let transmit = |_, fill: station::Fill<'_>| {
                let (down, audio) = (self.station.now(), testkit::drain(fill));
                self.set_time(
                    down + Duration::from_secs_f64(audio.len() as f64 / f64::from(RATE)) + LATENCY,
                );
                all.push((down, self.station.now(), audio));
                Ok(())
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
    master.say("4:5\n");
    master.hears("+\r\n");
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
    bench.set_time(Duration::from_secs(1501));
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

#[test]
fn a_transmission_stops_when_its_slot_is_taken_away_and_is_sent_again() {
    let bench = Bench::new();
    let mut master = bench.dial("Test v1.0");
    master.say("4:0\n#00 6:1:8:3:x\n");
    ["[Test v1.0 n0call testkey123]\r\n", "+\r\n", "#01 +\r\n"]
        .iter()
        .for_each(|line| master.hears(line));
    bench.set_time(Duration::from_secs(1));
    let transmit = |_, fill: station::Fill<'_>| {
        assert_eq!(fill(&mut [0.0; 99]), 99);
        master.say("4:7\n");
        master.hears("+\r\n");
        assert_eq!(fill(&mut [0.0; 99]), 0);
        Ok(())
    };
    assert!(matches!(bench.station.step(0.5, transmit), Ok(Next::Transmit(_))));
    let shown = status::lines(&bench.station.lock(), bench.station.now());
    assert!(
        shown[2].starts_with("Slots   [·] ·  ·  ·  ·  ·  ·  7  · ")
            && shown[4].ends_with("1200 baud 8/3: x"),
        "{shown:#?}"
    );
    assert!(bench.transmissions().iter().map(|(down, ..)| down.as_millis()).eq([7 * 6400 + 150]));
}
