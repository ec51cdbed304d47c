//! The arguments of `run`, and the course that they choose.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sinoptic::experiment::{Experiment, Footprint, Problem, RunSpec, Workbench};
use sinoptic::{Error, Result};

use super::race::{Effort, RaceResult, race};
use super::report::Report;
use super::{lesson, slices};
use crate::system::failure::Outcome;
use crate::system::folder::Folder;
use crate::system::input::Input;
use crate::system::{memory, output, terminal};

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
        plan(experiment, folder, effort).map_err(|error| input.locate(error))?;
    let (problem, specs) = prepare(experiment, folder).map_err(|error| input.locate(error))?;
    terminal::notices(&problem.notices);
    let report = Report::new(out, experiment, &problem, &specs, arguments.inputs);
    output::protect_inputs(report.paths(), input.paths(experiment, folder))?;
    output::make_folder(out)?;

    let names: Vec<_> = specs.iter().map(|spec| spec.name.as_str()).collect();
    terminal::info(format!("Racing {}.", names.join(", ")));
    let (runs, optimum) = race(&problem, &specs, effort, at_once)?;
    let optimal = report.write(&runs, optimum)?;
    Ok(RaceResult { problem, runs, optimal })
}

/// The effort for the reference, and how many runs go side by side, that the memory allows.
fn plan(experiment: &Experiment, folder: &Folder, effort: Effort) -> Result<(Effort, usize)> {
    experiment.validate()?;
    let (footprint, available) = (Footprint::new(experiment, folder), memory::available());
    let mut runs = experiment.contenders();
    let without_reference = footprint.fit(&runs, available)?;
    if effort == Effort::None {
        return Ok((effort, without_reference));
    }
    runs.push(RunSpec::new("auto").with("name", "reference")?);
    match footprint.fit(&runs, available) {
        Ok(at_once) => Ok((effort, at_once)),
        Err(_) if effort == Effort::Quick => {
            terminal::warn(
                "notice",
                "There is no memory for a reference run, so Φ* is not looked for.",
            );
            Ok((Effort::None, without_reference))
        }
        Err(error) => Err(Error::new(error.cause(), "Use `--reference none`")),
    }
}

/// The problem and its runs, each of which is known to fit.
fn prepare(experiment: &Experiment, folder: &Folder) -> Result<(Arc<Problem>, Vec<RunSpec>)> {
    let problem = Workbench::default().prepare(experiment, folder)?;
    let specs = experiment.contenders_for(&problem.model.outline());
    specs.iter().try_for_each(|spec| spec.check(&problem.model.outline()))?;
    Ok((problem, specs))
}
