//! The files that the user has opened, read when an experiment asks for them.

use std::sync::Arc;

use js_sys::Uint8Array;
use web_sys::FileReaderSync;

use super::blob::OnDisk;
use crate::app::protocol::{OpenFile, find_file};
use crate::experiment::Files;
use crate::io::Source;
use crate::{Error, Result};

/// WebAssembly has 4 GB in all, and a file is held beside the arrays that are made from it.
const LARGEST_FILE: f64 = 1e9;

/// A larger scan stays on disk, and only the slice that is wanted is read.
const LARGEST_HELD: f64 = 64e6;
/// Among more files than this, all stay on disk.
const MOST_HELD: usize = 8;

pub struct OpenFiles<'a>(pub &'a [OpenFile]);

impl Files for OpenFiles<'_> {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        let Some(file) = find_file(self.0, name) else { return ().read(name) };
        if file.content.0.size() > LARGEST_FILE {
            return Err(Error::new(
                format!("`{name}` is over 1 GB, the most that the page reads"),
                "Use the command line",
            ));
        }
        let buffer =
            FileReaderSync::new().and_then(|reader| reader.read_as_array_buffer(&file.content.0));
        let buffer = buffer
            .map_err(|_| Error::new(format!("`{name}` has changed or moved"), "Open it again"))?;
        Ok(Uint8Array::new(&buffer).to_vec().into())
    }

    fn open(&self, name: &str) -> Result<Arc<dyn Source>> {
        let stays =
            |file: &&OpenFile| file.content.0.size() > LARGEST_HELD || self.0.len() > MOST_HELD;
        match find_file(self.0, name).filter(stays) {
            Some(file) => {
                Ok(Arc::new(OnDisk { content: file.content.0.clone(), serial: file.serial }))
            }
            None => Ok(Arc::new(self.read(name)?)),
        }
    }

    fn list(&self, folder: &str) -> Option<Vec<String>> {
        let prefix = match find_file(self.0, folder) {
            Some(found) => format!("{}/", found.is_folder.then_some(&found.name)?),
            None if folder.is_empty() => String::new(),
            None => return None,
        };
        let inside = |file: &OpenFile| {
            let name = file.name.strip_prefix(&prefix).filter(|name| !name.contains('/'))?;
            Some(format!("{name}{}", if file.is_folder { "/" } else { "" }))
        };
        Some(self.0.iter().filter_map(inside).collect())
    }

    /// A link can only lead to what the user has opened.
    fn check_link(&self, _master: &str, _target: &str) -> Result<()> {
        Ok(())
    }

    fn stamp(&self, name: &str) -> Result<u64> {
        find_file(self.0, name).map_or_else(|| ().stamp(name), |file| Ok(file.serial.into()))
    }
}
