//! A KISS TNC and digipeater for AFSK 1200. A board supplies the five functions of [`Board`].

use core::mem::MaybeUninit;
use core::time::Duration;

use markspace::ax25::digipeat::Digipeater;
use markspace::ax25::kiss::{self, Command, Message, Port};
use markspace::ax25::small::{Receiver, Transmitter};
use markspace::ax25::tnc::{Event, Next, Scheduler, Settings};
use markspace::ax25::{Address, Config, ConfigError, Modem};

/// In Hz, of the ADC and of the DAC.
pub const SAMPLE_RATE: u32 = 9600;
/// The samples in one of the DMA's buffers, and their time.
pub const BLOCK: usize = SAMPLE_RATE as usize / 100;
const BLOCK_TIME: Duration = Duration::from_millis(10);
/// Bytes in a frame with eight digipeaters and 256 bytes of information.
const LONGEST_FRAME: usize = 329;
/// Bytes that wait for the serial port: the longest frame with every byte escaped, and more.
const TO_HOST: usize = 1024;

/// What a board supplies. Its panic handler and its watchdog must release the key.
pub trait Board {
    /// Waits until the ADC has filled a buffer, and copies it to `heard`. The DAC gets `to_play`,
    /// and plays it after the buffer that it has just begun.
    fn exchange(&mut self, to_play: &[i16; BLOCK], heard: &mut [i16; BLOCK]);
    /// The next byte from the computer, if one has come.
    fn read(&mut self) -> Option<u8>;
    /// Sends a byte to the computer, or returns `false` if the port has no room for it now.
    fn write(&mut self, byte: u8) -> bool;
    /// Keys the radio, or releases it.
    fn set_ptt(&mut self, is_on: bool);
    /// Shows that something was lost, as by a lamp. KISS has no way to say so.
    fn report(&mut self, loss: Loss);
}

/// What was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// A message from the computer was damaged, too long, or a command that this TNC lacks.
    NotUnderstood,
    /// A frame found the queue full, or could not be sent in time.
    NotSent,
    /// A frame was heard, but the computer is not reading.
    NotDelivered,
}

#[derive(Clone, Copy)]
enum Key {
    Up,
    /// So much of the signal has been made.
    Down(Duration),
    /// So many more buffers must begin before the last sample has played.
    Draining(u8),
}

/// The TNC. Call [`step`](Self::step) for ever.
pub struct Tnc<'a> {
    receiver: &'a mut Receiver,
    transmitter: Transmitter,
    /// Room for eight frames from the computer, and one to repeat.
    scheduler: Scheduler<9, 2970>,
    digipeater: Digipeater<48>,
    from_host: kiss::Decoder<{ LONGEST_FRAME + 1 }>,
    to_host: heapless::Deque<u8, TO_HOST>,
    to_play: [i16; BLOCK],
    key: Key,
    now: Duration,
}

impl<'a> Tnc<'a> {
    /// Makes a TNC that repeats for `address` and for `WIDE1-1`. Stations on one channel need
    /// different seeds, such as the chip's serial number.
    ///
    /// # Errors
    /// If the modem does not take `SAMPLE_RATE`.
    pub fn new(
        place: &'a mut MaybeUninit<Receiver>,
        address: Address,
        seed: u64,
    ) -> Result<Self, ConfigError> {
        // A digipeater would spread the rare frame that a repair gets wrong.
        let config = Config::new(SAMPLE_RATE).with_repair(false);
        Ok(Self {
            receiver: Receiver::new_in(place, config)?,
            transmitter: Transmitter::new(config)?,
            scheduler: Scheduler::with_capacity(Settings::new(Modem::AFSK_1200.baud()), seed),
            digipeater: Digipeater::with_capacity(address).with_wide_hops(1),
            from_host: kiss::Decoder::with_capacity(),
            to_host: heapless::Deque::new(),
            to_play: [0; BLOCK],
            key: Key::Up,
            now: Duration::ZERO,
        })
    }

