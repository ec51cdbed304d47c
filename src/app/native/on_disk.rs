//! A file that is read in parts.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::io::Source;

/// A scan may have more files than a process may hold open, so each thread keeps only its latest few.
const KEPT_OPEN: usize = 2;

thread_local! {
    static OPEN: RefCell<Vec<(PathBuf, File)>> = const { RefCell::new(Vec::new()) };
}

pub struct OnDisk {
    path: PathBuf,
    size: u64,
}

impl OnDisk {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { size: File::open(path)?.metadata()?.len(), path: path.into() })
    }
}

impl Source for OnDisk {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        OPEN.with_borrow_mut(|open| {
            match open.iter().position(|(path, _)| path.as_os_str() == self.path.as_os_str()) {
                Some(at) => open[..=at].rotate_right(1),
                None => {
                    open.truncate(KEPT_OPEN - 1);
                    open.insert(0, (self.path.clone(), File::open(&self.path)?));
                }
            }
            let file = &mut open[0].1;
            file.seek(SeekFrom::Start(offset))?;
            file.read_exact(buffer)
        })
    }
}
