//! Text between a terminal and a link, where lines end with CR.

use markspace::dsp::is_printable;

/// Makes one byte of each CR, LF or CR LF, wherever the pieces are cut.
#[derive(Debug, Default)]
pub(crate) struct LineEnds {
    was_return: bool,
}

impl LineEnds {
    pub(crate) fn change(&mut self, bytes: &[u8], end: u8) -> Vec<u8> {
        let change =
            |&byte: &u8| match (std::mem::replace(&mut self.was_return, byte == b'\r'), byte) {
                (true, b'\n') => None,
                (_, b'\r' | b'\n') => Some(end),
                _ => Some(byte),
            };
        bytes.iter().filter_map(change).collect()
    }
}

/// Makes text that a terminal shows and does not obey.
#[derive(Debug, Default)]
pub(crate) struct Screen {
    line_ends: LineEnds,
    /// The start of a character whose rest is in the next frame.
    unfinished: Vec<u8>,
}

fn in_hex(bytes: impl IntoIterator<Item = u8>) -> String {
    bytes.into_iter().map(|byte| format!("<{byte:#04x}>")).collect()
}

impl Screen {
    pub(crate) fn show(&mut self, bytes: &[u8]) -> String {
        let bytes =
            [std::mem::take(&mut self.unfinished), self.line_ends.change(bytes, b'\n')].concat();
        let (mut chunks, mut text) = (bytes.utf8_chunks().peekable(), String::new());
        while let Some(chunk) = chunks.next() {
            for character in chunk.valid().chars() {
                match is_printable(character) || matches!(character, '\n' | '\t') {
                    true => text.push(character),
                    false => text += &in_hex(character.to_string().into_bytes()),
                }
            }
            self.unfinished = chunk.invalid().into();
            if chunks.peek().is_some() {
                text += &self.finish();
            }
        }
        text
    }

    pub(crate) fn finish(&mut self) -> String {
        in_hex(self.unfinished.drain(..))
    }
}

#[test]
fn text_from_the_air_stays_text_wherever_it_is_cut() {
    let bytes = b"Gr\xc3\xbc\xc3\x9fe\r\n\x1b[2J\xfc\r\r>\t\xc3";
    for len in 1..=bytes.len() {
        let mut screen = Screen::default();
        let text: String = bytes.chunks(len).map(|piece| screen.show(piece)).collect();
        assert_eq!(text + &screen.finish(), "Grüße\n<0x1b>[2J<0xfc>\n\n>\t<0xc3>");
    }
}
