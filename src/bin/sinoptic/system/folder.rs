//! Reads files from disk, within limits.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use sinoptic::experiment::Files;
use sinoptic::{Error, Result, io};

const MAX_FILE: u64 = 4 << 30;

/// The folder that an experiment's file names are relative to.
#[derive(Default)]
pub struct Folder(pub PathBuf);

impl Folder {
    fn file(&self, name: &str) -> Result<PathBuf> {
        let path = self.path(name);
        // Someone else's experiment must not leave us waiting on a device or a pipe.
        if path.exists() && !path.is_file() {
            return Err(Error::new(
                format!("{} is not a file", path.display()),
                "Name a file that holds an array",
            ));
        }
        Ok(path)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        let literal = self.0.join(name);
        // An experiment written on Windows separates folders with backslashes.
        if literal.exists() { literal } else { self.0.join(name.replace('\\', "/")) }
    }
}

/// A file that is read in parts.
struct OnDisk {
    file: Mutex<std::fs::File>,
    size: u64,
}

impl io::Source for OnDisk {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(buffer)
    }
}

impl Files for Folder {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        read(&self.file(name)?, MAX_FILE).map(Arc::from)
    }

    fn open(&self, name: &str) -> Result<Arc<dyn io::Source>> {
        let path = self.file(name)?;
        let opened = std::fs::File::open(&path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (size, file) = opened.map_err(|fault| unreadable(&path, &fault))?;
        Ok(Arc::new(OnDisk { file: Mutex::new(file), size }))
    }

    fn stamp(&self, name: &str) -> Result<u64> {
        let path = self.path(name);
        let metadata = path.metadata().map_err(|fault| unreadable(&path, &fault))?;
        let mut hasher = DefaultHasher::new();
        (metadata.len(), metadata.modified().ok()).hash(&mut hasher);
        Ok(hasher.finish())
    }
}

/// Reads a file that is named on the command line.
pub fn read_array(path: &Path) -> Result<sinoptic::ndarray::ArrayD<f32>> {
    io::read_array(&path.to_string_lossy(), &read(path, MAX_FILE)?, None)
}

pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let too_large = || {
        let cause = format!("{} is larger than the limit of {} MiB", path.display(), limit >> 20);
        Error::new(cause, "Check that it is the file you meant")
    };
    let file = std::fs::File::open(path).map_err(|fault| unreadable(path, &fault))?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    if length > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limit + 1).read_to_end(&mut bytes).map_err(|fault| unreadable(path, &fault))?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

pub fn unreadable(path: &Path, fault: &std::io::Error) -> Error {
    let path = path.display();
    match fault.kind() {
        ErrorKind::NotFound => Error::new(
            format!("there is no file {path}"),
            "Check its name. Files named in an experiment are found relative to it",
        ),
        ErrorKind::IsADirectory => Error::new(format!("{path} is a folder"), "Name a file in it"),
        _ => Error::new(
            format!("{path} cannot be read: {fault}"),
            "Check the file and its permissions",
        ),
    }
}
