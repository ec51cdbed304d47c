//! Where an experiment's files come from.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use crate::{Error, Result, io};

/// The files beside an experiment: a folder on disk, or those dropped on the page.
pub trait Files {
    /// The content of the file with this name, as the experiment writes it.
    fn read(&self, name: &str) -> Result<Arc<[u8]>>;

    /// The same content, to be read in parts. A scan may be far larger than memory.
    fn open(&self, name: &str) -> Result<Arc<dyn io::Source>> {
        Ok(Arc::new(self.read(name)?))
    }

    /// A number that changes when the file's content does.
    fn stamp(&self, name: &str) -> Result<u64> {
        let mut hasher = DefaultHasher::new();
        hasher.write(&self.read(name)?);
        Ok(hasher.finish())
    }
}

/// No files at all, which is enough for simulated problems.
impl Files for () {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        Err(Error::new(
            format!("the file `{name}` is missing"),
            "Open it together with the experiment",
        ))
    }
}

/// Files in memory, by the names that the experiment gives them.
impl Files for BTreeMap<String, Arc<[u8]>> {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        self.get(name).cloned().map_or_else(|| ().read(name), Ok)
    }
}
