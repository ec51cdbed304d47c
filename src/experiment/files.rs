//! Where an experiment's files come from.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use crate::operator::Operator;
use crate::{Error, Result, io};

/// The files beside an experiment: a folder on disk, or those dropped on the page.
pub trait Files {
    /// The content of the file with this name, as the experiment writes it.
    fn read(&self, name: &str) -> Result<Arc<[u8]>>;

    /// The same content, to be read in parts. A scan may be far larger than memory.
    fn open(&self, name: &str) -> Result<Arc<dyn io::Source>> {
        Ok(Arc::new(self.read(name)?))
    }

    /// A number that changes when the content of the file, or of the folder, does.
    fn stamp(&self, name: &str) -> Result<u64> {
        let mut hasher = DefaultHasher::new();
        match self.list(name) {
            None => hasher.write(&self.read(name)?),
            Some(names) => {
                for inner in names {
                    hasher.write(inner.as_bytes());
                    hasher
                        .write_u64(self.stamp(&format!("{}/{inner}", name.trim_end_matches('/')))?);
                }
            }
        }
        Ok(hasher.finish())
    }

    /// The names in a folder, if there is such a one. Those of folders end in `/`.
    fn list(&self, _folder: &str) -> Option<Vec<String>> {
        None
    }

    /// Refuses a `target` that the file `master` may not link to: by default, one outside its folder.
    fn check_link(&self, master: &str, target: &str) -> Result<()> {
        io::check_beside(master, target)
    }

    /// An operator that the program holds, which takes the place of the matrix in a file of this name.
    fn operator(&self, _name: &str) -> Option<Arc<dyn Operator>> {
        None
    }

    /// The arrays of a file and of those that it links to, or of a folder of images.
    fn container(&self, name: &str) -> Result<io::Container> {
        io::Container::open_among(name, &Among(self))
    }
}

struct Among<'a, F: ?Sized>(&'a F);

impl<F: Files + ?Sized> io::Neighbours for Among<'_, F> {
    fn open(&self, name: &str) -> Result<Arc<dyn io::Source>> {
        self.0.open(name)
    }

    fn list(&self, folder: &str) -> Option<Vec<String>> {
        self.0.list(folder)
    }

    fn check_link(&self, master: &str, target: &str) -> Result<()> {
        self.0.check_link(master, target)
    }
}

fn missing(name: &str) -> Error {
    Error::new(format!("the file `{name}` is missing"), "Open it together with the experiment")
}

/// No files at all, which is enough for simulated problems. A program that has only these links no parser.
impl Files for () {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        Err(missing(name))
    }

    fn container(&self, name: &str) -> Result<io::Container> {
        Err(missing(name))
    }
}

/// Files in memory, by the names that the experiment gives them. A `/` in a name makes a folder.
impl Files for BTreeMap<String, Arc<[u8]>> {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        self.get(name).cloned().ok_or_else(|| missing(name))
    }

    fn list(&self, folder: &str) -> Option<Vec<String>> {
        names_in(folder, self.keys().map(String::as_str))
    }
}

/// What [`Files::list`] gives where there are files with these paths.
fn names_in<'a>(folder: &str, paths: impl Iterator<Item = &'a str>) -> Option<Vec<String>> {
    let folder = folder.trim_end_matches('/');
    let below = paths.filter_map(|path| match folder {
        "" => Some(path),
        _ => path.strip_prefix(folder)?.strip_prefix('/'),
    });
    let names: BTreeSet<&str> = below.filter_map(|rest| rest.split_inclusive('/').next()).collect();
    (!names.is_empty()).then(|| names.into_iter().map(Into::into).collect())
}
