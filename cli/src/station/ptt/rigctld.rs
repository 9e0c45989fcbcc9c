//! Keying through Hamlib's daemon.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::{AudioInput, Line};

/// How long rigctld may take. A slow radio's serial line takes a tenth of this.
const PATIENCE: Duration = Duration::from_secs(2);
const LONGEST_ANSWER: u64 = 256;

pub(super) struct Rigctld {
    name: String,
    stream: TcpStream,
    input: AudioInput,
    /// With `--vfo`, every command names one.
    vfo: &'static str,
}

impl Rigctld {
    pub(super) fn connect(address: SocketAddr, input: AudioInput) -> Result<Self> {
        let name = format!("rigctld at {address}");
        let stream =
            TcpStream::connect_timeout(&address, PATIENCE).with_context(|| name.clone())?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let mut daemon = Self { name, stream, input, vfo: "" };
        if matches!(daemon.ask("\\chk_vfo\n")?.as_str(), "1" | "CHKVFO 1") {
            daemon.vfo = "currVFO ";
        }
        Ok(daemon)
    }

    fn ask(&mut self, command: &str) -> Result<String> {
        let mut answer = String::new();
        let mut exchange = || {
            self.stream.write_all(command.as_bytes())?;
            let mut reader = BufReader::new((&self.stream).take(LONGEST_ANSWER));
            reader.read_line(&mut answer).context("it does not answer")?;
            ensure!(answer.ends_with('\n'), "it closed the connection");
            Ok(())
        };
        exchange().with_context(|| self.name.clone())?;
        Ok(answer.trim().into())
    }
}

impl Line for Rigctld {
    fn set(&mut self, is_keyed: bool) -> Result<()> {
        let state = match (is_keyed, self.input) {
            (false, _) => 0,
            (true, AudioInput::Usual) => 1,
            (true, AudioInput::Data) => 3,
        };
        let answer = self.ask(&format!("T {}{state}\n", self.vfo))?;
        ensure!(
            answer == "RPRT 0",
            "{} answers {answer:?}; does its radio have PTT (-P)?",
            self.name
        );
        Ok(())
    }
}

#[test]
fn the_commands_suit_the_daemon_and_the_input() {
    for (has_vfo, input, expected) in [
        ("0", AudioInput::Usual, ["T 1", "T 0"]),
        ("1", AudioInput::Data, ["T currVFO 3", "T currVFO 0"]),
        ("CHKVFO 1", AudioInput::Usual, ["T currVFO 1", "T currVFO 0"]),
    ] {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let daemon = std::thread::spawn(move || {
            let stream = listener.accept().unwrap().0;
            let answer = |line: &String| {
                let answer = if line == "\\chk_vfo" { has_vfo } else { "RPRT 0" };
                (&stream).write_all(format!("{answer}\n").as_bytes()).unwrap();
            };
            BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .inspect(answer)
                .collect::<Vec<_>>()
        });
        let mut line = Rigctld::connect(address, input).unwrap();
        line.set(true).and(line.set(false)).unwrap();
        drop(line);
        assert_eq!(daemon.join().unwrap()[1..], expected);
    }
}
