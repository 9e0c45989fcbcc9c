//! The protocol and the scheduler of the paging network.

use std::time::Duration;

use markspace_pocsag::network::*;
use markspace_pocsag::{Address, Baud, Config, Decoder, Encoder, Page, Transmitter};
use proptest::prelude::*;
use testkit::{items, number, reference_json, text};

const ZERO: Duration = Duration::ZERO;

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// The answers to these bytes, with `|` for a line's end.
fn say<const P: usize, const T: usize>(
    scheduler: &mut Scheduler<P, T>,
    now: Duration,
    bytes: impl AsRef<[u8]>,
) -> String {
    let (mut session, mut answers) = (Session::new(now), String::new());
    for byte in bytes.as_ref() {
        session.process(&[*byte], now, scheduler, |event| {
            if let Event::Answer(line) = event {
                answers += &line.replace("\r\n", "|");
            }
        });
    }
    answers
}

fn with_lines(lines: &str) -> Scheduler {
    let mut scheduler = Scheduler::new(Settings::new());
    assert!(!say(&mut scheduler, ZERO, lines).contains('-'));
    scheduler
}

fn shown<'a>(pages: impl Iterator<Item = Queued<'a>>) -> Vec<String> {
    pages.map(|queued| queued.page.to_string()).collect()
}

fn poll(scheduler: &mut Scheduler, now: Duration) -> Next {
    scheduler.poll(now, |queued, why| panic!("{}: {why}", queued.page))
}

#[test]
fn every_type_gets_its_answer() {
    let mut scheduler = with_lines("");
    for (lines, answers) in [
        ("2:13d2\n", "2:13d2:0025|+|"),
        ("3:+13ad\r\n2:5\n", "+|2:5:13d2|+|"),
        ("3:-FFFF\n2:5\n", "+|2:5:13d3|+|"),
        ("4:\n\n4:048c\n", "+|+|"),
        ("#FF 5:0:9:0:12 \n#9 6:2:12d687:2:a:b \r\n#0A 6:1:8:1:\n", "#00 +|#0A +|#0B +|"),
        ("7 Invalid credentials\n", ""),
    ] {
        assert_eq!(say(&mut scheduler, ms(3799), lines), answers);
    }
    assert_eq!(shown(scheduler.queued()), ["9/0: 12 ", "1234567/2: a:b ", "8/1 (tone only)"]);
    assert!(scheduler.queued().map(|queued| queued.baud).eq([
        Baud::B512,
        Baud::B2400,
        Baud::B1200
    ]));
    assert_eq!(scheduler.slots().unwrap().to_string(), "048C");
}

#[test]
fn bad_lines_are_refused_and_change_nothing() {
    let mut scheduler = with_lines("4:0\n");
    let [long, endless] = [1200, 99_999].map(|len| format!("6:1:8:3:{}", "x".repeat(len)));
    let pages = [
        "6:3:8:3:x",
        "6:1:200000:3:x",
        "6:1:8:4:x",
        "6:1:+8:3:x",
        "6:1:8:3",
        "5:1:8:0:x",
        "6:1:8:3:ü",
        "6:1:1EA270:3:x",
        "9:",
        &long,
        &endless,
    ];
    for page in pages {
        assert_eq!(say(&mut scheduler, ZERO, format!("#1F {page}\n2:0\n")), "#1F -|2:0:0000|+|");
    }
    for line in [
        &b"8:"[..],
        b"2:",
        b"2:12345",
        b"3:12",
        b"3:+-1",
        b"4:0G",
        b"# 6:1:8:3:x",
        b"#123 6:1:8:3:x",
        b"\xFF\x00",
        b"#",
    ] {
        assert_eq!(say(&mut scheduler, ZERO, [line, b"\n"].concat()), "-|");
    }
    assert!(scheduler.queued().len() == 0 && scheduler.slots() == "0".parse().ok());
}

