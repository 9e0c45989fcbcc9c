//! Cuts the signal into lines, and decides where charts begin and end.
//!
//! Hatching can look like the start or the stop signal, and a dark area like phasing. So a tone
//! counts only by what follows it, and the lines that were given meanwhile are taken back at the end.

use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;

use crate::modem::phasing::{Fit, Pattern, Phasing, Train};
use crate::modem::signal::{Classifier, Run};
use crate::modem::trace::Trace;
use crate::modem::tuning::Tuning;
use crate::{Chart, Config, Ending, Event, MAX_LINES, MOST_PIXELS, Received, Signal, seconds};

/// In seconds: how long after the start signal phasing may begin, and how long it may then last.
const PHASING_WITHIN: f64 = 25.0;
const LONGEST_PHASING: f64 = 45.0;
/// In seconds: the time after the start signal in which two pulses come at any speed.
const FIRST_PULSES: f64 = 3.0;
/// Pulses that start a chart; and seconds of them that end another, after a start signal and without.
const PULSES: usize = 5;
const TO_INTERRUPT: [f64; 2] = [5.0, 12.0];
/// Phasing that is less than this share of a line from the present edge may be the chart's border.
const SAME_EDGE: f64 = 0.04;
/// In seconds: what must follow the stop signal to settle it either way, and the longest fade.
const AFTER_STOP: f64 = 3.0;
const LONGEST_FADE: f64 = 120.0;
/// A line is compared with phasing in so many parts, and with the line before in so many.
const PHASING_PARTS: usize = 80;
const LIKENESS_PARTS: usize = 400;
/// Lines of noise correlate by 0 ± 0.06, and a plain shade covaries by less than this.
const LIKENESS: f32 = 0.3;
const LEAST_COVARIANCE: f32 = 0.003;
/// More than a shift of 200 Hz can give; and how well the steps between parts must otherwise correlate.
const FULL_CONTRAST: f32 = 0.07;
const EDGE_LIKENESS: f32 = 0.25;
/// Lines in a row that must resemble the one before, to start a chart without phasing.
const ALIKE_LINES: u8 = 2;
const BLACK_BELOW: f32 = -0.5;
const WHITE_ABOVE: f32 = 0.5;
/// A chart looks reversed if so many of so many first lines are mostly black.
const DARK_LINES: usize = 18;
const FIRST_LINES: usize = 20;
/// The clock error that is searched for in a chart without phasing.
const UNPHASED_UNCERTAINTY: f32 = 600e-6;

#[derive(Clone, Copy, Debug)]
struct Picture {
    first: f64,
    /// The end of the last line with a carrier.
    heard_until: f64,
    /// The stop signal that may have ended it, and in samples how far what followed speaks for that.
    stop: Option<(Run, f64)>,
    /// How many lines were mostly black; `None` if phasing has shown the right sideband.
    dark_lines: Option<usize>,
}

#[derive(Clone, Copy, Debug, Blank)]
enum State {
    Idle {
        alike: u8,
    },
    /// Whether the last line was unlike phasing.
    Phasing {
        since: f64,
        is_unlike: bool,
    },
    Picture(Picture),
}

#[derive(Clone, Debug, Blank)]
pub(crate) struct Reader {
    config: Config,
    tuning: Tuning,
    trace: Trace,
    pub(crate) classifier: Classifier,
    phasing: Phasing,
    start: Option<Run>,
    /// Whether the latest phasing had a start signal and white pulses, as only the right sideband gives.
    has_usual_opening: bool,
    state: State,
    chart: Chart,
    /// Where the next line starts, and its length.
    next: f64,
    period: f64,
    /// Samples until it is whole.
    wait: u32,
}

