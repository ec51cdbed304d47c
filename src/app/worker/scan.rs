//! What the page shows of a bare scan.

use std::cell::Cell;

use super::files::OpenFiles;
use crate::app::protocol::{Imported, ScanReport};
use crate::experiment::scan::{Answers, Draft, Guess, Import, Importer, Origin, Question};
use crate::operator::Filter;
use crate::{Error, Result};

const PREVIEW_SIDE: usize = 400;

/// A scan that stays open while the user changes their answers.
pub struct OpenScan {
    importer: Importer,
    /// The last draft, and how many files there were then. Files are only ever added.
    draft: Cell<Option<(usize, Draft)>>,
}

impl OpenScan {
    pub fn new(importer: Importer) -> Self {
        Self { importer, draft: Cell::new(None) }
    }

    fn import(&self, answers: &Answers, files: &OpenFiles) -> Result<Import> {
        let kept = self
            .draft
            .take()
            .filter(|(count, draft)| *count == files.0.len() && draft.suits(answers));
        let draft =
            kept.map_or_else(|| self.importer.draft(answers, files), |(_, draft)| Ok(draft))?;
        let import = draft.finish(answers);
        self.draft.set(Some((files.0.len(), draft)));
        import
    }
}

pub fn report(scan: &OpenScan, mut answers: Answers, files: &OpenFiles) -> Result<ScanReport> {
    let importer = &scan.importer;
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
    let outcome = scan.import(&answers, files).map(|mut import| {
        if let [Guess { origin, reason, .. }, ..] = &mut import.guesses[..]
            && offers
        {
            (*origin, *reason) = (
                Origin::Assumed,
                format!("The largest of {} arrays that could be the scan.", arrays.len()),
            );
        }
        with_preview(import)
    });
    match outcome {
        Err(error) if arrays.is_empty() => Err(error),
        outcome => {
            Ok(ScanReport { arrays, outcome: outcome.map_err(|error: Error| error.to_string()) })
        }
    }
}

fn with_preview(import: Import) -> Imported {
    let preview = import.preview(PREVIEW_SIDE, Filter::SheppLogan);
    Imported {
        experiment: import.to_toml(),
        window: Import::window(preview.view()),
        preview: preview.view().into(),
        sinogram: import.sinogram.view().into(),
        guesses: import.guesses,
        notices: import.notices,
        warnings: import.warnings,
        slices: import.slices,
    }
}
