//! Reading one slice of a scan, with its flat and dark fields.

use std::cell::RefCell;
use std::ops::Range;

use ndarray::{Array2, Axis};

use super::metadata::{DARK, FLAT, IMAGE_KEY, Metadata, is_called};
use super::raw::Raw;
use super::{dataset, monitor};
use crate::experiment::file::Experiment;
use crate::experiment::file::scan::{Axes, ScanSpec};
use crate::experiment::files::Files;
use crate::io::{Container, Entry};
use crate::{Choice, Error, Result};

/// An entry's path, and a region of it.
type Part = (String, Vec<Range<usize>>);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Field {
    Flat,
    Dark,
}

impl Field {
    /// Its number in an `image_key`.
    pub fn kind(self) -> f32 {
        if self == Self::Flat { 1.0 } else { 2.0 }
    }

    pub fn names(self) -> &'static [&'static str] {
        if self == Self::Flat { FLAT } else { DARK }
    }
}

impl std::fmt::Display for Field {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(if *self == Self::Flat { "flat" } else { "dark" })
    }
}

/// An open scan. It keeps the last few planes that it read, since a guess is often changed.
pub(in crate::experiment) struct Loader {
    pub(super) container: Container,
    recent: RefCell<Vec<(Part, Array2<f32>)>>,
}

/// The number of slices in an array whose axes have these roles.
pub(super) fn slice_count(entry: &Entry, roles: &[&str]) -> usize {
    length_along("slice", entry, roles)
}

/// 1, if the entry has no such axis.
pub(super) fn length_along(role: &str, entry: &Entry, roles: &[&str]) -> usize {
    roles
        .iter()
        .zip(entry.long_axes())
        .find(|(own, _)| **own == role)
        .map_or(1, |(_, length)| length)
}

pub(super) fn roles(entry: &Entry, spec: &ScanSpec) -> Vec<&'static str> {
    spec.axes
        .unwrap_or(if entry.rank() == Some(3) { Axes::ViewSliceBin } else { Axes::ViewBin })
        .roles()
}

impl Loader {
    pub fn open(name: &str, files: &dyn Files) -> Result<Self> {
        Ok(Self { container: files.container(name)?, recent: RefCell::default() })
    }