type Sink<'a> = &'a mut dyn FnMut(Received<'_>);

/// The covariance of two lines' parts, and their mean variance.
fn moments(pairs: impl Iterator<Item = (f32, f32)>) -> (f32, f32) {
    let sums = pairs.fold([0.0; 4], |sums, (a, b)| {
        [sums[0] + a, sums[1] + b, sums[2] + a * b, sums[3] + (a * a + b * b) / 2.0]
    });
    let [a, b, product, square] = sums.map(|sum| sum / LIKENESS_PARTS as f32);
    (product - a * b, square - (a * a + b * b) / 2.0)
}

impl Reader {
    pub(crate) fn set_up(&mut self, config: Config) {
        (self.config, self.tuning, self.classifier) = (config, Tuning::new(), Classifier::new());
        (self.phasing, self.chart) = (Phasing::new(), Chart::new(config.ioc, config.lpm));
        self.rest();
        self.next = f64::from(config.left_edge) * self.period;
    }

    fn rest(&mut self) {
        (self.state, self.chart) =
            (State::Idle { alike: 0 }, Chart::new(self.config.ioc, self.config.lpm));
        self.set_period(self.config.lpm.period(), UNPHASED_UNCERTAINTY);
    }

    /// `uncertainty` is the share by which it may be wrong.
    fn set_period(&mut self, measured: f64, uncertainty: f32) {
        let nominal = self.chart.lpm.period();
        let given =
            self.config.clock_error_ppm.map(|ppm| (nominal / (1.0 + 1e-6 * f64::from(ppm)), 0.0));
        (self.period, self.chart.uncertainty) = given.unwrap_or((measured, uncertainty));
        self.chart.clock_error_ppm = ((nominal / self.period - 1.0) * 1e6) as f32;
    }

    #[inline]
    pub(crate) fn push(&mut self, shade: f32, power: f32, sink: Sink<'_>) {
        if self.config.afc {
            self.tuning.push(shade, || self.classifier.has_tone());
        }
        let shade = self.trace.push(shade - self.tuning.offset());
        self.classifier.push(shade, power, || self.trace.now());
        self.phasing.push(shade, || self.trace.now());
        if self.wait == 0 {
            while self.next + self.period < self.trace.now() {
                self.take_line(sink);
            }
            self.wait = (self.next + self.period - self.trace.now()) as u32 + 1;
        }
        self.wait -= 1;
    }

    fn tell(&self, event: Event<'_>, sink: Sink<'_>) {
        let mut reception = Reception::default();
        (reception.position, reception.snr_db) =
            (self.next.max(0.0) as u64, Some(self.classifier.snr_db()));
        let hz_per_shade = (self.config.tones.mark_hz - self.config.tones.space_hz) / 2.0;
        reception.offset_hz = self.config.afc.then(|| self.tuning.offset() * hz_per_shade);
        sink(Received {
            event,
            reception: reception.resampled(f64::from(self.config.sample_rate) / seconds(1.0)),
        });
    }

    fn take_line(&mut self, sink: Sink<'_>) {
        if let Some(run) = self.classifier.steady_run().filter(|run| run.signal != Signal::Stop) {
            self.phasing.train.take_if(|train| train.first < run.ended - seconds(1.0));
            self.start = Some(run);
        }
        if self.begins_phasing(sink) {
            return;
        }
        match self.state {
            State::Idle { alike } => self.search(alike, sink),
            State::Phasing { since, is_unlike } => self.await_picture(since, is_unlike, sink),
            State::Picture(picture) => self.draw(picture, sink),
        }
    }

    fn start_before(&self, time: f64) -> Option<Run> {
        self.start.filter(|start| time - start.ended < seconds(PHASING_WITHIN))
    }

    fn is_new_chart(&self, train: &Train) -> bool {
        let (is_announced, is_usual) =
            (self.start_before(train.first).is_some(), train.pattern == Pattern::WhitePulse);
        let State::Picture(_) = self.state else { return is_announced || is_usual };
        let offset =
            ((train.last - self.next) / self.period + f64::from(self.config.left_edge)).abs() % 1.0;
        let has_moved =
            train.lpm != self.chart.lpm || (SAME_EDGE..1.0 - SAME_EDGE).contains(&offset);
        let has_lasted = train.len() as f64 * train.lpm.period()
            > seconds(TO_INTERRUPT[usize::from(!is_announced)]);
        let is_prompt =
            self.start.is_some_and(|start| train.first - start.ended < seconds(2.0 * FIRST_PULSES));
        let is_phasing = match is_announced {
            true => has_moved || is_prompt && train.pattern != Pattern::BlackPulse,
            false => is_usual && (has_moved || !self.chart.is_phased),
        };
        has_lasted && is_phasing
    }

    fn begins_phasing(&mut self, sink: Sink<'_>) -> bool {
        let is_new = |train: &&Train| {
            !train.is_used
                && train.len() >= PULSES
                && self.next - train.last < train.lpm.period()
                && self.is_new_chart(train)
        };
        let Some(&Train { first, lpm, pattern, .. }) = self.phasing.train.as_ref().filter(is_new)
        else {
            return false;
        };
        let start = self.start_before(first);
        self.end(start.map_or(first - lpm.period(), |start| start.began), Ending::NextChart, sink);
        let ioc = if let Some(Signal::Start(ioc)) = start.map(|start| start.signal) {
            ioc
        } else {
            self.config.ioc
        };
        self.has_usual_opening = start.is_some() && pattern == Pattern::WhitePulse;
        (self.start, self.chart) = (None, Chart { is_phased: true, ..Chart::new(ioc, lpm) });
        self.state = State::Phasing { since: first, is_unlike: false };
        self.phasing.train.iter_mut().for_each(|train| train.is_used = true);
        self.follow_phasing();
        true
    }

    /// Moves the next line to the nearest edge that the pulses give.
    fn follow_phasing(&mut self) -> Option<Pattern> {
        let train = self.phasing.train.as_ref().filter(|train| train.is_used)?;
        let (Fit { edge, period, uncertainty }, pattern) = (train.fit(), train.pattern);
        self.next = edge + period * f64::from(((self.next - edge) / period + 0.5) as u32);
        self.set_period(period, 5.0 * uncertainty / period as f32);
        Some(pattern)
    }

    fn parts(&self, lines_ago: f64, count: usize) -> impl Iterator<Item = f32> + Clone {
        self.trace.parts(
            self.next - lines_ago * self.period,
            self.period as f32 / count as f32,
            count,
        )
    }

    fn await_picture(&mut self, since: f64, was_unlike: bool, sink: Sink<'_>) {
        let pattern = self.follow_phasing();
        if self.next + self.period >= self.trace.now() {
            return;
        }
        let is_wrong = |(part, shade): &(usize, f32)| {
            let wanted = pattern
                .and_then(|pattern| pattern.is_white((*part as f32 + 0.5) / PHASING_PARTS as f32));
            pattern.is_none() || wanted.is_some_and(|is_white| is_white != (*shade > 0.0))
        };
        let is_unlike = self.parts(0.0, PHASING_PARTS).enumerate().filter(is_wrong).count() > 1;
        let is_over = self.next - since > seconds(LONGEST_PHASING);
        let is_unlike = is_unlike && !self.classifier.has_faded_since(self.next);
        if is_unlike && was_unlike || is_over {
            self.next += (f64::from(self.config.left_edge) - 1.0) * self.period;
            self.begin_picture(sink);
        } else {
            (self.state, self.next) =
                (State::Phasing { since, is_unlike }, self.next + self.period);
        }
    }

    fn begin_picture(&mut self, sink: Sink<'_>) {
        let is_upright = self.chart.is_phased && self.has_usual_opening;
        let (first, dark_lines) = (self.next, (!is_upright).then_some(0));
        self.state = State::Picture(Picture { first, heard_until: first, stop: None, dark_lines });
        self.chart.lacks_edge = !self.chart.is_phased && self.config.left_edge == 0.0;
        self.tell(Event::Start(self.chart), sink);
    }

    fn is_like_the_last(&self) -> bool {
        let pairs = self.parts(0.0, LIKENESS_PARTS).zip(self.parts(1.0, LIKENESS_PARTS));
        let steps = pairs.clone().zip(pairs.clone().skip(1)).map(|(a, b)| (b.0 - a.0, b.1 - a.1));
        let ((covariance, variance), (of_steps, step_variance)) = (moments(pairs), moments(steps));
        // Two lines of RTTY can agree by chance, but they have little contrast and no edges in common.
        self.next >= self.period
            && covariance > LEAST_COVARIANCE.max(LIKENESS * variance)
            && (covariance > FULL_CONTRAST || of_steps > EDGE_LIKENESS * step_variance)
    }

    /// Looks for a chart that is already under way.
    fn search(&mut self, alike: u8, sink: Sink<'_>) {
        let may_be_phasing = self.phasing.train.as_ref().is_some_and(|train| {
            self.next - train.last < 2.0 * train.lpm.period()
                && (train.pattern == Pattern::WhitePulse
                    || self.start_before(train.first).is_some())
        });
        let is_picture = !may_be_phasing
            && self.classifier.signal() == Some(Signal::Picture)
            && self.start.is_none_or(|start| self.next - start.ended > seconds(FIRST_PULSES))
            && self.is_like_the_last();
        let alike = if is_picture { alike + 1 } else { 0 };
        if alike < ALIKE_LINES {
            (self.state, self.next) = (State::Idle { alike }, self.next + self.period);
        } else {
            self.begin_unphased(alike, sink);
        }
    }

    fn begin_unphased(&mut self, lines_ago: u8, sink: Sink<'_>) {
        if let Some(Signal::Start(ioc)) = self.start_before(self.next).map(|start| start.signal) {
            self.chart.ioc = ioc;
        }
        let kept = ((self.next - self.trace.oldest()) / self.period + 1e-6) as u8;
        self.next -= f64::from(lines_ago.min(kept)) * self.period;
        self.begin_picture(sink);
    }

    fn draw(&mut self, mut picture: Picture, sink: Sink<'_>) {
        let (mut line, width, began) = ([0; MOST_PIXELS], self.chart.width(), self.next);
        for (pixel, shade) in line.iter_mut().zip(self.parts(0.0, width)) {
            *pixel = (128.0 + 128.0 * shade) as u8;
        }
        let parts = self.parts(0.0, PHASING_PARTS);
        let not_black = parts.clone().filter(|&shade| shade > BLACK_BELOW).count();
        let not_white = parts.filter(|&shade| shade < WHITE_ABOVE).count();
        // A chart is mostly white too, but its lines resemble each other.
        let is_plain = not_black < PHASING_PARTS / 8
            || not_white < PHASING_PARTS / 8 && picture.stop.is_some() && !self.is_like_the_last();
        (self.next, self.chart.height) = (self.next + self.period, self.chart.height + 1);
        self.tell(Event::Line(&line[..width]), sink);
        if let Some(dark_lines) = &mut picture.dark_lines {
            *dark_lines += usize::from(not_black < PHASING_PARTS / 3);
            if self.chart.height == FIRST_LINES && *dark_lines >= DARK_LINES {
                self.tell(Event::LooksReversed, sink);
            }
        }

        let has_carrier = self.classifier.has_carrier();
        picture.heard_until = if has_carrier { self.next } else { picture.heard_until };
        let is_empty = !has_carrier || is_plain || self.classifier.had_tone_since(began);
        picture.stop = match self
            .classifier
            .steady_run()
            .filter(|run| run.signal == Signal::Stop && run.ended > began)
        {
            Some(run) => Some((run, 0.0)),
            None => picture
                .stop
                .map(|(run, sum)| (run, sum + if is_empty { self.period } else { -self.period })),
        };
        picture.stop.take_if(|(_, sum)| *sum < -seconds(AFTER_STOP));
        self.state = State::Picture(picture);
        if picture.stop.is_some_and(|(_, sum)| sum > seconds(AFTER_STOP))
            || self.next - picture.heard_until > seconds(LONGEST_FADE)
        {
            self.end(self.next, Ending::Lost, sink);
        } else if self.chart.height == MAX_LINES {
            self.end(self.next, Ending::TooLong, sink);
        }
    }

    /// Ends the picture, if there is one: at `time`, or where a stop signal or the carrier ended it.
    fn end(&mut self, time: f64, ending: Ending, sink: Sink<'_>) {
        let State::Picture(Picture { first, heard_until, stop, .. }) = self.state else { return };
        let (time, ending) =
            stop.map_or((time, ending), |(run, _)| (run.began.min(time), Ending::Stop));
        let height = ((time.min(heard_until) - first) / self.period + 0.5) as usize;
        self.tell(
            Event::End(Chart {
                height: height.min(self.chart.height),
                ending: Some(ending),
                ..self.chart
            }),
            sink,
        );
        self.rest();
    }

    pub(crate) fn flush(&mut self, sink: Sink<'_>) {
        if let State::Idle { alike: alike @ 1.. } = self.state {
            self.begin_unphased(alike + 1, sink);
            while self.next + self.period < self.trace.now() {
                self.take_line(sink);
            }
        }
        let start =
            self.start.filter(|start| self.next - start.ended < seconds(TO_INTERRUPT[0] + 2.0));
        self.end(start.map_or(self.next, |start| start.began), Ending::Lost, sink);
    }
}
