//! The AGWPE server.

mod client;
mod message;
pub(crate) mod monitor;
mod session;

use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use markspace::ax25::Received;
use markspace::ax25::connection::Settings;
use socket2::SockRef;

use super::clients::Clients;
use crate::station::links::Links;
use crate::station::packet::Station;
use client::Client;
pub(crate) use message::Message;

/// In bytes. The system would take megabytes for a client that does not read, and its links would go on
/// acknowledging data for hours.
const SEND_BUFFER: usize = 1 << 16;

pub(super) struct Server {
    station: &'static Station,
    pub(super) links: &'static Links,
    pub(super) clients: &'static Clients<Arc<Client>>,
}

impl Server {
    pub(super) fn new(station: &'static Station, settings: Settings) -> &'static Self {
        Box::leak(Box::new(Self {
            station,
            links: Links::new(station, settings),
            clients: Clients::new(),
        }))
    }

    /// Serves clients from now on.
    pub(super) fn accept(&'static self, listener: TcpListener) {
        self.links.start();
        self.clients.accept(listener, Client::new, |stream, client| {
            let _ = SockRef::from(stream).set_send_buffer_size(SEND_BUFFER);
            session::serve(stream, client, self)
        });
    }

    fn text(&self, bytes: &[u8]) -> Option<Message> {
        Some(monitor::message(&self.links.parse(bytes)?, chrono::Local::now().format("%H:%M:%S")))
    }

    fn show(&self, text: Option<Message>, raw: Option<Message>) {
        self.clients.each(|client| {
            for (message, is_wanted) in [(&raw, &client.wants_raw), (&text, &client.wants_text)] {
                message
                    .iter()
                    .filter(|_| is_wanted.load(Ordering::Relaxed))
                    .for_each(|message| client.monitor(message));
            }
        });
    }

    pub(super) fn heard(&self, frame: Received<'_>) {
        if self.clients.count() > 0 {
            let text = self.text(frame.bytes());
            let calls = text.as_ref().map(|text| [text.from, text.to]).unwrap_or_default();
            self.show(text, Some(Message::new(b'K', calls, [&[0], frame.bytes()].concat())));
        }
        self.links.heard(frame);
    }

    pub(super) fn sent(&self, frame: &[u8]) {
        if self.clients.count() > 0 {
            self.show(self.text(frame).map(|text| Message { kind: b'T', ..text }), None);
        }
    }
}
