//! Which server to dial next, and how soon.

use std::time::Duration;

use markspace::pocsag::network::Backoff;

/// How a call ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    /// It could not be made, or broke after so long.
    Lost(Duration),
    Refused,
    /// The core said nothing for too long. It may only have had nothing to say.
    Silent,
}

/// Goes through the servers, and waits only after the last.
pub(super) struct Rota {
    servers: usize,
    pub(super) present: usize,
    backoff: Backoff,
    /// In this round: the longest connection, and how many logins were refused.
    longest: Duration,
    refusals: usize,
}

impl Rota {
    pub(super) fn new(servers: usize) -> Self {
        Self { servers, present: 0, backoff: Backoff::new(), longest: Duration::ZERO, refusals: 0 }
    }

    /// Moves on, and returns how long to wait first.
    pub(super) fn after(&mut self, failure: Failure) -> Duration {
        match failure {
            // Every second away loses pages. A core that has hung fails the next handshake.
            Failure::Silent => {
                self.backoff = Backoff::new();
                return Duration::ZERO;
            }
            Failure::Lost(lasted) => self.longest = self.longest.max(lasted),
            Failure::Refused => self.refusals += 1,
        }
        self.present = (self.present + 1) % self.servers;
        if self.present > 0 {
            return Duration::ZERO;
        }
        let wait = self.backoff.after_failure(std::mem::take(&mut self.longest));
        if std::mem::take(&mut self.refusals) == self.servers {
            self.backoff.after_refusal()
        } else {
            wait
        }
    }
}

#[test]
fn the_next_server_is_tried_at_once_and_the_wait_comes_after_the_last() {
    let (mut rota, lost) = (Rota::new(2), Failure::Lost(Duration::ZERO));
    let failures = [
        lost,
        lost,
        lost,
        lost,
        lost,
        Failure::Silent,
        lost,
        lost,
        Failure::Refused,
        Failure::Refused,
        Failure::Refused,
    ];
    let turns = failures.map(|failure| (rota.after(failure).as_secs(), rota.present));
    assert_eq!(
        turns,
        [(0, 1), (2, 0), (0, 1), (4, 0), (0, 1), (0, 1), (2, 0), (0, 1), (4, 0), (0, 1), (120, 0)]
    );
}
