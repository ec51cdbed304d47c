//! The files around one that is read: those that it links to, and the others of its folder.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::source::Source;
use crate::{Error, Result};

/// Files by name. Folders within a name are parted by `/` or `\`.
pub(crate) trait Neighbours {
    fn open(&self, name: &str) -> Result<Arc<dyn Source>>;

    /// The names in a folder, if there is such a one. Those of folders end in `/`.
    fn list(&self, folder: &str) -> Option<Vec<String>>;

    /// Refuses a `target` that the file `master` may not lead to.
    fn check_link(&self, master: &str, target: &str) -> Result<()>;
}

/// For a file that comes with no others.
pub(super) struct Alone;

impl Neighbours for Alone {
    fn open(&self, name: &str) -> Result<Arc<dyn Source>> {
        Err(Error::new(format!("the file `{name}` is missing"), "Open the files together"))
    }

    fn list(&self, _: &str) -> Option<Vec<String>> {
        None
    }

    fn check_link(&self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }
}

/// Notes which files are opened.
pub(super) struct Noting<'a> {
    pub neighbours: &'a dyn Neighbours,
    pub opened: RefCell<BTreeSet<String>>,
}

impl Neighbours for Noting<'_> {
    fn open(&self, name: &str) -> Result<Arc<dyn Source>> {
        let source = self.neighbours.open(name)?;
        self.opened.borrow_mut().insert(name.into());
        Ok(source)
    }

    fn list(&self, folder: &str) -> Option<Vec<String>> {
        self.neighbours.list(folder)
    }

    fn check_link(&self, master: &str, target: &str) -> Result<()> {
        self.neighbours.check_link(master, target)
    }
}

/// The folder of a name with its closing separator, which may both be nothing, and the rest.
pub(super) fn split_folder(name: &str) -> (&str, &str) {
    name.split_at(name.rfind(['/', '\\']).map_or(0, |at| at + 1))
}

/// A name without its extension, and the extension in lower case. One that starts with a digit is no extension.
pub(super) fn split_extension(name: &str) -> (&str, String) {
    let is_extension =
        |end: &str| end.starts_with(char::is_alphabetic) && !end.contains(['/', '\\']);
    let parts = name.rsplit_once('.').filter(|(_, end)| is_extension(end));
    parts.map_or((name, String::new()), |(stem, end)| (stem, end.to_lowercase()))
}

fn is_absolute(name: &str) -> bool {
    name.starts_with(['/', '\\']) || name.get(1..2) == Some(":")
}

/// The parts of a name, without those that cancel.
fn parts(name: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    for part in name.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")) {
        match parts.last() {
            Some(&last) if part == ".." && last != ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts
}

/// Refuses a target that, by its name, does not lie in or below the folder of a master file.
pub(crate) fn check_beside(master: &str, target: &str) -> Result<()> {
    let (folder, target_parts) = (parts(split_folder(master).0), parts(target));
    let below = target_parts.strip_prefix(&folder[..]).is_some_and(|rest| !rest.contains(&".."));
    if below && is_absolute(master) == is_absolute(target) {
        return Ok(());
    }
    Err(Error::new(
        format!("it links to {target}, which is outside its folder"),
        format!("Put that file beside {master}"),
    ))
}

/// The file that a link in the file `from` names, and the one to try next.
/// Folders in a link are those of the machine that wrote the scan, whose files have often been put together since.
pub(super) fn link_targets(from: &str, link: &str) -> (String, Option<String>) {
    let (folder, link) = (split_folder(from).0, link.trim_start_matches("./"));
    let beside = format!("{folder}{}", split_folder(link).1);
    match is_absolute(link) {
        true => (link.into(), Some(beside)),
        false => (format!("{folder}{link}"), link.starts_with("..").then_some(beside)),
    }
}
