//! Finds and reads a list of angles.

use super::conventions::stated_axes;
use super::fields::NONE;
use super::load::Loader;
use super::metadata::{ANGLES, IMAGE_KEY, Metadata, leaf, sibling};
use super::question::{Ledger, Proposal, Question, assumed, from_file, guessed};
use super::treatment::Treated;
use crate::experiment::file::AngleUnit;
use crate::experiment::file::scan::Axes;
use crate::experiment::statistics::rounded;
use crate::io::{AngleList, Container, Entry, unit_by_name};
use crate::{Choice, Error, Result, vector};

/// Angles as a file or the user lists them.
pub(super) struct Listed {
    pub angles: Vec<f64>,
    /// The unit that the file names.
    pub unit: Option<AngleUnit>,
    /// What was guessed or passed over in reading them.
    notices: Vec<String>,
    /// Whether there were more than the scan has views.
    is_cut: bool,
}

fn unit_named(name: &str) -> Option<AngleUnit> {
    let name = name.to_lowercase();
    let units =
        [("deg", AngleUnit::Degrees), ("°", AngleUnit::Degrees), ("rad", AngleUnit::Radians)];
    units
        .into_iter()
        .find(|(word, _)| name.contains(word) && !name.contains("mrad"))
        .map(|(_, unit)| unit)
}

/// The list that is named as angles; or else one for each frame that is named like a beamline's motor.
fn find_angles(file: Metadata<'_>) -> Option<&Entry> {
    let is_motor = |entry: &Entry| {
        let path = entry.path().to_lowercase();
        let name =
            if leaf(entry) == "value" { &path } else { &path[path.rfind('/').unwrap_or(0)..] };
        let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
        let turns = || {
            file.numbers(entry)
                .is_some_and(|all| all.iter().any(|angle| (angle - all[0]).abs() > 0.5))
        };
        let fits = has(&["theta", "rot", "angle"])
            && !has(&["white", "flat", "dark"])
            && file.runs_along(entry);
        // What was measured comes before what was asked for.
        (fits && turns()).then(|| usize::from(has(&["set", "demand", "min", "max"])))
    };
    let other = |entry: &Entry| matches!(entry.rank(), Some(1 | 2));
    file.list(ANGLES).or_else(|| file.nearest(&is_motor)).or_else(|| file.find(ANGLES, &other))
}

/// The number of frames, if that is known before the axes are guessed.
fn known_frames(file: Metadata, ledger: &Ledger) -> Option<usize> {
    let given = ledger.answers.get(Question::Axes).and_then(|name| Axes::from_name(name).ok());
    let roles = given.or_else(|| stated_axes(file).map(|stated| stated.0))?.roles();
    roles
        .iter()
        .zip(file.scan.long_axes())
        .find(|(role, _)| **role == "view")
        .map(|(_, length)| length)
}

impl Listed {
    fn new(angles: Vec<f64>) -> Self {
        Self { angles, unit: None, notices: Vec::new(), is_cut: false }
    }

    fn read(container: &Container, entry: &Entry) -> Result<Self> {
        let list = AngleList::new(entry, &container.read(entry)?)
            .map_err(|error| error.at(container.name()))?;
        let mut listed =
            Self::new(list.angles.into_iter().map(|angle| rounded(angle.into(), 7)).collect());
        listed.notices.extend(entry.notices.iter().cloned().chain(list.notice));
        let in_field = || {
            sibling(container, entry, &["angleunit", "angleunits", "anglesunit", "thetaunit"])?
                .text()
        };
        match entry.units().or_else(in_field).filter(|unit| !unit.trim().is_empty()) {
            Some(unit) => {
                listed.unit = unit_named(unit);
                let unknown =
                    format!("`{}` is in `{unit}`, which is no known unit of angle.", entry.path());
                listed.notices.extend(listed.unit.is_none().then_some(unknown));
            }
            None => {
                listed.unit =
                    list.title.as_deref().and_then(unit_named).or_else(|| unit_named(&leaf(entry)))
            }
        }
        Ok(listed)
    }

