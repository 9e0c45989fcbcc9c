//! Repeating frames for other stations. Times count from any fixed instant.
//!
//! ```
//! use core::time::Duration;
//! use markspace_ax25::{Frame, MAX_FRAME_LEN, digipeat::Digipeater};
//!
//! let mut digipeater = Digipeater::new("N0DIGI".parse()?).with_wide_hops(2);
//! let (mut info, mut heard, mut sent) = ([0; 8], [0; MAX_FRAME_LEN], [0; MAX_FRAME_LEN]);
//! let heard = Frame::from_tnc2("N0CALL>APRS,WIDE2-2:Hi", &mut info)?.emit(&mut heard)?;
//! let sent = digipeater.repeat(heard, Duration::ZERO, &mut sent).unwrap();
//! assert_eq!(Frame::parse(sent)?.to_string(), "N0CALL>APRS,N0DIGI*,WIDE2-1:Hi");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use core::time::Duration;

use crate::codec::address::{ADDRESS_LEN, FLAG_BIT, LAST_BIT};
use crate::{Address, Control, Frame, MAX_DIGIPEATERS, hdlc};

/// A UI frame that comes again within this time is not repeated again.
const DUPLICATE_TIME: Duration = Duration::from_secs(30);
/// More frames than a channel of 9600 baud carries and repeats in that time.
const REMEMBERED: usize = 128;
const MOST_HOPS: u8 = 7;

/// What tells one APRS packet from another: its ends, and its information's length and checksum.
type Fingerprint = (Address, Address, usize, u16);

/// A digipeater. It knows the last `N` frames again, at 40 bytes each; 48 are enough at 1200 baud.
#[derive(Clone, Debug)]
pub struct Digipeater<const N: usize = REMEMBERED> {
    address: Address,
    wide_hops: u8,
    recent: heapless::HistoryBuf<(Fingerprint, Duration), N>,
}

impl Digipeater {
    /// Repeats the frames whose path names this address next.
    pub const fn new(address: Address) -> Self {
        Self::with_capacity(address)
    }
}

impl<const N: usize> Digipeater<N> {
    /// Like [`new`](Digipeater::new), for any `N` above 0.
    pub const fn with_capacity(address: Address) -> Self {
        Self { address, wide_hops: 0, recent: heapless::HistoryBuf::new() }
    }

    /// Also repeats UI frames for `WIDEn-N` with n up to `hops`, at most 7. A fill-in digipeater
    /// has 1, and most others 2.
    #[must_use]
    pub fn with_wide_hops(mut self, hops: u8) -> Self {
        self.wide_hops = hops.min(MOST_HOPS);
        self
    }

    /// The hops that are left in an alias that we serve.
    fn hops_left(&self, alias: Address) -> Option<u8> {
        let &[digit] = alias.callsign().strip_prefix("WIDE")?.as_bytes() else { return None };
        let hops = digit.wrapping_sub(b'0');
        (hops <= self.wide_hops && (1..=hops).contains(&alias.ssid())).then_some(alias.ssid())
    }

    fn is_duplicate(&mut self, frame: &Frame<'_>, now: Duration) -> bool {
        // Digipeaters and gateways add and drop these at the end of a text.
        let last = frame.info.iter().rposition(|byte| !b"\r\n ".contains(byte));
        let info = &frame.info[..last.map_or(0, |last| last + 1)];
        let fingerprint = (frame.source, frame.destination, info.len(), hdlc::fcs(info));
        let is_recent = |&(other, when): &(Fingerprint, Duration)| {
            other == fingerprint && now.saturating_sub(when) < DUPLICATE_TIME
        };
        let seen = self.recent.iter().any(is_recent);
        if !seen {
            self.recent.write((fingerprint, now));
        }
        seen
    }

    /// Takes a received frame without its FCS. If that is to be repeated, writes what to send to
    /// `buffer`. Only the path changes, so frames of either modulus pass. Nothing is repeated that
    /// would not fit; [`MAX_FRAME_LEN`](crate::MAX_FRAME_LEN) bytes are always enough.
    pub fn repeat<'b>(
        &mut self,
        heard: &[u8],
        now: Duration,
        buffer: &'b mut [u8],
    ) -> Option<&'b [u8]> {
        let frame = Frame::parse(heard).ok()?;
        let hop = frame.path().iter().position(|hop| !hop.repeated)?;
        let (next, is_ui) = (frame.path()[hop].address, matches!(frame.control, Control::Ui(_)));
        let (before, rest) = heard.split_at((2 + hop) * ADDRESS_LEN);
        let (field, after) = rest.split_first_chunk::<ADDRESS_LEN>()?;
        let (mut field, mut ours) = (*field, None);
        let is_last = field[ADDRESS_LEN - 1] & LAST_BIT != 0;
        if next == self.address {
            field[ADDRESS_LEN - 1] |= FLAG_BIT;
        } else {
            let has_passed =
                frame.path().iter().any(|hop| hop.repeated && hop.address == self.address);
            match self.hops_left(next).filter(|_| is_ui && !has_passed)? {
                1 => field = self.address.to_wire(true, is_last),
                left => {
                    field = Address::new(next.callsign(), left - 1).ok()?.to_wire(false, is_last);
                    ours = (frame.path().len() < MAX_DIGIPEATERS)
                        .then(|| self.address.to_wire(true, false));
                }
            }
        }
        // Connections and datagrams repeat themselves on purpose.
        let is_text = frame.control == Control::Ui(crate::Pid::NO_LAYER_3);
        if frame.source == self.address
            || (is_text || next != self.address) && self.is_duplicate(&frame, now)
        {
            return None;
        }
        let bytes = before.iter().chain(ours.iter().flatten()).chain(&field).chain(after);
        let buffer = buffer.get_mut(..bytes.clone().count())?;
        buffer.iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = *byte);
        Some(buffer)
    }
}
