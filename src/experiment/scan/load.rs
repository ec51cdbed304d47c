//! Reading one slice of a scan, with its flat and dark fields.

use std::cell::RefCell;
use std::ops::Range;

use ndarray::{Array2, Axis};

use super::raw::Raw;
use crate::experiment::file::Experiment;
use crate::experiment::file::scan::{Axes, ScanSpec};
use crate::experiment::files::Files;
use crate::io::{Container, Entry};
use crate::{Choice, Error, Result};

/// An entry's path, and a region of it.
type Part = (String, Vec<Range<usize>>);

/// An open scan. It keeps the last few planes that it read, since a guess is often changed.
pub(in crate::experiment) struct Loader {
    pub(super) container: Container,
    recent: RefCell<Vec<(Part, Array2<f32>)>>,
}

/// The number of slices in an array whose axes have these roles.
pub(super) fn slice_count(entry: &Entry, roles: &[&str]) -> usize {
    roles
        .iter()
        .zip(entry.long_axes())
        .find(|(role, _)| **role == "slice")
        .map_or(1, |(_, length)| length)
}

fn roles(entry: &Entry, spec: &ScanSpec) -> Vec<&'static str> {
    spec.axes
        .unwrap_or(if entry.rank() == Some(3) { Axes::ViewSliceBin } else { Axes::ViewBin })
        .roles()
}

impl Loader {
    pub fn open(name: &str, files: &dyn Files) -> Result<Self> {
        Ok(Self {
            container: Container::open(name, files.open(name)?)?,
            recent: RefCell::default(),
        })
    }

    pub(super) fn raw(&self, entry: &Entry, spec: &ScanSpec, files: &dyn Files) -> Result<Raw> {
        let roles = roles(entry, spec);
        if entry.rank().is_some_and(|rank| rank != roles.len()) {
            let fitting = Axes::ALL
                .iter()
                .filter(|axes| Some(axes.roles().len()) == entry.rank())
                .map(|axes| axes.name());
            let remedy = match fitting.collect::<Vec<_>>().join(", ") {
                names if names.is_empty() => {
                    "Give a sinogram, or a stack of sinograms or of projections".into()
                }
                names => format!("Set `axes` to one of {names}"),
            };
            return Err(Error::new(
                format!("{entry} does not have the axes {}", roles.join("-")),
                remedy,
            )
            .at(self.container.name()));
        }
        let slices = slice_count(entry, &roles);
        let slice = spec.slice.unwrap_or(slices / 2);
        if slice >= slices {
            let error = Error::new(
                format!("{entry} has no slice {slice}"),
                format!("Choose a slice from 0 to {}", slices - 1),
            );
            return Err(error.at(self.container.name()));
        }
        let frames = self.plane(entry, &roles, slice)?;
        let bins = frames.ncols();
        let mut raw = match &spec.image_key {
            Some(key) => sort_frames(&frames, &self.frame_kinds(key, frames.nrows())?),
            None => Raw { values: frames, flat: None, dark: None },
        };
        for (field, array, file) in [
            (&mut raw.flat, &spec.flat, &spec.flat_file),
            (&mut raw.dark, &spec.dark, &spec.dark_file),
        ] {
            let other = file.as_ref().map(|file| Self::open(file, files)).transpose()?;
            if array.is_some() || other.is_some() {
                *field = Some(other.as_ref().unwrap_or(self).field(
                    array.as_deref(),
                    &roles,
                    (slice, slices),
                    bins,
                )?);
            }
        }
        Ok(raw)
    }

    /// NXtomo's `image_key`, one number for each frame.
    pub(super) fn frame_kinds(&self, path: &str, frames: usize) -> Result<Vec<f32>> {
        let entry = self.container.find(path)?;
        let kinds: Vec<f32> = self.container.read(entry)?.into_iter().collect();
        if kinds.len() != frames || !kinds.contains(&0.0) {
            let cause = format!(
                "{entry} does not mark each of {frames} frames, with 0 for the projections"
            );
            return Err(Error::new(cause, "Check `image_key` and `axes`").at(self.container.name()));
        }
        Ok(kinds)
    }

    /// One slice of an array whose long axes have these roles, as (views, bins).
    pub(super) fn plane(&self, entry: &Entry, roles: &[&str], slice: usize) -> Result<Array2<f32>> {
        let mut remaining = roles.iter();
        let select = |&length: &usize| {
            if length > 1 && remaining.next() == Some(&"slice") {
                slice..slice + 1
            } else {
                0..length
            }
        };
        let part = (entry.path().to_owned(), entry.shape().iter().map(select).collect());
        let mut recent = self.recent.borrow_mut();
        let plane = match recent.iter().position(|(known, _)| *known == part) {
            Some(index) => recent.remove(index).1,
            None => {
                let array = self.container.read_region(entry, &part.1)?;
                let columns =
                    array.shape().iter().copied().rfind(|&length| length > 1).unwrap_or(1);
                Array2::from_shape_vec(
                    (array.len() / columns, columns),
                    array.into_iter().collect(),
                )
                .expect("the lengths agree")
            }
        };
        recent.truncate(3);
        recent.insert(0, (part, plane.clone()));
        let transposed = roles.iter().rfind(|role| **role != "slice") == Some(&"view");
        Ok(if transposed { plane.t().as_standard_layout().into_owned() } else { plane })
    }

    /// One number, one frame or several frames, as (frames, bins).
    fn field(
        &self,
        array: Option<&str>,
        roles: &[&str],
        (slice, slices): (usize, usize),
        bins: usize,
    ) -> Result<Array2<f32>> {
        let entry = self.container.choose(array)?;
        let lengths = entry.long_axes();
        if lengths.is_empty() {
            return Ok(Array2::from_elem((1, bins), self.container.read(entry)?.sum()));
        }
        let one_frame: Vec<&str> = roles.iter().copied().filter(|role| *role != "view").collect();
        let fits = |roles: &&[&str]| {
            let length_fits = |(role, length): (&&str, &usize)| {
                *role == "view" || *length == if *role == "bin" { bins } else { slices }
            };
            roles.len() == lengths.len() && roles.iter().zip(&lengths).all(length_fits)
        };
        let Some(roles) =
            [roles, &one_frame, &["view", "slice", "bin"], &["view", "bin"], &["bin"]]
                .into_iter()
                .find(fits)
        else {
            let cause = format!("{entry} does not fit a detector of {slices} × {bins}");
            return Err(Error::new(
                cause,
                "Give flat and dark frames of the same size as the projections",
            )
            .at(self.container.name()));
        };
        self.plane(entry, roles, slice)
    }
}

fn sort_frames(frames: &Array2<f32>, kinds: &[f32]) -> Raw {
    let of_kind = |kind: f32| {
        frames.select(
            Axis(0),
            &(0..kinds.len()).filter(|&frame| kinds[frame] == kind).collect::<Vec<_>>(),
        )
    };
    let field = |kind| kinds.contains(&kind).then(|| of_kind(kind));
    Raw { values: of_kind(0.0), flat: field(1.0), dark: field(2.0) }
}

impl Experiment {
    /// The number of slices in the scan of `[data]`: 1 unless it is a stack.
    pub fn slices(&self, files: &dyn Files) -> Result<usize> {
        let (Some(spec), Some(name)) = (&self.scan, &self.data.file) else { return Ok(1) };
        let loader = Loader::open(name, files)?;
        let entry = loader.container.choose(self.data.dataset.as_deref())?;
        Ok(slice_count(entry, &roles(entry, spec)))
    }
}
