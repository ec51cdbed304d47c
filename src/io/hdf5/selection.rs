//! The parts of arrays that a virtual dataset is made of, as the global heap describes them.

use std::ops::Range;

use super::header::checked;
use crate::io::fields::Fields;
use crate::io::limits::{MAX_DEPTH, check_entries, damaged};
use crate::{Error, Result};

/// The most runs of indices in all the selections of a dataset.
const MAX_RUNS: usize = 1 << 22;

/// Where one part of a virtual dataset comes from, and where it goes.
pub(super) struct Mapping {
    /// `.` is the dataset's own file.
    pub file: String,
    pub path: String,
    pub from: Selection,
    pub to: Selection,
}

/// For each axis the runs of indices that are selected, or nothing for a whole array.
pub(super) struct Selection(Option<Vec<Vec<Range<usize>>>>);

/// The indices that are selected along one axis.
pub(super) struct Indices {
    runs: Vec<Range<usize>>,
    /// How many indices come before each run.
    before: Vec<usize>,
    pub count: usize,
}

pub(super) fn unsupported(what: &str) -> Error {
    Error::new(
        format!("the virtual dataset {what}, which cannot be read"),
        "Copy its values into a plain dataset, with h5py or `h5repack -l CONTI`",
    )
}

/// `width` is the file's size of lengths.
pub(super) fn mappings(block: &[u8], width: usize) -> Result<Vec<Mapping>> {
    let mut fields = Fields::little(checked(block)?);
    let (version, count) = (fields.unsigned(1)?, fields.length(width)?);
    if version > 1 {
        return Err(unsupported(&format!("is of version {version}")));
    }
    check_entries(count)?;
    let (mut mappings, mut room) = (Vec::<Mapping>::new(), MAX_RUNS);
    for _ in 0..count {
        // From version 1 on, a name may be that of an earlier mapping.
        let flags = if version == 0 { 0 } else { fields.unsigned(1)? };
        let mut name = |shared: bool, of: fn(&Mapping) -> &String| match shared {
            true => (mappings.get(fields.length(width)?).map(of).cloned())
                .ok_or_else(|| damaged("a virtual dataset lacks a name")),
            false => literal(&fields.text()?),
        };
        let file =
            if flags & 4 != 0 { ".".into() } else { name(flags & 1 != 0, |known| &known.file)? };
        let path = name(flags & 2 != 0, |known| &known.path)?;
        let from = Selection::read(&mut fields, &mut room)?;
        mappings.push(Mapping { file, path, from, to: Selection::read(&mut fields, &mut room)? });
    }
    Ok(mappings)
}

/// `%%` is a percent sign, and `%b` stands for the numbers of any number of sources.
fn literal(name: &str) -> Result<String> {
    match name.replace("%%", "").contains("%b") {
        true => Err(unsupported("grows with its sources")),
        false => Ok(name.replace("%%", "%")),
    }
}

impl Selection {
    fn read(fields: &mut Fields, room: &mut usize) -> Result<Self> {
        const HYPERSLAB: u64 = 2;
        const ALL: u64 = 3;
        let (regular, width) = match (fields.unsigned(4)?, fields.unsigned(4)?) {
            (ALL, 1) => return fields.take(8).map(|_| Self(None)),
            (HYPERSLAB, 1) => fields.take(8).map(|_| (false, 4))?,
            (HYPERSLAB, 2) => (fields.take(5)?[0] & 1 == 1, 8),
            (HYPERSLAB, 3) => (fields.unsigned(1)? & 1 == 1, fields.length(1)?),
            _ => return Err(unsupported("selects single points, or nothing")),
        };
        let rank = fields.length(4)?;
        if !(1..=MAX_DEPTH).contains(&rank) || !matches!(width, 2 | 4 | 8) {
            return Err(damaged("a selection makes no sense"));
        }
        let mut number = || match fields.unsigned(width)? {
            unlimited if unlimited == u64::MAX >> (64 - 8 * width) => {
                Err(unsupported("grows with its sources"))
            }
            number => usize::try_from(number).map_err(damaged),
        };
        let axes = match regular {
            true => (0..rank).map(|_| strided(&mut number, room)).collect::<Result<_>>()?,
            false => listed(&mut number, rank, room)?,
        };
        Ok(Self(Some(axes)))
    }

    /// Its indices in an array of this shape, if they all lie within it.
    pub fn within(self, shape: &[usize]) -> Option<Vec<Indices>> {
        let whole = || shape.iter().map(|&length| std::iter::once(0..length).collect()).collect();
        let axes: Vec<Vec<Range<usize>>> = self.0.unwrap_or_else(whole);
        let fits = |(runs, &length): (&Vec<Range<usize>>, &usize)| {
            runs.last().is_some_and(|last| last.end <= length)
                && runs.windows(2).all(|pair| pair[0].end <= pair[1].start)
        };
        (axes.len() == shape.len() && axes.iter().zip(shape).all(fits))
            .then(|| axes.into_iter().map(Indices::new).collect())
    }
}

fn spend(room: &mut usize, runs: usize) -> Result<()> {
    *room = room.checked_sub(runs).ok_or_else(|| unsupported("has millions of parts"))?;
    Ok(())
}

fn strided(
    number: &mut dyn FnMut() -> Result<usize>,
    room: &mut usize,
) -> Result<Vec<Range<usize>>> {
    let (start, stride, mut count, mut block) = (number()?, number()?, number()?, number()?);
    if stride == block {
        (count, block) = (1, block.saturating_mul(count));
    }
    spend(room, count)?;
    let first = |index: usize| index.saturating_mul(stride).saturating_add(start);
    Ok((0..count).map(|index| first(index)..first(index).saturating_add(block)).collect())
}

/// Blocks, each given by its first and its last corner.
fn listed(
    number: &mut dyn FnMut() -> Result<usize>,
    rank: usize,
    room: &mut usize,
) -> Result<Vec<Vec<Range<usize>>>> {
    let (blocks, mut axes) = (number()?, vec![Vec::new(); rank]);
    spend(room, blocks)?;
    for _ in 0..blocks {
        let first = (0..rank).map(|_| number()).collect::<Result<Vec<_>>>()?;
        for (runs, first) in axes.iter_mut().zip(first) {
            runs.push(first..number()?.saturating_add(1).max(first));
        }
    }
    for runs in &mut axes {
        runs.sort_by_key(|run| (run.start, run.end));
        runs.dedup();
    }
    match axes.iter().fold(1, |all: usize, runs| all.saturating_mul(runs.len())) == blocks {
        true => Ok(axes),
        false => Err(unsupported("has parts that form no grid")),
    }
}

impl Indices {
    fn new(runs: Vec<Range<usize>>) -> Self {
        let (mut before, mut count) = (Vec::new(), 0);
        for run in &runs {
            before.push(count);
            count += run.len();
        }
        Self { runs, before, count }
    }

    /// The index that has so many selected ones before it.
    pub fn nth(&self, place: usize) -> usize {
        let run = self.before.partition_point(|&before| before <= place) - 1;
        self.runs[run].start + place - self.before[run]
    }

    /// Each selected index in a range, after the number of selected ones before it.
    pub fn meeting(&self, range: &Range<usize>) -> Vec<(usize, usize)> {
        let of_run = |(run, &before): (&Range<usize>, &usize)| {
            let first = run.start;
            (first.max(range.start)..run.end.min(range.end))
                .map(move |index| (before + index - first, index))
        };
        self.runs.iter().zip(&self.before).flat_map(of_run).collect()
    }
}
