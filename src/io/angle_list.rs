//! Lists of angles, which may be one column of a table.

use std::sync::Arc;

use ndarray::{ArrayD, Axis};

use super::assembly::Part;
use super::entry::Entry;
use super::neighbours::{split_extension, split_folder};
use super::source::{Source, Window};
use super::stream::whole;
use super::{npy, table};
use crate::{Error, Result};

/// Angles, with what is known of their unit.
pub(crate) struct AngleList {
    pub angles: Vec<f32>,
    /// The title of their column, which may name a unit.
    pub title: Option<String>,
    /// Says which column was taken, if that was a guess.
    pub notice: Option<String>,
}

impl AngleList {
    /// From a list; or from the column that is titled as angles, or that follows the views' numbers.
    pub fn new(entry: &Entry, array: &ArrayD<f32>) -> Result<Self> {
        let is_angle = |title: &String| {
            ["ang", "theta", "tilt", "rot", "deg", "rad"]
                .iter()
                .any(|word| title.to_lowercase().contains(word))
        };
        let titled = entry.columns.iter().position(is_angle);
        let title = titled.map(|column| entry.columns[column].clone());
        let line =
            |axis, index| Vec::from_iter(array.index_axis(Axis(axis), index).iter().copied());
        let column = |index| line(1, index);
        let is_plain =
            |axis| [1, 2].iter().all(|&index| line(axis, index).iter().all(|&angle| angle == 0.0));
        let (angles, notice) = match (array.shape(), titled) {
            (_, None) if entry.columns.len() == 1 && table::is_numbering(array.iter().copied()) => {
                let cause =
                    format!("its one column, `{}`, only counts the views", entry.columns[0]);
                return Err(Error::new(cause, "If these are the angles, head them with `angle`"));
            }
            _ if entry.rank() == Some(1) => (array.iter().copied().collect(), None),
            ([_, _], Some(titled)) => (column(titled), None),
            ([_, 2], None) if table::is_numbering(column(0)) => {
                let notice =
                    "The first column of the angles counts the views, so the second was taken.";
                (column(1), Some(notice.into()))
            }
            // TIGRE's three Euler angles, of a scan that turns about one axis.
            ([3, 4..=usize::MAX], None) if is_plain(0) => (line(0, 0), None),
            ([_, 3], None) if is_plain(1) => (column(0), None),
            _ => {
                return Err(Error::new(
                    format!("{entry} is not a list of angles"),
                    "Give one number for each view, or head their column with `angle`",
                ));
            }
        };
        Ok(Self { angles, title, notice })
    }
}

/// Whether a file that lies with a scan is named like its list of angles.
pub(super) fn is_named_so(name: &str) -> bool {
    let (stem, extension) = split_extension(split_folder(name).1);
    let named = ["angle", "theta", "ctdata"].iter().any(|word| stem.to_lowercase().contains(word));
    matches!(extension.as_str(), "tlt" | "rawtlt" | "ang")
        || (named && matches!(extension.as_str(), "txt" | "csv" | "dat" | "npy"))
}

/// The unit that a file's name gives or implies.
pub(crate) fn unit_by_name(name: &str) -> Option<&'static str> {
    let name = split_folder(name).1.to_lowercase();
    name.split(|c: char| !c.is_alphabetic()).find_map(|word| match word {
        "tlt" | "rawtlt" | "deg" | "degrees" => Some("deg"),
        "rad" | "radians" => Some("rad"),
        _ => None,
    })
}

/// The angles in a file of text or NPY.
pub(super) fn parse(name: &str, source: Arc<dyn Source>) -> Result<AngleList> {
    let file = Window::new(source);
    let read = || {
        if file.head(npy::MAGIC.len())? != npy::MAGIC {
            let Part { entry, read } = table::read(&file)?;
            return AngleList::new(&entry, &read(&whole(entry.shape()))?);
        }
        let (entries, reader) = npy::open(file.clone())?;
        match entries[0].rank() {
            Some(1 | 2) => {
                AngleList::new(&entries[0], &reader.region(0, &whole(entries[0].shape()))?)
            }
            _ => Err(Error::new("it is not a list of angles", "Give one number for each view")),
        }
    };
    read().map_err(|error| error.at(name))
}

/// The entry `angles` of a scan, from a file beside it.
pub(super) fn read(name: &str, source: Arc<dyn Source>) -> Part {
    match parse(name, source) {
        Ok(AngleList { angles, title, notice }) => {
            let mut part = Part::list("angles", &angles);
            let unit = title.as_deref().and_then(unit_by_name).or(unit_by_name(name));
            (part.entry.units, part.entry.notices) = (unit.map(Into::into), Vec::from_iter(notice));
            part
        }
        Err(error) => Part::broken("angles", error),
    }
}
