//! The grid of trials that a `[sweep]` table states.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use ndarray::Array2;
use toml::Value;

use crate::experiment::csv::number;
use crate::experiment::file::{Experiment, Key, RunSpec, SweepSpec};
use crate::experiment::files::Files;
use crate::experiment::footprint::Footprint;
use crate::experiment::prepare::Workbench;
use crate::{Error, Result};

const MAX_AXES: usize = 4;
const MAX_TRIALS: f64 = 1e6;

/// The latest problems and their solutions, which trials that differ only in their runs share.
pub(super) type Solved = Arc<Mutex<VecDeque<(Experiment, Arc<Solution>)>>>;

pub(super) struct Solution {
    pub objective: f64,
    /// How far above Φ* that may be.
    pub error: f64,
    /// x*, if distance is measured.
    pub image: Option<Array2<f32>>,
}

/// One key of a sweep, with its values written out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepAxis {
    /// A dotted key.
    pub key: String,
    /// The values that it takes.
    pub values: Vec<Value>,
}

/// A grid of trials. Each races all of the runs at one combination of values and one seed, and
/// depends on nothing but its index, so trials may be run anywhere and in any order.
///
/// ```
/// use sinoptic::experiment::sweep::{Sweep, Trial};
/// use sinoptic::experiment::{Experiment, Workbench};
///
/// let text = Experiment::builtin_text("matrix")?.to_owned()
///     + "[sweep]\nvary = [{ key = 'run.step_scale', values = [0.5, 1] }]";
/// let sweep = Sweep::new(&Experiment::parse(text.as_bytes())?)?;
/// let (mut workbench, mut records) = (Workbench::default(), Vec::new());
/// for index in 0..sweep.trials() {
///     let mut trial = Trial::new(&sweep, index, &mut workbench, &());
///     while trial.advance() {}
///     records.extend_from_slice(trial.records());
/// }
/// let pgd = sweep.spreads(&records, 0, &[0]);
/// assert!(pgd[&vec![1]].median < pgd[&vec![0]].median);
/// # Ok::<(), sinoptic::Error>(())
/// ```
pub struct Sweep {
    /// With its runs named, and without its `[sweep]`.
    pub(super) base: Experiment,
    pub(super) spec: SweepSpec,
    pub(super) axes: Vec<SweepAxis>,
    pub(super) solved: Solved,
}

impl Sweep {
    /// The sweep that an experiment's `[sweep]` table states. Every key and value is checked here.
    pub fn new(experiment: &Experiment) -> Result<Self> {
        experiment.check_keys()?;
        let spec = experiment.sweep.clone().ok_or_else(|| {
            let remedy =
                "Add one, with `vary = [{ key = \"run.subsets\", values = [10, 60] }]` for example";
            Error::new("the experiment has no [sweep] table", remedy)
        })?;
        if spec.vary.len() > MAX_AXES {
            return Err(Error::new(
                format!("the sweep varies {} keys", spec.vary.len()),
                format!("Vary at most {MAX_AXES}"),
            ));
        }
        let base = Experiment { runs: experiment.contenders(), sweep: None, ..experiment.clone() };
        let mut axes: Vec<SweepAxis> = Vec::new();
        for vary in &spec.vary {
            let place = |error: Error| error.at(format!("[sweep] `{}`", vary.key));
            let key = Key::find(&vary.key).map_or(vary.key.trim(), |key| key.path);
            if key.starts_with("sweep.") || axes.iter().any(|axis| axis.key == key) {
                return Err(place(Error::new(
                    "it is varied twice, or belongs to the sweep itself",
                    "Leave it out",
                )));
            }
            let values =
                vary.expand().and_then(|values| admit(&base, key, values)).map_err(place)?;
            axes.push(SweepAxis { key: key.into(), values });
        }
        let trials =
            axes.iter().map(|axis| axis.values.len() as f64).product::<f64>() * spec.repeats as f64;
        if trials > MAX_TRIALS {
            let cause = format!("the sweep has {trials} trials, and the limit is {MAX_TRIALS}");
            return Err(Error::new(cause, "Use fewer values or repeats"));
        }
        Ok(Self { base, spec, axes, solved: Default::default() })
    }

