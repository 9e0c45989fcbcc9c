//! PACTOR-I signals, made from the protocol's description. They share no code with the receiver.

use std::f32::consts::TAU;

/// In seconds.
pub const CYCLE: f64 = 1.25;
/// The control signal that heads a break-in.
const CS3: u16 = 0x34B;
/// The two that acknowledge.
const ANSWERS: [u16; 2] = [0x4D5, 0xAB2];

/// The tone for each 5 ms of a burst.
pub type Burst = Vec<bool>;

fn bits(bytes: &[u8], baud: usize) -> Burst {
    let bits = bytes.iter().flat_map(|byte| (0..8).map(move |n| byte >> n & 1 != 0));
    bits.flat_map(|bit| vec![bit; 200 / baud]).collect()
}

fn control(signal: u16) -> Burst {
    bits(&signal.to_le_bytes(), 100)[..24].into()
}

/// Data filled up with idle characters to `len`, then the status and the CRC.
pub fn body(data: &[u8], len: usize, status: u8) -> Vec<u8> {
    let mut bytes = data.to_vec();
    bytes.resize(len, 0x1E);
    bytes.push(status);
    let crc = bytes.iter().fold(0xFFFF_u16, |crc, &byte| {
        (0..8)
            .fold(crc ^ u16::from(byte), |crc, _| crc >> 1 ^ if crc & 1 != 0 { 0x8408 } else { 0 })
    });
    [bytes, (!crc).to_le_bytes().into()].concat()
}

/// An ordinary packet. The low bits of `status` are its counter.
pub fn packet(baud: usize, data: &[u8], status: u8) -> Burst {
    let header = if status & 1 == 0 { 0x55 } else { 0xAA };
    bits(&[vec![header], body(data, if baud == 100 { 8 } else { 20 }, status)].concat(), baud)
}

/// The packet with which a station takes over.
pub fn break_in(baud: usize, data: &[u8]) -> Burst {
    let (unused, len) = if baud == 100 { (8, 7) } else { (0, 18) };
    [control(CS3), vec![false; unused], bits(&body(data, len, 0), baud)].concat()
}

/// A call, which may ask for the long path.
pub fn call(callsign: &str, is_long_path: bool) -> Burst {
    let mut name = callsign.as_bytes().to_vec();
    name.resize(8, 0x0F);
    let again = bits(&name[..6], 200);
    name[0] ^= if is_long_path { 0xFF } else { 0 };
    [bits(&[0x55], 100), bits(&name, 100), again].concat()
}

/// Text in packets of eight-bit characters, counted from 1.
pub fn packets(baud: usize, text: &str) -> Vec<Burst> {
    let pieces = text.as_bytes().chunks(if baud == 100 { 8 } else { 20 });
    pieces.enumerate().map(|(n, piece)| packet(baud, piece, ((n + 1) % 4) as u8)).collect()
}

/// Audio that bursts are added to. Each is the inverse of the one before.
#[derive(Clone, Debug)]
pub struct Air {
    /// What has been sent, with a peak of 0.5.
    pub audio: Vec<f32>,
    /// In seconds: where the next burst starts, and the time from one to the next.
    pub now: f64,
    /// See `now`.
    pub period: f64,
    rate: f64,
    centre_hz: f32,
    cycles: usize,
}

impl Air {
    /// Silence, for signals around this frequency.
    pub fn new(sample_rate: u32, centre_hz: f32) -> Self {
        Self {
            audio: Vec::new(),
            now: 0.4321,
            period: CYCLE,
            rate: sample_rate.into(),
            centre_hz,
            cycles: 0,
        }
    }

    fn key(&mut self, start: f64, burst: &[bool], level: f32) {
        let (first, mut phase) = ((start * self.rate) as usize, (start as f32 * 7.3).fract());
        let len = (burst.len() as f64 * self.rate / 200.0) as usize;
        self.audio.resize(self.audio.len().max(first + len + self.rate as usize / 5), 0.0);
        for n in 0..len {
            let is_high =
                burst[(n as f64 * 200.0 / self.rate) as usize] == self.cycles.is_multiple_of(2);
            phase = (phase
                + (self.centre_hz + if is_high { 100.0 } else { -100.0 }) / self.rate as f32)
                .fract();
            self.audio[first + n] += level * (TAU * phase).sin();
        }
    }

    /// Sends each burst so many times. Where the cycle has room, each has 30 ms of steady tone before it,
    /// and the other station answers.
    pub fn send(&mut self, bursts: &[Burst], copies: usize) -> &mut Self {
        for (n, burst) in bursts.iter().enumerate().flat_map(|sent| vec![sent; copies]) {
            let lead = if self.period >= CYCLE { 6 } else { 0 };
            self.key(
                self.now - lead as f64 / 200.0,
                &[&vec![false; lead], &burst[..]].concat(),
                0.5,
            );
            if lead > 0 {
                self.key(self.now + 1.06, &control(ANSWERS[n % 2]), 0.3);
            }
            (self.now, self.cycles) = (self.now + self.period, self.cycles + 1);
        }
        self
    }

    /// Moves on to the other station's place in the cycle.
    pub fn change_over(&mut self) -> &mut Self {
        self.now += 0.84;
        self
    }
}
