//! What `run` leaves behind: images, curves, a summary and a plot.

use std::path::{Path, PathBuf};

use serde_json::json;
use sinoptic::app::format;
use sinoptic::app::plot::OptimalValue;
use sinoptic::app::volume::Volume;
use sinoptic::experiment::{Experiment, Optimum, Problem, RunSpec, Sample, Status, curves_csv};
use sinoptic::io;
use sinoptic::ndarray::ArrayView2;

use crate::system::failure::Outcome;
use crate::system::output::{self, Batch, image_npy};
use crate::system::terminal;
use sinoptic::app::native::figure;
use sinoptic::app::native::race::{self, RunResult};

const TABLES: [&str; 3] = ["curves.csv", "summary.json", "convergence.svg"];
const INPUTS: [&str; 2] = ["inputs/data", "inputs/truth"];

pub struct Report<'a> {
    folder: &'a Path,
    experiment: &'a Experiment,
    problem: &'a Problem,
    /// The files' name for each run.
    stems: Vec<String>,
    with_inputs: bool,
}

impl<'a> Report<'a> {
    pub fn new(
        folder: &'a Path,
        experiment: &'a Experiment,
        problem: &'a Problem,
        specs: &[RunSpec],
        with_inputs: bool,
    ) -> Self {
        let stems = output::file_stems(specs.iter().map(|spec| spec.name.as_str()));
        Self { folder, experiment, problem, stems, with_inputs }
    }

