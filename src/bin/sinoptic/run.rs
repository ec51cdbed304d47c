//! `run`: races an experiment's runs side by side.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use sinoptic::Result;
use sinoptic::experiment::{
    Experiment, Optimum, Problem, Reference, Run, RunSpec, Sample, Status, Workbench,
};
use sinoptic::ndarray::Array2;

use crate::failure::Outcome;
use crate::input::{Folder, Input};
use crate::plot::Floor;
use crate::report::Report;
use crate::{cores, lessons, output, terminal};

/// The progress bar's steps for each run.
const TICKS: f64 = 1000.0;
/// A quick reference gets at least this long, which settles a small problem.
const GRACE: Duration = Duration::from_millis(300);

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The folder for NAME.npy and NAME.png of each run, curves.csv, summary.json and convergence.svg
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Stop every run after this many data passes
    #[arg(long, value_name = "N")]
    passes: Option<f64>,
    /// How hard to look for the optimum that the plot measures against
    #[arg(long, value_enum, default_value_t = Effort::Quick)]
    reference: Effort,
    /// Also write the data, and the truth if it is known, in DIR/inputs
    #[arg(long)]
    inputs: bool,
    /// Reconstruct these slices of a stack (FIRST:END without END, or all), and write only NAME.tif for each run
    #[arg(long, value_name = "RANGE", conflicts_with_all = ["inputs", "reference"])]
    slices: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Effort {
    /// Not at all: plot the objective itself
    None,
    /// Beside the runs, for as long as the longest of them takes
    Quick,
    /// First, until it settles; curves.csv then has the distance to the solution
    Full,
}

/// A run that has ended.
pub struct Ended {
    pub spec: RunSpec,
    pub samples: Vec<Sample>,
    pub image: Array2<f32>,
    pub status: Status,
    pub notes: Vec<String>,
    pub memory_bytes: usize,
    pub setup_seconds: f64,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let Arguments { input, out, .. } = arguments;
    let (mut experiment, folder) = input.load()?;
    if let Some(passes) = arguments.passes {
        experiment = experiment.with("run.passes", passes).map_err(|error| error.at("--passes"))?;
    }
    if let Some(range) = &arguments.slices {
        return crate::slices::reconstruct(input, &experiment, &folder, range, out);
    }
    let Some(lesson) = input.lesson()? else {
        return execute(arguments, &experiment, &folder, out, arguments.reference).map(drop);
    };
    // A lesson is small, and its figure may need the solution.
    let effort = if lesson.needs_optimum() { Effort::Full } else { Effort::None };
    let effort = if arguments.reference == Effort::Quick { effort } else { arguments.reference };
    lessons::run(&lesson, &experiment, out, |panel, out| {
        execute(arguments, panel, &folder, out, effort)
    })
}

/// A race that has ended.
pub struct Raced {
    pub problem: Arc<Problem>,
    pub runs: Vec<Ended>,
    pub floor: Option<Floor>,
}

fn execute(
    arguments: &Arguments,
    experiment: &Experiment,
    folder: &Folder,
    out: &Path,
    effort: Effort,
) -> Outcome<Raced> {
    let input = &arguments.input;
    let (problem, specs) = prepare(experiment, folder).map_err(|error| input.blame(error))?;
    terminal::notices(&problem.notices);
    let report = Report::new(out, experiment, &problem, &specs, arguments.inputs);
    output::spare_inputs(report.paths(), input.paths(experiment, folder))?;
    output::make_folder(out)?;

    let names: Vec<_> = specs.iter().map(|spec| spec.name.as_str()).collect();
    terminal::tell(format!("Racing {}.", names.join(", ")));
    let (runs, optimum) = race(&problem, &specs, effort)?;
    let floor = report.write(&runs, optimum)?;
    Ok(Raced { problem, runs, floor })
}

/// The problem and its runs, each of which is known to fit.
fn prepare(experiment: &Experiment, folder: &Folder) -> Result<(Arc<Problem>, Vec<RunSpec>)> {
    experiment.validate()?;
    let problem = Workbench::default().prepare(experiment, folder)?;
    let specs = experiment.contenders_for(&problem.model.outline());
    specs.iter().try_for_each(|spec| spec.check(&problem.model.outline()))?;
    Ok((problem, specs))
}

enum Job {
    Run(Box<Result<Ended>>),
    Reference(Option<Optimum>),
}

fn race(
    problem: &Arc<Problem>,
    specs: &[RunSpec],
    effort: Effort,
) -> Result<(Vec<Ended>, Option<Optimum>)> {
    let settled = (effort == Effort::Full).then(|| settle(problem)).flatten();
    let (mut optimum, solution) = settled.unzip();
    let quick = effort == Effort::Quick && problem.optimum.is_none();

    let bar = terminal::progress("Racing", specs.len() as u64 * TICKS as u64);
    let (racing, longest_ms) =
        (AtomicUsize::new(specs.len()), AtomicU64::new(GRACE.as_millis() as u64));
    let jobs = cores::map(
        specs.len() + usize::from(quick),
        || (),
        |(), index| {
            let began = Instant::now();
            let Some(spec) = specs.get(index) else {
                let has_time = || {
                    racing.load(Ordering::Acquire) > 0
                        || began.elapsed().as_millis() < longest_ms.load(Ordering::Relaxed).into()
                };
                return Job::Reference(
                    Reference::new(problem)
                        .map(|mut reference| reference.advance_while(|_| has_time())),
                );
            };
            let ended = drive(problem, spec, solution.as_ref(), &bar);
            longest_ms.fetch_max(began.elapsed().as_millis() as u64, Ordering::Relaxed);
            racing.fetch_sub(1, Ordering::Release);
            Job::Run(Box::new(ended))
        },
    );
    let mut runs = Vec::new();
    for job in jobs {
        match job {
            Job::Run(ended) => runs.push((*ended)?),
            Job::Reference(found) => optimum = found,
        }
    }
    Ok((runs, optimum))
}

fn settle(problem: &Arc<Problem>) -> Option<(Optimum, Array2<f32>)> {
    let (mut reference, spinner) =
        (Reference::new(problem)?, terminal::spinner("Finding the optimum"));
    let optimum = reference.advance_while(|optimum| {
        spinner.set_message(format!("Φ* = {:.7e} ± {:.1e}", optimum.objective, optimum.error));
        true
    });
    Some((optimum, reference.image()))
}

fn drive(
    problem: &Arc<Problem>,
    spec: &RunSpec,
    solution: Option<&Array2<f32>>,
    bar: &ProgressBar,
) -> Result<Ended> {
    let mut run = Run::new(problem, spec)?;
    solution.into_iter().for_each(|solution| run.compare_with(solution.view()));
    let (mut samples, mut ticks) = (Vec::new(), 0);
    while let Some(sample) = run.advance() {
        samples.push(sample);
        let due = ticks.max((run.progress() * TICKS) as u64);
        bar.inc(due - std::mem::replace(&mut ticks, due));
    }
    Ok(Ended {
        spec: spec.clone(),
        samples,
        image: run.image(),
        status: run.status(),
        notes: run.notes(),
        memory_bytes: run.memory_bytes(),
        setup_seconds: run.setup_seconds(),
    })
}
