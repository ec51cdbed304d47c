//! The order in which subsets are used.

use std::cell::RefCell;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::choice::choice;
use crate::error::Result;
use crate::random::Generator;

choice! {
    /// How the next subset is picked.
    pub(crate) enum Sampling as "sampling" {
        Uniform = "uniform", "Uniform", "Any subset, with replacement.";
        Shuffle = "shuffle", "Shuffled", "Every subset once in each pass, in a new order.";
        Cyclic = "cyclic", "Cyclic", "0, 1, 2, … in turn.";
        HermanMeyer = "herman-meyer", "Herman–Meyer", "A fixed order that keeps successive subsets far apart.";
        Importance = "importance", "Importance", "Subsets with larger norms more often.";
    }
}

/// Draws subsets.
pub struct Sampler {
    sampling: Sampling,
    n: usize,
    /// p₀, p₀ + p₁, …, for importance sampling.
    cumulative: Vec<f64>,
    state: RefCell<State>,
}

struct State {
    order: Vec<usize>,
    position: usize,
    random: Generator,
}

impl Sampler {
    /// `importance` is asked only by importance sampling.
    pub(super) fn new(
        sampling: Sampling,
        n: usize,
        random: Generator,
        importance: impl Fn(usize) -> Result<f64>,
    ) -> Result<Self> {
        let order =
            if sampling == Sampling::HermanMeyer { herman_meyer(n) } else { (0..n).collect() };
        let cumulative = match sampling {
            Sampling::Importance => cumulate((0..n).map(importance).collect::<Result<_>>()?),
            _ => Vec::new(),
        };
        Ok(Self { sampling, n, cumulative, state: State { order, position: 0, random }.into() })
    }

    /// The next subset.
    pub fn draw(&self) -> usize {
        let State { order, position, random } = &mut *self.state.borrow_mut();
        match self.sampling {
            Sampling::Uniform => return random.random_range(0..self.n as u32) as usize,
            Sampling::Importance => {
                let level: f64 = random.random();
                return self.cumulative.partition_point(|&sum| sum <= level).min(self.n - 1);
            }
            Sampling::Shuffle if *position == 0 => order.shuffle(random),
            _ => {}
        }
        order[std::mem::replace(position, (*position + 1) % self.n)]
    }

    /// 1/pᵢ, which makes an estimate from subset i unbiased: n, unless it samples by importance.
    pub fn weight(&self, i: usize) -> f32 {
        match self.cumulative.get(i) {
            Some(sum) => (sum - if i > 0 { self.cumulative[i - 1] } else { 0.0 }).recip() as f32,
            None => self.n as f32,
        }
    }

    /// The largest cᵢ/pᵢ, which bounds the step: n times the largest cᵢ under uniform sampling.
    pub(crate) fn heaviest(&self, constants: &[f64]) -> f64 {
        constants.iter().enumerate().map(|(i, c)| c * f64::from(self.weight(i))).fold(0.0, f64::max)
    }
}

/// Chance, apart from the order of the subsets.
pub struct Coin(RefCell<Generator>);

impl Coin {
    pub(super) fn new(random: Generator) -> Self {
        Self(random.into())
    }

    /// True with probability p, taken between 0 and 1.
    pub fn toss(&self, p: f32) -> bool {
        self.0.borrow_mut().random_bool(if p > 0.0 { p.min(1.0).into() } else { 0.0 })
    }

    /// A number from 0 up to 1.
    pub fn uniform(&self) -> f64 {
        self.0.borrow_mut().random()
    }

    pub(crate) fn toss_fairly(&self) -> bool {
        self.0.borrow_mut().random()
    }

    pub(crate) fn one_in(&self, count: usize) -> bool {
        self.0.borrow_mut().random_ratio(1, count as u32)
    }
}

fn cumulate(mut weights: Vec<f64>) -> Vec<f64> {
    // Even a subset that measures nothing is drawn now and then, so that every 1/pᵢ is finite.
    let floor = (1e-3 * weights.iter().sum::<f64>() / weights.len() as f64).max(f64::MIN_POSITIVE);
    let mut total = 0.0;
    for weight in &mut weights {
        total += weight.max(floor);
        *weight = total;
    }
    weights.into_iter().map(|sum| sum / total).collect()
}

/// Mixed-radix digit reversal over the ascending prime factors of n.
fn herman_meyer(n: usize) -> Vec<usize> {
    let factors = prime_factors(n);
    let reversed = |mut k: usize| {
        factors.iter().fold(0, |subset, factor| {
            let digit = k % factor;
            k /= factor;
            subset * factor + digit
        })
    };
    (0..n).map(reversed).collect()
}

pub(crate) fn prime_factors(mut n: usize) -> Vec<usize> {
    let (mut factors, mut factor) = (Vec::new(), 2);
    while n > 1 {
        if n.is_multiple_of(factor) {
            factors.push(factor);
            n /= factor;
        } else {
            factor += 1;
        }
    }
    factors
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Stream, generator};

    fn draws(sampling: Sampling, n: usize, count: usize) -> Vec<usize> {
        let importance = |i: usize| Ok([9.0, 1.0][i]);
        let sampler =
            Sampler::new(sampling, n, generator(1, Stream::Sampling), importance).unwrap();
        (0..count).map(|_| sampler.draw()).collect()
    }

    #[test]
    fn herman_meyer_reverses_digits() {
        assert_eq!(draws(Sampling::HermanMeyer, 12, 13), [0, 6, 3, 9, 1, 7, 4, 10, 2, 8, 5, 11, 0]);
        assert_eq!(draws(Sampling::HermanMeyer, 7, 7), draws(Sampling::Cyclic, 7, 7));
    }

    #[test]
    fn shuffling_uses_every_subset_once_a_pass_in_a_new_order() {
        let mut passes: Vec<_> =
            draws(Sampling::Shuffle, 9, 18).chunks(9).map(<[_]>::to_vec).collect();
        assert_ne!(passes[0], passes[1]);
        passes.iter_mut().for_each(|pass| pass.sort_unstable());
        assert_eq!(passes, vec![(0..9).collect::<Vec<_>>(); 2]);
    }

    #[test]
    fn importance_sampling_follows_the_weights() {
        let ones: usize = draws(Sampling::Importance, 2, 10_000).into_iter().sum();
        assert!((880..1120).contains(&ones), "{ones} is over four standard deviations from 1000");
    }
}
