//! SVRG: ∇̃h(x) = n(∇hᵢ(x) − ∇hᵢ(x̄)) + ∇h(x̄), with the snapshot x̄ renewed every t steps, or
//! with probability 1/t in the loopless form.

use rand::RngExt;

use super::{Estimator, Sampled, Table};
use crate::random::{Generator, Stream};
use crate::solver::Setup;

pub(super) struct Svrg {
    table: Table,
    /// ∇h(x̄)
    full: Vec<f32>,
    t: usize,
    coin: Option<Generator>,
    k: u64,
}

impl Svrg {
    pub fn new(setup: &Setup, subsets: Sampled, loopless: bool) -> Self {
        let t = subsets.inner_loop(setup);
        let coin = loopless.then(|| setup.random(Stream::Coin));
        Self { table: Table::new(setup, subsets), full: setup.zeros(), t, coin, k: 0 }
    }
}

impl Estimator for Svrg {
    fn estimate(&mut self, x: &[f32], out: &mut [f32]) {
        let due = match &mut self.coin {
            Some(coin) => self.k == 0 || coin.random_ratio(1, self.t as u32),
            None => self.k.is_multiple_of(self.t as u64),
        };
        if due {
            self.table.fill(x, &mut self.full);
        }
        self.table.estimate(x, &self.full, out);
        self.k += 1;
    }
}
