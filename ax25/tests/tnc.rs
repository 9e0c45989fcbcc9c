//! The TNC's scheduler, as transcripts in time.

use std::time::Duration;

use markspace_ax25::tnc::{Dropped, Event, Next, Scheduler, Settings};
use markspace_ax25::{Config, Frame, MAX_FRAME_LEN, Receiver, SendError, Transmitter};

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

fn frame(text: &str) -> Vec<u8> {
    let frame = Frame::ui("N0CALL".parse().unwrap(), "CQ".parse().unwrap(), text.as_bytes());
    frame.emit(&mut [0; MAX_FRAME_LEN]).unwrap().to_vec()
}

fn text(frame: &[u8]) -> String {
    String::from_utf8_lossy(Frame::parse(frame).unwrap().info).trim().into()
}

fn noting(log: &mut Vec<String>) -> impl FnMut(Event<'_>) {
    |event| {
        log.push(match event {
            Event::Sent(_, frame) => text(frame),
            Event::Dropped(_, frame, why) => format!("{} {why:?}", text(frame)),
            other => format!("{other:?}"),
        })
    }
}

fn eager() -> Scheduler {
    let mut settings = Settings::new(1200.0);
    settings.access.persistence = 255;
    Scheduler::new(settings, 1)
}

/// Follows the scheduler's own times, until it wants to send or has nothing to wait for.
fn wait(
    scheduler: &mut Scheduler,
    mut now: Duration,
    carrier: bool,
    log: &mut Vec<String>,
) -> (Next, Duration) {
    loop {
        match scheduler.poll(now, carrier, noting(log)) {
            Next::WaitUntil(time) => now = time,
            next => return (next, now),
        }
    }
}

#[test]
fn a_digipeat_goes_first_without_a_random_wait_and_a_full_queue_has_room_for_it() {
    let (mut scheduler, mut log) = (Scheduler::new(Settings::new(1200.0), 1), Vec::new());
    scheduler.settings_mut().access.persistence = 0;
    (0..16).for_each(|n| assert!(scheduler.send(&frame(&n.to_string()), ms(0)).is_ok()));
    assert_eq!(scheduler.send(&frame("more"), ms(0)), Err(SendError::Full));
    assert_eq!(scheduler.poll(ms(0), false, |_| {}), Next::WaitUntil(ms(100)));
    scheduler.repeat(&frame("digi"), ms(1)).unwrap();
    assert_ne!(scheduler.poll(ms(1), true, |_| {}), Next::Transmit);
    let mut patient = scheduler.clone();
    patient.settings_mut().repeats_wait = true;
    assert_eq!(patient.poll(ms(2), false, |_| {}), Next::WaitUntil(ms(100)));
    assert_eq!(scheduler.poll(ms(2), false, |_| {}), Next::Transmit);
    scheduler.feed(ms(0), |_| true);
    scheduler.sent(ms(4000), noting(&mut log));
    assert!(log[..3] == ["digi", "0", "1"] && log.len() == 17, "{log:?}");
}

#[test]
fn a_stuck_carrier_expires_digipeats_is_reported_and_is_not_waited_for_for_ever() {
    let (mut scheduler, mut log) = (eager(), Vec::new());
    scheduler.send(&frame("client"), ms(0)).unwrap();
    scheduler.repeat(&frame("digi"), ms(0)).unwrap();
    assert_eq!(wait(&mut scheduler, ms(0), true, &mut log), (Next::Transmit, ms(60_000)));
    scheduler.feed(ms(0), |_| true);
    scheduler.sent(ms(61_000), noting(&mut log));
    assert_eq!(scheduler.poll(ms(62_000), false, noting(&mut log)), Next::Idle);
    assert_eq!(log, ["digi Stale", "ChannelStuck", "client", "ChannelFree"]);
}

#[test]
fn a_frame_of_a_connection_outlasts_the_transmission_that_it_came_in() {
    let mut scheduler = eager();
    for control in ["03f0", "73"] {
        let frame = testkit::hex(&format!("9c608682989860 9c6084849a40e1 {control}"));
        scheduler.repeat(&frame, ms(0)).unwrap();
    }
    scheduler.poll(ms(25_000), true, |_| {});
    assert_eq!(scheduler.waiting(), 1);
    scheduler.poll(ms(60_000), true, |_| {});
    assert_eq!(scheduler.waiting(), 0);
}

#[test]
fn what_cannot_be_sent_is_dropped_with_its_reason() {
    let (mut scheduler, mut log) = (eager(), Vec::new());
    scheduler.settings_mut().longest = ms(1000);
    for text in [format!("{:200}", "long"), "cut".into(), "unkeyed".into()] {
        scheduler.send(&frame(&text), ms(0)).unwrap();
    }
    for second in 0.. {
        if scheduler.poll(ms(1000 * second), false, noting(&mut log)) != Next::Transmit {
            assert_eq!(second, 300);
            break;
        }
        scheduler.feed(ms(0), |_| true);
        scheduler.cut_off(
            ms(1000 * second),
            ms(if second < 3 { 350 } else { 0 }),
            noting(&mut log),
        );
    }
    scheduler.send(&frame("last"), ms(400_000)).unwrap();
    scheduler.clear(noting(&mut log));
    assert_eq!(log, ["long TooLong", "cut CutOff", "unkeyed NoTransmitter", "last Cleared"]);
    assert_eq!(Dropped::CutOff.to_string(), "its transmission was cut off 3 times");
}

#[test]
fn frames_join_until_the_tail_or_the_end_of_the_burst() {
    let mut scheduler = eager();
    scheduler.settings_mut().burst = ms(800);
    let mut joins = |signal, count| {
        (0..count).for_each(|_| assert!(scheduler.send(&frame("x"), ms(0)).is_ok()));
        let before = scheduler.waiting();
        scheduler.feed(ms(signal), |_| true);
        before - scheduler.waiting()
    };
    // The flags take 300 ms, and each frame 134.
    assert_eq!([joins(0, 1), joins(440, 1), joins(430, 3)], [1, 0, 2]);
}

#[test]
fn after_a_cut_at_any_moment_only_the_frames_that_a_receiver_can_have_heard_count_as_sent() {
    for cut in (0..900).step_by(7) {
        let (mut scheduler, mut log) = (eager(), Vec::new());
        let mut transmitter = Transmitter::new(Config::new(8000)).unwrap();
        ["a", "b", "c"]
            .iter()
            .for_each(|text| assert!(scheduler.send(&frame(text), ms(0)).is_ok()));
        scheduler.feed(ms(0), |frame| transmitter.send_bytes(frame).is_ok());
        let mut audio = vec![0.0; 8 * cut];
        transmitter.fill(&mut audio);
        scheduler.cut_off(ms(0), ms(cut as u64), noting(&mut log));

        let (mut receiver, mut heard) = (Receiver::new(Config::new(8000)).unwrap(), Vec::new());
        receiver.process(&audio, |frame| heard.push(text(frame.bytes())));
        receiver.flush(|frame| heard.push(text(frame.bytes())));
        assert!(
            heard.starts_with(&log) && heard.len() <= log.len() + 1,
            "{cut}: {heard:?} {log:?}"
        );
        assert_eq!(scheduler.waiting(), 3 - log.len());
        assert!((3 - transmitter.queued()).abs_diff(heard.len()) <= 1, "{cut}");
    }
}
