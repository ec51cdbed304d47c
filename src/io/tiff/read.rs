//! Lists a file's pages as stacks, and reads regions of them.

use std::ops::Range;

use ndarray::ArrayD;

use super::directory::{Directory, Tag};
use super::page::Page;
use crate::Result;
use crate::io::entry::{Content, Entry, Opened};
use crate::io::limits::{check_entries, check_inflation, damaged};
use crate::io::source::Window;
use crate::io::stream::lengths;

pub(in crate::io) fn open(file: Window) -> Result<Opened> {
    let first = Directory::first(&file)?;
    let (mut pages, mut next) = (Vec::new(), Some(first.clone()));
    let mut seen = std::collections::BTreeSet::new();
    // Some writers end the chain by pointing back into it.
    while let Some(directory) = next.filter(|directory| seen.insert(directory.offset)) {
        next = directory.next()?;
        let thumbnail = directory.value(Tag::NewSubfileType, 0)? & 1 == 1;
        if !thumbnail || (pages.is_empty() && next.is_none()) {
            pages.extend(Page::all(directory)?);
        }
        check_entries(seen.len().max(pages.len()))?;
    }
    // ImageJ describes only the first image of a large stack. The others follow it directly.
    let description = first.text(Tag::Description)?;
    let images = description
        .lines()
        .find_map(|line| line.strip_prefix("images=")?.trim().parse::<usize>().ok());
    if let ([page], Some(images @ 2..), true) =
        (&pages[..], images, description.starts_with("ImageJ"))
    {
        check_entries(images)?;
        pages = page.repeated(images)?;
    }

    let stacks: Vec<Vec<Page>> =
        pages.chunk_by(|a, b| a.shape == b.shape).map(<[Page]>::to_vec).collect();
    let entry = |(index, stack): (usize, &Vec<Page>)| {
        let path = if stacks.len() == 1 { "data".into() } else { format!("series{index}") };
        let shape = [stack.len(), stack[0].shape[0], stack[0].shape[1]];
        Entry::new(&path, &shape[usize::from(stack.len() == 1)..], Content::Numbers)
    };
    let entries = stacks.iter().enumerate().map(entry).collect();
    let read = move |index: usize, region: &[Range<usize>]| {
        let (outer, inner) = region.split_at(region.len() - 2);
        let pages = &stacks[index][outer.first().cloned().unwrap_or(0..1)];
        let unpacked = pages
            .iter()
            .map(|page| page.unpacked_size(&inner[0], &inner[1]))
            .fold(0, u64::saturating_add);
        check_inflation(file.size(), unpacked)?;
        let mut values = Vec::new();
        for page in pages {
            values.extend(page.read(&inner[0], &inner[1])?);
        }
        ArrayD::from_shape_vec(lengths(region), values).map_err(damaged)
    };
    Ok((entries, Box::new(read)))
}
