//! Watches a whole band of IQ, and gives each transmission decoders of its own.
//!
//! ```text
//! IQ ─┬─ Activity ── where and when ─┐
//!     └─ the latest samples ─────── Station, one for each ── Places ── findings
//! ```
//!
//! A signal is noticed some time after it starts, so its station begins with the samples that were kept.

mod activity;
mod places;
mod station;

use std::collections::VecDeque;
use std::num::NonZero;
use std::sync::Mutex;
use std::thread;

use fsk_dsp::{Channeliser, Complex32, ConfigError, Reception};

use crate::auto::{fm_modes, one_of};
use crate::band::Band;
use crate::finding::Finding;
use crate::stage::{Feed, Stage};
use crate::tuned::Tuned;
use crate::{Advice, Error, Mode, Settings};
use activity::Activity;
use places::Places;
use station::Station;

/// In Hz: the widest band, of which the samples that are kept take 46 MiB.
const WIDEST_BAND: f32 = 20e6;
/// Stations that are decoded at once. [`Advice::CrowdedBand`] names the number.
const MOST_STATIONS: usize = 32;
/// In Hz: a station's receivers find a signal that is this far off.
const REACH: f64 = 6000.0;
/// In Hz: a run of one tone can make a signal seem this far off. The next channel is further.
const SPREAD: f64 = 10_000.0;
/// In seconds: how often the band is looked at, and the samples that are kept.
const TURN: f64 = 0.025;
const KEPT: f64 = 0.3;
/// In seconds: a station is closed so long after its signal, or after the last sign that it is data.
const HANG: f64 = 0.3;
const PROBATION: f64 = 3.0;
/// In seconds: a signal that has failed twice, as speech does, is left alone for this long. That ends
/// if its power changes by this factor, as it does when the next station comes on.
const REST: f64 = 12.0;
const NEW_LEVEL: f32 = 2.0;

/// A signal that gave nothing to read.
#[derive(Clone)]
struct Failure {
    hz: f64,
    level: f32,
    until: u64,
    is_repeated: bool,
}

#[derive(Clone)]
pub(crate) struct Watch {
    modes: Vec<Mode>,
    bandwidth_hz: f32,
    sample_rate: u32,
    activity: Activity,
    /// Samples that wait for a whole turn, the turns before them, and the count up to their end.
    waiting: Vec<Complex32>,
    kept: VecDeque<Complex32>,
    now: u64,
    turn_len: usize,
    /// The signals of the turn before. One turn alone places a signal badly.
    candidates: Vec<f64>,
    stations: Vec<Station>,
    opened: u64,
    failures: VecDeque<Failure>,
    places: Places,
    was_crowded: bool,
    threads: usize,
}

impl Watch {
    /// `auto` stands for all the FM modes.
    pub(crate) fn new(mode: &Mode, sample_rate: u32) -> Result<Self, Error> {
        ConfigError::check(
            "the sample rate for a whole band",
            sample_rate as f32,
            Band::FM_WIDTH..=WIDEST_BAND,
        )?;
        let Band::Channel { bandwidth_hz } = mode.band() else {
            let reason = format!(
                "'all' is for the FM modes, and {} is sent in SSB; give its frequency",
                mode.name()
            );
            return Err(Error::setting("tune", reason));
        };
        // Settings that do not fit are refused now, and not when a signal comes.
        Tuned::for_mode(mode.role(), None, 0.0, sample_rate)?;
        let activity = Activity::new(sample_rate)?;
        let turn_len =
            ((TURN * f64::from(sample_rate)) as usize).next_multiple_of(activity.window());
        Ok(Self {
            modes: if *mode == Mode::Auto { fm_modes().into() } else { vec![mode.clone()] },
            bandwidth_hz,
            sample_rate,
            activity,
            waiting: Vec::with_capacity(turn_len),
            kept: VecDeque::with_capacity((KEPT * f64::from(sample_rate)) as usize),
            now: 0,
            turn_len,
            candidates: Vec::new(),
            stations: Vec::new(),
            opened: 0,
            failures: VecDeque::new(),
            places: Places::new(sample_rate),
            was_crowded: false,
            threads: thread::available_parallelism().map_or(1, NonZero::get),
        })
    }

    fn samples(&self, seconds: f64) -> u64 {
        (seconds * f64::from(self.sample_rate)) as u64
    }

    /// Moves the waiting samples to those that are kept.
    fn keep(&mut self) {
        self.kept.drain(
            ..(self.kept.len() + self.waiting.len()).saturating_sub(self.samples(KEPT) as usize),
        );
        self.kept.extend(&self.waiting);
        self.now += self.waiting.len() as u64;
        self.waiting.clear();
    }

    fn report(places: &mut Places, station: &mut Station, findings: &mut Vec<Finding>) {
        let (number, mut place_hz) = (station.number, station.place_hz);
        let place = |(finding, hz)| places.place(finding, hz, number, &mut place_hz);
        findings.extend(station.findings().filter_map(place));
        station.place_hz = place_hz;
    }

    fn close(&mut self, index: usize, findings: &mut Vec<Finding>) {
        let mut station = self.stations.remove(index);
        station.finish();
        Self::report(&mut self.places, &mut station, findings);
    }