    pub(super) fn raw(&self, entry: &Entry, spec: &ScanSpec, files: &dyn Files) -> Result<Raw> {
        self.container.check_real(entry)?;
        let roles = roles(entry, spec);
        if entry.rank() != Some(roles.len()) {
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
        let (count, bins) = frames.dim();
        let kinds = match &spec.image_key {
            Some(key) => self.frame_kinds(key, count)?,
            None => vec![0.0; count],
        };
        let values = of_kind(&frames, &kinds, 0.0).expect("some frames are projections");
        let field = |field: Field, array: &Option<String>, file: &Option<String>| match (
            array.as_deref(),
            file,
        ) {
            (None, None) => Ok(of_kind(&frames, &kinds, field.kind())),
            (Some(array), None) => {
                self.field(self.container.find(array)?, &roles, (slice, slices), bins).map(Some)
            }
            (array, Some(file)) => {
                let other = Self::open(file, files)?;
                let entry = other.array_of(field, array)?;
                let frames = other.field(entry, &roles, (slice, slices), bins)?;
                other.marked(field, entry, frames).map(Some)
            }
        };
        let flat = field(Field::Flat, &spec.flat, &spec.flat_file)?;
        let mut raw = Raw { values, flat, dark: field(Field::Dark, &spec.dark, &spec.dark_file)? };
        if let Some(path) = &spec.monitor {
            let counts = self.monitor_counts(path, &kinds)?;
            monitor::even_out(
                &mut raw,
                &counts,
                &kinds,
                spec.flat.is_none() && spec.flat_file.is_none(),
            );
        }
        Ok(raw)
    }

    /// The array with a field, in a file that is given for it. That may be another whole scan.
    pub(super) fn array_of(&self, field: Field, array: Option<&str>) -> Result<&Entry> {
        let mut named = self
            .container
            .entries()
            .iter()
            .filter(|entry| entry.rank().is_some() && is_called(entry, field.names()));
        match (array, named.next(), named.next(), &dataset::candidates(&self.container)[..]) {
            (None, Some(entry), None, _) | (None, None, _, &[entry]) => Ok(entry),
            _ => self.container.choose(array),
        }
    }

    /// The kinds of an array's frames, if its file marks them.
    fn kinds_of(&self, scan: &Entry) -> Option<Vec<f32>> {
        let file = Metadata { container: &self.container, scan, files: &() };
        let is_field = is_called(scan, FLAT) || is_called(scan, DARK);
        file.numbers(file.list(IMAGE_KEY).filter(|_| !is_field)?)
    }

    /// Whether the file names or marks some of its frames as this field.
    pub(super) fn marks(&self, field: Field) -> bool {
        self.array_of(field, None).is_ok_and(|entry| {
            is_called(entry, field.names())
                || self.kinds_of(entry).is_some_and(|kinds| kinds.contains(&field.kind()))
        })
    }

    /// Those frames of an array that are this field. Fields that were taken as a scan of their own are all marked 0.
    fn marked(&self, field: Field, entry: &Entry, frames: Array2<f32>) -> Result<Array2<f32>> {
        Ok(frames.select(Axis(0), &self.frames_of(field, entry, frames.nrows())?))
    }

    /// Their indices, out of `count`.
    pub(super) fn frames_of(
        &self,
        field: Field,
        entry: &Entry,
        count: usize,
    ) -> Result<Vec<usize>> {
        let kinds = self.kinds_of(entry).filter(|kinds| kinds.len() == count);
        let Some(kinds) = kinds.filter(|kinds| kinds.iter().any(|&kind| kind != 0.0)) else {
            return Ok((0..count).collect());
        };
        Some(indices_of(&kinds, field.kind())).filter(|frames| !frames.is_empty()).ok_or_else(
            || {
                let cause = format!("its `image_key` marks no frame as a {field}");
                Error::new(cause, format!("Give a file with {field} frames"))
                    .at(self.container.name())
            },
        )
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
        entry: &Entry,
        roles: &[&'static str],
        (slice, slices): (usize, usize),
        bins: usize,
    ) -> Result<Array2<f32>> {
        if entry.long_axes().is_empty() {
            return Ok(Array2::from_elem((1, bins), self.container.read(entry)?.sum()));
        }
        self.plane(entry, &self.field_roles(entry, roles, slices, bins)?, slice)
    }

    /// The roles of a field's long axes, beside a scan with these roles and this detector.
    pub(super) fn field_roles(
        &self,
        entry: &Entry,
        roles: &[&'static str],
        slices: usize,
        bins: usize,
    ) -> Result<Vec<&'static str>> {
        let lengths = entry.long_axes();
        let one_frame: Vec<&str> = roles.iter().copied().filter(|role| *role != "view").collect();
        let fits = |roles: &&[&str]| {
            let length_fits = |(role, length): (&&str, &usize)| {
                *role == "view" || *length == if *role == "bin" { bins } else { slices }
            };
            roles.len() == lengths.len() && roles.iter().zip(&lengths).all(length_fits)
        };
        let candidates =
            [roles, &one_frame, &["view", "slice", "bin"], &["view", "bin"], &["bin"], &[]];
        candidates.into_iter().find(fits).map(<[_]>::to_vec).ok_or_else(|| {
            let cause = format!("{entry} does not fit a detector of {slices} × {bins}");
            Error::new(cause, "Give flat and dark frames of the same size as the projections")
                .at(self.container.name())
        })
    }

    /// A beam monitor's count for each frame.
    pub(super) fn monitor_counts(&self, path: &str, kinds: &[f32]) -> Result<Vec<f32>> {
        let entry = self.container.find(path)?;
        let counts = Vec::from_iter(self.container.read(entry)?);
        if monitor::is_usable(&counts, kinds) {
            return Ok(counts);
        }
        let cause =
            format!("{entry} does not give each of {} frames a positive count", kinds.len());
        Err(Error::new(cause, "Check `monitor`, or leave it out").at(self.container.name()))
    }
}

pub(super) fn indices_of(kinds: &[f32], kind: f32) -> Vec<usize> {
    (0..kinds.len()).filter(|&frame| kinds[frame] == kind).collect()
}

/// The frames of one kind, if there are any.
fn of_kind(frames: &Array2<f32>, kinds: &[f32], kind: f32) -> Option<Array2<f32>> {
    let chosen = indices_of(kinds, kind);
    (!chosen.is_empty()).then(|| frames.select(Axis(0), &chosen))
}

impl Experiment {
    /// The number of slices in the scan of `[data]`: 1 unless it is a stack.
    pub fn slices(&self, files: &dyn Files) -> Result<usize> {
        let (Some(spec), Some(name)) = (&self.scan, &self.data.file) else { return Ok(1) };
        let loader = Loader::open(name, files)?;
        let entry = loader.container.choose(self.data.dataset.as_deref())?;
        loader.container.check_real(entry)?;
        Ok(slice_count(entry, &roles(entry, spec)))
    }
}
