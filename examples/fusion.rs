//! Sends a System Fusion call with a position, and follows it as a receiver does.

use markspace::ysf::{
    Call, Config, Event, Position, Received, Receiver, Sender, Speech, Transmitter,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let config = Config::new(48_000);
    let mut sender = Sender::new(Call::new("N0CALL".parse()?));
    sender.set_position(Some(Position::new(49.058, -72.029)?.with_motion(30, 90)?));

    let mut transmitter = Transmitter::new(config)?;
    transmitter.send(&sender.header())?;
    // A vocoder would supply these, one every 20 ms.
    let mut speech = std::iter::repeat_n(Speech::HALF_RATE_SILENCE, 100);
    while let Some(frame) = sender.voice(&mut speech)? {
        transmitter.send(&frame)?;
    }
    transmitter.send(&sender.terminator())?;

    let mut vocoder_frames = 0;
    let mut follow = |received: Received<'_>| match received.event() {
        Event::Frame(frame) => vocoder_frames += frame.voice().len(),
        Event::End { .. } => println!("{received}, after {vocoder_frames} vocoder frames"),
        _ => println!("{received}"),
    };
    let mut receiver = Receiver::new(config)?;
    let mut block = [0.0; 256];
    while let n @ 1.. = transmitter.fill(&mut block) {
        receiver.process(&block[..n], &mut follow);
    }
    receiver.flush(follow);
    Ok(())
}
