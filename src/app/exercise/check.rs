//! Runs a student's script beside the goal, on problems that the student has not seen.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::app::format;
use crate::app::script::Script;
use crate::array::{Array, Expression};
use crate::experiment::{Experiment, Problem, Run, RunSpec, Status, Workbench};
use crate::{Error, Result};

/// Each has a seed of its own. Luck seldom passes them all.
const TRIALS: usize = 5;
/// An iterate may be off by this share of the way that the goal has come. Rounding leaves a hundredth of that.
const TOLERANCE: f64 = 2e-4;
/// A win by less than this share of the objective is a tie.
const MARGIN: f64 = 1e-4;
/// A trial's script is stopped after this many seconds.
const PATIENCE: f64 = 10.0;

/// The `[exercise]` table of a lesson. The experiment's first run is the student's, and its second the goal.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exercise {
    pub hint: String,
    pub check: Criterion,
    /// The trials take these numbers of subsets in turn, so that an answer cannot rest on one.
    #[serde(default)]
    subsets: Vec<u32>,
    /// Other forms of the goal, as books print them. To follow one of these is right too.
    #[serde(default)]
    also: Vec<Script>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Criterion {
    /// So many iterates equal the goal's.
    Follow(u32),
    /// After so many passes, the objective is below the goal's.
    Beat(u32),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Verdict {
    pub passed: bool,
    pub message: String,
}

impl Exercise {
    /// An error is the exercise's own fault. A script's is in the verdict.
    pub fn check(&self, experiment: &Experiment, seed: u32) -> Result<Verdict> {
        let mut workbench = Workbench::default();
        for trial in 0..TRIALS {
            let mut experiment = experiment.with("seed", i64::from(seed) + trial as i64)?;
            if !self.subsets.is_empty() {
                experiment =
                    experiment.with("run.subsets", self.subsets[trial % self.subsets.len()])?;
            }
            let [yours, goal, ..] = &experiment.runs[..] else {
                return Err(Error::new(
                    "an exercise needs two runs",
                    "Give the student's script, and then the goal",
                ));
            };
            let problem = workbench.prepare(&experiment, &())?;
            let fault = match self.check {
                Criterion::Follow(iterations) => self.follow(&problem, yours, goal, iterations)?,
                Criterion::Beat(passes) => beat(&problem, yours, goal, passes)?,
            };
            if let Some(fault) = fault {
                let earlier = match trial {
                    0 => String::new(),
                    _ => format!(
                        " That was trial {}. The ones before it passed{}.",
                        trial + 1,
                        self.variety()
                    ),
                };
                return Ok(Verdict { passed: false, message: fault + &earlier });
            }
        }
        let message = match self.check {
            Criterion::Follow(count) => {
                format!("All {count} iterates are right, on {TRIALS} fresh seeds.")
            }
            Criterion::Beat(passes) => {
                format!("You are ahead at pass {passes}, on {TRIALS} fresh seeds.")
            }
        };
        Ok(Verdict { passed: true, message })
    }

    /// Where the script first goes astray from the form that it follows longest, if it does.
    fn follow(
        &self,
        problem: &Arc<Problem>,
        yours: &RunSpec,
        goal: &RunSpec,
        count: u32,
    ) -> Result<Option<String>> {
        let mut run = match start(problem, yours, Some(count), None) {
            Ok(run) => run,
            Err(error) => return Ok(Some(error.to_string())),
        };
        let found = iterates(&mut run);
        let mut forms = vec![goal.clone()];
        for script in &self.also {
            let mut form = yours.clone();
            script.put_in(&mut form)?;
            forms.push(form);
        }
        let mut latest = (0, String::new());
        for form in &forms {
            let mut form = start(problem, form, Some(count), None)?;
            let wanted = iterates(&mut form);
            form.failure().cloned().map_or(Ok(()), Err)?;
            match departure(&run, &found, &wanted) {
                None => return Ok(None),
                Some(fault) if fault.0 > latest.0 => latest = fault,
                Some(_) => {}
            }
        }
        Ok(Some(latest.1))
    }

    fn variety(&self) -> &'static str {
        if self.subsets.len() > 1 {
            ", with other noise and another `n`"
        } else {
            ", with other noise"
        }
    }
}

fn start(
    problem: &Arc<Problem>,
    spec: &RunSpec,
    iterations: Option<u32>,
    passes: Option<u32>,
) -> Result<Run> {
    let mut spec = spec.clone();
    (spec.iterations, spec.passes) = (iterations.map(u64::from), passes.map(f64::from));
    (spec.seconds, spec.tolerance) = (Some(PATIENCE), None);
    Run::new(problem, &spec)
}

