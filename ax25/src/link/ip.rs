//! IPv4 in UI frames, with ARP, as Linux sends it. Times count from any fixed instant.
//!
//! An [`Interface`] stands between a network stack and a modem, and does no I/O itself: every
//! call gives what must happen next to a sink, as [`Event`]s.

use core::net::Ipv4Addr;
use core::time::Duration;

use crate::codec::address::ADDRESS_LEN;
use crate::{Address, Control, Frame, Pid, Role};

/// The longest datagram, in bytes.
pub const MTU: usize = 1500;
const IP_HEADER_LEN: usize = 20;
/// Hardware type AX.25, protocol IP by its PID, and the lengths of their addresses.
const ARP_HEADER: [u8; 7] = [0, 3, 0, 0xCC, ADDRESS_LEN as u8, 4, 0];
const ARP_LEN: usize = 30;
/// A request is repeated after this time, until it has been sent so often.
const RETRY_TIME: Duration = Duration::from_secs(1);
const REQUESTS: u8 = 5;
/// A neighbour that has not been heard for this long is asked for again.
const LIFETIME: Duration = Duration::from_secs(900);
const NEIGHBOURS: usize = 32;

/// An ARP request or reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Arp {
    sender: (Address, Ipv4Addr),
    target: Ipv4Addr,
    /// In a reply, the station that asked.
    asker: Option<Address>,
}

impl Arp {
    fn parse(info: &[u8]) -> Option<Self> {
        let (header, rest) = info.split_first_chunk::<7>()?;
        // Some stacks give IP's Ethernet type in place of its PID.
        let is_ip = matches!(header, [0, 3, 0, 0xCC, 7, 4, 0] | [0, 3, 8, 0, 7, 4, 0]);
        let (&operation, rest) = rest.split_first().filter(|_| is_ip)?;
        let (sender, rest) = rest.split_first_chunk()?;
        let (&sender_ip, rest) = rest.split_first_chunk::<4>()?;
        let (asker, rest) = rest.split_first_chunk()?;
        let asker = match operation {
            1 => None,
            2 => Some(Address::from_wire(asker).ok()?),
            _ => return None,
        };
        let sender = (Address::from_wire(sender).ok()?, sender_ip.into());
        Some(Self { sender, target: (*rest.first_chunk::<4>()?).into(), asker })
    }

    fn emit(self) -> heapless::Vec<u8, ARP_LEN> {
        let asker = self.asker.map_or([0; ADDRESS_LEN], |asker| asker.to_wire(false, false));
        let bytes = ARP_HEADER.into_iter().chain([1 + u8::from(self.asker.is_some())]);
        let bytes = bytes.chain(self.sender.0.to_wire(false, false)).chain(self.sender.1.octets());
        bytes.chain(asker).chain(self.target.octets()).collect()
    }
}

/// What an [`Interface`] wants done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Send this frame.
    Transmit(Frame<'a>),
    /// Give this datagram to the network stack.
    Deliver(&'a [u8]),
    /// No station answered for this address, and a datagram for it was dropped.
    Unreachable(Ipv4Addr),
}

/// Why a datagram was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// It has no IPv4 header.
    #[error("the datagram is not IPv4")]
    NotIpv4,
    /// It has this many bytes.
    #[error("the datagram has {0} bytes, but may have at most {MTU}")]
    TooLong(usize),
    /// This destination is outside the subnet, and there is no gateway.
    #[error("{0} is outside the subnet, and there is no gateway")]
    NoRoute(Ipv4Addr),
    /// Too many datagrams already wait for ARP.
    #[error("too many datagrams wait for an answer to ARP")]
    Full,
}

#[derive(Clone, Debug)]
struct Waiting {
    next_hop: Ipv4Addr,
    datagram: heapless::Vec<u8, MTU>,
    /// The requests that are left, and when the next is due.
    requests: u8,
    due: Duration,
}

/// A station's IP interface. `N` datagrams can wait for an answer to ARP.
#[derive(Clone, Debug)]
pub struct Interface<const N: usize = 4> {
    station: Address,
    address: Ipv4Addr,
    netmask: Ipv4Addr,
    gateway: Option<Ipv4Addr>,
    /// Each with the time at which it was last heard.
    neighbours: heapless::Vec<(Ipv4Addr, Address, Duration), NEIGHBOURS>,
    waiting: heapless::Vec<Waiting, N>,
}

fn everyone() -> Address {
    Address::new("QST", 0).expect("a valid callsign")
}

fn frame(source: Address, destination: Address, pid: Pid, info: &[u8]) -> Event<'_> {
    let mut frame = Frame::new(source, destination, Control::Ui(pid));
    (frame.role, frame.info) = (Role::BothClear, info);
    Event::Transmit(frame)
}

/// The source and destination of a datagram.
fn ends(datagram: &[u8]) -> Option<[Ipv4Addr; 2]> {
    let header: &[u8; IP_HEADER_LEN] =
        datagram.first_chunk().filter(|header| header[0] >> 4 == 4)?;
    Some(
        [12, 16]
            .map(|at| Ipv4Addr::new(header[at], header[at + 1], header[at + 2], header[at + 3])),
    )
}

impl Interface {
    /// Makes the interface of a station, with its IP address in a subnet.
    pub fn new(station: Address, address: Ipv4Addr, netmask: Ipv4Addr) -> Self {
        Self::with_capacity(station, address, netmask)
    }
}