#[test]
fn a_line_feed_in_a_cores_page_commands_nothing_but_an_older_master_may_change_its_mind() {
    let handshake = |queries| format!("{}3:+0\n4:2\n", "2:0\n".repeat(queries));
    for second in ["4:00", "3:+40", "2:0", "7 pm at the hall", "at the hall", "6:1:9:3:x"] {
        let mut scheduler = with_lines("");
        let lines = format!("{}#00 6:1:8:3:Club night\n{second}\n#01 4:0\n", handshake(5));
        assert!(say(&mut scheduler, ZERO, lines).ends_with("|+|+|+|#01 +|#01 -|"), "{second}");
        assert_eq!((scheduler.slots(), scheduler.clock()), ("2".parse().ok(), Clock::default()));
        assert_eq!(shown(scheduler.queued()), ["8/3: Club night"]);
    }
    let (mut session, mut events) = (Session::with_core(ZERO), Vec::new());
    let mut note = |event: Event<'_>| events.push(format!("{event:?}"));
    session.process(b"4:2\n7 pm\n7 pm", ZERO, &mut with_lines(""), &mut note);
    session.flush(note);
    assert!(events.len() == 3 && events[2].ends_with("Stray)"), "{events:?}");

    let scheduler = with_lines(&format!("{}#00 6:1:8:3:x\n{}4:7\n", handshake(16), handshake(5)));
    assert_eq!(scheduler.slots(), "7".parse().ok());
}

#[test]
fn a_small_step_of_the_clock_cuts_nothing_and_a_large_one_only_what_would_overrun() {
    let pages: String =
        (0..40).map(|n| format!("#00 6:1:{:X}:3:{}\n", 8 + n, "x".repeat(30))).collect();
    for (step, deadline, is_whole) in [("+1", 6250, true), ("-1", 6250, true), ("+14", 4360, false)]
    {
        let mut scheduler = with_lines(&format!("4:0\n{pages}"));
        assert!(matches!(poll(&mut scheduler, ms(150)), Next::Transmit(_)));
        say(&mut scheduler, ms(150), format!("3:{step}\n"));
        assert_eq!(
            (scheduler.deadline(ms(150)), scheduler.may_transmit(ms(150))),
            (Some(ms(deadline)), is_whole)
        );
    }
}

#[test]
fn after_a_cut_the_pages_that_a_pager_has_whole_are_not_sent_again() {
    let pages: String =
        (0..9).map(|n| format!("#00 6:1:{:X}:3:{}\n", 8 + 3 * n, "x".repeat(1 + 7 * n))).collect();
    let mut scheduler = with_lines(&format!("4:0\n{pages}"));
    poll(&mut scheduler, ms(150));
    let mut encoder = Encoder::new();
    scheduler.on_air().for_each(|queued| encoder.send(&queued.page).unwrap());
    let bits: Vec<bool> = encoder.collect();
    for (end, count) in scheduler.page_ends().zip(1..) {
        let (mut decoder, mut whole, mut cut) = (Decoder::new(), 0, scheduler.clone());
        let mut note = |page: markspace_pocsag::Received<'_>| {
            whole += usize::from(page.is_complete() && page.coding().is_some())
        };
        let aired = (end.as_secs_f64() * 1200.0) as usize;
        bits.iter().take(aired).for_each(|&bit| decoder.push(bit, &mut note));
        decoder.flush(note);
        cut.cut_off(ms(9000), end);
        assert_eq!((whole, cut.queued().len()), (count, 9 - count));
    }
}

#[test]
fn a_full_queue_holds_the_master_back() {
    let mut scheduler = Scheduler::<2, 100>::with_capacity(Settings::new());
    let (mut session, mut answers) = (Session::new(ZERO), 0);
    let mut count = |event: Event<'_>| answers += usize::from(matches!(event, Event::Answer(_)));
    let lines = b"4:0\n#00 6:1:8:3:a\n#01 6:1:8:3:b\n#02 6:1:8:3:c\n#03 6:1:8:3:d\n";
    let taken = session.process(lines, ZERO, &mut scheduler, &mut count);
    assert_eq!(&lines[taken..], b"#03 6:1:8:3:d\n");
    assert_eq!(
        session.process(&lines[taken..], ZERO, &mut scheduler, |event| panic!("{event:?}")),
        0
    );
    assert!(session.is_holding() && !session.is_dead(ms(999_999), ms(1)));
    assert!(matches!(scheduler.poll(ms(150), |_, _| panic!()), Next::Transmit(_)));
    scheduler.sent(ms(2000));
    session.process(&lines[taken..], ms(2000), &mut scheduler, &mut count);
    assert_eq!((answers, shown(scheduler.queued())), (5, vec!["8/3: c".into(), "8/3: d".into()]));
    assert!(!session.is_dead(ms(3000), ms(1000)) && session.is_dead(ms(3001), ms(1000)));
}

