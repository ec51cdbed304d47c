//! The arguments of `run`, and the course that they choose.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sinoptic::experiment::{Experiment, Footprint, Problem, RunSpec, Status, Workbench};
use sinoptic::{Error, Result};

use super::checkpoint::Checkpoint;
use super::race::{RaceResult, race};
use super::report::Report;
use super::{lesson, slices};
use crate::system::failure::{Failure, Outcome};
use crate::system::input::Input;
use crate::system::{output, terminal};
use sinoptic::app::native::folder::Folder;
use sinoptic::app::native::memory;
use sinoptic::app::native::race::Effort;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The folder for NAME.npy and NAME.png of each run, curves.csv, summary.json and convergence.svg.
    /// A volume is also written as NAME.tif and NAME.nii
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
    /// Start a volume's runs anew, and not from the checkpoints in DIR
    #[arg(long)]
    fresh: bool,
    /// Reconstruct these slices of a stack (FIRST:END without END, or all), and write only NAME.tif for each run
    #[arg(long, value_name = "RANGE", conflicts_with_all = ["inputs", "reference"])]
    slices: Option<String>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let Arguments { input, out, .. } = arguments;
    let (mut experiment, folder) = input.load()?;
    if let Some(passes) = arguments.passes {
        experiment = experiment.with("run.passes", passes).map_err(|error| error.at("--passes"))?;
    }
    if let Some(range) = &arguments.slices {
        return slices::reconstruct(input, &experiment, &folder, range, out);
    }
    let Some(lesson) = input.lesson()? else {
        return execute(arguments, &experiment, &folder, out, arguments.reference).map(drop);
    };
    // A lesson is small, and its figure may need the solution.
    let effort = if lesson.needs_optimum() { Effort::Full } else { Effort::None };
    let effort = if arguments.reference == Effort::Quick { effort } else { arguments.reference };
    lesson::run(&lesson, &experiment, out, |panel, out| {
        execute(arguments, panel, &folder, out, effort)
    })
}

fn execute(
    arguments: &Arguments,
    experiment: &Experiment,
    folder: &Folder,
    out: &Path,
    effort: Effort,
) -> Outcome<RaceResult> {
    let input = &arguments.input;
    let (effort, at_once) =
        plan(input, experiment, folder, effort).map_err(|error| input.locate(error))?;
    let (problem, specs) = prepare(experiment, folder).map_err(|error| input.locate(error))?;
    terminal::notices(&problem.notices);
    let report = Report::new(out, experiment, &problem, &specs, arguments.inputs);
    output::protect_inputs(report.paths(), input.paths(experiment, folder))?;
    output::make_folder(out)?;

    let names: Vec<_> = specs.iter().map(|spec| spec.name.as_str()).collect();
    terminal::info(format!("Racing {}.", names.join(", ")));
    let checkpoint = |(path, spec)| Checkpoint::new(path, experiment, spec, folder);
    let checkpoints: Vec<_> = report.checkpoint_paths().zip(&specs).map(checkpoint).collect();
    checkpoints.iter().filter(|_| arguments.fresh).for_each(Checkpoint::remove);
    let (outcomes, optimum) = race(&problem, &specs, &checkpoints, effort, at_once);
    let (mut runs, mut faults) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        outcome.map_or_else(|fault| faults.push(fault), |run| runs.push(run));
    }
    let has_results = !runs.is_empty() || faults.is_empty();
    let optimal = has_results.then(|| report.write(&runs, optimum)).transpose()?.flatten();
    if let Some(last) = faults.pop() {
        faults.iter().for_each(|fault| terminal::warn("error", fault));
        return Err(last.into());
    }
    if runs.len() < specs.len() || runs.iter().any(|run| run.status == Status::Interrupted) {
        let again =
            if checkpoints.is_empty() { "" } else { " Give the same command to go on from there." };
        return Err(Failure::Interrupted(format!(
            "The images are those of the latest step.{again}"
        )));
    }
    checkpoints.iter().for_each(Checkpoint::remove);
    Ok(RaceResult { problem, runs, optimal })
}

/// The effort for the reference, and how many runs go side by side, that the memory allows.
fn plan(
    input: &Input,
    experiment: &Experiment,
    folder: &Folder,
    effort: Effort,
) -> Result<(Effort, usize)> {
    experiment.validate()?;
    let (footprint, available) = (Footprint::new(experiment, folder), memory::available());
    let mut runs = experiment.contenders();
    let mut at_once = footprint
        .fit(&runs, available)
        .map_err(|error| input.with_binning(error, experiment, folder, available))?;
    // A reference would double a large volume's memory and time.
    let mut effort =
        if footprint.is_large() && effort == Effort::Quick { Effort::None } else { effort };
    if effort != Effort::None {
        runs.push(RunSpec::new("auto").with("name", "reference")?);
        match footprint.fit(&runs, available) {
            Ok(with_reference) => at_once = with_reference,
            Err(_) if effort == Effort::Quick => {
                terminal::warn(
                    "notice",
                    "There is no memory for a reference run, so Φ* is not looked for.",
                );
                (effort, _) = (Effort::None, runs.pop());
            }
            Err(error) => return Err(Error::new(error.cause(), "Use `--reference none`")),
        }
    }
    // Each run of a large volume keeps all threads busy by itself.
    let at_once = at_once.min(if footprint.is_large() { 1 } else { rayon::current_num_threads() });
    if experiment.image.slices.is_some() {
        let [needed, available] =
            [footprint.total(&runs, at_once), available].map(Footprint::amount);
        terminal::info(format!(
            "This needs about {needed} of memory, and {available} is available."
        ));
    }
    Ok((effort, at_once))
}

/// The problem and its runs, each of which is known to fit.
fn prepare(experiment: &Experiment, folder: &Folder) -> Result<(Arc<Problem>, Vec<RunSpec>)> {
    let problem = Workbench::default().prepare(experiment, folder)?;
    let specs = experiment.contenders_for(&problem.model.outline());
    specs.iter().try_for_each(|spec| spec.check(&problem.model.outline()))?;
    Ok((problem, specs))
}