    /// Does the work of one buffer.
    pub fn step(&mut self, board: &mut impl Board) {
        let mut heard = [0; BLOCK];
        board.exchange(&self.to_play, &mut heard);
        self.now += BLOCK_TIME;
        self.receive(&heard, board);
        self.serve_host(board);
        self.transmit(board);
    }

    fn receive(&mut self, heard: &[i16], board: &mut impl Board) {
        self.receiver.process(heard, |frame| {
            let bytes = Message::new(Port::FIRST, Command::Data(frame.bytes())).encode();
            match self.to_host.len() + bytes.clone().count() <= TO_HOST {
                true => bytes.for_each(|byte| _ = self.to_host.push_back(byte)),
                false => board.report(Loss::NotDelivered),
            }
            if let Some(repeat) =
                self.digipeater.repeat(frame.bytes(), self.now, &mut [0; LONGEST_FRAME])
                && self.scheduler.repeat(repeat, self.now).is_err()
            {
                board.report(Loss::NotSent);
            }
        });
    }

    fn serve_host(&mut self, board: &mut impl Board) {
        while self.to_host.front().is_some_and(|&byte| board.write(byte)) {
            self.to_host.pop_front();
        }
        while let Some(byte) = board.read() {
            self.from_host.process(&[byte], |message| {
                let command = message.ok().filter(|message| message.port == Port::FIRST);
                let obeyed = command
                    .ok_or(Loss::NotUnderstood)
                    .and_then(|message| obey(message.command, &mut self.scheduler, self.now));
                obeyed.unwrap_or_else(|loss| board.report(loss));
            });
        }
    }

    fn transmit(&mut self, board: &mut impl Board) {
        self.to_play.fill(0);
        if let Key::Up = self.key {
            let dropped = |event: Event<'_>| {
                if let Event::Dropped(..) = event {
                    board.report(Loss::NotSent);
                }
            };
            if self.scheduler.poll(self.now, self.receiver.carrier_detected(), dropped)
                == Next::Transmit
            {
                // KISS cannot ask for more than 2.55 s, which the transmitter takes.
                let _ = self.transmitter.set_tx_delay(self.scheduler.settings().tx_delay);
                let _ = self.transmitter.set_tx_tail(self.scheduler.settings().tx_tail);
                board.set_ptt(true);
                self.key = Key::Down(Duration::ZERO);
            }
        }
        self.key = match self.key {
            Key::Up => Key::Up,
            Key::Down(signal) => {
                self.scheduler.feed(signal, |frame| self.transmitter.send_bytes(frame).is_ok());
                match self.transmitter.fill(&mut self.to_play) {
                    BLOCK => Key::Down(signal + BLOCK_TIME),
                    _ => Key::Draining(3),
                }
            }
            Key::Draining(1) => {
                board.set_ptt(false);
                self.scheduler.sent(self.now, |_| {});
                Key::Up
            }
            Key::Draining(left) => Key::Draining(left - 1),
        };
    }
}

fn obey<const FRAMES: usize, const BYTES: usize>(
    command: Command<'_>,
    scheduler: &mut Scheduler<FRAMES, BYTES>,
    now: Duration,
) -> Result<(), Loss> {
    let settings = scheduler.settings_mut();
    match command {
        Command::Data(frame) => {
            return scheduler.send(frame, now).map(drop).map_err(|_| Loss::NotSent);
        }
        Command::TxDelay(ticks) => settings.tx_delay = ticks.into(),
        Command::TxTail(ticks) => settings.tx_tail = ticks.into(),
        Command::Persistence(chance) => settings.access.persistence = chance,
        Command::SlotTime(ticks) => settings.access.slot_time = ticks.into(),
        Command::FullDuplex(is_on) => settings.access.full_duplex = is_on,
        Command::Poll | Command::Return => {}
        _ => return Err(Loss::NotUnderstood),
    }
    Ok(())
}
