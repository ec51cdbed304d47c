//! The results of a sweep: records, their CSV, and their medians.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toml::Value;

use super::grid::{Sweep, SweepAxis, cell};
use crate::Error;
use crate::experiment::csv::{number, text};
use crate::experiment::file;

/// How a run of a sweep ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Ending {
    /// It reached the target.
    Reached,
    /// It came to one of its own limits first.
    Limit,
    /// It blew up.
    Diverged,
    /// It does not fit this combination of values, or a user's own code failed.
    Refused,
}

/// One run of one trial, as it ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The trial's index.
    pub trial: usize,
    /// The run's index.
    pub run: usize,
    /// Why it ended.
    pub ending: Ending,
    /// The passes that it took.
    pub passes: f64,
    /// The iterations that it took.
    pub iterations: u64,
    /// The solver's own time.
    pub seconds: f64,
    /// The relative error, by the sweep's measure.
    pub error: Option<f64>,
    /// Φ.
    pub objective: Option<f64>,
    /// Against the truth, in dB.
    pub psnr: Option<f64>,
    /// Why it was refused, or what to bear in mind.
    pub note: String,
}

impl Record {
    pub(super) fn new(trial: usize, run: usize) -> Self {
        let (error, objective, psnr) = (None, None, None);
        Self {
            trial,
            run,
            ending: Ending::Limit,
            passes: 0.0,
            iterations: 0,
            seconds: 0.0,
            error,
            objective,
            psnr,
            note: String::new(),
        }
    }

    pub(super) fn refused(trial: usize, run: usize, error: &Error) -> Self {
        Self { ending: Ending::Refused, note: error.to_string(), ..Self::new(trial, run) }
    }

    /// The passes that it took to reach the target, if it did.
    pub fn passes_to_target(&self) -> Option<f64> {
        (self.ending == Ending::Reached).then_some(self.passes)
    }
}

/// The passes to the target over several trials. A run that never got there counts as infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// The lower quartile.
    pub low: f64,
    /// The median.
    pub median: f64,
    /// The upper quartile.
    pub high: f64,
    /// The number of trials.
    pub count: usize,
}

impl Spread {
    fn of(mut passes: Vec<f64>) -> Self {
        passes.sort_by(f64::total_cmp);
        let quantile = |share: f64| {
            let place = share * (passes.len() - 1) as f64;
            let (below, above) = (passes[place as usize], passes[place.ceil() as usize]);
            if above.is_finite() { below + place.fract() * (above - below) } else { above }
        };
        Self {
            low: quantile(0.25),
            median: quantile(0.5),
            high: quantile(0.75),
            count: passes.len(),
        }
    }
}

impl SweepAxis {
    /// Its values as numbers, if they all are.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.values.iter().map(file::number).collect()
    }

    /// One of its values, as a label.
    pub fn label(&self, index: usize) -> String {
        cell(&self.values[index])
    }
}

impl Sweep {
    /// One run's passes to the target, for each position along the axes `by` that has records so far.
    /// The other axes and the seeds are pooled. Refused runs are left out.
    pub fn spreads(
        &self,
        records: &[Record],
        run: usize,
        by: &[usize],
    ) -> BTreeMap<Vec<usize>, Spread> {
        let mut groups: BTreeMap<Vec<usize>, Vec<f64>> = BTreeMap::new();
        for record in
            records.iter().filter(|record| record.run == run && record.ending != Ending::Refused)
        {
            let position = self.position(record.trial);
            let group = groups.entry(by.iter().map(|&axis| position[axis]).collect()).or_default();
            group.push(record.passes_to_target().unwrap_or(f64::INFINITY));
        }
        groups.into_iter().map(|(position, passes)| (position, Spread::of(passes))).collect()
    }

    /// `sweep.csv`: one row for each record, in order of trial and run.
    pub fn csv(&self, records: &[Record]) -> String {
        let mut records: Vec<&Record> = records.iter().collect();
        records.sort_by_key(|record| (record.trial, record.run));
        let keys = self.axes.iter().map(|axis| text(&axis.key) + ",").collect::<String>();
        let seconds = if self.spec.timed { "seconds," } else { "" };
        let header = format!(
            "trial,{keys}repeat,run,status,passes_to_target,passes,iterations,{seconds}error,objective,psnr,note\n"
        );
        std::iter::once(header)
            .chain(records.into_iter().map(|record| self.row(record).join(",") + "\n"))
            .collect()
    }

    fn row(&self, record: &Record) -> Vec<String> {
        let mut row = vec![record.trial.to_string()];
        row.extend(self.axes.iter().zip(self.position(record.trial)).map(|(axis, index)| {
            match &axis.values[index] {
                value @ (Value::Float(_) | Value::Integer(_)) => cell(value),
                value => text(&cell(value)),
            }
        }));
        row.extend([
            (record.trial / self.points()).to_string(),
            text(self.runs().nth(record.run).unwrap_or_default()),
            format!("{:?}", record.ending).to_lowercase(),
            number(record.passes_to_target()),
            number(record.passes),
            record.iterations.to_string(),
        ]);
        row.extend(self.spec.timed.then(|| number(record.seconds)));
        row.extend([
            number(record.error),
            number(record.objective),
            number(record.psnr),
            text(&record.note),
        ]);
        row
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_that_never_arrives_counts_as_infinite() {
        let never = f64::INFINITY;
        assert_eq!(
            Spread::of(vec![30.0, never, 10.0, 20.0]),
            Spread { low: 17.5, median: 25.0, high: never, count: 4 }
        );
        assert_eq!(Spread::of(vec![never, 5.0, never]).median, never);
    }
}