impl<const N: usize> Interface<N> {
    /// Like [`new`](Interface::new), for any `N`.
    pub fn with_capacity(station: Address, address: Ipv4Addr, netmask: Ipv4Addr) -> Self {
        let (neighbours, waiting) = Default::default();
        Self { station, address, netmask, gateway: None, neighbours, waiting }
    }

    /// Sends what is for other networks by way of this station.
    #[must_use]
    pub fn with_gateway(mut self, gateway: Ipv4Addr) -> Self {
        self.gateway = Some(gateway);
        self
    }

    /// Takes a datagram from the network stack.
    ///
    /// # Errors
    /// Says why it is dropped.
    pub fn send(
        &mut self,
        datagram: &[u8],
        now: Duration,
        mut sink: impl FnMut(Event<'_>),
    ) -> Result<(), SendError> {
        let [_, destination] = ends(datagram).ok_or(SendError::NotIpv4)?;
        if datagram.len() > MTU {
            return Err(SendError::TooLong(datagram.len()));
        }
        // A subnet of one or two addresses has none for broadcasts.
        let is_for_subnet =
            destination == self.address | !self.netmask && self.netmask.to_bits().count_zeros() > 1;
        if destination.is_broadcast() || destination.is_multicast() || is_for_subnet {
            sink(frame(self.station, everyone(), Pid::IPV4, datagram));
            return Ok(());
        }
        let is_near = destination & self.netmask == self.address & self.netmask;
        let next_hop = if is_near {
            destination
        } else {
            self.gateway.ok_or(SendError::NoRoute(destination))?
        };
        self.neighbours.retain(|&(.., heard)| now.saturating_sub(heard) < LIFETIME);
        if let Some(&(_, station, _)) = self.neighbours.iter().find(|known| known.0 == next_hop) {
            sink(frame(self.station, station, Pid::IPV4, datagram));
            return Ok(());
        }
        let earlier = self.waiting.iter().find(|waiting| waiting.next_hop == next_hop);
        let (requests, due) =
            earlier.map_or((REQUESTS, now), |earlier| (earlier.requests, earlier.due));
        let datagram = datagram.iter().copied().collect();
        self.waiting
            .push(Waiting { next_hop, datagram, requests, due })
            .map_err(|_| SendError::Full)?;
        self.poll(now, sink);
        Ok(())
    }

    /// Takes a received frame. Those for other stations or other protocols are ignored.
    pub fn receive(&mut self, heard: &Frame<'_>, now: Duration, mut sink: impl FnMut(Event<'_>)) {
        let is_for_us = [self.station, everyone()].contains(&heard.destination);
        if !is_for_us || heard.source == self.station || !heard.path().is_empty() {
            return;
        }
        if heard.control == Control::Ui(Pid::IPV4) && ends(heard.info).is_some() {
            self.neighbours
                .iter_mut()
                .filter(|known| known.1 == heard.source)
                .for_each(|known| known.2 = now);
            sink(Event::Deliver(heard.info));
        } else if let Some(arp) =
            Arp::parse(heard.info).filter(|_| heard.control == Control::Ui(Pid::ARP))
        {
            let (station, address) = arp.sender;
            let is_asking = arp.target == self.address;
            let is_wanted = self.waiting.iter().any(|waiting| waiting.next_hop == address);
            if is_asking || is_wanted || self.neighbours.iter().any(|known| known.0 == address) {
                self.learn(address, station, now);
            }
            if is_asking && arp.asker.is_none() {
                let reply = Arp {
                    sender: (self.station, self.address),
                    target: address,
                    asker: Some(station),
                };
                sink(frame(self.station, station, Pid::ARP, &reply.emit()));
            }
            for waiting in self.waiting.iter().filter(|waiting| waiting.next_hop == address) {
                sink(frame(self.station, station, Pid::IPV4, &waiting.datagram));
            }
            self.waiting.retain(|waiting| waiting.next_hop != address);
        }
    }

    fn learn(&mut self, address: Ipv4Addr, station: Address, now: Duration) {
        self.neighbours.retain(|known| known.0 != address);
        if let Err(new) = self.neighbours.push((address, station, now))
            && let Some(oldest) = self.neighbours.iter_mut().min_by_key(|known| known.2)
        {
            *oldest = new;
        }
    }

    /// Repeats ARP requests and gives up on them. Returns when it must next be called, if ever.
    pub fn poll(&mut self, now: Duration, mut sink: impl FnMut(Event<'_>)) -> Option<Duration> {
        let mut asked = heapless::Vec::<Ipv4Addr, N>::new();
        self.waiting.retain_mut(|waiting| {
            if now < waiting.due {
                return true;
            }
            if waiting.requests == 0 {
                sink(Event::Unreachable(waiting.next_hop));
                return false;
            }
            (waiting.requests, waiting.due) =
                (waiting.requests - 1, now.saturating_add(RETRY_TIME));
            if !asked.contains(&waiting.next_hop) && asked.push(waiting.next_hop).is_ok() {
                let request = Arp {
                    sender: (self.station, self.address),
                    target: waiting.next_hop,
                    asker: None,
                };
                sink(frame(self.station, everyone(), Pid::ARP, &request.emit()));
            }
            true
        });
        self.waiting.iter().map(|waiting| waiting.due).min()
    }
}
