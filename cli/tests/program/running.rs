//! Programs that run beside a test.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};

use crate::{eventually, signal};

/// It is killed when dropped.
pub(crate) struct Running {
    pub(crate) child: Child,
    /// Its standard output and standard error.
    log: Arc<Mutex<String>>,
}

impl Running {
    pub(crate) fn start(command: &mut Command) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let log = Arc::<Mutex<String>>::default();
        let streams: [Box<dyn Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        for stream in streams {
            let (log, lines) =
                (Arc::clone(&log), BufReader::new(stream).split(b'\n').map_while(Result::ok));
            std::thread::spawn(move || {
                lines.for_each(|line| {
                    *log.lock().unwrap() += &(String::from_utf8_lossy(&line) + "\n")
                })
            });
        }
        Self { child, log }
    }

    pub(crate) fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// Waits for a line with this text, and returns what follows the text in it.
    #[track_caller]
    pub(crate) fn says(&self, text: &str) -> String {
        eventually(|| self.log().contains(text));
        self.log().split_once(text).unwrap().1.lines().next().unwrap_or_default().into()
    }

    pub(crate) fn feed(&mut self, bytes: impl AsRef<[u8]>) {
        self.child.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    /// Returns its exit code.
    pub(crate) fn stop(&mut self, name: &str) -> Option<i32> {
        signal(&self.child, name);
        self.wait()
    }

    /// Returns its exit code. `Child::wait` would close its input, and so give it a second reason to end.
    pub(crate) fn wait(&mut self) -> Option<i32> {
        let _input = self.child.stdin.take();
        self.child.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if std::thread::panicking() {
            eprintln!("{}", self.log());
        }
    }
}

/// Waits for a connection, but not for ever.
#[track_caller]
pub(crate) fn accept(server: &TcpListener) -> TcpStream {
    let mut client = None;
    server.set_nonblocking(true).unwrap();
    eventually(|| {
        client = server.accept().ok();
        client.is_some()
    });
    client.unwrap().0
}

/// Ports on loopback that were free a moment ago.
pub(crate) fn free_ports<const N: usize>() -> [u16; N] {
    [(); N]
        .map(|()| TcpListener::bind("127.0.0.1:0").unwrap())
        .map(|socket| socket.local_addr().unwrap().port())
}

/// Hamlib's daemon with its dummy radio.
pub(crate) struct Rig {
    _daemon: Running,
    pub(crate) port: u16,
}

impl Rig {
    pub(crate) fn start() -> Self {
        let [port] = free_ports();
        let daemon = Running::start(
            Command::new("rigctld").args(format!("-m 1 -P RIG -T 127.0.0.1 -t {port}").split(' ')),
        );
        eventually(|| TcpStream::connect(("127.0.0.1", port)).is_ok());
        Self { _daemon: daemon, port }
    }

    pub(crate) fn is_keyed(&self) -> bool {
        let (mut stream, mut answer) =
            (TcpStream::connect(("127.0.0.1", self.port)).unwrap(), String::new());
        stream.write_all(b"t\n").unwrap();
        BufReader::new(stream).read_line(&mut answer).unwrap();
        answer.trim().parse::<u8>().unwrap() != 0
    }
}
