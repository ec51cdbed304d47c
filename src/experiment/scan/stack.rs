//! A stack of frames with its flat and dark fields, read a few frames at a time.

use std::ops::Range;

use ndarray::{Array2, Array3, Axis, Zip, s};

use super::load::{Field, Loader, indices_of, length_along, roles, slice_count};
use super::raw::{field, unwrapped};
use crate::experiment::file::scan::ScanSpec;
use crate::experiment::files::Files;
use crate::experiment::statistics::mean;
use crate::io::Entry;
use crate::{Error, Result};

/// About this many values are read at a time.
pub(super) const BATCH: usize = 1 << 22;

pub(super) struct Stack<'a> {
    loader: &'a Loader,
    entry: &'a Entry,
    spec: &'a ScanSpec,
    roles: Vec<&'static str>,
    /// The stored rows and bins of a frame.
    pub detector: (usize, usize),
    /// The stored rows that are kept.
    pub rows: Range<usize>,
    kinds: Vec<f32>,
    /// The frame of each stored view.
    pub views: Vec<usize>,
    /// For each frame, what evens out the beam's strength.
    pub gains: Vec<f32>,
}

/// The mean flat and dark frames, in the rows that are kept.
pub(super) struct Fields {
    pub flat: Option<Array2<f32>>,
    pub dark: Option<Array2<f32>>,
}

impl<'a> Stack<'a> {
    pub fn new(loader: &'a Loader, entry: &'a Entry, spec: &'a ScanSpec) -> Result<Self> {
        loader.container.check_real(entry)?;
        let roles = roles(entry, spec);
        if entry.rank() != Some(3) || roles.len() != 3 {
            let cause = format!(
                "{entry} is no stack with the axes {}, so it gives no volume",
                roles.join("-")
            );
            return Err(Error::new(
                cause,
                "Give a stack of projections or of sinograms, or reconstruct one slice",
            ));
        }
        let (frames, detector) = (
            length_along("view", entry, &roles),
            (slice_count(entry, &roles), length_along("bin", entry, &roles)),
        );
        let kinds = match &spec.image_key {
            Some(key) => loader.frame_kinds(key, frames)?,
            None => vec![0.0; frames],
        };
        let (views, rows) = (indices_of(&kinds, 0.0), spec.kept_rows(detector.0)?);
        let counts = spec
            .monitor
            .as_ref()
            .map_or(Ok(vec![1.0; frames]), |path| loader.monitor_counts(path, &kinds))?;
        let usual = mean(views.iter().map(|&frame| counts[frame]));
        let gains = counts.iter().map(|count| usual / count).collect();
        Ok(Self { loader, entry, spec, roles, detector, rows, kinds, views, gains })
    }

    /// Some frames, as (frames, kept rows, stored bins).
    pub fn read(&self, frames: Range<usize>) -> Result<Array3<f32>> {
        self.part(self.loader, self.entry, &self.roles, frames, self.rows.clone())
    }

    fn part(
        &self,
        loader: &Loader,
        entry: &Entry,
        roles: &[&str],
        frames: Range<usize>,
        rows: Range<usize>,
    ) -> Result<Array3<f32>> {
        let part = loader.part(entry, roles, &[("view", frames), ("slice", rows)])?;
        Ok(if self.spec.unsigned { part.mapv_into(unwrapped) } else { part })
    }

    pub fn fields(&self, files: &dyn Files) -> Result<Fields> {
        let dark = self.field(Field::Dark, None, files)?;
        Ok(Fields { flat: self.field(Field::Flat, dark.as_ref(), files)?, dark })
    }

    fn field(
        &self,
        kind: Field,
        dark: Option<&Array2<f32>>,
        files: &dyn Files,
    ) -> Result<Option<Array2<f32>>> {
        let (spec, (stored_rows, bins)) = (self.spec, self.detector);
        let (array, file, skipped) = match kind {
            Field::Flat => {
                (&spec.flat, &spec.flat_file, ("skip_flats", spec.skip_flats.as_deref()))
            }
            Field::Dark => {
                (&spec.dark, &spec.dark_file, ("skip_darks", spec.skip_darks.as_deref()))
            }
        };
        let other = file.as_ref().map(|name| Loader::open(name, files)).transpose()?;
        let (loader, is_own) =
            (other.as_ref().unwrap_or(self.loader), array.is_none() && file.is_none());
        let entry = if is_own { self.entry } else { loader.array_of(kind, array.as_deref())? };
        let roles = loader.field_roles(entry, &self.roles, stored_rows, bins)?;
        let frames = match (is_own, length_along("view", entry, &roles)) {
            (true, _) => indices_of(&self.kinds, kind.kind()),
            (false, count) if other.is_some() => loader.frames_of(kind, entry, count)?,
            (false, count) => (0..count).collect(),
        };
        if frames.is_empty() {
            return Ok(None);
        }
        let (mut mean, height) =
            (Array2::zeros((self.rows.len(), bins)), (4 * BATCH / (frames.len() * bins)).max(1));
        for (first, mut band) in
            (0..).step_by(height).zip(mean.axis_chunks_iter_mut(Axis(0), height))
        {
            let rows = self.rows.start + first..self.rows.start + first + band.nrows();
            let (mut values, mut done) = (Array3::zeros((frames.len(), rows.len(), bins)), 0);
            for run in frames.chunk_by(|a, b| a + 1 == *b) {
                // A field of one row, or of one number, spreads over the frame.
                let part =
                    self.part(loader, entry, &roles, run[0]..run[0] + run.len(), rows.clone())?;
                values.slice_mut(s![done..done + run.len(), .., ..]).assign(&part);
                done += run.len();
            }
            for (row, mut out) in band.rows_mut().into_iter().enumerate() {
                let mut own = values.index_axis(Axis(1), row).to_owned();
                if is_own && kind == Field::Flat && spec.monitor.is_some() {
                    Zip::indexed(&mut own).for_each(|(index, bin), value| {
                        let dark = dark.map_or(0.0, |dark| dark[(first + row, bin)]);
                        *value = dark + (*value - dark) * self.gains[frames[index]];
                    });
                }
                let line = field(Some(&own), skipped, spec.field_zingers)?.unwrap_or_default();
                out.iter_mut().zip(line).for_each(|(out, value)| *out = value);
            }
        }
        Ok(Some(mean))
    }
}
