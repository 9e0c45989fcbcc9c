//! A packet: its text, its status byte and its CRC.

use crc::{CRC_16_IBM_SDLC, Crc};

use super::huffman;

/// The same as AX.25's.
const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);
const MOST_DATA: usize = 20;
/// It fills what the text leaves of a packet.
const IDLE: u8 = 0x1E;
const PLEASE_TAKE_OVER: u8 = 0x40;
const END_OF_LINK: u8 = 0x80;

/// The speed of a packet. Either lasts 0.96 s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Baud {
    /// 100 baud, with 8 bytes of data.
    B100 = 100,
    /// 200 baud, with 20.
    B200 = 200,
}

/// A packet with a good CRC.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    data: heapless::Vec<u8, MOST_DATA>,
    status: u8,
}

/// German stations send their letters in place of these control codes.
fn huffman_character(code: u8) -> char {
    match code {
        14 => 'ä',
        15 => 'ö',
        16 => 'ü',
        20 => 'Ä',
        21 => 'Ö',
        22 => 'Ü',
        23 => 'ß',
        _ => code.into(),
    }
}

impl Packet {
    /// Reads what follows the header: the data, the status and the CRC. That is 11 or 23 bytes, or
    /// 10 or 21 when a station breaks in. `None` means another length, or a bad CRC.
    ///
    /// ```
    /// let packet = markspace_pactor::Packet::parse(b"1N0CALL\r\x01\x6C\x30").unwrap();
    /// assert_eq!(String::from_iter(packet.text()), "1N0CALL\r");
    /// ```
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (checked, &crc) = bytes.split_last_chunk()?;
        let (&status, data) = checked.split_last()?;
        (matches!(data.len(), 7 | 8 | 18 | 20) && CRC.checksum(checked) == u16::from_le_bytes(crc))
            .then(|| Self { data: data.iter().copied().collect(), status })
    }

    /// The speed at which packets of its length are sent.
    pub fn baud(&self) -> Baud {
        if self.data.len() > 8 { Baud::B200 } else { Baud::B100 }
    }

    /// Whether it is the shorter packet with which a station takes over.
    pub fn is_break_in(&self) -> bool {
        matches!(self.data.len(), 7 | 18)
    }

    /// From 0 to 3. It rises with each new packet, and stays in a repeat.
    pub fn counter(&self) -> u8 {
        self.status & 3
    }

    /// Whether its sender asks the other station to take over.
    pub fn hands_over(&self) -> bool {
        self.status & PLEASE_TAKE_OVER != 0
    }

    /// Whether it ends the link. It then has no text.
    pub fn is_end(&self) -> bool {
        self.status & END_OF_LINK != 0
    }

    /// A false CRC, and above all one in the wrong polarity, seldom comes with such a status.
    pub(crate) fn has_usual_status(&self) -> bool {
        !(self.is_end() && self.hands_over()) && self.status >> 2 & 3 != 3
    }

    /// The data as it was sent.
    pub fn data(&self) -> &[u8] {
        &self.data
    }

    /// Its characters, without those that only fill it. Bytes above 127 are read as Latin-1. A packet in a
    /// coding that PACTOR-I lacks gives one U+FFFD.
    pub fn text(&self) -> impl Iterator<Item = char> + '_ {
        let coding = (!self.is_end()).then_some(self.status >> 2 & 3);
        let (plain, packed): (&[u8], &[u8]) = match coding {
            Some(0) => (&self.data, &[]),
            Some(1 | 2) => (&[], &self.data),
            _ => (&[], &[]),
        };
        let in_case = move |code: u8| match coding {
            Some(2) if code.is_ascii_alphabetic() => code ^ 0x20,
            _ => code,
        };
        let unpacked = huffman::decode(packed).map(in_case).map(huffman_character);
        let text = plain.iter().map(|&byte| char::from(byte)).chain(unpacked);
        text.filter(|&character| character != IDLE.into())
            .chain((coding == Some(3)).then_some(char::REPLACEMENT_CHARACTER))
    }
}
