//! Finds and reads a list of angles.

use super::fields::NONE;
use super::load::Loader;
use super::metadata::{ANGLES, Metadata, leaf};
use super::question::{Ledger, Question, from_file, guessed};
use super::treatment::Treated;
use crate::experiment::file::AngleUnit;
use crate::experiment::files::Files;
use crate::experiment::statistics::rounded;
use crate::io::{Container, Entry};
use crate::{Error, Result};

/// Angles as a file or the user lists them.
pub(super) struct Listed {
    pub angles: Vec<f64>,
    /// The unit that the file names.
    pub unit: Option<AngleUnit>,
}

impl Listed {
    fn read(container: &Container, entry: &Entry) -> Result<Self> {
        if entry.rank() != Some(1) {
            return Err(Error::new(
                format!("{entry} is not a list of angles"),
                "Give one number for each view",
            )
            .at(container.name()));
        }
        let named = entry.units().map_or_else(|| leaf(entry), str::to_lowercase);
        let unit = [("deg", AngleUnit::Degrees), ("rad", AngleUnit::Radians)]
            .into_iter()
            .find(|(name, _)| named.contains(name));
        let angles =
            container.read(entry)?.into_iter().map(|angle| rounded(angle.into(), 7)).collect();
        Ok(Self { angles, unit: unit.map(|(_, unit)| unit) })
    }

    pub fn settle(file: Metadata, files: &dyn Files, ledger: &mut Ledger) -> Result<Option<Self>> {
        let spanned = ledger.is_given(Question::Span);
        let answer = ledger.settle(Question::Angles, || match file.list(ANGLES) {
            _ if spanned => guessed(NONE.to_owned(), "The range is given."),
            Some(entry) => from_file(entry.path().into(), "the file, by its name"),
            None => guessed(
                NONE.to_owned(),
                "The file lists none, so the views are taken to be evenly spread.",
            ),
        });
        let words =
            answer.split([',', ';', ' ', '\t', '\n', '[', ']']).filter(|word| !word.is_empty());
        if answer.eq_ignore_ascii_case(NONE) {
            Ok(None)
        } else if let Ok(angles) = words.map(str::parse).collect() {
            Ok(Some(Self { angles, unit: None }))
        } else if let Ok(entry) = file.container.find(&answer) {
            Self::read(file.container, entry).map(Some)
        } else {
            let other = Loader::open(&answer, files)?.container;
            let named = Metadata { container: &other, ..file }.list(ANGLES);
            Self::read(&other, named.map_or_else(|| other.choose(None), Ok)?).map(Some)
        }
    }

    /// Leaves one angle for each view of the scan.
    pub fn for_views(mut self, loader: &Loader, scan: &Treated) -> Result<Self> {
        let (views, bins) = (scan.sinogram.nrows(), scan.stored_bins);
        if let Some(key) = &scan.spec.image_key
            && let Ok(kinds) = loader.frame_kinds(key, self.angles.len())
        {
            self.angles = self
                .angles
                .into_iter()
                .zip(kinds)
                .filter(|(_, kind)| *kind == 0.0)
                .map(|(angle, _)| angle)
                .collect();
        }
        if self.angles.len() != views {
            let cause =
                format!("there are {} angles for {views} views of {bins} bins", self.angles.len());
            return Err(Error::new(cause, "Give one angle for each view, or check `axes`"));
        }
        Ok(self)
    }
}
