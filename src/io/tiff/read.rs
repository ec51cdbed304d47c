//! Lists a file's pages as stacks, and reads regions of them.

use std::ops::Range;

use ndarray::ArrayD;

use super::directory::{Directory, Tag};
use super::page::Page;
use super::stack;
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
    let mut stacks = stack::apply(&first.text(Tag::Description)?, &mut pages)?;
    if stacks.is_empty() {
        let alike: Vec<&[Page]> = pages.chunk_by(|a, b| a.shape == b.shape).collect();
        let name = |index| if alike.len() == 1 { "data".into() } else { format!("series{index}") };
        stacks =
            alike.iter().enumerate().map(|(index, pages)| (name(index), pages.to_vec())).collect();
    }
    let entry = |(path, stack): &(String, Vec<Page>)| {
        let (page, skipped) = (&stack[0], usize::from(stack.len() == 1));
        let shape = [stack.len(), page.shape[0], page.shape[1]];
        let mut entry = Entry::new(path, &shape[skipped..], Content::Numbers);
        entry.packed_shape =
            page.packed_shape().map(|[rows, columns]| [1, rows, columns][skipped..].to_vec());
        entry
    };
    let entries = stacks.iter().map(entry).collect();
    let read = move |index: usize, region: &[Range<usize>]| {
        let (outer, inner) = region.split_at(region.len() - 2);
        let pages = &stacks[index].1[outer.first().cloned().unwrap_or(0..1)];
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
