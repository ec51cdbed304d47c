//! A file that stays on disk, and is read in parts.

use std::cell::RefCell;
use std::io;

use js_sys::Uint8Array;
use web_sys::{Blob, FileReaderSync};

use crate::io::Source;

/// Each read is a round trip to the browser, so small ones are served from blocks of this size.
const BLOCK: u64 = 1 << 15;
const KEPT_BLOCKS: usize = 8;

/// A file's serial number, and an offset in it.
type Place = (u32, u64);

thread_local! {
    /// The latest first.
    static BLOCKS: RefCell<Vec<(Place, Vec<u8>)>> = const { RefCell::new(Vec::new()) };
}

pub struct OnDisk {
    pub content: Blob,
    pub serial: u32,
}

impl OnDisk {
    fn fetch(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let part =
            self.content.slice_with_f64_and_f64(offset as f64, offset as f64 + buffer.len() as f64);
        let read = part.and_then(|part| FileReaderSync::new()?.read_as_array_buffer(&part));
        let bytes = read.ok().map(|read| Uint8Array::new(&read));
        let bytes = bytes.filter(|bytes| bytes.length() as usize == buffer.len());
        bytes
            .map(|bytes| bytes.copy_to(buffer))
            .ok_or_else(|| io::Error::other("it has changed or moved"))
    }
}

impl Source for OnDisk {
    fn size(&self) -> u64 {
        self.content.size() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let start = offset - offset % BLOCK;
        let (length, within) = (self.size().saturating_sub(start).min(BLOCK), offset - start);
        if within + buffer.len() as u64 > length {
            return self.fetch(offset, buffer);
        }
        BLOCKS.with_borrow_mut(|blocks| {
            match blocks.iter().position(|(place, _)| *place == (self.serial, start)) {
                Some(at) => blocks[..=at].rotate_right(1),
                None => {
                    let mut block = vec![0; length as usize];
                    self.fetch(start, &mut block)?;
                    blocks.truncate(KEPT_BLOCKS - 1);
                    blocks.insert(0, ((self.serial, start), block));
                }
            }
            buffer.copy_from_slice(&blocks[0].1[within as usize..][..buffer.len()]);
            Ok(())
        })
    }
}
