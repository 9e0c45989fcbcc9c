//! Timing by the best chain of whole characters.
//!
//! The protocol says at every step how well a character that ended there would explain the signal.
//! A Viterbi search finds the run of characters that explains it best, so one bad start bit cannot
//! throw the framing. It also learns how far apart characters come, which makes it a flywheel for
//! machine-sent text and leaves it free for typed text. A character is decided as soon as every
//! chain that could still win runs through it.

use super::Trace;
use crate::internal::Blank;

/// The most spacings whose likelihood is learnt.
const SPACINGS: usize = 16;
/// The smoothing factor per character of what is learnt.
const GAIN: f32 = 1.0 / 24.0;
/// No spacing becomes impossible, however long it has not been seen.
const LEAST_CHANCE: f32 = 1e-9;
/// Above this all scores are moved down, so that `f32` keeps their small differences.
const HIGHEST_SCORE: f32 = 1e3;
/// Every spacing keeps this chance, however long it has not been seen.
const FLOOR: f32 = 0.004;
/// Steps between decisions.
const BATCH: usize = 8;
/// A link is decided this many steps before it is forgotten, so that none is missed when the best
/// chain moves a little between decisions.
const MARGIN: usize = 3 * BATCH;
/// Links that are at most this many steps apart are the same character.
const SAME_LINK: usize = 5;

/// How far apart the ends of characters may be, in steps.
#[derive(Clone, Copy, Debug, PartialEq, Blank)]
pub struct Spacing {
    /// No two are closer than this.
    pub shortest: usize,
    /// The first of the regular spacings, and how many of them there are, up to 16.
    pub regular: (usize, usize),
    /// What any other spacing costs, in log-likelihood, on top of how seldom that has been seen.
    pub irregular_cost: f32,
}

/// Finds the best chain, and decides on each link at most `LEN` steps after its end.
///
/// `SPAN` must exceed every regular spacing, and so must `LEN`.
#[derive(Clone, Debug, Blank)]
pub struct Chain<const SPAN: usize, const LEN: usize> {
    spacing: Spacing,
    /// A log-likelihood ratio: a chain that is this far behind the best is out of the race.
    decisive_lead: Option<f32>,
    credits: Trace<f32, SPAN>,
    /// For each regular spacing and then all others: its chance, and the logarithm with its costs.
    chances: [f32; SPACINGS + 1],
    priors: [f32; SPACINGS + 1],
    /// For the best chain that ends at each step: its score, and the steps back to the link before.
    scores: Trace<f32, SPAN>,
    links: Trace<u16, LEN>,
    /// The score and age of the best chain so far, and of the best that a character could follow.
    best: (f32, u16),
    free: (f32, u16),
    /// The same for the chain that decisions follow. Its score includes the credit since its end.
    head: (f32, u16),
    /// The age of the last link that was decided.
    decided: u16,
    steps: usize,
}

impl<const SPAN: usize, const LEN: usize> Chain<SPAN, LEN> {
    /// The most steps after its end that a link is decided.
    pub const DELAY: usize = LEN - 1;

    /// Sets a blank chain up.
    ///
    /// # Panics
    /// If the spacings do not fit `SPAN`.
    pub fn set_up(&mut self, spacing: Spacing) {
        let (first, count) = spacing.regular;
        assert!(spacing.shortest <= first && count <= SPACINGS && first + count <= SPAN);
        (self.spacing, self.chances) = (spacing, [1.0 / (count + 1) as f32; SPACINGS + 1]);
        [self.best.1, self.free.1, self.head.1, self.decided] = [u16::MAX; 4];
        self.scores.values_mut().fill(f32::MIN);
        self.update_priors();
    }

    /// Decides on a link early when its chain leads all others by this log-likelihood ratio.
    pub fn set_decisive_lead(&mut self, lead: f32) {
        self.decisive_lead = Some(lead);
    }

    /// The mean of the regular spacings lately, in steps.
    pub fn period(&self) -> f32 {
        let (first, count) = self.spacing.regular;
        let chances = &self.chances[..count];
        let moment: f32 = chances.iter().zip(0u8..).map(|(chance, n)| chance * f32::from(n)).sum();
        first as f32 + moment / chances.iter().sum::<f32>()
    }

