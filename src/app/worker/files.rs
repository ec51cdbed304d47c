//! The files that the user has opened, read when an experiment asks for them.

use std::sync::Arc;

use js_sys::Uint8Array;
use web_sys::{Blob, FileReaderSync};

use crate::app::protocol::{OpenFile, find_file};
use crate::experiment::Files;
use crate::io::Source;
use crate::{Error, Result};

/// WebAssembly has 4 GB in all, and a file is held beside the arrays that are made from it.
const LARGEST_FILE: f64 = 1e9;

/// A larger scan stays on disk, and only the slice that is wanted is read.
const LARGEST_HELD: f64 = 64e6;

struct OnDisk(Blob);

impl Source for OnDisk {
    fn size(&self) -> u64 {
        self.0.size() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        let part =
            self.0.slice_with_f64_and_f64(offset as f64, offset as f64 + buffer.len() as f64);
        let read = part.and_then(|part| FileReaderSync::new()?.read_as_array_buffer(&part));
        let bytes = read
            .ok()
            .map(|read| Uint8Array::new(&read))
            .filter(|bytes| bytes.length() as usize == buffer.len());
        bytes
            .map(|bytes| bytes.copy_to(buffer))
            .ok_or_else(|| std::io::Error::other("it has changed or moved"))
    }
}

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
        match find_file(self.0, name).filter(|file| file.content.0.size() > LARGEST_HELD) {
            Some(file) => Ok(Arc::new(OnDisk(file.content.0.clone()))),
            None => Ok(Arc::new(self.read(name)?)),
        }
    }

    fn stamp(&self, name: &str) -> Result<u64> {
        find_file(self.0, name).map_or_else(|| ().stamp(name), |file| Ok(file.serial.into()))
    }
}
