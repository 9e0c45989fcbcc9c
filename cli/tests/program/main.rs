//! The program, as a user runs it.

mod decode;
mod encode;
mod simulate;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// An empty folder to run the program in.
struct Folder(tempfile::TempDir);

#[derive(Debug)]
struct Outcome {
    code: Option<i32>,
    stdout: Vec<u8>,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_markspace"));
        command.args(arguments.split(' ')).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str, stdin: impl AsRef<[u8]>) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        let (mut pipe, bytes) = (child.stdin.take().unwrap(), stdin.as_ref().to_vec());
        // The program may rightly end without reading.
        std::thread::spawn(move || pipe.write_all(&bytes));
        let output = child.wait_with_output().unwrap();
        Outcome {
            code: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Runs a command that must succeed, and returns what it printed.
    #[track_caller]
    fn ok(&self, arguments: &str, stdin: impl AsRef<[u8]>) -> String {
        let outcome = self.run(arguments, stdin);
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
        String::from_utf8(outcome.stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Vec<serde_json::Value> {
        self.ok(&format!("{arguments} --json"), "")
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, stdin: impl AsRef<[u8]>, code: i32, message: &str) {
        let outcome = self.run(arguments, stdin);
        assert!(
            outcome.code == Some(code) && outcome.stderr.contains(message),
            "{:?} {}",
            outcome.code,
            outcome.stderr
        );
    }
}