    /// Takes the log odds that a character ends at this step, against none being there.
    /// `credit` is this step's share of what a character still under way could gain; it keeps a
    /// wrong chain from leading only because its last character ended later.
    ///
    /// Returns the age in steps of a character that is now decided.
    #[inline]
    pub fn push(&mut self, gain: f32, credit: f32) -> Option<usize> {
        for age in [&mut self.best.1, &mut self.free.1, &mut self.head.1, &mut self.decided] {
            *age = age.saturating_add(1);
        }
        // The trace's newest entry is one step old.
        let score_at = |age: usize| self.scores.at(age - 1);
        if score_at(self.spacing.shortest) > self.free.0 {
            self.free = (score_at(self.spacing.shortest), self.spacing.shortest as u16);
        }
        let (first, count) = self.spacing.regular;
        let mut before = (self.free.0 + self.priors[SPACINGS], self.free.1);
        for (age, prior) in (first..).zip(&self.priors[..count]) {
            if score_at(age) + prior > before.0 {
                before = (score_at(age) + prior, age as u16);
            }
        }
        let score = before.0 + gain;
        self.scores.push(score);
        self.links.push(before.1);
        self.credits.push(credit);
        if score > self.best.0 {
            self.best = (score, 0);
        }
        self.head.0 += credit;
        if score > self.head.0 {
            self.head = (score, 0);
        } else if usize::from(self.head.1) >= first + count {
            self.head = self.best;
        }
        self.steps = (self.steps + 1) % BATCH;
        if self.steps == 0 { self.decide() } else { None }
    }

    fn decide(&mut self) -> Option<usize> {
        if self.best.0 > HIGHEST_SCORE {
            // Only differences matter, and small scores keep them exact.
            self.scores.values_mut().iter_mut().for_each(|score| *score -= self.best.0);
            self.head.0 -= self.best.0;
            (self.free.0, self.best.0) = (self.free.0 - self.best.0, 0.0);
        }
        // The best chain may have changed since the last decision, and overlap that one.
        let undecided =
            usize::from(self.decided).saturating_sub(self.spacing.shortest * 3 / 4).min(LEN);
        let age = self.links_from(self.head.1.into()).take_while(|&age| age < undecided).last()?;
        if age + MARGIN < LEN && !self.is_certain(age) {
            return None;
        }
        self.decided = age as u16;
        let (first, count) = self.spacing.regular;
        let regular = usize::from(self.links.at(age)).checked_sub(first).filter(|&n| n < count);
        self.chances.iter_mut().for_each(|chance| *chance = *chance * (1.0 - GAIN) + LEAST_CHANCE);
        self.chances[regular.unwrap_or(SPACINGS)] += GAIN;
        self.update_priors();
        Some(age)
    }

    /// The ages of the links in the chain that ended `end` steps ago, newest first.
    fn links_from(&self, end: usize) -> impl Iterator<Item = usize> {
        core::iter::successors(Some(end), |&age| {
            (age < LEN).then(|| age + usize::from(self.links.at(age)).max(1))
        })
    }

    /// Whether every chain that is still in the race has the link of this age.
    fn is_certain(&self, link: usize) -> bool {
        let Some(lead) = self.decisive_lead.filter(|_| link >= SAME_LINK) else { return false };
        let agrees = |end: usize, score: f32| {
            score < self.head.0 - lead
                || self.links_from(end).any(|age| age.abs_diff(link) <= SAME_LINK)
        };
        // A chain is credited with what a character that began after its end may have gained.
        let mut credit = 0.0;
        for end in 0..self.spacing.shortest {
            if !agrees(end, self.scores.at(end) + credit) {
                return false;
            }
            credit += self.credits.at(end);
        }
        agrees(self.free.1.into(), self.free.0 + credit)
    }

    fn update_priors(&mut self) {
        self.priors = self.chances.map(|chance| crate::math::ln(chance + FLOOR));
        self.priors[SPACINGS] -= self.spacing.irregular_cost;
    }
}

#[test]
fn a_false_character_that_fits_better_than_one_true_one_does_not_throw_the_timing() {
    let mut chain = Chain::<64, 200>::BLANK;
    chain.set_up(Spacing { shortest: 28, regular: (28, 5), irregular_cost: 3.0 });
    let mut ends = std::vec::Vec::new();
    for step in 0..800 {
        let gain = match step {
            30..=300 if step % 30 == 0 => 10.0,
            165 => 15.0,
            _ => -10.0,
        };
        ends.extend(chain.push(gain, 0.0).map(|age| step - age));
    }
    assert!(ends.iter().copied().eq((30..=300).step_by(30)), "{ends:?}");
}
