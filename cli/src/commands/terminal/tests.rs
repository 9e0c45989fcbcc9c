//! Two stations on a simulated channel, worked by their keys and judged by their screens.

use markspace::dsp::channel::{self, Channel};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::Color;

use super::*;

const RATE: u32 = 8000;
const BLOCK: usize = 80;

struct Seat {
    desk: Desk,
    view: View,
    path: Channel,
    /// What the other station will hear, 30 ms later.
    on_the_way: Vec<f32>,
}

impl Seat {
    fn new(call: &str, table: &str, log: Option<File>) -> Self {
        let settings =
            Settings::from_text("test".into(), &format!("version = 1\n[terminal]\n{table}"))
                .unwrap();
        let calls = Calls { mine: Some(call.into()), theirs: None, locator: "JO62qm".parse().ok() };
        let desk =
            Desk::new(&settings.terminal, calls, (RATE, Some((RATE, 0.5))), Transcript::new(log))
                .unwrap();
        let countries =
            Countries::parse("United States: 05: 08: NA: 37.60: 91.87: 5.0: K:\n K,N,W;").unwrap();
        let path = Channel::new(
            channel::Config::new(RATE).with_signal_level(0.5, 0.35).with_snr(10.0, 3000.0),
        )
        .unwrap();
        Self {
            desk,
            view: View { countries, ..View::default() },
            path,
            on_the_way: vec![0.0; 3 * BLOCK],
        }
    }

    fn press(&mut self, code: KeyCode) {
        self.view.press(code.into(), &mut self.desk);
    }

    /// `^` holds Ctrl for the next key.
    fn keys(&mut self, text: &str) {
        let mut characters = text.chars();
        while let Some(character) = characters.next() {
            match character {
                '^' => self.view.press(
                    KeyEvent::new(KeyCode::Char(characters.next().unwrap()), KeyModifiers::CONTROL),
                    &mut self.desk,
                ),
                '\n' => self.press(KeyCode::Enter),
                '\t' => self.press(KeyCode::Tab),
                _ => self.press(KeyCode::Char(character)),
            }
        }
    }

    /// The screen, where `is_wanted` likes the colour.
    fn part(
        &mut self,
        (width, height): (u16, u16),
        is_wanted: impl Fn(Color) -> bool,
    ) -> Vec<String> {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| screen::draw(frame, &self.desk, &mut self.view)).unwrap();
        let rows = terminal.backend().buffer().content().chunks(width.into());
        rows.map(|row| {
            row.iter().filter(|cell| is_wanted(cell.fg)).map(|cell| cell.symbol()).collect()
        })
        .collect()
    }

    fn screen(&mut self) -> String {
        self.part((80, 24), |_| true).join("\n")
    }

    #[track_caller]
    fn shows(&mut self, text: &str) {
        assert!(self.screen().contains(text), "{text:?} is not on\n{}", self.screen());
    }

    /// In the upper pane, and not as our own.
    #[track_caller]
    fn has_heard(&mut self, text: &str) {
        let rows = self.part((80, 24), |colour| colour == Color::Reset);
        assert!(
            rows[8..18].iter().any(|row| row.contains(text)),
            "{text:?} is not on\n{}",
            self.screen()
        );
    }

    fn exchange(&mut self, heard: &[f32]) {
        let mut sent = vec![0.0; BLOCK];
        self.desk.fill(&mut sent);
        self.desk.hear(heard, |(audio, _)| sent = audio);
        self.path.process(&sent, |sample| self.on_the_way.push(sample));
    }
}

fn pass(seconds: usize, a: &mut Seat, b: &mut Seat) {
    for _ in 0..seconds * RATE as usize / BLOCK {
        let [from_a, from_b] =
            [&mut *a, &mut *b].map(|seat| seat.on_the_way.drain(..BLOCK).collect::<Vec<_>>());
        a.exchange(&from_b);
        b.exchange(&from_a);
    }
}

