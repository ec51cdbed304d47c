//! The experiment that a command is given.

use std::path::{Path, PathBuf};

use sinoptic::app::lesson::Lesson;
use sinoptic::experiment::file::Value;
use sinoptic::experiment::{Experiment, Footprint};
use sinoptic::{Error, Result};

use sinoptic::app::native::folder::{Folder, read};

/// More than any experiment, so that the library can refuse what is not one.
const MAX_DOCUMENT: u64 = 4 << 20;

#[derive(clap::Args)]
pub struct Input {
    /// An experiment file, or the name of a built-in experiment or lesson (see `sinoptic list`)
    experiment: PathBuf,
    /// Change a key, as in --set objective.weight=3 or --set run.passes=20
    #[arg(long = "set", value_name = "KEY=VALUE")]
    changes: Vec<String>,
    /// Make a volume's voxels and detector pixels this many times as wide
    #[arg(long, value_name = "N")]
    binning: Option<usize>,
}

impl Input {
    /// The experiment with its changes, and where its files are.
    pub fn load(&self) -> Result<(Experiment, Folder)> {
        let mut experiment = match self.given_text()? {
            Some(text) => Experiment::parse(text.as_bytes()).map_err(|error| self.locate(error))?,
            None => Experiment::parse(&read(&self.experiment, MAX_DOCUMENT)?)
                .map_err(|error| self.locate(error))?,
        };
        for change in &self.changes {
            let (key, value) = change.split_once('=').ok_or_else(|| {
                Error::new(format!("--set {change} has no value"), "Write --set KEY=VALUE")
            })?;
            // A shell eats the quotes around text.
            let value = value.trim().parse().unwrap_or_else(|_| Value::from(value));
            experiment =
                experiment.with(key, value).map_err(|error| error.at(format!("--set {key}")))?;
        }
        if let Some(factor) = self.binning.filter(|&factor| factor != 1) {
            experiment = experiment.binned(factor).map_err(|error| error.at("--binning"))?;
        }
        Ok((experiment, Folder(self.experiment.parent().unwrap_or(Path::new("")).into())))
    }

    /// The document: a built-in one as it is written, unless it was changed.
    pub fn text(&self) -> Result<String> {
        match self.given_text()? {
            Some(text) if self.changes.is_empty() && self.binning.is_none() => Ok(text),
            _ => Ok(self.load()?.0.to_toml()),
        }
    }

    /// The experiment's file and those that it names.
    pub fn paths(&self, experiment: &Experiment, folder: &Folder) -> Vec<PathBuf> {
        experiment
            .files()
            .iter()
            .map(|name| folder.path(name))
            .chain([self.experiment.clone()])
            .collect()
    }

    /// A refusal for lack of memory, with the binning that would fit if there is one.
    pub fn with_binning(
        &self,
        error: Error,
        experiment: &Experiment,
        folder: &Folder,
        available: u64,
    ) -> Error {
        let Some(factor) = Footprint::binning(experiment, folder, available) else { return error };
        let shape =
            experiment.binned(factor).map(|binned| binned.grid().to_string()).unwrap_or_default();
        let factor = factor * self.binning.unwrap_or(1);
        Error::new(
            error.cause(),
            format!("Give --binning {factor}, which fits, and makes a volume of {shape}"),
        )
    }

    /// Puts the experiment's name before a fault in it.
    pub fn locate(&self, error: Error) -> Error {
        error.at(self.experiment.display())
    }

    /// The lesson that is meant, if any: a built-in one by name, or a Markdown file beside its experiment.
    pub fn lesson(&self) -> Result<Option<Lesson>> {
        let path = &self.experiment;
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("md")) {
            return read_lesson(path).map(Some);
        }
        Ok(self.name().and_then(|name| {
            Lesson::all().flatten().find(|lesson| lesson.name.eq_ignore_ascii_case(name))
        }))
    }

    /// A file wins over a built-in experiment of its name, but a folder, such as one of results, does not.
    fn name(&self) -> Option<&str> {
        let path = &self.experiment;
        path.to_str()
            .filter(|name| !name.contains(['.', '/', '\\']) && (path.is_dir() || !path.exists()))
    }

    /// The document of a lesson or of a built-in experiment.
    fn given_text(&self) -> Result<Option<String>> {
        if let Some(lesson) = self.lesson()? {
            return Ok(Some(lesson.document));
        }
        let builtin = |name| {
            Experiment::builtin_text(name).map(String::from).map_err(|error| {
                let remedy = format!("{}; `sinoptic list` also names the lessons", error.remedy());
                Error::new(format!("`{name}` is neither a file nor a built-in experiment"), remedy)
            })
        };
        self.name().map(builtin).transpose()
    }
}

/// From its Markdown file, and the experiment beside that.
pub fn read_lesson(path: &Path) -> Result<Lesson> {
    let text = |path: &Path| sinoptic::io::decode_text(&read(path, MAX_DOCUMENT)?);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    Lesson::parse(&stem, &text(path)?, &text(&path.with_extension("toml"))?)
}
