//! What an AGWPE client asks for.

use std::io::{BufReader, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use markspace::ax25::connection::{Ending, Route};
use markspace::ax25::{Control, Frame, MAX_FRAME_LEN};

use super::super::clients::Complaints;
use super::client::{Client, ended};
use super::{Message, Server};
use crate::console::failure::remark;
use crate::console::interrupt::POLL;
use crate::station::links::{NoCall, Owner};

/// Dire Wolf's, which clients know.
const VERSION: [u32; 2] = [2005, 127];
const PORTS: &str = "1;Port1 markspace;\0";
/// By this TXDELAY, TXTAIL and persistence, LinBPQ would take us for QtSoundModem.
const QT_SOUND_MODEM: [u8; 3] = [24, 3, 100];
const NOT_MEASURED: u8 = 0xFF;

struct Session<'a> {
    server: &'a Server,
    client: &'a Client,
    owner: Owner,
}

fn check_port(message: &Message) -> Result<()> {
    ensure!(message.port == 0, "it is for port {}, and ours is 0", message.port);
    Ok(())
}

impl Session<'_> {
    fn route(&self, message: &Message) -> Result<Route> {
        check_port(message)?;
        let direct = Route::new(message.from.address()?, message.to.address()?);
        Ok(message.path()?.0.into_iter().try_fold(direct, Route::via)?)
    }

    fn port_settings(&self) -> Vec<u8> {
        let (timing, links) = (self.server.station.timing(), self.server.links);
        let tens = |time: Duration| (time.as_millis() / 10).min(255) as u8;
        let mut access = [tens(timing.tx_delay), tens(timing.tx_tail), timing.access.persistence];
        access[2] += u8::from(access == QT_SOUND_MODEM);
        let baud_code = (timing.baud / 1200.0).log2().round() as u8;
        let rest =
            [tens(timing.access.slot_time), links.settings.window, links.count() as u8, 0, 0, 0, 0];
        [&[baud_code, NOT_MEASURED][..], &access, &rest].concat()
    }

    fn register(&self, message: &Message) -> Result<()> {
        check_port(message)?;
        let own = self.client.learn(message.from)?;
        ensure!(
            self.server.links.listen(own, &self.owner),
            "another client has {own}, or there are too many callsigns"
        );
        Ok(())
    }

    fn send_unconnected(&self, message: &Message) -> Result<()> {
        let route = self.route(message)?;
        let mut frame = Frame::ui(route.own(), route.remote(), message.path()?.1);
        frame.control = Control::Ui(message.protocol());
        let frame =
            route.path().iter().try_fold(frame, |frame, &address| frame.via(address.into()))?;
        Ok(self.server.station.send(frame.emit(&mut [0; MAX_FRAME_LEN])?, None)?)
    }

    fn say_there_is_no_link(&self, message: &Message) {
        let remote = message.to.address().map(|address| address.to_string()).unwrap_or_default();
        self.client.post(&Message {
            port: message.port,
            ..ended([message.to, message.from], remote, Ending::Closed)
        });
    }

    fn call(&self, message: &Message) -> Result<()> {
        let route = self.route(message).inspect_err(|_| self.say_there_is_no_link(message))?;
        self.client.learn(message.from).and(self.client.learn(message.to))?;
        match self.server.links.call(route, &self.owner) {
            Ok(()) => Ok(()),
            Err(NoCall::Connected) => bail!("it has that link already"),
            Err(NoCall::Because(cause)) => {
                self.say_there_is_no_link(message);
                bail!(cause)
            }
        }
    }

    fn obey(&self, message: &Message) -> Result<()> {
        let Server { station, links, .. } = self.server;
        let answer = |data: &[u8]| self.client.post(&message.answer(data));
        let count = |count: usize| answer(&(count as u32).to_le_bytes());
        match message.kind {
            b'R' => answer(VERSION.map(u32::to_le_bytes).as_flattened()),
            b'G' => answer(PORTS.as_bytes()),
            b'g' => answer(&self.port_settings()),
            b'm' => _ = self.client.wants_text.fetch_not(Ordering::Relaxed),
            b'k' => _ = self.client.wants_raw.fetch_not(Ordering::Relaxed),
            b'y' => count(check_port(message).map_or(0, |()| station.status().waiting)),
            b'Y' => count(self.route(message).map_or(0, |route| links.outstanding(&route))),
            b'X' => {
                let outcome = self.register(message);
                answer(&[outcome.is_ok().into()]);
                outcome?;
            }
            b'x' => {
                links.stop_listening(check_port(message).and(message.from.address())?, &self.owner)
            }
            b'M' | b'V' => self.send_unconnected(message)?,
            b'K' => {
                check_port(message)?;
                station.send(message.data.get(1..).context("it has no frame")?, None)?;
            }
            b'C' | b'v' | b'c' => self.call(message)?,
            b'D' => {
                links.send(&self.route(message)?, &self.owner, message.protocol(), &message.data)?
            }
            b'd' if !self.route(message).is_ok_and(|route| links.hang_up(&route, &self.owner)) => {
                self.say_there_is_no_link(message)
            }
            _ => {}
        }
        Ok(())
    }
}

/// Returns when the client has gone.
pub(super) fn serve(reader: impl Read, client: &Arc<Client>, server: &Server) {
    let session = Session { server, client, owner: Arc::clone(client) as Owner };
    let (mut reader, mut complaints) = (BufReader::new(reader), Complaints::default());
    let end = loop {
        while session.owner.is_behind() {
            std::thread::sleep(POLL);
        }
        let message = match Message::read(&mut reader) {
            Ok(message) => message,
            Err(error) => break error,
        };
        if let Err(error) = session.obey(&message) {
            complaints.make(
                &client.outbox,
                format_args!("`{}` is refused: {error:#}", char::from(message.kind)),
            );
        }
    };
    if end.kind() == ErrorKind::InvalidData {
        remark(format_args!("{}: {end}", client.outbox.name()));
    }
    server.links.leave(&session.owner);
}
