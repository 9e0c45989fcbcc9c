//! Reed-Solomon codes over GF(256), with errors and erasures. A word's first byte is its highest power.

const FIELD: u16 = 0x11D;
/// Bytes in the longest word, and the most check bytes.
pub(crate) const LONGEST: usize = 255;
pub(crate) const MOST_CHECKS: usize = 64;

/// The powers of α, twice over so that a sum of two logarithms needs no folding, and the logarithms.
static TABLES: ([u8; 2 * LONGEST], [u8; 256]) = {
    let (mut powers, mut logs, mut value, mut n) = ([0; 2 * LONGEST], [0; 256], 1u16, 0);
    while n < LONGEST {
        (powers[n], powers[n + LONGEST], logs[value as usize]) =
            (value as u8, value as u8, n as u8);
        value = if value & 0x80 == 0 { value << 1 } else { value << 1 ^ FIELD };
        n += 1;
    }
    (powers, logs)
};

fn power(exponent: usize) -> u8 {
    TABLES.0[exponent % LONGEST]
}

fn log(value: u8) -> usize {
    TABLES.1[usize::from(value)].into()
}

fn times(a: u8, b: u8) -> u8 {
    if a == 0 || b == 0 { 0 } else { TABLES.0[log(a) + log(b)] }
}

fn inverse(value: u8) -> u8 {
    power(LONGEST - log(value))
}

/// Lowest power first.
type Polynomial = [u8; MOST_CHECKS + 1];

fn value_at(polynomial: &[u8], x: u8) -> u8 {
    polynomial.iter().rev().fold(0, |sum, &term| times(sum, x) ^ term)
}

/// The product of 1 + r·x, for each r.
fn product(roots: impl Iterator<Item = u8>) -> Polynomial {
    let mut product = [0; _];
    product[0] = 1;
    for (degree, root) in roots.enumerate() {
        (0..=degree).rev().for_each(|n| product[n + 1] ^= times(product[n], root));
    }
    product
}

/// A code, whose generator has the roots αⁿ for so many n from `first_root` on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Code {
    pub(crate) checks: usize,
    pub(crate) first_root: usize,
}

/// A word's value at each root. All are 0 if it has no error.
pub(crate) struct Syndromes([u8; MOST_CHECKS]);

impl Code {
    fn roots(self) -> impl Iterator<Item = u8> {
        (self.first_root..self.first_root + self.checks).map(power)
    }

    /// Writes the check bytes at the end of `word`, for the data before them.
    pub(crate) fn encode(self, word: &mut [u8]) {
        // Read from its start, this is the generator with its highest power first.
        let generator = product(self.roots());
        let (data, checks) = word.split_at_mut(word.len() - self.checks);
        checks.fill(0);
        for byte in data {
            let feedback = *byte ^ core::mem::take(&mut checks[0]);
            checks.rotate_left(1);
            checks
                .iter_mut()
                .zip(&generator[1..])
                .for_each(|(check, &term)| *check ^= times(feedback, term));
        }
    }

    pub(crate) fn syndromes(self, word: &[u8]) -> Syndromes {
        let mut values = [0; _];
        for (value, root) in values.iter_mut().zip(self.roots()) {
            *value = word.iter().fold(0, |sum, &byte| times(sum, root) ^ byte);
        }
        Syndromes(values)
    }

    /// Berlekamp and Massey's algorithm, started from the erasures. Returns the locator and its degree.
    fn locator(
        self,
        syndromes: &[u8],
        erased: impl ExactSizeIterator<Item = u8>,
    ) -> Option<(Polynomial, usize)> {
        let erasures = erased.len();
        let (mut locator, mut degree) = (product(erased), erasures);
        let mut earlier = locator;
        for step in erasures..self.checks {
            earlier.copy_within(..MOST_CHECKS, 1);
            earlier[0] = 0;
            let discrepancy =
                (0..=step).fold(0, |sum, n| sum ^ times(locator[n], syndromes[step - n]));
            let before = locator;
            locator
                .iter_mut()
                .zip(earlier)
                .for_each(|(term, other)| *term ^= times(discrepancy, other));
            if discrepancy != 0 && 2 * degree <= step + erasures {
                (earlier, degree) = (
                    before.map(|term| times(term, inverse(discrepancy))),
                    step + 1 + erasures - degree,
                );
            }
        }
        (2 * degree <= self.checks + erasures).then_some((locator, degree))
    }

    /// Corrects a word, given the places of bytes that are not to be trusted. Each costs one check byte,
    /// and any other error two. If it returns false, the word is spoilt.
    pub(crate) fn correct(
        self,
        word: &mut [u8],
        Syndromes(syndromes): &Syndromes,
        erased: &[u8],
    ) -> bool {
        let last = word.len() - 1;
        let Some((locator, degree)) =
            self.locator(syndromes, erased.iter().map(|&place| power(last - usize::from(place))))
        else {
            return false;
        };
        let (mut evaluator, mut slope, mut found) = ([0; MOST_CHECKS], [0; MOST_CHECKS], 0);
        for n in 0..degree {
            evaluator[n] = (0..=n).fold(0, |sum, k| sum ^ times(locator[k], syndromes[n - k]));
            slope[n] = if n % 2 == 0 { locator[n + 1] } else { 0 };
        }
        // Chien's search, and Forney's formula.
        for (exponent, byte) in word.iter_mut().rev().enumerate() {
            let x = power(LONGEST - exponent);
            if value_at(&locator[..=degree], x) == 0 {
                let scale = power(exponent * (LONGEST + 1 - self.first_root));
                *byte ^= times(
                    times(scale, value_at(&evaluator[..degree], x)),
                    inverse(value_at(&slope[..degree], x)),
                );
                found += 1;
            }
        }
        found == degree
    }
}

#[test]
fn it_corrects_as_many_errors_and_erasures_as_its_check_bytes_allow() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..2000 {
        let code = Code { checks: [2, 4, 6, 16, 32, 64][round % 6], first_root: round / 6 % 2 };
        let len = rng.usize(code.checks + 1..=LONGEST);
        let mut sent = [(); LONGEST].map(|()| rng.u8(..));
        code.encode(&mut sent[..len]);
        let (mut word, mut places) = (sent, core::array::from_fn::<u8, LONGEST, _>(|n| n as u8));
        rng.shuffle(&mut places[..len]);
        let errors = rng.usize(..=code.checks / 2);
        let (wrong, erased) = places[..code.checks - errors].split_at(errors);
        wrong.iter().for_each(|&place| word[usize::from(place)] ^= rng.u8(1..));
        erased.iter().for_each(|&place| word[usize::from(place)] ^= rng.u8(..));
        let syndromes = code.syndromes(&word[..len]);
        assert!(code.correct(&mut word[..len], &syndromes, erased) && word == sent, "{code:?}");
    }
}

#[test]
fn the_generators_are_those_of_fx25_and_il2p() {
    let generator = |first_root| product(Code { checks: 16, first_root }.roots());
    assert_eq!(generator(1)[..5], [0x01, 0x76, 0x34, 0x67, 0x1F]);
    assert_eq!(generator(0)[..5], [0x01, 0x3B, 0x0D, 0x68, 0xBD]);
}
