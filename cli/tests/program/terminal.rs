//! The terminal, in a real one.

use std::process::Command;

use crate::running::free_ports;
use crate::{Folder, eventually};

struct Tmux<'a>(&'a Folder);

impl Tmux<'_> {
    fn run(&self, arguments: &[&str]) -> String {
        let mut tmux = Command::new("tmux");
        tmux.args(["-f", "/dev/null", "-S"])
            .arg(self.0.path("tmux"))
            .args(arguments)
            .current_dir(self.0.path(""));
        String::from_utf8(tmux.env("XDG_CONFIG_HOME", self.0.path("")).output().unwrap().stdout)
            .unwrap()
    }

    /// Afterwards the window shows the exit code and the terminal's modes.
    fn open(&self, name: &str, options: &str) {
        let terminal = format!(
            "{} terminal --call {name} --log {name}.log {options}",
            env!("CARGO_BIN_EXE_markspace")
        );
        let script = format!(
            "sh -c 'echo $$ > {name}.pid; exec {terminal}'; echo code $?; stty -a; sleep 999"
        );
        self.run(&["new-session", "-d", "-x", "80", "-y", "24", "-s", name, "sh", "-c", &script]);
        self.shows(name, "RECEIVE");
    }

    fn screen(&self, name: &str) -> String {
        self.run(&["capture-pane", "-p", "-t", name])
    }

    #[track_caller]
    fn shows(&self, name: &str, text: &str) {
        eventually(|| self.screen(name).contains(text));
    }

    #[track_caller]
    fn is_restored(&self, name: &str) {
        self.shows(name, " icanon");
        assert_eq!(
            self.run(&["display", "-p", "-t", name, "#{alternate_on} #{cursor_flag}"]),
            "0 1\n"
        );
    }
}

impl Drop for Tmux<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            for name in self.run(&["list-sessions", "-F", "#S"]).lines() {
                eprintln!("{name}:\n{}", self.screen(name));
            }
        }
        self.run(&["kill-server"]);
    }
}

#[test]
#[ignore = "needs tmux"]
fn two_terminals_talk_over_loopback_and_every_exit_restores_the_screen() {
    let (folder, [a, b, c]) = (Folder::new(), free_ports());
    let tmux = Tmux(&folder);
    tmux.open("N0CALL", &format!("--input udp:{a} --output udp:{b}"));
    tmux.open("N1CALL", &format!("--input udp:{b} --output udp:{a}"));
    // A machine that stalls leaves a gap in the signal, so the text is repeated until it is copied.
    tmux.run(&["send-keys", "-t", "N0CALL", &"the quick brown fox ".repeat(15), "Tab"]);
    tmux.shows("N1CALL", "THE QUICK BROWN FOX");
    tmux.run(&["send-keys", "-t", "N0CALL", "C-q"]);
    tmux.shows("N0CALL", "code 0");
    tmux.is_restored("N0CALL");
    let kill = |name: &str, signal: &str| {
        let pid = String::from_utf8(folder.read(&format!("{name}.pid"))).unwrap();
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {pid}")])
                .status()
                .unwrap()
                .success()
        );
    };
    kill("N1CALL", "KILL");
    let log = String::from_utf8(folder.read("N1CALL.log")).unwrap();
    assert!(log.contains("Z RX ") && log.contains("THE QUICK BROWN FOX"), "{log}");
    for signal in ["TERM", "USR1"] {
        tmux.open(signal, &format!("--input udp:{c} --output /dev/null"));
        kill(signal, signal);
        tmux.is_restored(signal);
    }
    tmux.open("FULL", &format!("--input udp:{c} --output /dev/full --format s16"));
    tmux.run(&["send-keys", "-t", "FULL", "Tab"]);
    tmux.is_restored("FULL");
    tmux.shows("FULL", "/dev/full: No space left");
}
