//! One scan's import: the user's answers, and what a worker last made of them.

use leptos::prelude::*;
use sinoptic::app::protocol::{Imported, OpenFile};
use sinoptic::experiment::Experiment;
use sinoptic::experiment::scan::{Answers, Guess, Origin, Question};

use super::notices;

/// A real scan is far larger than a phantom, and the first passes are where methods differ.
const PASSES: f64 = 15.0;

/// A scan, and what was opened with it.
#[derive(Clone)]
pub struct ScanFiles {
    pub scan: OpenFile,
    /// Those that may be its flats, darks or angles.
    pub loose: Vec<OpenFile>,
    /// Those that it leads to by itself, and the contents of folders.
    pub others: Vec<OpenFile>,
}

#[derive(Clone, Copy)]
pub struct ImportSession {
    /// The scan first.
    pub files: StoredValue<Vec<OpenFile>>,
    pub answers: RwSignal<Answers>,
    pub arrays: RwSignal<Vec<(String, String)>>,
    /// The last import that worked.
    pub imported: RwSignal<Option<Imported>>,
    /// Why the present answers do not.
    pub fault: RwSignal<Option<String>>,
    pub busy: RwSignal<bool>,
}

/// What a file that comes with a scan is, by its name.
pub fn role(file: &OpenFile) -> Option<Question> {
    let name = file.name.to_lowercase();
    let roles: [(Question, &[&str]); 3] = [
        (Question::Dark, &["dark"]),
        (Question::Flat, &["flat", "white", "open"]),
        (Question::Angles, &["angle", "theta", "ctdata", "tlt"]),
    ];
    roles
        .into_iter()
        .find(|(_, words)| words.iter().any(|word| name.contains(word)))
        .map(|(question, _)| question)
}

impl ImportSession {
    pub fn new(ScanFiles { scan, loose, others }: ScanFiles) -> Self {
        let session = Self {
            files: StoredValue::new([vec![scan], others].concat()),
            answers: RwSignal::default(),
            arrays: RwSignal::default(),
            imported: RwSignal::default(),
            fault: RwSignal::default(),
            busy: RwSignal::default(),
        };
        loose.into_iter().for_each(|file| session.add(file));
        session
    }

    /// Whether the last import is that of the present answers.
    pub fn is_ready(self) -> bool {
        !self.busy.get() && self.fault.read().is_none() && self.imported.read().is_some()
    }

    pub fn name(self) -> String {
        self.files.read_value()[0].name.clone()
    }

    /// How a question was last settled.
    pub fn guess(self, question: Question) -> Option<Guess> {
        self.imported
            .read()
            .as_ref()?
            .guesses
            .iter()
            .find(|guess| guess.question == question)
            .cloned()
    }

    /// Empty text leaves the question to be guessed again.
    pub fn answer(self, question: Question, text: &str) {
        let mut answers = self.answers.get_untracked();
        match answers.set(question, text) {
            Ok(()) => self.answers.set(answers),
            Err(error) => self.fault.set(Some(error.to_string())),
        }
    }

    pub fn add(self, file: OpenFile) {
        let (role, name) = (role(&file), file.name.clone());
        self.files.write_value().insert(1, file);
        match role {
            Some(question) => self.answer(question, &name),
            None => notices::info(format!(
                "To use `{name}`, type its name as the flat field, the dark field or the angles."
            )),
        }
    }

    /// The user's answer, or else the last guess.
    pub fn value(self, question: Question) -> Memo<String> {
        Memo::new(move |_| {
            let guess = || {
                self.guess(question)
                    .filter(|guess| guess.origin != Origin::Given)
                    .map(|guess| guess.value)
            };
            self.answers.read().get(question).map(str::to_owned).or_else(guess).unwrap_or_default()
        })
    }

    /// Whether an answer to it could make a difference.
    pub fn is_relevant(self, question: Question) -> bool {
        let answers = self.answers.read();
        let settled = |other| {
            answers
                .get(other)
                .map(str::to_owned)
                .or_else(|| self.guess(other).map(|guess| guess.value))
        };
        match question {
            Question::Dataset => self.arrays.read().len() > 1,
            // With nothing to go by, any answer may be the one that fixes the fault.
            _ if self.imported.read().is_none() => self.fault.read().is_some(),
            _ if settled(question).is_some() => true,
            Question::SourceOrigin | Question::SourceDetector => {
                settled(Question::Beam).as_deref() == Some("fan")
            }
            Question::Intensity => {
                settled(Question::Flat).as_deref() == Some("none")
                    && settled(Question::Margins).is_some()
            }
            _ => false,
        }
    }
}

/// An imported experiment, with the usual contenders to race against its own runs.
pub fn with_contenders(imported: &str) -> sinoptic::Result<Experiment> {
    let mut experiment = Experiment::parse(imported.as_bytes())?;
    let own = std::mem::take(&mut experiment.runs);
    let others = experiment
        .contenders()
        .into_iter()
        .filter(|run| own.iter().all(|own| own.algorithm != run.algorithm));
    experiment.runs = own.iter().cloned().chain(others.take(2)).collect();
    experiment.runs.iter_mut().skip(1).for_each(|run| run.passes = Some(PASSES));
    Ok(experiment)
}