    pub fn settle(file: Metadata, ledger: &mut Ledger) -> Result<Option<Self>> {
        let (spanned, frames) = (ledger.is_given(Question::Span), known_frames(file, ledger));
        let mut notice = None;
        let answer = ledger.settle(Question::Angles, || match spanned {
            true => guessed(NONE.to_owned(), "The range is given."),
            false => propose(file, frames, &mut notice),
        });
        ledger.notices.extend(notice);
        let words =
            answer.split([',', ';', ' ', '\t', '\n', '[', ']']).filter(|word| !word.is_empty());
        let mut listed = if answer.eq_ignore_ascii_case(NONE) {
            return Ok(None);
        } else if let Ok(angles) = words.map(str::parse).collect() {
            Self::new(angles)
        } else if let Ok(entry) = file.container.find(&answer) {
            Self::read(file.container, entry)?.fitted(file, entry.path(), frames)
        } else {
            let other = file.files.container(&answer)?;
            let named = Metadata { container: &other, ..file }.list(ANGLES);
            let mut listed = Self::read(&other, named.map_or_else(|| other.choose(None), Ok)?)?;
            listed.unit = listed.unit.or(unit_by_name(&answer).and_then(unit_named));
            // Nikon also lists a closing view, which is not stored.
            let closed = listed
                .angles
                .len()
                .checked_sub(1)
                .filter(|views| file.scan.long_axes().contains(views));
            listed.fitted(
                file,
                &answer,
                closed.filter(|_| answer.to_lowercase().contains("ctdata")),
            )
        };
        ledger.notices.append(&mut listed.notices);
        Ok(Some(listed))
    }

    /// Whether it has an angle for each step along some axis of the scan, or for each frame that is a projection.
    fn fits(&self, file: Metadata) -> bool {
        let kinds = file.list(IMAGE_KEY).and_then(|key| file.numbers(key));
        let views = kinds.map(|kinds| kinds.iter().filter(|&&kind| kind == 0.0).count());
        file.scan.long_axes().contains(&self.angles.len()) || views == Some(self.angles.len())
    }

    /// Mends a list of the wrong length, where its cause is plain. With `frames`, a longer one is cut to so many.
    fn fitted(mut self, file: Metadata, name: &str, frames: Option<usize>) -> Self {
        let (listed, lost) = (self.angles.len(), &file.scan.lost);
        let mut distinct = Self::new(self.angles.clone());
        // A motor at rest is not read exactly alike each time.
        let (low, high) = vector::range(&self.angles);
        distinct.angles.dedup_by(|a, b| (*a - *b).abs() <= 0.02 * (high - low) / listed as f64);
        if self.fits(file) {
            return self;
        } else if !lost.is_empty() && listed + lost.len() == file.scan.shape()[0] && listed > 0 {
            // The list has only the files that are there. The others are blank, so any angle between will do.
            for &frame in lost {
                let [before, after] = [frame.saturating_sub(1), frame]
                    .map(|at| self.angles[at.min(self.angles.len() - 1)]);
                self.angles.insert(frame, before.midpoint(after));
            }
        } else if distinct.fits(file) {
            self.angles = distinct.angles;
            let left = self.angles.len();
            self.notices.push(format!("`{name}` lists {listed} angles. Without those that repeat, as for flats, {left} are left for the views."));
        } else if let Some(frames) = frames.filter(|&frames| frames < listed) {
            self.angles.truncate(frames);
            self.is_cut = true;
            self.notices.push(format!(
                "`{name}` lists {listed} angles for {frames} frames. The first {frames} were taken."
            ));
        }
        self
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

/// The file's own angles. If it has some that are of no use, `notice` says why.
fn propose(file: Metadata, frames: Option<usize>, notice: &mut Option<String>) -> Proposal<String> {
    let found = find_angles(file).and_then(|entry| {
        let listed = Listed::read(file.container, entry).ok()?.fitted(file, entry.path(), frames);
        listed.fits(file).then_some((entry.path().to_owned(), listed.is_cut))
    });
    match found {
        Some((path, false)) => from_file(path, "the file, by its name"),
        Some((path, true)) => {
            assumed(path, "There are more angles than frames, as if the scan had stopped early.")
        }
        None => {
            *notice = file.passed_over(ANGLES, "the angles");
            let some = if notice.is_some() { "none that fit" } else { "none" };
            guessed(
                NONE.to_owned(),
                format!("The file lists {some}, so the views are taken to be evenly spread."),
            )
        }
    }
}
