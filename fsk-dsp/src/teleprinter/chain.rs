//! Timing by the best chain of whole characters.
//!
//! The protocol says at every step how well a character that ended there would explain the signal.
//! A Viterbi search finds the run of characters that explains it best, so one bad start bit cannot
//! throw the framing. It also learns how far apart characters come, which makes it a flywheel for
//! machine-sent text and leaves it free for typed text.

use super::Trace;

/// The most spacings whose likelihood is learnt.
const SPACINGS: usize = 16;
/// Gain a character of what is learnt.
const GAIN: f32 = 1.0 / 24.0;
/// Every spacing keeps this chance, however long it has not been seen.
const FLOOR: f32 = 0.004;
/// Steps between decisions.
const BATCH: usize = 8;
/// A link is decided this many steps before it is forgotten, so that none is missed when the best
/// chain moves a little between decisions.
const MARGIN: usize = 3 * BATCH;

/// How far apart the ends of characters may be, in steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spacing {
    /// No two are closer than this.
    pub shortest: usize,
    /// The first of the regular spacings, and how many of them there are, up to 16.
    pub regular: (usize, usize),
    /// What any other spacing costs, in nats, on top of how seldom that has been seen.
    pub irregular_cost: f32,
}

/// Finds the best chain, and decides on each link nearly `LEN` steps after its end.
///
/// `SPAN` must exceed every regular spacing, and so must `LEN`.
#[derive(Clone, Debug)]
pub struct Chain<const SPAN: usize, const LEN: usize> {
    spacing: Spacing,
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

    /// Makes an empty chain.
    ///
    /// # Panics
    /// If the spacings do not fit `SPAN`.
    pub fn new(spacing: Spacing) -> Self {
        let (first, count) = spacing.regular;
        assert!(spacing.shortest <= first && count <= SPACINGS && first + count <= SPAN);
        let mut chain = Self {
            spacing,
            chances: [1.0 / (count + 1) as f32; SPACINGS + 1],
            priors: [0.0; SPACINGS + 1],
            scores: Trace::default(),
            links: Trace::default(),
            best: (0.0, u16::MAX),
            free: (0.0, u16::MAX),
            head: (0.0, u16::MAX),
            decided: u16::MAX,
            steps: 0,
        };
        chain.scores.values_mut().fill(f32::MIN);
        chain.update_priors();
        chain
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
        if self.best.0 > 1e3 {
            // Only differences matter, and small scores keep them exact.
            self.scores.values_mut().iter_mut().for_each(|score| *score -= self.best.0);
            self.head.0 -= self.best.0;
            (self.free.0, self.best.0) = (self.free.0 - self.best.0, 0.0);
        }
        // The best chain may have changed since the last decision, and overlap that one.
        let undecided =
            usize::from(self.decided).saturating_sub(self.spacing.shortest * 3 / 4).min(LEN);
        let links = core::iter::successors(Some(usize::from(self.head.1)), |&age| {
            (age < LEN).then(|| age + usize::from(self.links.at(age)).max(1))
        });
        let age =
            links.take_while(|&age| age < undecided).last().filter(|&age| age + MARGIN >= LEN)?;
        self.decided = age as u16;
        let (first, count) = self.spacing.regular;
        let regular = usize::from(self.links.at(age)).checked_sub(first).filter(|&n| n < count);
        self.chances.iter_mut().for_each(|chance| *chance = *chance * (1.0 - GAIN) + 1e-9);
        self.chances[regular.unwrap_or(SPACINGS)] += GAIN;
        self.update_priors();
        Some(age)
    }

    fn update_priors(&mut self) {
        self.priors = self.chances.map(|chance| crate::math::ln(chance + FLOOR));
        self.priors[SPACINGS] -= self.spacing.irregular_cost;
    }
}
