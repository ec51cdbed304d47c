//! Reads files from disk, within limits.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::experiment::Files;
use crate::{Error, Result, io};

use super::on_disk::OnDisk;

const MAX_FILE: u64 = 4 << 30;

static ANY_LINKS: AtomicBool = AtomicBool::new(false);

/// Whether a file may link to others outside its own folder.
pub fn allow_links(allowed: bool) {
    ANY_LINKS.store(allowed, Ordering::Relaxed);
}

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

impl Files for Folder {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        read(&self.file(name)?, MAX_FILE).map(Arc::from)
    }

    fn open(&self, name: &str) -> Result<Arc<dyn io::Source>> {
        let path = self.file(name)?;
        Ok(Arc::new(OnDisk::open(&path).map_err(|fault| unreadable(&path, &fault))?))
    }

    fn list(&self, folder: &str) -> Option<Vec<String>> {
        let entries = Path::new(".").join(self.path(folder)).read_dir().ok()?.flatten();
        let name = |entry: std::fs::DirEntry| {
            let is_folder =
                entry.file_type().is_ok_and(|kind| !kind.is_file()) && entry.path().is_dir();
            format!("{}{}", entry.file_name().to_string_lossy(), if is_folder { "/" } else { "" })
        };
        Some(entries.map(name).collect())
    }

    /// Someone else's scan must not put our other files into its result, by `..` or by a symbolic link.
    fn check_link(&self, master: &str, target: &str) -> Result<()> {
        let real = |path: &Path| Path::new(".").join(path).canonicalize().ok();
        let folder = self.path(master).parent().and_then(real);
        // What is not there is refused when it is opened.
        let inside = real(&self.path(target))
            .is_none_or(|target| folder.is_some_and(|folder| target.starts_with(folder)));
        if inside || ANY_LINKS.load(Ordering::Relaxed) {
            return Ok(());
        }
        Err(Error::new(
            format!("it links to {target}, which is outside its folder"),
            "If you trust the file, give --allow-links",
        ))
    }

    fn stamp(&self, name: &str) -> Result<u64> {
        let path = self.path(name);
        let metadata = path.metadata().map_err(|fault| unreadable(&path, &fault))?;
        let mut hasher = DefaultHasher::new();
        (metadata.len(), metadata.modified().ok()).hash(&mut hasher);
        Ok(hasher.finish())
    }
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

/// Creates the first of these files that does not exist. Other processes, on other machines too, may be doing the same.
pub fn create_first_free(
    name: impl Fn(usize) -> PathBuf,
) -> std::io::Result<(PathBuf, std::fs::File)> {
    let mut attempt = 1;
    loop {
        match std::fs::File::create_new(name(attempt)) {
            Err(fault) if fault.kind() == std::io::ErrorKind::AlreadyExists => attempt += 1,
            file => return Ok((name(attempt), file?)),
        }
    }
}
