//! Two connected stations, between which frames are lost, repeated and forged.
#![no_main]

use std::time::Duration;

use markspace::ax25::connection::{Connection, Event, LONGEST_FRAME, Route, Settings, Version};
use markspace::ax25::{Frame, Modulus, Pid};
use markspace_fuzz::{Dice, Result, target};

const ADDRESSES_LEN: usize = 14;

/// What a station has sent and heard on its first link.
#[derive(Default)]
struct Record {
    sent: Vec<u8>,
    heard: Vec<u8>,
    has_ended: bool,
}

impl Record {
    fn note(&mut self, event: Event<'_>) {
        match event {
            Event::Data(_, bytes) if !self.has_ended => self.heard.extend(bytes),
            Event::Ended(..) => self.has_ended = true,
            _ => {}
        }
    }
}

fn station(dice: &mut Dice<'_>, route: Route) -> Result<Connection<3000, 700>> {
    let mut settings = Settings::new();
    settings.version = *dice.choose(&[Version::V2_2, Version::V2_0])?;
    (settings.info_len, settings.window, settings.tries) =
        (dice.int_in_range(0..=300)?, dice.arbitrary()?, dice.arbitrary()?);
    Ok(Connection::with_capacity(route, settings))
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let route = Route::new("N0CALL".parse().unwrap(), "N1CALL".parse().unwrap());
    let mut ends = [station(dice, route.clone())?, station(dice, route.reversed())?];
    let (mut records, may_forge) = (<[Record; 2]>::default(), dice.arbitrary::<bool>()?);
    let (mut now, mut buffer, mut rng) = (Duration::ZERO, [0; LONGEST_FRAME], 1u32);
    ends[0].connect();
    while !dice.is_empty() {
        let (action, number): (u8, u8) = dice.arbitrary()?;
        let (side, other) = (usize::from(action & 1), usize::from(!action & 1));
        match action >> 1 & 15 {
            0 | 1 if records.iter().all(|record| !record.has_ended) => {
                let next = |_| {
                    rng = rng.wrapping_mul(69_069).wrapping_add(1);
                    (rng >> 24) as u8
                };
                let data = Vec::from_iter((0..9 * usize::from(number)).map(next));
                let pid = if action & 2 == 0 { Pid::NO_LAYER_3 } else { Pid::IPV4 };
                if ends[side].send_packet(pid, &data).is_ok() {
                    records[side].sent.extend(data);
                }
            }
            2 => ends[side].set_busy(number % 4 == 0),
            3 if number == 0 => ends[side].disconnect(|event| records[side].note(event)),
            3 if number == 1 => ends[side].abort(|event| records[side].note(event)),
            3..=6 => {
                now += Duration::from_millis(u64::from(number).pow(2));
                let next = ends[side].poll(now, action > 224, |event| records[side].note(event));
                assert!(next.is_none_or(|next| next >= now));
            }
            _ => {
                for count in 0.. {
                    let Some(frame) = ends[side].transmit(now, &mut buffer) else { break };
                    let modulus = [Modulus::Eight, Modulus::OneTwentyEight];
                    assert!(
                        count < 100
                            && modulus
                                .iter()
                                .any(|&modulus| Frame::parse_modulo(frame, modulus).is_ok())
                    );
                    let (fate, mut frame) = (dice.arbitrary::<u8>()?, frame.to_vec());
                    if may_forge && fate > 224 {
                        frame.splice(ADDRESSES_LEN.., dice.arbitrary::<Vec<u8>>()?);
                    }
                    for _ in 0..[1, 1, 0, 2][usize::from(fate % 4)] {
                        ends[other].receive(&frame, now, |event| records[other].note(event));
                    }
                }
                ends[side].sent(now);
            }
        }
        assert!(may_forge || records[side].sent.starts_with(&records[other].heard));
    }
    Ok(())
}

target!(check);
