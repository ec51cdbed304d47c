//! `check`: marks a folder of students' answers into a CSV.

use std::path::{Path, PathBuf};

use sinoptic::app::exercise::{Exercise, HandIn, Verdict};
use sinoptic::app::lesson::Lesson;
use sinoptic::app::script::Script;
use sinoptic::experiment::{Experiment, csv_text};
use sinoptic::{Error, Result};

use crate::system::failure::{Failure, Outcome};
use crate::system::input::read_lesson;
use crate::system::{output, terminal};
use sinoptic::app::native::cores;
use sinoptic::app::native::folder::{read, unreadable};

/// A course's site may give each student a folder, and each attempt another.
const DEEPEST_FOLDER: usize = 4;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder of the students' .toml files, which may be in folders of their own; or one such file
    answers: PathBuf,
    /// The CSV to write [default: print it]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Mark the exercises in this folder, and not the built-in ones
    #[arg(long, value_name = "DIR")]
    exercises: Option<PathBuf>,
    /// Repeat an earlier marking [default: a fresh seed]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
}

struct Task {
    name: String,
    exercise: Exercise,
    experiment: Experiment,
}

pub fn check(arguments: &Arguments) -> Outcome {
    let tasks = tasks(arguments.exercises.as_deref())?;
    let files = files_in(&arguments.answers, "toml", DEEPEST_FOLDER)?;
    if files.is_empty() {
        let cause = format!("{} holds no .toml file", arguments.answers.display());
        return Err(
            Error::new(cause, "Give the folder of the files that students handed in").into()
        );
    }
    output::protect_inputs(arguments.out.clone(), files.clone())?;
    let fresh = || getrandom::u32().map_err(|fault| Failure::other("draw a seed", fault));
    let seed = arguments.seed.map_or_else(fresh, Ok)?;

    let progress = terminal::progress("Marking", files.len() as u64);
    let rows = cores::map(
        files.len(),
        usize::MAX,
        || (),
        |(), index| {
            let file = &files[index];
            let name =
                file.strip_prefix(&arguments.answers).ok().filter(|name| *name != Path::new(""));
            let row = mark(file, &name.unwrap_or(file).to_string_lossy(), &tasks, seed);
            progress.inc(1);
            row
        },
    );
    drop(progress);
    let names = tasks.iter().map(|task| task.name.as_str());
    let header =
        ["file", "student", "passed"].into_iter().chain(names).chain(["notes"]).map(String::from);
    let line =
        |row: Vec<String>| Vec::from_iter(row.iter().map(|cell| csv_text(cell))).join(",") + "\n";
    let csv: String = std::iter::once(Ok(header.collect()))
        .chain(rows)
        .map(|row| row.map(line))
        .collect::<Result<_>>()?;
    match &arguments.out {
        Some(path) => output::write(path, csv.as_bytes())?,
        None => terminal::print(&csv)?,
    }
    terminal::info(format!("Marked {} files. `--seed {seed}` repeats this.", files.len()));
    Ok(())
}

/// A file that cannot be read gets a row that says so.
fn mark(file: &Path, name: &str, tasks: &[Task], seed: u32) -> Result<Vec<String>> {
    let work = match read(file, HandIn::MOST_BYTES).and_then(|bytes| HandIn::parse(&bytes)) {
        Ok(work) => work,
        Err(error) => {
            terminal::warn("notice", error.clone().at(name));
            let blanks = vec![String::new(); 2 + tasks.len()];
            return Ok([vec![name.into()], blanks, vec![error.to_string()]].concat());
        }
    };
    let (mut marks, mut notes) = (Vec::new(), Vec::new());
    for task in tasks {
        let verdict =
            work.answers.get(&task.name).map(|answer| task.judge(answer, seed)).transpose()?;
        marks.push(
            verdict.as_ref().map_or(String::new(), |verdict| u8::from(verdict.passed).to_string()),
        );
        notes.extend(
            verdict.filter(|it| !it.passed).map(|it| format!("{}: {}", task.name, it.message)),
        );
    }
    let unknown = work.answers.keys().filter(|name| tasks.iter().all(|task| task.name != **name));
    notes.extend(unknown.map(|name| format!("{name}: not among these exercises.")));
    let passed = marks.iter().filter(|mark| *mark == "1").count();
    Ok([vec![name.into(), work.student, passed.to_string()], marks, vec![notes.join(" ")]].concat())
}

impl Task {
    fn judge(&self, answer: &Script, seed: u32) -> Result<Verdict> {
        let mut experiment = self.experiment.clone();
        if let Some(Err(error)) = experiment.runs.first_mut().map(|run| answer.put_in(run)) {
            return Ok(Verdict { passed: false, message: error.to_string() });
        }
        self.exercise
            .check(&experiment, seed)
            .map_err(|error| error.at(format!("exercise `{}`", self.name)))
    }
}

fn tasks(folder: Option<&Path>) -> Result<Vec<Task>> {
    let lessons: Vec<Lesson> = match folder {
        None => Lesson::all().collect::<Result<_>>()?,
        Some(folder) => {
            let files = files_in(folder, "md", 1)?;
            let paired = files.iter().filter(|file| file.with_extension("toml").is_file());
            paired.map(|file| read_lesson(file)).collect::<Result<_>>()?
        }
    };
    let task = |lesson: Lesson| {
        let (experiment, name, exercise) = (lesson.experiment(), lesson.name, lesson.exercise?);
        Some(experiment.map_err(|error| error.at(&name)).map(|experiment| Task {
            name,
            exercise,
            experiment,
        }))
    };
    let tasks: Vec<Task> = lessons.into_iter().filter_map(task).collect::<Result<_>>()?;
    if tasks.is_empty() {
        let remedy = "Give a folder of lessons with an [exercise] table: see docs/teaching.md";
        return Err(Error::new("--exercises holds no exercise", remedy));
    }
    Ok(tasks)
}

/// In order of their names. Hidden ones, which archives and editors leave behind, are passed over.
fn files_in(path: &Path, extension: &str, depth: usize) -> Result<Vec<PathBuf>> {
    if path.is_file() {
        return Ok(vec![path.into()]);
    }
    let entries = path.read_dir().map_err(|fault| unreadable(path, &fault))?.flatten();
    let shown = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut paths: Vec<PathBuf> = shown.map(|entry| entry.path()).collect();
    paths.sort();
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() && depth > 1 {
            files.extend(files_in(&path, extension, depth - 1)?);
        } else if path.is_file()
            && path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
        {
            files.push(path);
        }
    }
    Ok(files)
}
