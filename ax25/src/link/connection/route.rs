//! The two ends of a link, and the digipeaters between them.

use crate::{Address, Control, Frame, Hop, MAX_DIGIPEATERS, PathFull};

/// Who is linked to whom, and by what path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    own: Address,
    remote: Address,
    path: heapless::Vec<Address, MAX_DIGIPEATERS>,
}

impl Route {
    /// A direct one.
    pub const fn new(own: Address, remote: Address) -> Self {
        Self { own, remote, path: heapless::Vec::new() }
    }

    /// Adds a digipeater, on the way from us to the other station.
    ///
    /// # Errors
    /// If the path is full.
    pub fn via(mut self, digipeater: Address) -> Result<Self, PathFull> {
        self.path.push(digipeater).map_err(|_| PathFull).map(|()| self)
    }

    /// The way back to a frame's sender, by which a station finds the link for it. There is none for a UI
    /// frame, or until every digipeater has repeated it.
    pub fn of_link(frame: &[u8]) -> Option<Self> {
        let frame =
            Frame::parse(frame).ok().filter(|frame| !matches!(frame.control, Control::Ui(_)))?;
        let path = frame.path().iter().rev().map(|hop| hop.repeated.then_some(hop.address));
        Some(Self {
            own: frame.destination,
            remote: frame.source,
            path: path.collect::<Option<_>>()?,
        })
    }

    /// The same, as the other station sees it.
    #[must_use]
    pub fn reversed(mut self) -> Self {
        self.path.reverse();
        Self { own: self.remote, remote: self.own, ..self }
    }

    /// Our address.
    pub fn own(&self) -> Address {
        self.own
    }

    /// The other station's address.
    pub fn remote(&self) -> Address {
        self.remote
    }

    /// The digipeaters, from us onwards.
    pub fn path(&self) -> &[Address] {
        &self.path
    }

    /// Whether another has the same ends, which is what tells links apart.
    pub fn has_ends_of(&self, other: &Self) -> bool {
        (self.own, self.remote) == (other.own, other.remote)
    }

    pub(super) fn frame(&self, control: Control) -> Frame<'static> {
        let hops: heapless::Vec<_, MAX_DIGIPEATERS> =
            self.path.iter().map(|&address| Hop { address, repeated: false }).collect();
        let mut frame = Frame::new(self.own, self.remote, control);
        // Both hold as many.
        let _ = frame.set_path(&hops);
        frame
    }
}
