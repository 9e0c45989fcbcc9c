//! A packet station's links: who uses each, and when their frames join the transmit queue.

mod options;

use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use markspace::ax25::connection::{
    Connection, Event, LONGEST_FRAME, QueueError, Route, Settings, State,
};
use markspace::ax25::{Address, Control, Frame, Modulus, Pid, Received};

use super::Trouble;
use super::packet::Station;
use crate::console::failure::remark;
use crate::console::interrupt::POLL;
use crate::sync::{lock, wait};
pub(crate) use options::Options;

const MOST_LINKS: usize = 64;
const MOST_CALLSIGNS: usize = 256;
/// Bytes that may wait on one link.
const QUEUE_BYTES: usize = 64 << 10;
/// How often the timers and the carrier are looked at while there are links.
const TICK: Duration = Duration::from_millis(10);
/// Frames are made once the channel is free, so that they answer all that was heard. After a carrier of
/// this long they are made anyway, and the station's rule for a stuck channel takes over.
const LONGEST_OVER: Duration = Duration::from_secs(70);

/// Whoever has a link, or waits for calls. It must not wait, or call [`Links`].
pub(crate) trait User: Send + Sync {
    fn tell(&self, route: &Route, event: Event<'_>);

    /// Whether the other station must hold its data back.
    fn is_behind(&self) -> bool;
}

pub(crate) type Owner = Arc<dyn User>;

struct Link {
    connection: Box<Connection<QUEUE_BYTES>>,
    /// A link that has none is closed.
    owner: Option<Owner>,
    /// The receipt of each frame that is with the station holds a share of this.
    under_way: Arc<()>,
    frames_heard: u64,
    /// Bytes that came, and were acknowledged, after its owner had gone.
    unread: usize,
}

impl Link {
    fn is_of(&self, user: &Owner) -> bool {
        self.owner.as_ref().is_some_and(|owner| Arc::ptr_eq(owner, user))
    }

    fn is_under_way(&self) -> bool {
        Arc::strong_count(&self.under_way) > 1
    }

