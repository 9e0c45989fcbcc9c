//! A master that says anything: no transmission leaves its slots, and no page is lost in silence.
#![no_main]

use std::time::Duration;

use markspace::pocsag::network::{Event, Greeting, Next, Scheduler, Session, Settings};
use markspace_fuzz::{Dice, Result, assert_printable, target};

fn check(dice: &mut Dice<'_>) -> Result<()> {
    if let Ok(greeting) =
        Greeting::new(dice.arbitrary()?).and_then(|greeting| greeting.with_login("N0CALL", "k"))
    {
        assert_eq!(greeting.encode().filter(|byte| b" \n]".contains(byte)).count(), 5);
    }
    let mut now = Duration::from_millis(dice.arbitrary()?);
    let (mut scheduler, mut session) =
        (Scheduler::<6, 900>::with_capacity(Settings::new()), Session::new(now));
    let (mut queued, mut gone, mut unread) = (0, 0, Vec::new());
    while !dice.is_empty() {
        let (a, b, bytes): (u16, u8, &[u8]) = dice.arbitrary()?;
        unread.extend(match dice.int_in_range(0..=4)? {
            0 => format!("4:{a:X}\n").into(),
            1 => format!("3:+{a:X}\n").into(),
            2 => format!("#{b:X} 6:{}:{a:X}:3:{}\n", b % 3, "x".repeat(4 * usize::from(b))).into(),
            3 => [format!("#{b:X} {}:1:{a:X}:0:", 5 + b % 2).as_bytes(), bytes, b"\n"].concat(),
            _ => bytes.to_vec(),
        });
        let taken = session.process(&unread, now, &mut scheduler, |event| match event {
            Event::Queued(..) => queued += 1,
            Event::Answer(line) => assert!(line.ends_with("+\r\n") || line.ends_with("-\r\n")),
            _ => {}
        });
        assert!(taken == unread.len() || session.is_holding());
        unread.drain(..taken);
        now += Duration::from_millis(dice.arbitrary::<u16>()?.into());
        match scheduler.poll(now, |_, _| gone += 1) {
            Next::Transmit(burst) => {
                let (slots, clock, end) =
                    (scheduler.slots().unwrap(), scheduler.clock(), burst.deadline);
                assert!(now + burst.airtime < end && end <= now + Duration::from_secs(30));
                assert!((0..=16).all(|n| slots.contains(clock.slot(now + (end - now) * n / 16))));
                scheduler.on_air().for_each(|queued| assert_printable(queued.page));
                gone += scheduler.on_air().count();
                scheduler.sent(end);
            }
            Next::WaitUntil(time) => assert!(time > now),
            Next::Idle => {}
        }
        assert_eq!(queued, gone + scheduler.queued().len());
    }
    Ok(())
}

target!(check);
