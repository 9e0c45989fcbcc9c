//! AGWPE's messages: a header of 36 bytes, and the data.

use std::io::{self, Read};

use anyhow::{Context, Result, ensure};
use markspace::ax25::{Address, Escaped, MAX_DIGIPEATERS, Pid};

const HEADER_LEN: usize = 36;
const FIELD_LEN: usize = 10;
/// Nothing marks where a message starts, so a length beyond this ends the connection.
pub(crate) const LONGEST_DATA: usize = 32 << 10;

/// A callsign as a client spells it, with zeros after it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Call([u8; FIELD_LEN]);

impl Call {
    /// Real programs leave rubbish after the first zero.
    fn read(field: &[u8]) -> Self {
        let mut text = field.iter().copied().take_while(|&byte| byte != 0).fuse();
        Self(std::array::from_fn(|_| text.next().unwrap_or(0)))
    }

    pub(crate) fn address(self) -> Result<Address> {
        let text = self.0.split(|&byte| byte == 0).next().unwrap_or_default();
        String::from_utf8_lossy(text)
            .trim()
            .parse()
            .with_context(|| format!("'{}' is no callsign", Escaped(text)))
    }
}

impl From<Address> for Call {
    fn from(address: Address) -> Self {
        Self::read(address.to_string().as_bytes())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Message {
    pub(crate) port: u8,
    /// A letter.
    pub(crate) kind: u8,
    pub(crate) pid: u8,
    pub(crate) from: Call,
    pub(crate) to: Call,
    pub(crate) data: Vec<u8>,
}

impl Message {
    /// One for the first port.
    pub(crate) fn new(kind: u8, [from, to]: [Call; 2], data: impl Into<Vec<u8>>) -> Self {
        Self { kind, from, to, data: data.into(), ..Self::default() }
    }

    /// One with the same header.
    pub(crate) fn answer(&self, data: impl Into<Vec<u8>>) -> Self {
        Self { port: self.port, ..Self::new(self.kind, [self.from, self.to], data) }
    }

    /// A length beyond the limit is `InvalidData`.
    pub(crate) fn read(mut reader: impl Read) -> io::Result<Self> {
        let mut header = [0; HEADER_LEN];
        reader.read_exact(&mut header)?;
        let len = u32::from_le_bytes([header[28], header[29], header[30], header[31]]) as usize;
        if len > LONGEST_DATA {
            let cause = format!(
                "a message of {len} bytes is beyond AGWPE's {LONGEST_DATA} here; does this client speak KISS?"
            );
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        let mut data = vec![0; len];
        reader.read_exact(&mut data)?;
        let [from, to] = [8, 18].map(|start| Call::read(&header[start..][..FIELD_LEN]));
        Ok(Self { port: header[0], kind: header[4], pid: header[6], from, to, data })
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        let (start, len) =
            ([self.port, 0, 0, 0, self.kind, 0, self.pid, 0], self.data.len() as u32);
        [&start[..], &self.from.0, &self.to.0, &len.to_le_bytes(), &[0; 4], &self.data].concat()
    }

    /// Clients send 0 for plain text.
    pub(crate) fn protocol(&self) -> Pid {
        if self.pid == 0 { Pid::NO_LAYER_3 } else { Pid(self.pid) }
    }

    /// The digipeaters with which the data of some kinds begins, and the rest of it.
    pub(crate) fn path(&self) -> Result<(Vec<Address>, &[u8])> {
        if !matches!(self.kind, b'V' | b'v') {
            return Ok((Vec::new(), &self.data));
        }
        let (&count, rest) = self.data.split_first().context("it has no path")?;
        ensure!(
            usize::from(count) <= MAX_DIGIPEATERS,
            "a path has at most {MAX_DIGIPEATERS} digipeaters"
        );
        let (fields, rest) = rest
            .split_at_checked(FIELD_LEN * usize::from(count))
            .context("its path is cut short")?;
        let path = fields.chunks(FIELD_LEN).map(|field| Call::read(field).address());
        Ok((path.collect::<Result<_>>()?, rest))
    }
}

#[test]
fn a_known_message_is_read_and_written() {
    let bytes = hex::decode(
        "000000004d00f0004e3043414c4c2d3100004150525300000000000003000000000000003e4869",
    )
    .unwrap();
    let mut untidy = bytes.clone();
    (untidy[24], untidy[33]) = (b'x', b'x');
    let message = Message::read(&untidy[..]).unwrap();
    assert_eq!(
        (message.kind, message.from.address().unwrap().to_string(), &message.data[..]),
        (b'M', "N0CALL-1".into(), &b">Hi"[..])
    );
    assert_eq!(message.bytes(), bytes);
}
