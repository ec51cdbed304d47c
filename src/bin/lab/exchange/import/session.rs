//! One scan's import: the user's answers, and what a worker last made of them.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::experiment::scan::{Answers, Guess, Question};

use crate::exchange::open;
use crate::pool::{Failure, Lane, Lease};
use crate::protocol::{Imported, OpenFile, Reply, Request};
use crate::shell::notice;

#[derive(Clone, Copy)]
pub struct Session {
    /// The scan first.
    pub files: StoredValue<Vec<OpenFile>>,
    pub answers: RwSignal<Answers>,
    pub arrays: RwSignal<Vec<(String, String)>>,
    /// The last import that worked.
    pub imported: RwSignal<Option<Imported>>,
    /// Why the present answers do not.
    pub fault: RwSignal<Option<String>>,
    pub busy: RwSignal<bool>,
    pub is_open: RwSignal<bool>,
    lease: StoredValue<Lease>,
}

/// What a file that comes with a scan is, by its name.
pub fn role(file: &OpenFile) -> Option<Question> {
    let name = file.name.to_lowercase();
    let roles: [(Question, &[&str]); 3] = [
        (Question::Dark, &["dark"]),
        (Question::Flat, &["flat", "white", "open"]),
        (Question::Angles, &["angle", "theta"]),
    ];
    roles
        .into_iter()
        .find(|(_, words)| words.iter().any(|word| name.contains(word)))
        .map(|(question, _)| question)
}

impl Session {
    /// It lasts, and holds its worker, as long as the calling component.
    pub fn start(files: Vec<OpenFile>, is_open: RwSignal<bool>) -> Self {
        let session = Self {
            files: StoredValue::new(files[..1].to_vec()),
            answers: RwSignal::default(),
            arrays: RwSignal::default(),
            imported: RwSignal::default(),
            fault: RwSignal::default(),
            busy: RwSignal::default(),
            is_open,
            lease: StoredValue::new(Lease::new(Lane::Jobs)),
        };
        files.into_iter().skip(1).for_each(|file| session.add(file));
        Effect::new(move || {
            session.answers.track();
            if !session.busy.get_untracked() {
                session.busy.set(true);
                spawn_local(session.catch_up());
            }
        });
        session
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

    pub async fn add_files(self, files: Vec<web_sys::File>) {
        for file in &files {
            match open::keep(file).await {
                _ if self.busy.is_disposed() => return,
                Ok(file) => self.add(file),
                Err(fault) => self.fault.set(Some(fault)),
            }
        }
    }

    fn add(self, file: OpenFile) {
        let (role, name) = (role(&file), file.name.clone());
        self.files.write_value().insert(1, file);
        match role {
            Some(question) => self.answer(question, &name),
            None => notice::remark(format!(
                "To use `{name}`, type its name as the flat field, the dark field or the angles."
            )),
        }
    }

    /// Imports until the answers stop changing, so that a drag never queues up stale work.
    async fn catch_up(self) {
        while let Some(answers) = self.answers.try_get_untracked() {
            let request = Request::Import(self.files.get_value(), answers.clone());
            let call = self.lease.read_value().call(&request);
            let outcome = match call.await {
                _ if self.busy.is_disposed() => return,
                Ok(Reply::Scan(survey)) => {
                    self.arrays.set(survey.arrays);
                    survey.outcome
                }
                Err(Failure::Refused(reason)) => {
                    self.is_open.set(false);
                    return notice::error(reason);
                }
                _ => {
                    self.lease.set_value(Lease::new(Lane::Jobs));
                    Err("The worker stopped before it had read the scan. Try a smaller file, or the command line.".into())
                }
            };
            self.fault.set(outcome.map(|imported| self.imported.set(Some(imported))).err());
            if *self.answers.read_untracked() == answers {
                return self.busy.set(false);
            }
        }
    }
}
