//! Files of one image or several, read as one stack.

use std::ops::Range;
use std::sync::Arc;

use ndarray::ArrayD;

use crate::io::assembly::Part;
use crate::io::entry::{Content, Entry, Reader};
use crate::io::format;
use crate::io::limits::{check_entries, damaged};
use crate::io::neighbours::{Alone, Neighbours, split_folder};
use crate::io::source::{Source, Window};
use crate::io::stream::lengths;
use crate::{Error, Result};

/// Up to this many files are all looked into at once. Of more, the first stands for the rest until they are read.
const FEW: usize = 64;

struct File {
    name: String,
    source: Arc<dyn Source>,
}

/// An open file of frames.
struct Frames {
    reader: Box<dyn Reader>,
    index: usize,
    entry: Entry,
    /// Frames, rows and columns.
    shape: [usize; 3],
    /// The place that a DICOM file gives itself in its series.
    instance: Option<f32>,
}

impl File {
    fn open(&self) -> Result<Frames> {
        let located = |error: Error| error.at(split_folder(&self.name).1);
        let (entries, reader) =
            format::open(&self.name, Window::new(self.source.clone()), &Alone).map_err(located)?;
        let is_image =
            |entry: &Entry| entry.rank().is_some() && matches!(entry.shape().len(), 2 | 3);
        let images: Vec<usize> = (0..entries.len()).filter(|&at| is_image(&entries[at])).collect();
        let [index] = images[..] else {
            let remedy = "Move it out of the folder, or import it by itself";
            return Err(located(Error::new("the file is not one image or one stack", remedy)));
        };
        let entry = entries[index].clone();
        let shape = match *entry.shape() {
            [frames, rows, columns] => [frames, rows, columns],
            ref sides => [1, sides[0], sides[1]],
        };
        let numbered = entries.iter().position(|entry| entry.path() == "instance_number");
        let instance = numbered.and_then(|at| Some(reader.region(at, &[]).ok()?.sum()));
        Ok(Frames { reader, index, entry, shape, instance })
    }

    /// Opens it, if it has this shape.
    fn open_as(&self, shape: [usize; 3]) -> Result<Frames> {
        let frames = self.open()?;
        if frames.shape == shape {
            return Ok(frames);
        }
        let [found, wanted] = [frames.shape, shape].map(|[frames, rows, columns]| match frames {
            1 => format!("{rows} × {columns}"),
            _ => format!("{frames} × {rows} × {columns}"),
        });
        Err(Error::new(
            format!(
                "{} is {found}, where {wanted} would fit the other images",
                split_folder(&self.name).1
            ),
            "Move the images that are no part of the scan out of the folder",
        ))
    }
}

/// The stack of these files' frames. A file that is missing or empty gives a frame of NaN.
pub(super) fn stack(
    path: &str,
    names: &[Option<String>],
    neighbours: &dyn Neighbours,
) -> Result<Part> {
    check_entries(names.len())?;
    let open = |name: &String| Ok(File { name: name.clone(), source: neighbours.open(name)? });
    let files = names.iter().map(|name| name.as_ref().map(open).transpose());
    let files: Vec<Option<File>> = files.collect::<Result<_>>()?;
    let files = files.into_iter().map(|file| file.filter(|file| file.source.size() > 0));
    let mut files: Vec<(Option<File>, usize)> = files.map(|file| (file, 1)).collect();
    let first = files.iter().find_map(|file| file.0.as_ref());
    let first = first.ok_or_else(|| damaged("all its images are empty"))?.open()?;
    let [_, rows, columns] = first.shape;
    if files.len() <= FEW || first.shape[0] > 1 || first.instance.is_some() {
        files = counted_and_sorted(files)?;
    }

    let (mut total, mut lost) = (0usize, Vec::new());
    for (file, frames) in &files {
        lost.extend(file.is_none().then_some(total));
        total = total.saturating_add(*frames);
    }
    let mut entry = Entry::new(path, &[total, rows, columns], Content::Numbers);
    let packed = first.entry.packed_shape.as_ref();
    entry.packed_shape = packed.map(|shape| [&[1], &shape[shape.len() - 2..]].concat());
    entry.lost = lost;
    let read = move |region: &[Range<usize>]| {
        let (mut values, mut start) = (Vec::new(), 0usize);
        for (file, frames) in &files {
            let wanted = region[0].start.saturating_sub(start)
                ..region[0].end.saturating_sub(start).min(*frames);
            start = start.saturating_add(*frames);
            match file {
                _ if wanted.is_empty() => {}
                None => values.resize(values.len() + region[1].len() * region[2].len(), f32::NAN),
                Some(file) => {
                    let open = file.open_as([*frames, rows, columns])?;
                    let part = [wanted, region[1].clone(), region[2].clone()];
                    let array =
                        open.reader.region(open.index, &part[3 - open.entry.shape().len()..]);
                    values.extend(&array.map_err(|error| error.at(split_folder(&file.name).1))?);
                }
            }
        }
        ArrayD::from_shape_vec(lengths(region), values).map_err(damaged)
    };
    Ok(Part::new(entry, read))
}

/// Looks into every file for its number of frames. DICOM files are put in the order that they state.
fn counted_and_sorted(files: Vec<(Option<File>, usize)>) -> Result<Vec<(Option<File>, usize)>> {
    let mut seen = Vec::new();
    for (file, _) in files {
        let frames = file.as_ref().map(File::open).transpose()?;
        let (count, instance) =
            frames.map_or((1, None), |frames| (frames.shape[0], frames.instance));
        seen.push((instance, (file, count)));
    }
    if seen.iter().all(|(instance, _)| instance.is_some()) {
        seen.sort_by(|a, b| a.0.unwrap_or_default().total_cmp(&b.0.unwrap_or_default()));
    }
    Ok(seen.into_iter().map(|(_, file)| file).collect())
}

/// Says which frames of a stack are lost, if any are.
pub(super) fn note_lost(entry: &mut Entry) {
    let places: Vec<String> = entry.lost.iter().take(8).map(usize::to_string).collect();
    let more = if entry.lost.len() > places.len() { ", …" } else { "" };
    if !places.is_empty() {
        entry.notices.push(format!(
            "By the files' numbers, {} of {} frames are missing or empty: {}{more}, counted from 0.",
            entry.lost.len(),
            entry.shape()[0],
            places.join(", ")
        ));
    }
}
