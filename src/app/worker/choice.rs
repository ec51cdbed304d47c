//! Tells which of the files and folders that were opened together is the scan.

use std::collections::BTreeSet;

use super::files::OpenFiles;
use crate::app::protocol::{OpenFile, ScanChoice, find_file};
use crate::experiment::Files;

/// No more of a folder's files are looked into.
const MOST_TRIED: usize = 256;

/// The candidate that draws on the most bytes: a master file rather than the frames that it links to.
/// A folder that is mostly not a series of images gives way to a file in it.
pub fn choose_scan(files: &[OpenFile], candidates: &[String]) -> ScanChoice {
    let size = |file: &OpenFile| file.content.0.size();
    // Each comes with its bytes. One that cannot be read stays in the running, so that its fault is told.
    let weigh = |file: &OpenFile, unread: f64| {
        let Ok(container) = OpenFiles(files).container(&file.name) else {
            return (unread, ScanChoice { name: file.name.clone(), used: Vec::new() });
        };
        let used = container.files().iter().filter_map(|name| find_file(files, name));
        let used: BTreeSet<&str> = used.map(|file| file.name.as_str()).collect();
        let bytes = files.iter().filter(|file| used.contains(file.name.as_str())).map(size).sum();
        (
            bytes,
            ScanChoice {
                name: file.name.clone(),
                used: used.into_iter().map(Into::into).collect(),
            },
        )
    };
    let mut weighed = Vec::new();
    for candidate in candidates.iter().filter_map(|name| find_file(files, name)) {
        let prefix = format!("{}/", candidate.name);
        let below =
            || files.iter().filter(|file| file.name.starts_with(&prefix) && !file.is_folder);
        let half = below().map(size).sum::<f64>() / 2.0;
        weighed.push(weigh(candidate, size(candidate) + half));
        if weighed.last().is_some_and(|(bytes, _)| *bytes <= half) {
            let own = below().filter(|file| !file.name[prefix.len()..].contains('/'));
            weighed.extend(own.take(MOST_TRIED).map(|file| weigh(file, size(file))));
        }
    }
    // Of equals, the first.
    let heaviest = weighed.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0));
    heaviest.map(|(_, choice)| choice).unwrap_or_default()
}
