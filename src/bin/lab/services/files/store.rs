//! Takes in the files that the user opens, in a form that workers and links can use.

use std::cell::Cell;
use std::collections::BTreeSet;

use sinoptic::app::protocol::{Attached, OpenFile};
use web_sys::{Blob, File};

use crate::browser;
use crate::services::{packing, workers};

/// Files up to this size are copied, so that the race goes on if they change on disk.
const LARGEST_COPY: f64 = 64e6;

fn new_file(name: &str, content: Blob, packed: Option<String>) -> OpenFile {
    thread_local!(static OPENED: Cell<u32> = const { Cell::new(0) });
    let serial = OPENED.replace(OPENED.get() + 1);
    workers::use_full_workers();
    OpenFile {
        name: name.into(),
        is_folder: false,
        serial,
        batch: serial,
        content: Attached(content),
        packed: packed.map(Into::into),
    }
}

pub fn from_bytes(name: &str, bytes: &[u8]) -> OpenFile {
    new_file(name, browser::blob(bytes, ""), packing::pack_file(bytes))
}

pub async fn read(file: &File) -> Result<Vec<u8>, String> {
    browser::bytes_of(file).await.ok_or_else(|| unreadable(file))
}

fn unreadable(file: &File) -> String {
    format!("`{}` cannot be read. Check that it is still there.", file.name())
}

/// Files that are opened together, followed by the folders that they are in.
pub async fn from_files(files: &[File]) -> Result<Vec<OpenFile>, String> {
    let (mut opened, mut folders) = (Vec::new(), BTreeSet::new());
    for file in files {
        let name = file.name();
        folders.extend(name.match_indices('/').map(|(end, _)| name[..end].to_owned()));
        opened.push(from_file(file).await?);
    }
    let folder = |name: &String| OpenFile {
        is_folder: true,
        ..new_file(name, browser::blob(&[], ""), None)
    };
    opened.extend(folders.iter().map(folder));
    let batch = opened.first().map_or(0, |first| first.batch);
    opened.iter_mut().for_each(|file| file.batch = batch);
    Ok(opened)
}

pub async fn from_file(file: &File) -> Result<OpenFile, String> {
    Ok(match file.size() {
        // A folder's files may be thousands.
        _ if file.name().contains('/') => new_file(&file.name(), file.clone().into(), None),
        size if size <= packing::MOST_BYTES as f64 => from_bytes(&file.name(), &read(file).await?),
        size if size <= LARGEST_COPY => new_file(
            &file.name(),
            browser::copy_of(file).await.ok_or_else(|| unreadable(file))?,
            None,
        ),
        _ => new_file(&file.name(), file.clone().into(), None),
    })
}
