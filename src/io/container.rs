//! A file of named arrays, in any format.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{ArrayD, Axis};

use super::entry::{Entry, Opened, Reader};
use super::limits::check_shape;
use super::neighbours::{Alone, Neighbours, Noting};
use super::slice_cache::SliceCache;
use super::source::{Source, Window};
use super::sparse::SparseMatrix;
use super::stream::{lengths, whole};
use super::{folder, format};
use crate::{Error, Result};

/// Reads a whole array: the one called `dataset`, or else the only one. `name` is for messages.
///
/// Axes of length 1 are kept, and so are values that are not finite.
pub fn read_array(name: &str, bytes: &[u8], dataset: Option<&str>) -> Result<ArrayD<f32>> {
    let container = Container::open(name, Arc::new(bytes.to_vec()))?;
    container.read(container.choose(dataset)?)
}

/// An open file of arrays, or a folder of images.
pub struct Container {
    name: String,
    files: Vec<String>,
    entries: Vec<Entry>,
    reader: Box<dyn Reader>,
    cache: Option<Arc<SliceCache>>,
}

impl Container {
    /// Lists what a file holds by itself. `name` is for messages.
    ///
    /// [`Files::container`](crate::experiment::Files::container) also follows links to other files, and opens folders.
    pub fn open(name: &str, source: Arc<dyn Source>) -> Result<Self> {
        Self::new(name, open_file(name, source, &Alone), vec![name.into()])
    }

    /// Lists what one of several files or folders holds, with the others that it needs.
    pub(crate) fn open_among(name: &str, neighbours: &dyn Neighbours) -> Result<Self> {
        let noting = Noting { neighbours, opened: Default::default() };
        let opened = match neighbours.list(name).filter(|_| !name.is_empty()) {
            Some(names) => folder::open_folder(name, names, &noting),
            None => open_file(name, noting.open(name)?, &noting),
        };
        Self::new(name, opened, Vec::from_iter(noting.opened.into_inner()))
    }

    fn new(name: &str, opened: Result<Opened>, files: Vec<String>) -> Result<Self> {
        let (entries, reader) = opened.map_err(|error| error.at(name))?;
        Ok(Self { name: name.into(), files, entries, reader, cache: None })
    }

    /// Takes slices of compressed stacks from a cache, which it fills when the first is read.
    #[must_use]
    pub fn with_cache(self, cache: Arc<SliceCache>) -> Self {
        Self { cache: Some(cache), ..self }
    }

    /// The name that it was opened under.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the files that it draws on: its own, those that it links to, or those of its folder.
    pub fn files(&self) -> &[String] {
        &self.files
    }

    /// All that it holds.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The entry with this path. `/` and `.` are alike; letter case and leading parts may go if one entry fits.
    pub fn find(&self, path: &str) -> Result<&Entry> {
        let loose =
            |path: &str| format!("/{}", path.to_lowercase().replace('.', "/").trim_matches('/'));
        let wanted = loose(path);
        let fitting: Vec<&Entry> =
            self.entries.iter().filter(|entry| loose(entry.path()).ends_with(&wanted)).collect();
        let exact = fitting.iter().find(|entry| entry.path() == path.trim_start_matches('/'));
        match (exact, &fitting[..]) {
            (Some(entry), _) | (None, [entry]) => Ok(entry),
            (None, []) => {
                Err(self
                    .refuse(&format!("there is no array `{path}`"), self.entries.iter().collect()))
            }
            _ => Err(self.refuse(&format!("several arrays are called `{path}`"), fitting)),
        }
    }

    /// The entry called `dataset`. Without a name, the only image or stack; failing those, the only list or number.
    pub fn choose(&self, dataset: Option<&str>) -> Result<&Entry> {
        if let Some(path) = dataset {
            return self.find(path);
        }
        let rank = |entry: &Entry| entry.rank().map(|rank| rank.min(2));
        let highest = self.entries.iter().map(rank).max().flatten();
        let fitting: Vec<&Entry> = self
            .entries
            .iter()
            .filter(|entry| rank(entry) == highest && !entry.is_alias())
            .collect();
        match (&fitting[..], highest) {
            ([entry], _) => Ok(entry),
            (_, Some(_)) => Err(self.refuse("the file holds several arrays", fitting)),
            (_, None) => match fitting.iter().find(|entry| entry.fault().is_some()) {
                Some(broken) => Ok(broken),
                None => Err(self.refuse("the file holds no array of real numbers", fitting)),
            },
        }
    }

