//! Two stations on one simulated channel, which loses, repeats and delays frames.

use std::time::Duration;

use markspace_ax25::connection::{
    Connection, Ending, Event, LONGEST_FRAME, Route, Settings, State,
};

const TICK: Duration = Duration::from_millis(20);
/// Flags before and after the frames of a transmission.
const FLAGS: Duration = Duration::from_millis(330);
const BAUD: f32 = 1200.0;

/// The shares of frames that are lost and repeated, and the longest that one is delayed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Faults {
    pub(crate) lost: f32,
    pub(crate) repeated: f32,
    pub(crate) delay: Duration,
}

#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) heard: [Vec<u8>; 2],
    /// How the first link ended at each station, and the bytes that were not acknowledged.
    pub(crate) endings: [Option<(Ending, usize)>; 2],
    /// When the last byte arrived.
    pub(crate) took: Duration,
}

/// The first station calls, both send, and it hangs up when all has arrived.
pub(crate) fn contact(settings: Settings, faults: Faults, data: [&[u8]; 2], seed: u64) -> Outcome {
    let (mut rng, mut outcome) = (fastrand::Rng::with_seed(seed), Outcome::default());
    let route = Route::new("N0CALL-1".parse().unwrap(), "N0CALL-2".parse().unwrap());
    let mut ends = [route.clone(), route.reversed()].map(|route| Connection::new(route, settings));
    let (mut unsent, mut on_the_way) = (data, Vec::<(Duration, usize, Vec<u8>)>::new());
    let (mut free_at, mut arrivals) = (Duration::ZERO, [Duration::ZERO; 2]);
    ends[0].connect();
    for now in (0..1_000_000).map(|tick| TICK * tick) {
        for (side, end) in ends.iter_mut().enumerate() {
            let is_done = (outcome.heard[0].len() == data[1].len() || outcome.endings[1].is_some())
                && unsent[0].is_empty();
            let mut note = |event: Event<'_>| match event {
                Event::Data(_, bytes) => {
                    outcome.heard[side].extend(bytes);
                    outcome.took = now;
                }
                Event::Ended(ending, lost) => {
                    _ = outcome.endings[side].get_or_insert((ending, lost + unsent[side].len()))
                }
                _ => {}
            };
            for (_, _, frame) in
                on_the_way.extract_if(.., |(due, to, _)| *due <= now && *to == side)
            {
                end.receive(&frame, now, &mut note);
            }
            if now >= free_at {
                end.sent(now);
            }
            end.poll(now, now < free_at, &mut note);
            if side == 0 && is_done && end.state() == State::Connected {
                end.disconnect(&mut note);
            }
            // What follows a loss is not sent on a later link.
            while outcome.endings[side].is_none()
                && let Some(piece) =
                    unsent[side].chunks(512).next().filter(|piece| end.send(piece).is_ok())
            {
                unsent[side] = &unsent[side][piece.len()..];
            }
            // A slot of 100 ms is taken with a chance of a quarter.
            if now < free_at || rng.u8(..20) > 0 {
                continue;
            }
            let mut sent_at = now + FLAGS;
            while let Some(frame) = end.transmit(now, &mut [0; LONGEST_FRAME]) {
                sent_at += Duration::from_secs_f32(8.1 * (frame.len() + 3) as f32 / BAUD);
                free_at = sent_at;
                for _ in 0..1 + u8::from(rng.f32() < faults.repeated) {
                    arrivals[side] = arrivals[side].max(sent_at + faults.delay.mul_f32(rng.f32()));
                    on_the_way.extend(
                        (rng.f32() >= faults.lost)
                            .then(|| (arrivals[side], 1 - side, frame.to_vec())),
                    );
                }
            }
        }
        if ends.iter().all(Connection::is_idle) && on_the_way.is_empty() {
            return outcome;
        }
    }
    panic!("the link neither works nor ends: {ends:?}");
}
