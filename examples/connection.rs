//! One packet station connects to another, asks a question, and hangs up. Every fourth frame is lost.

use std::error::Error;
use std::time::Duration;

use markspace::ax25::Frame;
use markspace::ax25::connection::{Connection, Event, LONGEST_FRAME, Route, Settings};

const CALLER: usize = 0;
const BBS: usize = 1;

fn main() -> Result<(), Box<dyn Error>> {
    let route = Route::new("N0CALL".parse()?, "N0BBS".parse()?);
    let mut ends =
        [route.clone(), route.reversed()].map(|route| Connection::new(route, Settings::new()));
    ends[CALLER].connect();
    ends[CALLER].send(b"Any mail?\r")?;

    let (mut buffer, mut frames) = ([0; LONGEST_FRAME], 0);
    for second in 0..120 {
        // Here the stations take turns. On the air, each sends when the channel is free.
        let (now, sender) = (Duration::from_secs(second), second as usize % 2);
        let (receiver, mut has_data) = (1 - sender, false);
        ends[sender].poll(now, false, |event| println!("       {event:?}"));
        while let Some(frame) = ends[sender].transmit(now, &mut buffer) {
            frames += 1;
            let (shown, is_lost) =
                (Frame::parse_modulo(frame, ends[sender].modulus())?, frames % 4 == 0);
            println!("{second:3} s  {shown}{}", if is_lost { "  (lost)" } else { "" });
            if !is_lost {
                ends[receiver]
                    .receive(frame, now, |event| has_data |= matches!(event, Event::Data(..)));
            }
        }
        ends[sender].sent(now);

        if has_data && receiver == BBS {
            ends[BBS].send(b"No mail for N0CALL. 73\r")?;
        } else if has_data {
            ends[CALLER].disconnect(|_| {});
        }
        if ends.iter().all(Connection::is_idle) {
            return Ok(());
        }
    }
    Err("the link did not close".into())
}
