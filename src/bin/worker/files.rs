//! The files that the user has opened, read when an experiment asks for them.

use std::sync::Arc;

use js_sys::Uint8Array;
use sinoptic::experiment::Files;
use sinoptic::{Error, Result};
use web_sys::FileReaderSync;

use crate::protocol::{OpenFile, find_file};

/// WebAssembly has 4 GB in all, and a file is held beside the arrays that are made from it.
const LARGEST_FILE: f64 = 1e9;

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

    fn stamp(&self, name: &str) -> Result<u64> {
        find_file(self.0, name).map_or_else(|| ().stamp(name), |file| Ok(file.serial.into()))
    }
}
