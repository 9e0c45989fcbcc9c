//! Runs many receivers on one channel, and lets those doze that can have nothing to hear.
//!
//! An FM receiver hears one station at a time. So while a mode that has been decoded has its carrier, the
//! others doze. They keep the latest samples, and go over those when they wake, because a carrier is
//! seen to end only some time after it has.

use std::collections::VecDeque;

use crate::finding::Finding;
use crate::samples::latest;
use crate::stage::{Feed, Stage};

/// In seconds: how often it is decided who dozes, and what a dozing receiver keeps.
const TURN: f64 = 0.02;
const BACKLOG: f64 = 0.4;
/// In seconds: what a slow one waits, and keeps besides.
const SLOW_WAIT: f64 = 2.5;

/// When a receiver is awake.
#[derive(Clone)]
pub(super) enum Part<Sample> {
    /// Unless another such has the channel. It can take that itself once it has found something.
    Fm { has_found: bool },
    /// Unless an FM mode has the channel.
    Other,
    /// Once no FM mode has had the channel for some seconds. That suits what takes longer to find.
    Slow,
    /// Only while, besides, this cheaper stage has a carrier.
    Behind(Box<dyn Stage<Sample>>),
}

#[derive(Clone)]
struct Member<Sample> {
    stage: Box<dyn Stage<Sample>>,
    part: Part<Sample>,
    /// How many of the latest samples it has not had, and how many it never will.
    behind: usize,
    missed: u64,
    is_awake: bool,
    /// Samples for which it stays awake after its sentry's carrier.
    patience: usize,
}

impl<Sample> Member<Sample> {
    fn feed(&mut self, feed: Feed<'_, Sample>, findings: &mut Vec<Finding>) {
        let first = findings.len();
        self.stage.feed(feed, findings);
        if let Part::Fm { has_found } = &mut self.part {
            *has_found |= findings.len() > first;
        }
        findings[first..].iter_mut().for_each(|finding| finding.reception.position += self.missed);
    }
}

#[derive(Clone)]
pub(super) struct SideBySide<Sample> {
    members: Vec<Member<Sample>>,
    backlog: VecDeque<Sample>,
    /// In samples.
    backlog_len: usize,
    turn_len: usize,
    taken: usize,
    /// Samples since an FM mode had the channel, and how many a slow member waits.
    free: usize,
    slow_wait: usize,
}

impl<Sample: Copy> SideBySide<Sample> {
    pub(super) fn new(sample_rate: u32) -> Self {
        let samples = |seconds: f64| (seconds * f64::from(sample_rate)).ceil() as usize;
        Self {
            members: Vec::new(),
            backlog: VecDeque::new(),
            backlog_len: samples(BACKLOG),
            turn_len: samples(TURN),
            taken: 0,
            free: usize::MAX,
            slow_wait: samples(SLOW_WAIT),
        }
    }

    pub(super) fn add(&mut self, stage: Box<dyn Stage<Sample>>, part: Part<Sample>) {
        let is_awake = !matches!(part, Part::Behind(_));
        self.members.push(Member { stage, part, behind: 0, missed: 0, is_awake, patience: 0 });
    }

    /// In samples.
    fn kept_for(&self, part: &Part<Sample>) -> usize {
        self.backlog_len + if let Part::Slow = part { self.slow_wait } else { 0 }
    }

    fn catch_up(&mut self, index: usize, findings: &mut Vec<Finding>) {
        let most = self.kept_for(&self.members[index].part).min(self.backlog.len());
        let member = &mut self.members[index];
        let kept = member.behind.min(most);
        member.missed += (std::mem::take(&mut member.behind) - kept) as u64;
        latest(&self.backlog, kept)
            .into_iter()
            .for_each(|part| member.feed(Feed::Samples(part), findings));
    }

    fn take(&mut self, samples: &[Sample], findings: &mut Vec<Finding>) {
        let most = self.members.iter().map(|member| self.kept_for(&member.part)).max().unwrap_or(0);
        self.backlog.drain(
            ..(self.backlog.len() + samples.len()).saturating_sub(most).min(self.backlog.len()),
        );
        self.backlog.extend(samples);
        for member in &mut self.members {
            if let (Part::Behind(sentry), true) = (&mut member.part, self.free > 0) {
                sentry.feed(Feed::Samples(samples), findings);
            }
            if member.is_awake {
                member.feed(Feed::Samples(samples), findings);
            } else {
                member.behind = member.behind.saturating_add(samples.len());
            }
        }
    }

    fn end_turn(&mut self, findings: &mut Vec<Finding>) {
        let has_channel = |member: &Member<Sample>| {
            matches!(member.part, Part::Fm { has_found: true }) && member.stage.has_carrier()
        };
        self.free = if self.members.iter().any(has_channel) {
            0
        } else {
            self.free.saturating_add(self.turn_len)
        };
        for index in 0..self.members.len() {
            let member = &mut self.members[index];
            let is_wanted = match &member.part {
                Part::Behind(sentry) => {
                    member.patience = match self.free > 0 && sentry.has_carrier() {
                        true => self.backlog_len,
                        false => member.patience.saturating_sub(self.turn_len),
                    };
                    member.patience > 0
                }
                Part::Fm { .. } | Part::Other => self.free > 0,
                Part::Slow => self.free > self.slow_wait,
            };
            member.is_awake = is_wanted || member.is_awake && member.stage.has_carrier();
            if member.is_awake && member.behind > 0 {
                self.catch_up(index, findings);
            }
        }
    }
}

impl<Sample: Copy + Send> Stage<Sample> for SideBySide<Sample> {
    fn feed(&mut self, feed: Feed<'_, Sample>, findings: &mut Vec<Finding>) {
        let Feed::Samples(mut samples) = feed else {
            for index in 0..self.members.len() {
                self.catch_up(index, findings);
                self.members[index].feed(Feed::End, findings);
            }
            return;
        };
        while !samples.is_empty() {
            let piece;
            (piece, samples) = samples.split_at(samples.len().min(self.turn_len - self.taken));
            self.take(piece, findings);
            self.taken = (self.taken + piece.len()) % self.turn_len;
            if self.taken == 0 {
                self.end_turn(findings);
            }
        }
    }

    fn has_carrier(&self) -> bool {
        self.members.iter().any(|member| member.is_awake && member.stage.has_carrier())
    }
}
