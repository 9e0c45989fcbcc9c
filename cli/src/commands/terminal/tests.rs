//! Two stations on a simulated channel, worked by their keys and judged by their screens.

use markspace::dsp::channel::{self, Channel};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::{
    KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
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
        let calls =
            Calls { mine: Some(call.into()), locator: "JO62qm".parse().ok(), ..Calls::default() };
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

    fn point(&mut self, kind: MouseEventKind, column: u16, row: u16) {
        self.screen();
        self.view
            .point(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }, &mut self.desk);
    }

    /// Steps a setting so many times, through the menu.
    fn step(&mut self, name: &str, key: KeyCode, times: usize) {
        self.keys("^p");
        self.screen();
        let place = menu::ITEMS.iter().position(|item| item.name == name).unwrap();
        (0..place).for_each(|_| self.press(KeyCode::Down));
        (0..times).for_each(|_| self.press(key));
        self.press(KeyCode::Enter);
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
    for seat in [&mut *a, &mut *b] {
        seat.shows("Tuning ─────█─────");
        seat.shows("Quality ████████");
    }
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
        (seat.view.shows_help, seat.view.menu, seat.view.panes.split) = (true, Some(15), Some(99));
        assert_eq!(seat.part(size, |_| true).len(), usize::from(size.1));
    }
}

#[test]
fn a_click_tunes_to_the_signal_under_it_and_the_scope_then_draws_a_cross() {
    let (a, b) = (
        &mut Seat::new("N0CALL", "centre = 1013\nshift = 85", None),
        &mut Seat::new("N1CALL", "", None),
    );
    let click = MouseEventKind::Down(MouseButton::Left);
    a.keys(&format!("{}\t", "the quick brown fox ".repeat(6)));
    pass(6, a, b);
    let brightest = b.part((80, 24), |colour| colour == Color::Indexed(231));
    assert!((1..20).contains(&brightest.concat().chars().count()), "{brightest:?}");
    b.point(click, 50, 2);
    b.shows(" 2592 Hz");
    b.point(click, 17, 2);
    assert!((b.desk.tuning().centre_hz - 1013.0).abs() < 4.0, "{}", b.screen());
    b.step("Shift", KeyCode::Left, 1);
    b.shows("shift 85");
    let in_a_corner = |seat: &Seat| {
        let trace = seat.desk.meter.trace(seat.desk.tuning());
        trace.iter().filter(|(x, y)| x.abs().min(y.abs()) > 0.4).count() as f32 / trace.len() as f32
    };
    assert!(in_a_corner(b) < 0.05 && b.screen().contains('⣿'), "{}", b.screen());
    pass(8, a, b);
    b.has_heard("THE QUICK BROWN FOX");
    let in_tune = in_a_corner(b);
    b.desk.move_centre(45.0).unwrap();
    assert!(in_a_corner(b) > 3.0 * in_tune, "{} {in_tune}", in_a_corner(b));
}

#[test]
fn the_menu_sets_seven_bits_with_parity_the_squelch_and_the_afc() {
    let a =
        &mut Seat::new("N0CALL", "mode = 'ascii'\nbits = 7\nparity = 'even'\ncentre = 2280", None);
    let b = &mut Seat::new("N1CALL", "", None);
    b.keys("^p");
    b.shows("RTTY is Baudot.");
    b.keys("^p");
    b.step("Mode", KeyCode::Right, 1);
    b.step("ASCII bits", KeyCode::Left, 1);
    b.step("ASCII parity", KeyCode::Right, 1);
    b.shows("ASCII  7E  110 baud");
    b.keys("é");
    b.shows("ASCII has no 'é'");
    let mut copies = |b: &mut Seat, text: &str| {
        a.keys(&format!("the quick brown fox {text}\n\t\t"));
        pass(6, a, b);
        b.screen().contains(text)
    };
    assert!(copies(b, "{First}"));
    b.step("Squelch", KeyCode::Right, 99);
    assert!(!copies(b, "{Second}"));
    b.shows("Squelch 24 dB");
    b.step("Squelch", KeyCode::Left, 14);
    assert!(copies(b, "{Third}"));
    b.shows("+7");
    b.step("AFC", KeyCode::Right, 1);
    copies(b, "{Fourth}");
    b.shows("AFC off");
    assert!(!b.screen().contains("+7"));

    for item in &menu::ITEMS {
        assert!(item.about.chars().count() < 112, "{}", item.name);
    }
}

#[test]
fn the_split_moves_by_key_menu_and_mouse() {
    let seat = &mut Seat::new("N0CALL", "", None);
    let row = |seat: &mut Seat| {
        seat.screen().lines().position(|line| line.starts_with("To send")).unwrap()
    };
    assert_eq!(row(seat), 18);
    seat.view.press(KeyEvent::new(KeyCode::Up, KeyModifiers::SHIFT), &mut seat.desk);
    assert_eq!(row(seat), 17);
    seat.step("Rows for typing", KeyCode::Left, 9);
    assert_eq!(row(seat), 20);
    seat.point(MouseEventKind::Down(MouseButton::Left), 30, 20);
    seat.point(MouseEventKind::Drag(MouseButton::Left), 30, 0);
    assert_eq!(row(seat), 10);
}

#[test]
fn a_long_line_is_broken_on_the_air_and_the_serial_number_counts() {
    let table = "serial = 9\ntexts.f7 = { label = 'NR', text = 'NR {serial} {next}' }";
    let (a, b) = (&mut Seat::new("N0CALL", table, None), &mut Seat::new("N1CALL", "", None));
    (0..2).for_each(|_| a.press(KeyCode::F(7)));
    a.keys(&format!("{}sk\t\t", "the quick brown fox ".repeat(4)));
    pass(22, a, b);
    let heard = Vec::from_iter(b.desk.transcript.lines.iter().map(|(_, line)| line.as_str()));
    let first = "NR 009 NR 010 THE QUICK BROWN FOX THE QUICK BROWN FOX THE QUICK";
    assert_eq!(heard, [first, "BROWN FOX THE QUICK BROWN FOX SK"]);
}

#[test]
fn an_fsk_line_gets_half_bits_that_a_radio_makes_text_of() {
    let (a, b) =
        (&mut Seat::new("N0CALL", "fsk = 'dtr:COM3'", None), &mut Seat::new("N1CALL", "", None));
    a.press(KeyCode::F(1));
    let (baud, tones) = (1.0 / a.desk.half_bit().unwrap().as_secs_f32(), a.desk.tuning().tones());
    let mut radio = markspace::dsp::modulate::FskModulator::new(RATE, baud, tones, 0.5).unwrap();
    let mut audio = vec![0.0; 12 * RATE as usize];
    radio.fill(&mut audio, std::iter::from_fn(|| a.desk.next_half_bit()));
    b.desk.hear(&audio, drop);
    b.has_heard("CQ CQ CQ DE N0CALL N0CALL N0CALL PSE K");
    a.shows("RECEIVE");
    a.keys("^o^o^o\t");
    a.shows("AMTOR needs tones");
}

#[test]
fn a_call_to_nine_digits_and_who_are_you() {
    let a = &mut Seat::new("N0CALL", "mode = 'amtor-a'\nidentity = 2111240", None);
    let b = &mut Seat::new("N1CALL", "mode = 'amtor-a'\nidentity = 'peardby'", None);
    a.keys("^k364775427\nhello^w\t");
    pass(16, a, b);
    a.shows("calling PEARDBY");
    b.shows("called by VVEKDQV (002111240)");
    b.has_heard("HELLO✠");
    a.has_heard("N1CALL +?");
    a.shows("LINKED: OUR TURN");
}