    /// Does something with the connection, and passes on what happens. A call goes to `listener`.
    fn act(
        &mut self,
        listener: Option<&Owner>,
        action: impl FnOnce(&mut Connection<QUEUE_BYTES>, &mut dyn FnMut(Event<'_>)),
    ) {
        let Self { connection, owner, unread, .. } = self;
        let route = connection.route().clone();
        let (own, remote) = (route.own(), route.remote());
        // Data for nobody is refused, but only once ours has gone: two such links would wait for ever.
        let is_spent = connection.state() != State::Disconnected && connection.outstanding() == 0;
        connection.set_busy(owner.as_ref().map_or(is_spent, |owner| owner.is_behind()));
        action(connection, &mut |event| {
            match event {
                Event::Connected => remark(format_args!("{own} is connected to {remote}")),
                Event::Called => {
                    *owner = listener.cloned();
                    remark(format_args!("{remote} has called {own}"));
                }
                Event::PacketLost => remark(format_args!(
                    "a packet from {remote} is lost: it was too long, or its segments did not fit"
                )),
                Event::Ended(ending, 0) => remark(format_args!("{own} to {remote}: {ending}")),
                Event::Ended(ending, lost) => remark(format_args!(
                    "{own} to {remote}: {ending}; {lost} bytes may not have arrived"
                )),
                Event::Data(_, bytes) if owner.is_none() => *unread += bytes.len(),
                _ => {}
            }
            if let Event::Ended(..) = event
                && let lost @ 1.. = std::mem::take(unread)
            {
                remark(format_args!(
                    "{lost} bytes from {remote} are lost, because their client had gone"
                ));
            }
            owner.iter().for_each(|owner| owner.tell(&route, event));
            owner.take_if(|_| matches!(event, Event::Ended(..)));
        });
        if owner.is_none() {
            connection.disconnect(|_| {});
        }
    }

    fn hang_up(&mut self) {
        self.act(None, |connection, sink| connection.disconnect(sink));
    }
}

#[derive(Default)]
struct Table {
    links: Vec<Link>,
    listeners: Vec<(Address, Owner)>,
    crowding: Trouble,
    free_at: Duration,
}

impl Table {
    fn listener(&self, own: Address) -> Option<Owner> {
        self.listeners.iter().find(|(call, _)| *call == own).map(|(_, owner)| Arc::clone(owner))
    }

    fn find(&mut self, route: &Route) -> Option<&mut Link> {
        self.links.iter_mut().find(|link| link.connection.route().has_ends_of(route))
    }

    fn owned(&mut self, route: &Route, user: &Owner) -> Option<&mut Link> {
        self.find(route).filter(|link| link.is_of(user))
    }

    fn add(&mut self, route: Route, settings: Settings) -> Option<&mut Link> {
        (self.links.len() < MOST_LINKS).then_some(())?;
        let connection = Box::new(Connection::with_capacity(route, settings));
        self.links.push(Link {
            connection,
            owner: None,
            under_way: Arc::default(),
            frames_heard: 0,
            unread: 0,
        });
        self.links.last_mut()
    }
}

/// Why a call is not made.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum NoCall {
    /// This user has that link already.
    Connected,
    Because(&'static str),
}

pub(crate) struct Links {
    pub(crate) settings: Settings,
    station: &'static Station,
    table: Mutex<Table>,
    changed: Condvar,
}

impl Links {
    pub(crate) fn new(station: &'static Station, settings: Settings) -> &'static Self {
        Box::leak(Box::new(Self {
            settings,
            station,
            table: Mutex::default(),
            changed: Condvar::new(),
        }))
    }

    /// Runs the links from now on.
    pub(crate) fn start(&'static self) {
        std::thread::spawn(move || {
            let mut table = lock(&self.table);
            loop {
                self.step(&mut table);
                let pause = if table.links.is_empty() { LONGEST_OVER } else { TICK };
                table = wait(&self.changed, table, pause);
            }
        });
    }

    fn step(&self, table: &mut Table) {
        let (now, is_busy) = (self.station.now(), self.station.is_busy());
        if !is_busy || table.links.is_empty() {
            table.free_at = now;
        }
        for link in &mut table.links {
            if !link.is_under_way() {
                link.connection.sent(now);
            }
            link.act(None, |connection, sink| _ = connection.poll(now, is_busy, sink));
            while (!is_busy || now > table.free_at + LONGEST_OVER)
                && self.station.has_room()
                && let Some(frame) = link.connection.transmit(now, &mut [0; LONGEST_FRAME])
            {
                // A frame that the station cannot send is like one that is lost on the air.
                let share = Arc::clone(&link.under_way);
                let _ = self.station.try_send(frame, Some(Box::new(|| drop(share))));
            }
        }
        table.links.retain(|link| !link.connection.is_idle() || link.is_under_way());
    }

    fn change<T>(&self, change: impl FnOnce(&mut Table) -> T) -> T {
        let outcome = change(&mut lock(&self.table));
        self.changed.notify_all();
        outcome
    }

    /// Takes any frame that was heard. A repaired one may be false, and the link can ask for it again.
    pub(crate) fn heard(&self, frame: Received<'_>) {
        let Some(route) = Route::of_link(frame.bytes()).filter(|_| !frame.is_repaired()) else {
            return;
        };
        self.change(|table| {
            let (listener, now) = (table.listener(route.own()), self.station.now());
            if listener.is_some() && table.find(&route).is_none() {
                match table.add(route.clone(), self.settings) {
                    Some(_) => table.crowding.clear("calls are answered again"),
                    None => table.crowding.report(
                        now,
                        format_args!(
                            "calls are not answered, because there are {MOST_LINKS} links"
                        ),
                    ),
                }
            }
            if let Some(link) = table.find(&route) {
                link.frames_heard += 1;
                link.act(listener.as_ref(), |connection, sink| {
                    connection.receive(frame.bytes(), now, sink)
                });
            }
        });
    }

    /// Has `user` take the calls to a callsign, unless another does.
    pub(crate) fn listen(&self, own: Address, user: &Owner) -> bool {
        let mut table = lock(&self.table);
        if table.listener(own).is_none() && table.listeners.len() < MOST_CALLSIGNS {
            table.listeners.push((own, Arc::clone(user)));
        }
        table.listener(own).is_some_and(|owner| Arc::ptr_eq(&owner, user))
    }

    pub(crate) fn stop_listening(&self, own: Address, user: &Owner) {
        lock(&self.table)
            .listeners
            .retain(|(call, owner)| *call != own || !Arc::ptr_eq(owner, user));
    }

    pub(crate) fn call(&self, route: Route, user: &Owner) -> Result<(), NoCall> {
        self.change(|table| {
            match table.find(&route) {
                Some(link) if link.is_of(user) => return Err(NoCall::Connected),
                Some(Link { owner: Some(_), .. }) => {
                    return Err(NoCall::Because("another client has that link"));
                }
                // What is left of an earlier link.
                Some(link) => link.act(None, |connection, sink| connection.abort(sink)),
                None => {}
            }
            table.links.retain(|link| !link.connection.route().has_ends_of(&route));
            let link = table
                .add(route, self.settings)
                .ok_or(NoCall::Because("there are too many links"))?;
            link.owner = Some(Arc::clone(user));
            link.connection.connect();
            Ok(())
        })
    }

    /// Waits for room. Plain text is cut anywhere, and any other PID is a packet.
    pub(crate) fn send(
        &self,
        route: &Route,
        user: &Owner,
        pid: Pid,
        data: &[u8],
    ) -> Result<(), QueueError> {
        loop {
            let outcome = self.change(|table| {
                let connection =
                    &mut table.owned(route, user).ok_or(QueueError::NotConnected)?.connection;
                if pid == Pid::NO_LAYER_3 {
                    connection.send(data)
                } else {
                    connection.send_packet(pid, data)
                }
            });
            match outcome {
                Err(QueueError::Full) => std::thread::sleep(POLL),
                outcome => return outcome,
            }
        }
    }

    /// Hangs up once all is acknowledged. Returns whether `user` has such a link.
    pub(crate) fn hang_up(&self, route: &Route, user: &Owner) -> bool {
        self.change(|table| table.owned(route, user).map(Link::hang_up).is_some())
    }

    /// Closes all that a user has.
    pub(crate) fn leave(&self, user: &Owner) {
        self.change(|table| {
            table.listeners.retain(|(_, owner)| !Arc::ptr_eq(owner, user));
            for link in table.links.iter_mut().filter(|link| link.is_of(user)) {
                link.owner = None;
                link.hang_up();
            }
        });
    }

    /// The station has ended. Says what is lost with it.
    pub(crate) fn close(&self) {
        let links = std::mem::take(&mut lock(&self.table).links);
        for Link { mut connection, owner, .. } in links {
            let route = connection.route().clone();
            connection.abort(|event| {
                let (own, remote) = (route.own(), route.remote());
                let loss = match event {
                    Event::Ended(_, lost @ 1..) => format!("; {lost} bytes may not have arrived"),
                    _ => String::new(),
                };
                remark(format_args!(
                    "{own} to {remote}: the link is dropped without telling the other station{loss}"
                ));
                owner.iter().for_each(|owner| owner.tell(&route, event));
            });
        }
    }

    /// Asks about the link between two stations, whichever is ours.
    fn about<T>(&self, route: &Route, ask: fn(&Connection<QUEUE_BYTES>) -> T) -> Option<T> {
        let mut table = lock(&self.table);
        [route.clone(), route.clone().reversed()]
            .iter()
            .find_map(|route| table.find(route).map(|link| ask(&link.connection)))
    }

    pub(crate) fn outstanding(&self, route: &Route) -> usize {
        self.about(route, Connection::outstanding).unwrap_or(0)
    }

    pub(crate) fn frames_heard(&self, route: &Route) -> u64 {
        lock(&self.table).find(route).map_or(0, |link| link.frames_heard)
    }

    /// Reads a frame for a monitor. A frame does not say how it is numbered. We know it of our own
    /// links, and see it in the length of an acknowledgement or the place of a PID.
    pub(crate) fn parse<'a>(&self, bytes: &'a [u8]) -> Option<Frame<'a>> {
        let frame = Frame::parse(bytes).ok()?;
        let is_usual = |pid| [Pid::NO_LAYER_3, Pid::SEGMENT, Pid::IPV4].contains(&pid);
        let is_long = match (frame.control, frame.info) {
            (Control::S { .. }, [_, ..]) => true,
            (Control::I { pid, .. }, [next, ..]) => pid != Pid::NO_LAYER_3 && is_usual(Pid(*next)),
            _ => false,
        };
        let guess = if is_long { Modulus::OneTwentyEight } else { Modulus::Eight };
        let known = self.about(&Route::new(frame.source, frame.destination), Connection::modulus);
        Some(Frame::parse_modulo(bytes, known.unwrap_or(guess)).unwrap_or(frame))
    }

    /// The links that are up or on their way.
    pub(crate) fn count(&self) -> usize {
        lock(&self.table)
            .links
            .iter()
            .filter(|link| link.connection.state() != State::Disconnected)
            .count()
    }

    /// Whether there is no link, and the last one's last frame has left.
    pub(crate) fn is_idle(&self) -> bool {
        lock(&self.table).links.is_empty()
    }
}
