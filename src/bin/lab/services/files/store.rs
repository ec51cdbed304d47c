//! Takes in the files that the user opens, in a form that workers and links can use.

use std::cell::Cell;

use sinoptic::app::protocol::{Attached, OpenFile};
use web_sys::{Blob, File};

use crate::browser;
use crate::services::packing;

/// Files up to this size are copied, so that the race goes on if they change on disk.
const LARGEST_COPY: f64 = 64e6;

fn new_file(name: &str, content: Blob, packed: Option<String>) -> OpenFile {
    thread_local!(static OPENED: Cell<u32> = const { Cell::new(0) });
    let serial = OPENED.replace(OPENED.get() + 1);
    OpenFile {
        name: name.into(),
        serial,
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
    format!(
        "`{}` cannot be read. Choose files, not a folder, and check that they are still there.",
        file.name()
    )
}

pub async fn from_file(file: &File) -> Result<OpenFile, String> {
    Ok(match file.size() {
        size if size <= packing::MOST_BYTES as f64 => from_bytes(&file.name(), &read(file).await?),
        size if size <= LARGEST_COPY => new_file(
            &file.name(),
            browser::copy_of(file).await.ok_or_else(|| unreadable(file))?,
            None,
        ),
        _ => new_file(&file.name(), file.clone().into(), None),
    })
}