#[test]
fn a_refusal_shows_at_the_close_and_a_slow_handshake_is_dead() {
    let (mut session, mut why) = (Session::new(ZERO), Vec::new());
    session
        .process(b"7 Transmitter disabled", ZERO, &mut with_lines(""), |event| panic!("{event:?}"));
    assert!(
        !session.is_dead(ms(60_000), Duration::MAX) && session.is_dead(ms(60_001), Duration::MAX)
    );
    session.flush(|event| why.push(event == Event::LoginRefused(b"Transmitter disabled")));
    assert_eq!(why, [true]);
}

#[test]
fn greetings_have_the_forms_that_masters_take() {
    let greeting = Greeting::new("uPSDrpc/XOS v1.0").unwrap();
    let login = greeting.with_login("n0call", "Secret1").unwrap();
    assert!(greeting.encode().eq(*b"[uPSDrpc/XOS v1.0-SCP-#2345678]\r\n"));
    assert!(login.encode().eq(*b"[uPSDrpc/XOS v1.0 n0call Secret1]\r\n"));
    assert!(!format!("{login:?}").contains("Secret"));
    assert!(
        ["Modem v1", "My_Modem v1.0", "Modem", "A v1.0 x"]
            .iter()
            .all(|text| Greeting::new(text).is_err())
    );
    assert_eq!(greeting.with_login("n0call-1", "k"), Err(GreetingError::Callsign));
    assert_eq!(greeting.with_login("n0call", "k]\n"), Err(GreetingError::Key));
}

#[test]
fn waits_double_and_start_over_after_a_steady_connection() {
    let mut backoff = Backoff::new();
    let waits = [(); 8].map(|()| backoff.after_failure(ms(10_000)).as_secs());
    assert_eq!(waits, [2, 4, 8, 15, 15, 15, 15, 15]);
    assert_eq!(
        [(); 7].map(|()| backoff.after_refusal().as_secs()),
        [120, 240, 480, 600, 600, 600, 600]
    );
    assert_eq!(backoff.after_failure(ms(30_000)).as_secs(), 2);
}

#[test]
fn nothing_goes_before_the_slots_and_what_cannot_go_is_reported() {
    let mut scheduler = with_lines(&format!(
        "#00 5:1:9C8:0:094016\n#01 6:1:8:3:{}\n#02 6:1:9:3:x\n",
        "x".repeat(999)
    ));
    assert!(poll(&mut scheduler, ZERO) == Next::Idle && !scheduler.may_transmit(ZERO));
    say(&mut scheduler, ZERO, "4:3\n");
    let mut dropped = Vec::new();
    let mut next =
        |now| scheduler.poll(now, |queued, why| dropped.push((queued.page.address().get(), why)));
    assert_eq!(next(ZERO), Next::WaitUntil(ms(19_350)));
    assert!(matches!(next(ms(19_350)), Next::Transmit(burst) if burst.deadline == ms(25_450)));
    assert_eq!(dropped, [(8, Dropped::NeverFits), (2504, Dropped::Stale)]);
    scheduler.failed(ms(20_000));
    assert_eq!(poll(&mut scheduler, ms(20_000)), Next::WaitUntil(ms(20_200)));
    assert!(scheduler.may_transmit(ms(20_000)) && scheduler.queued().len() == 1);
    say(&mut scheduler, ms(20_000), "3:+40\n");
    assert!(!scheduler.may_transmit(ms(20_000)));
}

#[test]
fn pages_are_packed_without_waste_and_time_goes_first() {
    let lines: String = (8..16).rev().map(|address| format!("#00 5:1:{address:X}:0:1\n")).collect();
    let mut scheduler = with_lines(&format!("4:0\n{lines}#00 6:0:10:3:slow\n#00 5:1:C8:0:1\n"));
    let Next::Transmit(burst) = poll(&mut scheduler, ms(150)) else { panic!() };
    assert!(
        scheduler
            .on_air()
            .map(|queued| queued.page.address().get())
            .eq([200, 9, 10, 11, 12, 13, 14, 15, 8])
    );
    let mut transmitter = Transmitter::new(Config::new(48_000)).unwrap();
    scheduler.on_air().for_each(|queued| transmitter.send(&queued.page).unwrap());
    let seconds = testkit::drain(|buffer| transmitter.fill(buffer)).len() as f64 / 48e3;
    assert!(
        (0.0..1e-3).contains(&(burst.airtime.as_secs_f64() - seconds)) && seconds < 1.41,
        "{seconds}"
    );
}

