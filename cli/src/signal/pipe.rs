//! A pipe that is read on a thread of its own, so that Ctrl-C need not wait for its next byte.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};

use crate::console::interrupt;

const PIECE_LEN: usize = 64 << 10;
/// Pieces that may wait. They also ride out a pause of ours that would make an SDR drop samples.
const PIECES: usize = 16;

/// It ends with the pipe, or when the program is interrupted.
pub(super) struct Pipe {
    /// The lock is for Symphonia, which wants a reader that threads can share.
    pieces: Mutex<Receiver<io::Result<Vec<u8>>>>,
    piece: Cursor<Vec<u8>>,
}

impl Pipe {
    /// Opening is left to the thread too, because a named pipe blocks until it has a writer.
    pub(super) fn new<R: Read>(open: impl FnOnce() -> io::Result<R> + Send + 'static) -> Self {
        let (sender, pieces) = mpsc::sync_channel(PIECES);
        std::thread::spawn(move || {
            let pump = |mut reader: R| {
                let mut buffer = vec![0; PIECE_LEN];
                loop {
                    match reader.read(&mut buffer) {
                        Ok(count)
                            if count > 0 && sender.send(Ok(buffer[..count].to_vec())).is_ok() => {}
                        Err(error) if error.kind() == ErrorKind::Interrupted => {}
                        end => return end.map(drop),
                    }
                }
            };
            open().and_then(pump).or_else(|error| sender.send(Err(error)))
        });
        Self { pieces: Mutex::new(pieces), piece: Cursor::default() }
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let pieces = self.pieces.get_mut().expect("it is never locked");
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            match pieces.recv_timeout(interrupt::POLL) {
                Ok(piece) => self.piece = Cursor::new(piece?),
                Err(RecvTimeoutError::Timeout) if !interrupt::is_requested() => {}
                Err(_) => break,
            }
        }
        self.piece.read(buffer)
    }
}