    /// Reads the files, so that a fault of the whole sweep shows at once, and returns the first trial's notices.
    pub fn check(&self, files: &dyn Files) -> Result<Vec<String>> {
        let problem = Workbench::default().prepare(&self.experiment(0)?, files)?;
        if !problem.model.has_objective() {
            return Err(Error::new(
                "a sweep needs an optimum to aim at, and plug-and-play has none",
                "Choose another regulariser",
            ));
        }
        Ok(problem.notices.clone())
    }

    /// How many trials fit in `available` bytes at once. Refuses a sweep whose largest does not.
    pub fn fit(&self, files: &dyn Files, available: u64) -> Result<usize> {
        let load = |trial: usize| {
            let experiment = self.experiment(trial).ok()?;
            let footprint = Footprint::new(&experiment, files);
            // Each trial finds its solution with `auto` first.
            let runs = [experiment.runs, vec![RunSpec::new("auto")]].concat();
            let largest = runs.iter().map(|run| footprint.run(run)).max()?;
            Some((footprint.problem() + largest, footprint, runs))
        };
        // Memory grows with each key apart, so the worst value of each in turn gives the worst trial.
        let (mut worst, mut stride) = (0, self.points());
        for axis in &self.axes {
            stride /= axis.values.len();
            let trials = (0..axis.values.len()).map(|index| worst + index * stride);
            worst = trials.max_by_key(|&trial| load(trial).map(|load| load.0)).unwrap_or(worst);
        }
        let Some((bytes, footprint, runs)) = load(worst) else { return Ok(1) };
        footprint.fit(&runs, available)?;
        Ok(usize::try_from(available / bytes).unwrap_or(usize::MAX))
    }

    /// The `[sweep]` table.
    pub fn spec(&self) -> &SweepSpec {
        &self.spec
    }

    /// The keys that vary.
    pub fn axes(&self) -> &[SweepAxis] {
        &self.axes
    }

    /// The runs' names.
    pub fn runs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.base.runs.iter().map(|run| run.name.as_str())
    }

    /// The number of trials. The last key varies fastest, and the whole grid is covered before the seed changes.
    pub fn trials(&self) -> usize {
        self.points() * self.spec.repeats
    }

    pub(super) fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// For each axis, the index of the value that a trial takes.
    pub fn position(&self, trial: usize) -> Vec<usize> {
        let mut stride = self.points();
        let index = |axis: &SweepAxis| {
            stride /= axis.values.len();
            trial / stride % axis.values.len()
        };
        self.axes.iter().map(index).collect()
    }

    /// The experiment of one trial, which runs alone as any other does.
    pub(crate) fn experiment(&self, trial: usize) -> Result<Experiment> {
        let mut changes = self.axes.iter().zip(self.position(trial));
        let point = changes.try_fold(self.base.clone(), |point, (axis, index)| {
            point.with(&axis.key, axis.values[index].clone())
        })?;
        point.with("seed", (point.seed as i64).saturating_add((trial / self.points()) as i64))
    }
}

/// The values that the key takes. Those of a count are rounded, so that a range suits it too.
fn admit(base: &Experiment, key: &str, values: Vec<Value>) -> Result<Vec<Value>> {
    let mut admitted: Vec<Value> = Vec::new();
    for value in values {
        let whole = value.as_float().map(|number| Value::Integer(number.round() as i64));
        let value = match (base.with(key, value.clone()), whole) {
            (Ok(_), _) => value,
            (Err(_), Some(whole))
                if base.with(key, whole.clone()).is_ok_and(|edited| is_count(edited.get(key))) =>
            {
                whole
            }
            (Err(error), _) => return Err(error),
        };
        if !admitted.iter().any(|other| cell(other) == cell(&value)) {
            admitted.push(value);
        }
    }
    Ok(admitted)
}

fn is_count(value: Option<Value>) -> bool {
    matches!(value, Some(Value::Integer(1..) | Value::Array(_)))
}

pub(super) fn cell(value: &Value) -> String {
    match value {
        Value::Float(float) => number(*float),
        Value::String(name) => name.clone(),
        other => other.to_string(),
    }
}