    /// Every file that it may write.
    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        let stems = self
            .stems
            .iter()
            .map(String::as_str)
            .chain(INPUTS.into_iter().filter(|_| self.with_inputs));
        stems
            .flat_map(move |stem| {
                self.extensions().iter().map(move |extension| self.path(stem, extension))
            })
            .chain(TABLES.map(|name| self.folder.join(name)))
            .chain(self.checkpoint_paths())
    }

    /// One for each run of a volume.
    pub fn checkpoint_paths(&self) -> impl Iterator<Item = PathBuf> {
        self.stems
            .iter()
            .filter(|_| self.experiment.image.slices.is_some())
            .map(|stem| self.path(stem, "checkpoint"))
    }

    fn extensions(&self) -> &'static [&'static str] {
        if self.experiment.image.slices.is_some() {
            &["npy", "png", "tif", "nii"]
        } else {
            &["npy", "png"]
        }
    }

    fn path(&self, stem: &str, extension: &str) -> PathBuf {
        self.folder.join(format!("{stem}.{extension}"))
    }

    fn add_image(
        &self,
        batch: &mut Batch,
        stem: &str,
        image: ArrayView2<f32>,
        window: (f32, f32),
    ) -> Outcome {
        let spec = &self.experiment.image;
        batch.add(&self.path(stem, "npy"), &image_npy(image, self.experiment))?;
        let Some(slices) = spec.slices.filter(|_| self.problem.model.grid().planes == 1) else {
            return batch.add(
                &self.path(stem, "png"),
                &io::write_png(self.problem.picture(image).view(), window),
            );
        };
        let volume = Volume::new(image, slices, spec.voxel());
        batch.add(
            &self.path(stem, "png"),
            &io::write_png(volume.middle_cuts(window.0).view(), window),
        )?;
        batch.add(
            &self.path(stem, "tif"),
            &io::write_imagej(volume.values, spec.voxel(), spec.unit),
        )?;
        batch.add(&self.path(stem, "nii"), &io::write_nifti(volume.values, spec.voxel(), spec.unit))
    }

    fn add_inputs(&self, batch: &mut Batch, window: (f32, f32)) -> Outcome {
        let (problem, data) = (self.problem, self.problem.measurements());
        output::make_folder(&self.folder.join("inputs"))?;
        let shape = match &problem.ct {
            Some(scanner) if self.experiment.has_detector_rows() => {
                vec![data.nrows(), scanner.detector_rows, scanner.bins]
            }
            None if self.experiment.image.slices.is_some()
                && data.len() == problem.model.grid().pixels()
                && data.ncols() > 1 =>
            {
                self.experiment.image.shape()
            }
            _ => data.shape().to_vec(),
        };
        let (shaped, picture) =
            (data.to_shape(shape).expect("it has as many values"), problem.data_picture());
        batch.add(&self.path(INPUTS[0], "npy"), &io::write_npy(shaped.view()))?;
        batch.add(
            &self.path(INPUTS[0], "png"),
            &io::write_png(picture.view(), percentiles(picture.view(), 0.0)),
        )?;
        problem
            .truth
            .iter()
            .try_for_each(|truth| self.add_image(batch, INPUTS[1], truth.view(), window))
    }

    /// Returns the Φ* that it measured against.
    pub fn write(
        &self,
        runs: &[RunResult],
        optimum: Option<Optimum>,
    ) -> Outcome<Option<OptimalValue>> {
        let (optimal, window, mut batch) =
            (race::optimal(self.problem, runs, optimum), self.window(runs), Batch::default());
        if self.with_inputs {
            self.add_inputs(&mut batch, window)?;
        }
        for run in runs {
            self.add_image(&mut batch, &self.stems[run.index], run.image.view(), window)?;
        }
        let tables = [
            curves_csv(runs.iter().map(|run| (run.spec.name.as_str(), &run.samples[..]))),
            format!("{:#}\n", self.summary(runs, optimum, window)),
            figure::convergence(runs, optimal).svg(),
        ];
        TABLES
            .iter()
            .zip(tables)
            .try_for_each(|(name, text)| batch.add(&self.folder.join(name), text.as_bytes()))?;
        batch.commit()?;
        self.print_table(runs, optimal);
        Ok(optimal)
    }

    /// One grey window for all images: the truth's range, or else that of the best run.
    fn window(&self, runs: &[RunResult]) -> (f32, f32) {
        let objective = |run: &RunResult| last(run).objective.unwrap_or(f64::INFINITY);
        let best = runs
            .iter()
            .min_by(|a, b| objective(a).total_cmp(&objective(b)))
            .map(|run| (&run.image, 0.001));
        let chosen = self.problem.truth.as_ref().map(|truth| (truth, 0.0)).or(best);
        chosen.map_or((0.0, 1.0), |(image, tail)| {
            percentiles(self.problem.picture(image.view()).view(), tail)
        })
    }

    fn summary(
        &self,
        runs: &[RunResult],
        optimum: Option<Optimum>,
        window: (f32, f32),
    ) -> serde_json::Value {
        let (optimal, found) = (
            race::optimal(self.problem, runs, optimum),
            optimum.filter(|found| found.objective.is_finite()),
        );
        let source =
            found.map_or("stated", |found| if found.settled { "settled" } else { "provisional" });
        let known = |OptimalValue { objective, error }| json!({ "objective": objective, "error": error, "bound": found.and_then(|found| found.bound), "source": source });
        let entry = |run: &RunResult| {
            let stem = &self.stems[run.index];
            let status = match run.status {
                Status::Finished => "finished",
                Status::Interrupted => "interrupted",
                _ => "diverged",
            };
            let about = json!({
                "name": run.spec.name,
                "algorithm": run.spec.algorithm,
                "file": format!("{stem}.npy"),
                "status": status,
                "diverged_at_pass": divergence(run),
                "gap": gap(run, optimal),
                "setup_seconds": run.setup_seconds,
                "memory_bytes": run.memory_bytes,
                "notes": run.notes,
                "warnings": Vec::from_iter(run.warnings.iter().map(ToString::to_string)),
            });
            [about, json!(last(run))]
                .iter()
                .filter_map(|part| part.as_object().cloned())
                .flatten()
                .collect::<serde_json::Map<_, _>>()
        };
        json!({
            "format": 1,
            "version": env!("CARGO_PKG_VERSION"),
            "experiment": self.experiment.to_toml(),
            "notices": self.problem.notices,
            "weight": self.problem.model.objective().prior.weight,
            "optimum": optimal.map(known),
            "window": window,
            "runs": runs.iter().map(entry).collect::<Vec<_>>(),
        })
    }

    fn print_table(&self, runs: &[RunResult], optimal: Option<OptimalValue>) {
        let mut rows = vec![
            ["run", "passes", "seconds", "objective", "Φ − Φ*", "PSNR"].map(String::from).to_vec(),
        ];
        for run in runs {
            let (name, sample) = (&run.spec.name, last(run));
            for note in &run.notes {
                match run.explanations.contains(note) {
                    true => terminal::info(format!("`{name}`: {note}")),
                    false => terminal::warn("notice", format!("`{name}`: {note}")),
                }
            }
            for warning in &run.warnings {
                terminal::warn("warning", format!("`{name}`: {warning}"));
            }
            if let Some(passes) = divergence(run) {
                let advice = "Its image is the last finite one. Use a shorter step.";
                terminal::warn(
                    "warning",
                    format!("`{name}` diverged at pass {}. {advice}", passes.ceil()),
                );
            }
            let unresolved = optimal
                .filter(|_| sample.objective.is_some())
                .map(|optimal| format!("< {:.1e}", optimal.error));
            let cells = [
                Some(name.clone()),
                Some(format::rounded(sample.passes).to_string()),
                Some(format!("{:.2}", sample.seconds)),
                sample.objective.map(|objective| format!("{objective:.6e}")),
                gap(run, optimal).map(|gap| format!("{gap:.1e}")).or(unresolved),
                sample.psnr.map(|psnr| format!("{psnr:.1} dB")),
            ];
            rows.push(cells.map(|cell| cell.unwrap_or("-".into())).to_vec());
        }
        terminal::info(format!(
            "{}Wrote the images, {} in {}.",
            terminal::table(&rows),
            TABLES.join(", "),
            self.folder.display()
        ));
    }
}

fn last(run: &RunResult) -> Sample {
    run.samples.last().cloned().unwrap_or_default()
}

fn divergence(run: &RunResult) -> Option<f64> {
    if let Status::Diverged { passes } = run.status { Some(passes) } else { None }
}

fn gap(run: &RunResult, optimal: Option<OptimalValue>) -> Option<f64> {
    optimal?.gap(&last(run))
}

/// The range of the values, without this share at each end.
fn percentiles(image: ArrayView2<f32>, tail: f64) -> (f32, f32) {
    let mut values: Vec<f32> = image.iter().copied().collect();
    let (skipped, last) = ((tail * values.len() as f64) as usize, values.len() - 1);
    [skipped, last - skipped]
        .map(|rank| *values.select_nth_unstable_by(rank, f32::total_cmp).1)
        .into()
}
