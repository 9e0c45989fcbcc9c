//! What passes to and from a KISS client.

use std::io::{ErrorKind, Read};

use markspace::ax25::SendError;
use markspace::ax25::kiss::{self, Command, Decoder, Message, Port};

use super::clients::Complaints;
use crate::console::failure::remark;
use crate::station::Outbox;
use crate::station::packet::{Receipt, Station};

pub(super) fn tell(client: &Outbox, command: Command<'_>) {
    client.post(Message::new(Port::FIRST, command).encode().collect());
}

struct Session<'a> {
    station: &'a Station,
    client: &'a Outbox,
    complaints: Complaints,
    is_held_back: bool,
}

impl Session<'_> {
    fn complain(&mut self, complaint: impl std::fmt::Display) {
        self.complaints.make(self.client, complaint);
    }

    fn send(&mut self, bytes: &[u8], id: Option<[u8; 2]>) {
        let client = self.client;
        let receipt = || {
            let client = client.clone();
            id.map(|id| {
                Box::new(move || tell(&client, Command::AckMode { id, frame: &[] })) as Receipt
            })
        };
        let mut outcome = self.station.try_send(bytes, receipt());
        let is_full = outcome == Err(SendError::Full);
        if !std::mem::replace(&mut self.is_held_back, is_full) && is_full {
            remark(format_args!("the transmit queue is full, so {} is held back", client.name()));
        }
        if is_full {
            outcome = self.station.send(bytes, receipt());
        }
        outcome.unwrap_or_else(|error| self.complain(error));
    }

    fn obey(&mut self, message: Result<Message<'_>, kiss::ParseError>) {
        let command = match message {
            Ok(Message { port: Port::FIRST, command, .. }) => command,
            // Linux probes for checksums on port 8.
            Ok(Message { port, command: Command::Data(_) | Command::AckMode { .. }, .. }) => {
                return self.complain(format_args!(
                    "a frame for port {} is ignored; ours is 0",
                    port.get()
                ));
            }
            Ok(_) | Err(kiss::ParseError::Unknown(_)) => return,
            Err(error) => return self.complain(error),
        };
        match command {
            Command::Data(frame) => self.send(frame, None),
            Command::AckMode { id, frame } => self.send(frame, Some(id)),
            Command::TxDelay(time) => self.station.adjust(|timing| timing.tx_delay = time.into()),
            Command::TxTail(time) => self.station.adjust(|timing| timing.tx_tail = time.into()),
            Command::SlotTime(time) => {
                self.station.adjust(|timing| timing.access.slot_time = time.into())
            }
            Command::Persistence(chance) => {
                self.station.adjust(|timing| timing.access.persistence = chance)
            }
            Command::FullDuplex(on) => self.station.adjust(|timing| timing.access.full_duplex = on),
            // The query that fldigi and Dire Wolf answer.
            Command::SetHardware(b"TNC:") => {
                tell(
                    self.client,
                    Command::SetHardware(
                        concat!("TNC:markspace ", env!("CARGO_PKG_VERSION")).as_bytes(),
                    ),
                );
            }
            // Frames come unasked, and there is no other mode to return to.
            _ => {}
        }
    }
}

/// Returns when the client has gone.
pub(super) fn serve(mut reader: impl Read, client: &Outbox, station: &Station) {
    let (mut decoder, mut bytes) = (Decoder::new(), [0; 4096]);
    let mut session =
        Session { station, client, complaints: Complaints::default(), is_held_back: false };
    loop {
        match reader.read(&mut bytes) {
            Ok(count @ 1..) => decoder.process(&bytes[..count], |message| session.obey(message)),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            _ => return,
        }
    }
}
