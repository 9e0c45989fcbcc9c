//! The program, as a user runs it.

mod agwpe;
mod aprs;
mod auto;
mod band;
mod ber;
#[cfg(all(feature = "soundcard", target_os = "linux"))]
mod card;
mod decode;
mod encode;
mod forms;
#[cfg(target_os = "linux")]
mod fusion;
#[cfg(target_os = "linux")]
mod live;
#[cfg(target_os = "linux")]
mod manners;
#[cfg(target_os = "linux")]
mod multimon;
mod pactor;
#[cfg(target_os = "linux")]
mod pager;
#[cfg(target_os = "linux")]
mod running;
mod scope;
mod simulate;
#[cfg(target_os = "linux")]
mod terminal;
#[cfg(target_os = "linux")]
mod tnc;
#[cfg(target_os = "linux")]
mod vocoders;
mod wefax;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// Sends a signal, such as `INT`, to a process.
#[cfg(unix)]
fn signal(child: &std::process::Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

/// Waits for something that another process does.
#[track_caller]
fn eventually(mut is_done: impl FnMut() -> bool) {
    let done = (0..6000).any(|_| {
        is_done() || {
            std::thread::sleep(std::time::Duration::from_millis(10));
            false
        }
    });
    assert!(done, "it never happened");
}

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

    /// What `encode` makes with these arguments.
    fn audio(&self, arguments: &str, text: &str) -> Vec<f32> {
        let outcome = self.run(&format!("encode {arguments} -o - --raw f32"), text);
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
        outcome.stdout.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
    }

    /// Writes a WAV file with these channels, as long as the longest.
    fn write_wav(&self, name: &str, sample_rate: u32, sides: &[&[f32]]) {
        let (channels, sample_format) = (sides.len() as u16, hound::SampleFormat::Float);
        let spec = hound::WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        for n in 0..sides.iter().map(|side| side.len()).max().unwrap() {
            sides
                .iter()
                .for_each(|side| writer.write_sample(*side.get(n).unwrap_or(&0.0)).unwrap());
        }
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_markspace"));
        // A `_` is a space within an argument.
        command
            .args(arguments.split(' ').map(|argument| argument.replace('_', " ")))
            .env("XDG_CONFIG_HOME", self.0.path())
            .env("XDG_DATA_HOME", self.0.path())
            .current_dir(&self.0);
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