#[test]
#[ignore = "needs the reference data"]
fn the_clock_gives_the_known_slots() {
    for case in items(&reference_json("vectors/pocsag.json")["slots"]) {
        let (clock, now) = (Clock::default(), ms(number(&case["unix_ms"])));
        assert_eq!(format!("{:04X}", clock.ticks(now)), text(&case["clock"]));
        assert_eq!(
            (clock.slot(now), clock.left_in_slot(now)),
            (number(&case["slot"]), ms(number(&case["ms_left_in_slot"])))
        );
    }
}

proptest! {
    #![proptest_config(testkit::seeded(300))]

    /// The length comes from the encoder's bits, and the slots from plain arithmetic.
    #[test]
    fn no_schedule_overruns_and_every_page_is_accounted_for(
        slots in prop_oneof![1..=u16::MAX, (0..16).prop_map(|slot| 1u16 << slot), Just(u16::MAX), Just(0x8001)],
        (start, step, overhead) in (0..2_000_000_000_000u64, any::<u16>(), 0..3000u64),
        pages in prop::collection::vec((0..24u32, 0..3usize, prop_oneof![9 => 0..90usize, 1 => 0..1400usize], 0..3000u64), 1..60),
        lateness in 0..=50u64,
    ) {
        let mut scheduler = with_lines(&format!("3:+{step:X}\n4:{}\n", Slots::from_bits(slots)));
        scheduler.settings_mut().overhead = ms(overhead);
        let is_allowed = |time: u64| slots >> ((time + 100 * u64::from(step)) / 6400 % 16) & 1 != 0;
        let (mut now, mut coming, mut accepted, mut heard) = (start, pages.iter().enumerate(), Vec::new(), Vec::new());
        let mut due = start;
        for round in 0.. {
            prop_assert!(round < 5000, "a page starves");
            while due <= now && let Some((serial, &(address, speed, len, gap))) = coming.next() {
                let text = format!("{serial:02}{}", "x".repeat(len));
                let page = Page::alphanumeric(Address::new(address).unwrap(), &text).unwrap();
                if scheduler.send(&page, Baud::ALL[speed], ms(now)).is_ok() {
                    accepted.push((address, text, Baud::ALL[speed]));
                }
                due += gap;
            }
            match poll(&mut scheduler, ms(now)) {
                Next::Idle if coming.len() == 0 => break,
                Next::Idle => now = due,
                Next::WaitUntil(time) => now = time.as_millis() as u64 + lateness / 2,
                Next::Transmit(burst) => {
                    let mut encoder = Encoder::<3000>::with_capacity();
                    scheduler.on_air().for_each(|queued| encoder.send(&queued.page).unwrap());
                    let bits: Vec<bool> = encoder.collect();
                    let end = now + overhead + (1000 * bits.len() as u64).div_ceil(burst.baud.get().into());
                    let deadline = burst.deadline.as_millis() as u64;
                    prop_assert!(end <= deadline && deadline <= now + 30_000);
                    prop_assert!((now.saturating_sub(100)..deadline + 100).step_by(10).all(is_allowed));
                    let mut decoder = Decoder::new();
                    let mut keep = |page: markspace_pocsag::Received<'_>| {
                        let text = page.text_as(markspace_pocsag::Coding::Alphanumeric, Default::default());
                        heard.push((page.address().get(), text.collect::<String>(), burst.baud));
                    };
                    bits.iter().for_each(|&bit| decoder.push(bit, &mut keep));
                    decoder.flush(keep);
                    now = end;
                    scheduler.sent(ms(now));
                }
            }
        }
        // A stable sort, so this also shows that each address got its pages in order.
        [&mut accepted, &mut heard].into_iter().for_each(|pages| pages.sort_by_key(|page| page.0));
        prop_assert_eq!(heard, accepted);
    }
}
