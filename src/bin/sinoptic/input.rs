//! The experiment that a command is given, and the files beside it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use sinoptic::experiment::file::Value;
use sinoptic::experiment::{Experiment, Files};
use sinoptic::{Error, Result, io};

use crate::lesson::Lesson;

/// More than any experiment, so that the library can refuse what is not one.
const MAX_DOCUMENT: u64 = 4 << 20;
const MAX_FILE: u64 = 4 << 30;

#[derive(clap::Args)]
pub struct Input {
    /// An experiment file, or the name of a built-in experiment or lesson (see `sinoptic list`)
    experiment: PathBuf,
    /// Change a key, as in --set objective.weight=3 or --set run.passes=20
    #[arg(long = "set", value_name = "KEY=VALUE")]
    changes: Vec<String>,
}

impl Input {
    /// The experiment with its changes, and where its files are.
    pub fn load(&self) -> Result<(Experiment, Folder)> {
        let mut experiment = match self.given_text()? {
            Some(text) => Experiment::parse(text.as_bytes()).map_err(|error| self.blame(error))?,
            None => Experiment::parse(&read(&self.experiment, MAX_DOCUMENT)?)
                .map_err(|error| self.blame(error))?,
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
        Ok((experiment, Folder(self.experiment.parent().unwrap_or(Path::new("")).into())))
    }

    /// The document: a built-in one as it is written, unless it was changed.
    pub fn text(&self) -> Result<String> {
        match self.given_text()? {
            Some(text) if self.changes.is_empty() => Ok(text),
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

    /// Puts the experiment's name before a fault in it.
    pub fn blame(&self, error: Error) -> Error {
        error.at(self.experiment.display())
    }

    /// The lesson that is meant, if any: a built-in one by name, or a Markdown file beside its experiment.
    pub fn lesson(&self) -> Result<Option<Lesson>> {
        let path = &self.experiment;
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("md")) {
            let text = |path: &Path| sinoptic::io::decode_text(&read(path, MAX_DOCUMENT)?);
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            return Lesson::parse(&stem, &text(path)?, &text(&path.with_extension("toml"))?)
                .map(Some);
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

/// The folder that an experiment's file names are relative to.
#[derive(Default)]
pub struct Folder(PathBuf);

impl Folder {
    fn file(&self, name: &str) -> Result<PathBuf> {
        let path = self.path(name);
        // Someone else's experiment must not leave us waiting on a device or a pipe.
        if path.exists() && !path.is_file() {
            return Err(Error::new(
                format!("{} is not a file", path.display()),
                "Name a file that holds an array",
            ));
        }
        Ok(path)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        let literal = self.0.join(name);
        // An experiment written on Windows separates folders with backslashes.
        if literal.exists() { literal } else { self.0.join(name.replace('\\', "/")) }
    }
}

/// A file that is read in parts.
struct OnDisk {
    file: Mutex<std::fs::File>,
    size: u64,
}

impl io::Source for OnDisk {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(buffer)
    }
}

impl Files for Folder {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        read(&self.file(name)?, MAX_FILE).map(Arc::from)
    }

    fn open(&self, name: &str) -> Result<Arc<dyn io::Source>> {
        let path = self.file(name)?;
        let opened = std::fs::File::open(&path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (size, file) = opened.map_err(|fault| unreadable(&path, &fault))?;
        Ok(Arc::new(OnDisk { file: Mutex::new(file), size }))
    }

    fn stamp(&self, name: &str) -> Result<u64> {
        let path = self.path(name);
        let metadata = path.metadata().map_err(|fault| unreadable(&path, &fault))?;
        let mut hasher = DefaultHasher::new();
        (metadata.len(), metadata.modified().ok()).hash(&mut hasher);
        Ok(hasher.finish())
    }
}

/// Reads a file that is named on the command line.
pub fn read_array(path: &Path) -> Result<sinoptic::ndarray::ArrayD<f32>> {
    io::read_array(&path.to_string_lossy(), &read(path, MAX_FILE)?, None)
}

fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let too_large = || {
        let cause = format!("{} is larger than the limit of {} MiB", path.display(), limit >> 20);
        Error::new(cause, "Check that it is the file you meant")
    };
    let file = std::fs::File::open(path).map_err(|fault| unreadable(path, &fault))?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    if length > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limit + 1).read_to_end(&mut bytes).map_err(|fault| unreadable(path, &fault))?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

pub fn unreadable(path: &Path, fault: &std::io::Error) -> Error {
    let path = path.display();
    match fault.kind() {
        ErrorKind::NotFound => Error::new(
            format!("there is no file {path}"),
            "Check its name. Files named in an experiment are found relative to it",
        ),
        ErrorKind::IsADirectory => Error::new(format!("{path} is a folder"), "Name a file in it"),
        _ => Error::new(
            format!("{path} cannot be read: {fault}"),
            "Check the file and its permissions",
        ),
    }
}