#[test]
fn an_rtty_contact() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    std::fs::write(&path, "cut off by a cra").unwrap();
    let a = &mut Seat::new("N0CALL", "centre = 1500\nreverse = true\nbaud = 50\nshift = 425", None);
    let b = &mut Seat::new("N1CALL", "diddle = false", Some(open_log(&path).unwrap()));
    a.keys("the quick brown fox jumps over the lazy dog");
    a.press(KeyCode::F(1));
    pass(7, a, b);
    a.shows("TRANSMIT TO END");
    let gone = a.part((80, 24), |colour| colour == Color::Yellow);
    assert!(gone[19].starts_with("THE QUICK BROWN FOX") && gone[20].is_empty(), "{gone:?}");
    b.keys("^t");
    b.shows("50 baud  1500 Hz  shift 425  reversed");
    pass(9, a, b);
    b.has_heard("DE N0CALL N0CALL N0CALL PSE K");
    b.shows("Tuning ─────█─────");
    a.shows("RECEIVE");

    b.press(KeyCode::F(2));
    b.shows("this text needs the other callsign");
    b.keys("^k\n");
    b.shows("N0CALL, United States, 305°, 7680 km");
    b.press(KeyCode::F(3));
    pass(6, a, b);
    b.keys("helo");
    b.press(KeyCode::Backspace);
    b.keys("lo, 599 in %berlin");
    b.shows("RTTY has no '%'");
    b.press(KeyCode::Left);
    b.shows("stays as it is");
    b.keys("\t");
    pass(8, a, b);
    a.has_heard("N0CALL DE N1CALL");
    a.has_heard("HELLO, 599 IN BERLIN");
    let log = std::fs::read_to_string(path).unwrap();
    assert!(
        log.starts_with("cut off by a cra\n2")
            && log.contains(" PSE K\n")
            && log.contains("Z TX HELLO, 599 IN BERLIN"),
        "{log}"
    );
}

#[test]
fn an_arq_contact() {
    let [a, b] = &mut ["N0CALL", "W0ABC"].map(|call| Seat::new(call, "mode = 'amtor-a'", None));
    a.keys("\t");
    a.shows("a call needs the other callsign");
    a.keys("^kw0abc/p\nhello from n0call, 599\t");
    pass(12, a, b);
    a.shows("LINKED: OUR TURN");
    b.shows("LINKED: THEIR TURN");
    b.has_heard("HELLO FROM N0CALL, 599");
    b.keys("solid copy\n");
    a.keys("\t");
    pass(10, a, b);
    a.has_heard("SOLID COPY");
    a.keys("break\t");
    pass(6, a, b);
    b.has_heard("BREAK");
    a.keys(" 73 sk^e");
    pass(10, a, b);
    b.has_heard("73 SK");
    for seat in [a, b] {
        seat.shows("the link is closed");
        seat.shows("STANDBY");
    }
}

#[test]
fn the_other_modes_files_stored_texts_and_breaking_off() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    std::io::Write::write_all(&mut file, "\u{FEFF}First\r\nSecond {50%}\r\n".as_bytes()).unwrap();
    let send_file = format!("^f{}\n", file.path().display());
    let [a, b] = &mut ["N0CALL", "N1CALL"].map(|call| {
        Seat::new(
            call,
            "texts.f9 = { label = 'QTH', text = '{tx}\n{mine} in {locator}{rx}' }"
                .replace('\n', " ")
                .as_str(),
            None,
        )
    });
    a.keys(&send_file);
    a.shows("line 2: RTTY has no '{'");
    a.keys(&format!("^o{send_file}\t\t"));
    b.keys("^o");
    pass(5, a, b);
    b.has_heard("Second {50%}");

    [&mut *a, &mut *b].into_iter().for_each(|seat| seat.keys("^o^o"));
    a.shows("F9 QTH");
    a.press(KeyCode::F(9));
    pass(12, a, b);
    b.has_heard("N0CALL IN JO62QM");
    a.keys("never sent\t");
    pass(1, a, b);
    a.press(KeyCode::Esc);
    assert_eq!(a.desk.fill(&mut [0.0; 9]), 0);
    assert_eq!(a.desk.typed.waiting(), 10);
}

#[test]
fn control_codes_stay_text_and_any_size_can_be_drawn() {
    let seat = &mut Seat::new("N0CALL", "", None);
    for line in 0..40 {
        format!("line {line} \x1b[2J\u{9b}\n")
            .chars()
            .for_each(|c| seat.desk.transcript.push(transcript::Source::Heard, c));
    }
    seat.has_heard("line 39 \u{FFFD}[2J\u{FFFD}");
    (0..99).for_each(|_| seat.press(KeyCode::PageUp));
    seat.has_heard("line 0 ");
    seat.keys(&format!("{}^f{}", "x".repeat(80), "é".repeat(300)));
    for size in [(1, 1), (40, 16), (41, 17), (300, 90)] {
        seat.view.shows_help = true;
        assert_eq!(seat.part(size, |_| true).len(), usize::from(size.1));
    }
}