    /// As [`Self::choose`], but without a name an entry that is `preferred` comes before all others.
    ///
    /// `choose_preferring(None, Entry::is_sparse)` finds the matrix in a file that also holds images.
    pub fn choose_preferring(
        &self,
        dataset: Option<&str>,
        preferred: fn(&Entry) -> bool,
    ) -> Result<&Entry> {
        let fits = |entry: &&Entry| dataset.is_none() && preferred(entry) && !entry.is_alias();
        let fitting: Vec<&Entry> = self.entries.iter().filter(fits).collect();
        match fitting[..] {
            [] => self.choose(dataset),
            [entry] => Ok(entry),
            _ => {
                let names: Vec<String> = fitting.iter().map(ToString::to_string).collect();
                let cause = format!("the file holds several arrays: {}", names.join(", "));
                let remedy = "Name one as `dataset`, or save it in a file of its own";
                Err(Error::new(cause, remedy).at(&self.name))
            }
        }
    }

    /// An error that lists the alternatives, largest first.
    pub(crate) fn refuse(&self, cause: &str, mut entries: Vec<&Entry>) -> Error {
        const SHOWN: usize = 20;
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.rank().map(|_| entry.count())));
        let mut list: Vec<String> = entries.iter().take(SHOWN).map(ToString::to_string).collect();
        if entries.len() > SHOWN {
            list.push(format!("and {} smaller", entries.len() - SHOWN));
        }
        let remedy = match entries.first().map(|entry| entry.rank()) {
            Some(Some(_)) => format!("Name one as `dataset`: {}", list.join(", ")),
            Some(None) => {
                format!("Save the data as a full, real array. The file has {}", list.join(", "))
            }
            None => "Check that it is the right file".into(),
        };
        Error::new(cause, remedy).at(&self.name)
    }

    /// Refuses an entry that is not of real numbers, with the reason.
    pub(crate) fn check_real(&self, entry: &Entry) -> Result<usize> {
        self.index(entry, entry.rank().is_some(), "a full array of real numbers")
    }

    /// All the values of an entry.
    pub fn read(&self, entry: &Entry) -> Result<ArrayD<f32>> {
        self.read_region(entry, &whole(entry.shape()))
    }

    /// The values of an entry within one range of indices for each axis.
    pub fn read_region(&self, entry: &Entry, region: &[Range<usize>]) -> Result<ArrayD<f32>> {
        let index = self.check_real(entry)?;
        self.region(index, region).map_err(|error| error.at(&self.name))
    }

    /// All the values of an entry as (real, imaginary), along one more axis at the end.
    /// Real values get an imaginary part of zero.
    pub fn read_complex(&self, entry: &Entry) -> Result<ArrayD<f32>> {
        if !entry.is_complex() {
            let real = self.read(entry)?;
            let mut pairs = ArrayD::zeros([real.shape(), &[2]].concat());
            pairs.index_axis_mut(Axis(real.ndim()), 0).assign(&real);
            return Ok(pairs);
        }
        let index = self.index(entry, true, "an array of complex numbers")?;
        self.region(index, &whole(entry.shape())).map_err(|error| error.at(&self.name))
    }

    /// An entry that [is sparse](Entry::is_sparse).
    pub fn read_sparse(&self, entry: &Entry) -> Result<SparseMatrix> {
        let index = self.index(entry, entry.is_sparse(), "a sparse matrix of real numbers")?;
        self.reader.sparse(index).map_err(|error| error.at(&self.name))
    }

    /// Where an entry is in the list, if it `fits` what is `wanted`.
    fn index(&self, entry: &Entry, fits: bool, wanted: &str) -> Result<usize> {
        if let Some(fault) = entry.fault() {
            return Err(fault.clone().at(format!("`{}`", entry.path())).at(&self.name));
        }
        self.entries.iter().position(|known| fits && known == entry).ok_or_else(|| {
            Error::new(format!("{entry} cannot be read here"), format!("Save it as {wanted}"))
                .at(&self.name)
        })
    }

    fn region(&self, index: usize, region: &[Range<usize>]) -> Result<ArrayD<f32>> {
        let entry = &self.entries[index];
        let inside =
            |(range, length): (&Range<usize>, &usize)| !range.is_empty() && range.end <= *length;
        if region.len() != entry.shape().len() || !region.iter().zip(entry.shape()).all(inside) {
            return Err(Error::new(
                format!("{entry} has no part {region:?}"),
                "Choose indices within its shape, from 0",
            ));
        }
        check_shape(&lengths(region))?;
        let read = |region: &[Range<usize>]| self.reader.region(index, region);
        let array = match &self.cache {
            Some(cache) => cache.region(&self.name, entry, region, &read)?,
            None => read(region)?,
        };
        Ok(if array.is_standard_layout() { array } else { array.as_standard_layout().into_owned() })
    }
}

fn open_file(name: &str, source: Arc<dyn Source>, neighbours: &dyn Neighbours) -> Result<Opened> {
    let file = Window::new(source);
    folder::open_described(name, &file, neighbours)
        .unwrap_or_else(|| format::open(name, file, neighbours))
}
