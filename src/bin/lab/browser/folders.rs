//! The files that were chosen or dropped. One in a folder has its path for a name.

use js_sys::{Array, Function, Promise, Reflect};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    DataTransfer, File, FileList, FileSystemDirectoryEntry, FileSystemEntry, FileSystemFileEntry,
};

/// More than any scan has. A whole disk may be dropped by mistake.
const MOST_FILES: usize = 100_000;

fn renamed(file: &File, path: &str) -> File {
    File::new_with_blob_sequence(&Array::of1(file), path).unwrap_throw()
}

/// As if they had come in a folder of this name.
pub fn in_folder(files: &[File], folder: &str) -> Vec<File> {
    files.iter().map(|file| renamed(file, &format!("{folder}/{}", file.name()))).collect()
}

pub fn listed_files(files: Option<FileList>) -> Vec<File> {
    let with_path = |file: File| {
        let path = Reflect::get(&file, &"webkitRelativePath".into())
            .ok()
            .and_then(|path| path.as_string());
        path.filter(|path| !path.is_empty()).map_or(file.clone(), |path| renamed(&file, &path))
    };
    files.map_or(Vec::new(), |files| {
        (0..files.length()).filter_map(|index| files.get(index)).map(with_path).collect()
    })
}

/// What a drop holds. It must be taken while its event is handled, and can be read later.
#[derive(Default)]
pub struct Dropped {
    files: Vec<File>,
    folders: Vec<FileSystemDirectoryEntry>,
}

impl Dropped {
    pub fn take(transfer: &DataTransfer) -> Self {
        let (items, mut dropped) = (transfer.items(), Self::default());
        for item in (0..items.length()).filter_map(|index| items.get(index)) {
            match item.webkit_get_as_entry().ok().flatten().filter(FileSystemEntry::is_directory) {
                Some(folder) => dropped.folders.push(folder.unchecked_into()),
                None => dropped.files.extend(item.get_as_file().ok().flatten()),
            }
        }
        dropped
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.folders.is_empty()
    }

    /// Its files, with those in and below its folders.
    pub async fn files(mut self) -> Result<Vec<File>, String> {
        while let Some(folder) = self.folders.pop() {
            let unreadable = || {
                format!(
                    "The folder `{}` cannot be read. Check that it is still there.",
                    folder.name()
                )
            };
            let reader = folder.create_reader();
            // Entries come a hundred or so at a time, and then none.
            loop {
                let entries = settled(|done, failed| {
                    drop(reader.read_entries_with_callback_and_callback(done, failed))
                });
                let entries: Array = entries.await.map_err(|_| unreadable())?.unchecked_into();
                if entries.length() == 0 {
                    break;
                }
                let mut waiting = Vec::new();
                for entry in entries.iter().map(JsCast::unchecked_into::<FileSystemEntry>) {
                    if entry.is_directory() {
                        self.folders.push(entry.unchecked_into());
                    } else {
                        let entry: FileSystemFileEntry = entry.unchecked_into();
                        let file = settled(|done, failed| {
                            entry.file_with_callback_and_callback(done, failed)
                        });
                        waiting.push((entry.full_path(), file));
                    }
                }
                for (path, file) in waiting {
                    let file = file.await.map_err(|_| unreadable())?.unchecked_into();
                    self.files.push(renamed(&file, path.trim_start_matches('/')));
                }
                if self.files.len() + self.folders.len() > MOST_FILES {
                    return Err(format!(
                        "The folder holds over {MOST_FILES} files. Drop that of one scan."
                    ));
                }
            }
        }
        Ok(self.files)
    }
}

fn settled(mut start: impl FnMut(&Function, &Function)) -> JsFuture {
    Promise::new(&mut |done, failed| start(&done, &failed)).into()
}