    /// Lets every station catch up, on as many threads as there is work for.
    fn decode(&mut self, findings: &mut Vec<Finding>) {
        let (kept, now) = (&self.kept, self.now);
        let helpers = self.threads.min(self.stations.len().div_ceil(2)).saturating_sub(1);
        let queue = Mutex::new(self.stations.iter_mut());
        let work = || {
            let next = || queue.lock().ok()?.next();
            std::iter::from_fn(next).for_each(|station| station.catch_up(kept, now));
        };
        if helpers == 0 {
            work();
        } else {
            thread::scope(|scope| {
                // The work of a thread that cannot be had is done by the others.
                (0..helpers).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
                work();
            });
        }
        self.stations
            .iter_mut()
            .for_each(|station| Self::report(&mut self.places, station, findings));
    }

    fn give_up(&mut self, hz: f64) {
        let earlier = self.failures.iter().position(|failure| (failure.hz - hz).abs() < REACH);
        let is_repeated = earlier.and_then(|index| self.failures.remove(index)).is_some();
        let (level, until) = (self.activity.level(hz), self.now + self.samples(REST));
        self.failures.push_back(Failure { hz, level, until, is_repeated });
        self.activity.ignore(hz);
    }

    fn close_stations(&mut self, findings: &mut Vec<Finding>) {
        for index in (0..self.stations.len()).rev() {
            let Station { tuned_hz, last_active, last_promise, .. } = self.stations[index];
            let has_ended = self.now - last_active > self.samples(HANG);
            if !has_ended && self.now - last_promise > self.samples(PROBATION) {
                self.give_up(tuned_hz);
            } else if !has_ended {
                continue;
            }
            self.close(index, findings);
        }
        self.failures.retain(|failure| {
            let change = self.activity.level(failure.hz) / failure.level;
            self.now < failure.until && (1.0 / NEW_LEVEL..NEW_LEVEL).contains(&change)
        });
    }

    /// Makes room by closing the station that has been read least lately, unless all are new.
    fn has_room(&mut self, findings: &mut Vec<Finding>) -> bool {
        if self.stations.len() < MOST_STATIONS {
            return true;
        }
        let is_idle =
            |(_, station): &(usize, &Station)| self.now - station.last_promise > self.samples(HANG);
        let idle = self.stations.iter().enumerate().filter(is_idle);
        let Some((index, station)) =
            idle.min_by_key(|(_, station)| (station.last_found, station.last_promise))
        else {
            return false;
        };
        self.give_up(station.tuned_hz);
        self.close(index, findings);
        true
    }

    fn open(&mut self, hz: f64) -> Result<(), ConfigError> {
        let channeliser = Channeliser::new(self.sample_rate, hz, self.bandwidth_hz)?;
        let modes = one_of(&self.modes, self.places.modes_at(hz), channeliser.output_rate());
        let start = self.now - self.kept.len() as u64;
        self.opened += 1;
        self.stations.push(Station::new(
            self.opened,
            hz,
            Tuned::new(channeliser, modes),
            start,
            self.now,
        ));
        Ok(())
    }

    fn open_stations(&mut self, findings: &mut Vec<Finding>) {
        let signals = self.activity.signals();
        let earlier = std::mem::replace(&mut self.candidates, signals.clone());
        for hz in signals {
            let is_near = |other: f64| (other - hz).abs() < REACH;
            let is_taken = |station: &Station| {
                is_near(station.tuned_hz)
                    || station.has_carrier() && (station.tuned_hz - hz).abs() < SPREAD
            };
            if self.stations.iter().any(is_taken)
                || self.failures.iter().any(|failure| failure.is_repeated && is_near(failure.hz))
                || !earlier.iter().copied().any(is_near)
            {
                continue;
            }
            if self.has_room(findings) {
                // The same settings were accepted at the start, and the place lies within the band.
                let _ = self.open(hz);
            } else if self
                .stations
                .iter()
                .all(|station| station.last_found.is_some() || station.has_carrier())
                && !std::mem::replace(&mut self.was_crowded, true)
            {
                findings.push(Finding::new(Advice::CrowdedBand, Reception::at(self.now)));
            }
        }
    }

    fn end_turn(&mut self, findings: &mut Vec<Finding>) {
        self.activity.update(&self.waiting);
        self.keep();
        for station in
            self.stations.iter_mut().filter(|station| self.activity.is_active(station.tuned_hz))
        {
            station.see(self.activity.centre(station.tuned_hz), self.now);
        }
        if self.activity.is_settled() {
            self.open_stations(findings);
        }
        self.decode(findings);
        self.close_stations(findings);
    }
}

impl Stage<Complex32> for Watch {
    fn feed(&mut self, feed: Feed<'_, Complex32>, findings: &mut Vec<Finding>) {
        let Feed::Samples(mut samples) = feed else {
            // A burst may have begun in the last turn.
            self.candidates = self.activity.signals();
            self.keep();
            self.open_stations(findings);
            self.decode(findings);
            return (0..self.stations.len()).for_each(|_| self.close(0, findings));
        };
        while !samples.is_empty() {
            let piece;
            (piece, samples) =
                samples.split_at(samples.len().min(self.turn_len - self.waiting.len()));
            self.waiting.extend(piece);
            if self.waiting.len() == self.turn_len {
                self.end_turn(findings);
            }
        }
    }
}
