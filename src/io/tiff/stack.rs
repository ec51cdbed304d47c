//! What ImageJ, tifffile and OME say in the first page's description about the pages that follow.

use super::page::Page;
use crate::io::limits::{check_entries, count};
use crate::{Error, Result};

/// An axis along which pages are stacked: what a step along it is called, and how many there are.
type Axis = (&'static str, usize);

/// The pages as named stacks, if the description lays them out along several axes.
/// Pages that follow the first with no directory of their own are added.
pub(super) fn apply(description: &str, pages: &mut Vec<Page>) -> Result<Vec<(String, Vec<Page>)>> {
    let Some(first) = pages.first() else { return Ok(Vec::new()) };
    // OME describes all the files of a set in each, so it promises nothing about one.
    let (axes, promised) = match (imagej(description), shaped(description, first)) {
        (Some((axes, images)), _) => (axes, images),
        (_, Some(axes)) => (axes.clone(), total(&axes)),
        _ => (ome(description), 0),
    };
    match &pages[..] {
        _ if promised <= pages.len() => {}
        [page] => *pages = check_entries(promised).and_then(|()| page.repeated(promised))?,
        _ => {
            return Err(Error::new(
                format!(
                    "the file is truncated: its description promises {promised} pages, and it has {}",
                    pages.len()
                ),
                "Copy or save it again. To use the pages that are there, save them as a new stack",
            ));
        }
    }
    let long: Vec<Axis> = axes.into_iter().filter(|axis| axis.1 > 1).collect();
    let alike = pages.iter().all(|page| page.shape == pages[0].shape);
    Ok(if long.len() > 1 && total(&long) == pages.len() && alike {
        split(&long, pages)
    } else {
        Vec::new()
    })
}

fn total(axes: &[Axis]) -> usize {
    count(&axes.iter().map(|axis| axis.1).collect::<Vec<_>>()).try_into().unwrap_or(usize::MAX)
}

/// The axes, slowest first, and the number of pages.
fn imagej(description: &str) -> Option<(Vec<Axis>, usize)> {
    let number = |key: &str| {
        description
            .lines()
            .find_map(|line| line.strip_prefix(key)?.strip_prefix('=')?.trim().parse().ok())
    };
    let axes = [("frame", "frames"), ("slice", "slices"), ("channel", "channels")];
    let axes = axes.map(|(name, key)| (name, number(key).unwrap_or(1)));
    description.starts_with("ImageJ").then(|| (axes.to_vec(), number("images").unwrap_or(1)))
}

/// tifffile writes the shape of the array that it was given, as in `{"shape": [36, 5, 40]}`.
fn shaped(description: &str, page: &Page) -> Option<Vec<Axis>> {
    let (_, rest) = description.strip_prefix('{')?.split_once("\"shape\": [")?;
    let lengths = rest.split_once(']')?.0.split(',').map(|length| length.trim().parse().ok());
    let mut shape: Vec<usize> = lengths.collect::<Option<_>>()?;
    let mut values = 1u64;
    while values < page.samples() {
        values = values.saturating_mul(shape.pop()? as u64);
    }
    (values == page.samples()).then(|| shape.into_iter().map(|length| ("index", length)).collect())
}

fn ome(description: &str) -> Vec<Axis> {
    let value = |key: &str| description.split_once(&format!(" {key}=\""))?.1.split('"').next();
    let axis = |letter: char| {
        let name = [('C', "channel"), ('Z', "slice"), ('T', "frame")]
            .into_iter()
            .find(|known| known.0 == letter)?
            .1;
        Some((name, value(&format!("Size{letter}"))?.parse().ok()?))
    };
    value("DimensionOrder").unwrap_or_default().chars().rev().filter_map(axis).collect()
}

/// One stack along the longest axis that is not of channels, for each place along the others.
fn split(axes: &[Axis], pages: &[Page]) -> Vec<(String, Vec<Page>)> {
    let along =
        (0..axes.len()).max_by_key(|&axis| (axes[axis].0 != "channel", axes[axis].1)).unwrap_or(0);
    let mut stacks = std::collections::BTreeMap::<String, Vec<Page>>::new();
    for (index, page) in pages.iter().enumerate() {
        let place = |axis: usize| {
            let (name, length) = axes[axis];
            format!("{name}{}", index / total(&axes[axis + 1..]) % length + 1)
        };
        let name: Vec<String> = (0..axes.len()).filter(|&axis| axis != along).map(place).collect();
        stacks.entry(name.join("-")).or_default().push(page.clone());
    }
    stacks.into_iter().collect()
}
