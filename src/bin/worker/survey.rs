//! Imports a bare scan. It stays open while the user changes their answers.

use sinoptic::experiment::{Answers, Files, Guess, Import, Importer, Origin, Question};
use sinoptic::operator::Filter;
use sinoptic::{Error, Result};

use crate::protocol::{Imported, Survey};

const PREVIEW_SIDE: usize = 400;

#[derive(Default)]
pub struct Surveyor {
    /// The open scan, under the revision that asked for it.
    open: Option<(u32, Importer)>,
}

impl Surveyor {
    pub fn survey(
        &mut self,
        revision: u32,
        name: &str,
        mut answers: Answers,
        files: &dyn Files,
    ) -> Result<Survey> {
        let importer = match self.open.take() {
            Some((known, importer)) if known == revision => importer,
            _ => Importer::open(name, files)?,
        };
        let importer = &self.open.insert((revision, importer)).1;
        let arrays: Vec<_> = importer
            .arrays()
            .iter()
            .map(|entry| (entry.path().to_owned(), entry.to_string()))
            .collect();
        // The page shows the largest array at once, and offers the others.
        let offers = importer.is_ambiguous() && answers.get(Question::Dataset).is_none();
        if offers {
            answers.set(Question::Dataset, &arrays[0].0)?;
        }
        let outcome = importer.import(&answers, files).map(|mut import| {
            if let [Guess { origin, reason, .. }, ..] = &mut import.guesses[..]
                && offers
            {
                (*origin, *reason) = (
                    Origin::Assumed,
                    format!("The largest of {} arrays that could be the scan.", arrays.len()),
                );
            }
            shown(import)
        });
        match outcome {
            Err(error) if arrays.is_empty() => Err(error),
            outcome => {
                Ok(Survey { arrays, outcome: outcome.map_err(|error: Error| error.to_string()) })
            }
        }
    }

    pub fn forget(&mut self, revision: u32) {
        self.open.take_if(|(known, _)| *known == revision);
    }
}

fn shown(import: Import) -> Imported {
    let preview = import.preview(PREVIEW_SIDE, Filter::SheppLogan);
    Imported {
        experiment: import.to_toml(),
        window: Import::window(preview.view()),
        preview: preview.view().into(),
        sinogram: import.sinogram.view().into(),
        guesses: import.guesses,
        notices: import.notices,
        slices: import.slices,
    }
}
