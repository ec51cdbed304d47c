//! A volume that is too large for a tab.

use sinoptic::experiment::{Experiment, Footprint};

/// Browsers end a tab that takes much more than this.
const TAB_MEMORY: u64 = 3_000_000_000;

#[derive(Clone, Copy, PartialEq)]
pub struct Excess {
    pub needed: u64,
    /// The least that would make it fit.
    pub binning: Option<usize>,
}

impl Excess {
    pub fn of(experiment: &Experiment) -> Option<Self> {
        let needed = (experiment.grid().slices > 1)
            .then(|| bytes(experiment))
            .filter(|&needed| needed > TAB_MEMORY)?;
        let fits = |&factor: &usize| {
            experiment.binned(factor).is_ok_and(|binned| bytes(&binned) <= TAB_MEMORY)
        };
        Some(Self { needed, binning: (2..=32).find(fits) })
    }
}

/// Each run may have a worker, with a problem of its own.
fn bytes(experiment: &Experiment) -> u64 {
    let footprint = Footprint::new(experiment, &());
    experiment.contenders().iter().map(|run| footprint.problem() + footprint.run(run)).sum()
}