/// x₀, x₁ and so on, each with its iteration. An iteration that reads no data has none.
fn iterates(run: &mut Run) -> Vec<(u64, Array)> {
    let mut iterates: Vec<(u64, Array)> = Vec::new();
    run.sample_finely(1 << 20);
    while let Some(sample) = run.advance() {
        if iterates.last().is_none_or(|(iteration, _)| *iteration < sample.iteration) {
            iterates.push((sample.iteration, run.solution()));
        }
    }
    iterates
}

/// Why a script's run ended before its time.
fn mishap(run: &Run) -> String {
    match (run.failure(), run.status()) {
        (Some(error), _) => error.to_string(),
        (_, Status::Diverged { .. }) => {
            "Your iterates blow up. Check the sign and the length of the step.".into()
        }
        _ => format!("Your script took over {PATIENCE} s. Look for work that it repeats."),
    }
}

/// The first iterate that a run has wrong, and how.
fn departure(run: &Run, found: &[(u64, Array)], wanted: &[(u64, Array)]) -> Option<(u64, String)> {
    let mut way = 0.0;
    for pair in wanted.windows(2) {
        let ((_, before), (iteration, right)) = (&pair[0], &pair[1]);
        way = f64::max(way, (right - &wanted[0].1).norm());
        let fault = match found.iter().find(|(own, _)| own >= iteration) {
            None => return Some((*iteration, mishap(run))),
            Some((own, _)) if own > iteration => "that iteration reads no data.".into(),
            Some((_, x)) if (x - right).norm() <= TOLERANCE * way => continue,
            Some((_, x)) => diagnosis(&(x - before).eval(), &(right - before).eval()),
        };
        let (k, agreed) = (
            iteration - 1,
            match iteration {
                1 => String::new(),
                2 => " The first was right, so look at what one iteration leaves for the next."
                    .into(),
                _ => format!(
                    " The {} before it were right, so look at what changes by then.",
                    iteration - 1
                ),
            },
        );
        return Some((
            *iteration,
            format!("Your script first goes astray at `k` = {k}: {fault}{agreed}"),
        ));
    }
    None
}

/// How a move differs from the right one.
fn diagnosis(yours: &Array, right: &Array) -> String {
    let (length, due) = (yours.norm(), right.norm());
    let (cosine, times) = (yours.dot(right) / (length * due), format::number(length / due));
    match cosine {
        _ if due == 0.0 => "`x` moves, and it should not yet.".into(),
        _ if length <= 1e-6 * due => "`x` does not move, or the bounds undo its move.".into(),
        ..-0.9 => "`x` moves the opposite way. Check the signs.".into(),
        0.9999.. if times != "1" => {
            format!("`x` moves the right way, but {times} times as far as it should.")
        }
        _ => {
            let percent = format::number(100.0 * (yours - right).norm() / due);
            format!("`x` misses by {percent} % of the step that it should take.")
        }
    }
}

/// How the script falls short, if it does.
fn beat(
    problem: &Arc<Problem>,
    yours: &RunSpec,
    goal: &RunSpec,
    passes: u32,
) -> Result<Option<String>> {
    // An iteration that ends past the mark does not count.
    let objective = |run: &mut Run| {
        let samples = run.finish();
        let has_arrived = samples.last()?.passes + 1e-6 >= f64::from(passes);
        samples
            .iter()
            .rfind(|sample| sample.passes <= f64::from(passes) + 1e-6)?
            .objective
            .filter(|_| has_arrived)
    };
    let mark = objective(&mut start(problem, goal, None, Some(passes))?).ok_or_else(|| {
        Error::new(format!("the goal has no objective at pass {passes}"), "Choose another goal")
    })?;
    let mut run = match start(problem, yours, None, Some(passes)) {
        Ok(run) => run,
        Err(error) => return Ok(Some(error.to_string())),
    };
    Ok(match objective(&mut run) {
        None => Some(mishap(&run)),
        Some(own) if own < mark - MARGIN * mark.abs() => None,
        Some(own) if own <= mark + MARGIN * mark.abs() => {
            Some(format!("At pass {passes} it is a tie."))
        }
        Some(own) => Some(format!(
            "At pass {passes} your objective is {} above the goal's {}.",
            format::number(own - mark),
            format::number(mark)
        )),
    })
}
