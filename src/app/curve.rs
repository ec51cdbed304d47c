//! A run's samples, thinned so that no run is too long to hold or to write.

use crate::experiment::Sample;

/// The rows of all runs together, which come to under 5 MB of `curves.csv`.
const MOST_ROWS: usize = 24_000;
/// A run may have this many, however many others there are.
const FAIR_SHARE: usize = 2000;

/// Keeps every sample up to its share. From then on the first half of the share stays whole, later
/// samples are kept at an even stride, and the last is always kept.
pub struct Curve {
    samples: Vec<Sample>,
    share: usize,
    stride: u64,
    /// How many have come after those that stay whole.
    later: u64,
    /// The latest, if the stride passes over it.
    pending: Option<Sample>,
}

impl Curve {
    /// For one of this many runs.
    pub fn new(runs: usize) -> Self {
        let share = (MOST_ROWS / runs.max(1)).max(FAIR_SHARE);
        Self { samples: Vec::new(), share, stride: 1, later: 0, pending: None }
    }

    pub fn push(&mut self, sample: Sample) {
        let whole = self.share / 2;
        if self.samples.len() > self.share {
            let kept: Vec<_> = self.samples.drain(whole..).step_by(2).collect();
            self.samples.extend(kept);
            self.stride *= 2;
        }
        let is_due = self.later.is_multiple_of(self.stride);
        self.later += u64::from(self.samples.len() >= whole);
        self.pending = Some(sample);
        self.samples.extend(self.pending.take_if(|_| is_due));
    }

    pub fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.samples.iter().chain(&self.pending)
    }

    pub fn into_samples(mut self) -> Vec<Sample> {
        self.samples.extend(self.pending);
        self.samples
    }
}

#[cfg(test)]
#[test]
fn a_long_curve_keeps_its_start_its_end_and_an_even_stride() {
    let kept = |last: u64| {
        let mut curve = Curve::new(4);
        (0..=last).for_each(|iteration| curve.push(Sample { iteration, ..Sample::default() }));
        Vec::from_iter(curve.into_samples().iter().map(|sample| sample.iteration))
    };
    assert_eq!(kept(6000), Vec::from_iter(0..=6000));
    let expected = (0..3000).chain((3000..100_001).step_by(64)).chain([100_001]);
    assert_eq!(kept(100_001), Vec::from_iter(expected));
}
