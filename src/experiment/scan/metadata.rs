//! What a file says about its scan, under the names that Data Exchange, NXtomo, HelTomo, TIGRE, ASTRA and people use.
//!
//! Names are compared without case or punctuation. The earlier in its list, the more a name is trusted.

use crate::experiment::files::Files;
use crate::io::{Container, Entry, plain};

pub(super) const ANGLES: &[&str] = &[
    "theta",
    "rotationangle",
    "angles",
    "anglesdeg",
    "anglesrad",
    "thetadeg",
    "thetarad",
    "projectionangles",
    "thetas",
    "angle",
];
pub(super) const FLAT: &[&str] =
    &["datawhite", "flat", "flats", "flatfield", "white", "whites", "openbeam", "i0", "whitelevel"];
pub(super) const DARK: &[&str] = &["datadark", "dark", "darks", "darkfield"];
/// The first is the second with −1 for the frames that only served to align the sample.
pub(super) const IMAGE_KEY: &[&str] = &["imagekeycontrol", "imagekey"];

/// The last part of its path.
pub(super) fn leaf(entry: &Entry) -> String {
    plain(entry.path().rsplit(['/', '.']).next().unwrap_or_default())
}

/// The name of the group that it is in.
pub(super) fn group(entry: &Entry) -> String {
    plain(entry.path().rsplit(['/', '.']).nth(1).unwrap_or_default())
}

pub(super) fn is_called(entry: &Entry, names: &[&str]) -> bool {
    names.contains(&leaf(entry).as_str())
}

/// The entry of the same group with the first of these names that any has.
pub(super) fn sibling<'a>(
    container: &'a Container,
    entry: &Entry,
    names: &[&str],
) -> Option<&'a Entry> {
    let beside =
        container.entries().iter().filter(|other| other.split_path().0 == entry.split_path().0);
    let trusted = beside
        .filter_map(|other| Some((names.iter().position(|name| *name == leaf(other))?, other)));
    trusted.min_by_key(|(trust, _)| *trust).map(|(_, other)| other)
}

/// Looks up what belongs to one scan in a file.
#[derive(Clone, Copy)]
pub(super) struct Metadata<'a> {
    pub container: &'a Container,
    pub scan: &'a Entry,
    /// Those that lie with it.
    pub files: &'a dyn Files,
}

impl<'a> Metadata<'a> {
    /// The entry nearest the scan among those that get a rank. Of equally near ones, that of the lowest.
    pub fn nearest(self, rank: &dyn Fn(&Entry) -> Option<usize>) -> Option<&'a Entry> {
        let parts = |entry: &'a Entry| entry.path().split(['/', '.']);
        let order = |entry: &'a Entry| {
            let rank = rank(entry).filter(|_| !entry.is_same(self.scan))?;
            let shared = parts(entry).zip(parts(self.scan)).take_while(|(a, b)| a == b).count();
            Some(((std::cmp::Reverse(shared), rank), entry))
        };
        let ordered = self.container.entries().iter().filter_map(order);
        ordered.min_by_key(|(order, _)| *order).map(|(_, entry)| entry)
    }

    /// The entry with one of these names that lies nearest the scan and passes a test.
    pub fn find(self, names: &[&str], fits: &dyn Fn(&Entry) -> bool) -> Option<&'a Entry> {
        self.nearest(&|entry| {
            let leaf = leaf(entry);
            names.iter().position(|name| *name == leaf).filter(|_| fits(entry))
        })
    }

    /// Whether the file is Data Exchange or NXtomo.
    pub fn is_from_beamline(self) -> bool {
        self.scan.path().starts_with("exchange/") || self.list(IMAGE_KEY).is_some()
    }

    /// Whether an entry is a list with one number for each step along some axis of the scan.
    pub fn runs_along(self, entry: &Entry) -> bool {
        entry.rank() == Some(1) && self.scan.long_axes().contains(&entry.long_axes()[0])
    }

    /// Such a list with one of these names.
    pub fn list(self, names: &[&str]) -> Option<&'a Entry> {
        self.find(names, &|entry| self.runs_along(entry))
    }

    /// The values of an entry that is no larger than a table of settings.
    pub fn numbers(self, entry: &Entry) -> Option<Vec<f32>> {
        let small = entry.rank().is_some() && entry.count() <= 1 << 20;
        small.then(|| self.container.read(entry).ok()).flatten().map(Vec::from_iter)
    }

    /// The first value of the nearest entry with one of these names.
    pub fn number(self, names: &[&str]) -> Option<f32> {
        self.numbers(self.find(names, &|entry| entry.rank().is_some())?)?.first().copied()
    }

    /// Says why an entry with one of these names is of no use, if there is such a one. It was wanted `as_what`.
    pub fn passed_over(self, names: &[&str], as_what: &str) -> Option<String> {
        let entry =
            self.find(names, &|entry| entry.fault().is_some() || entry.rank() >= Some(1))?;
        Some(match entry.fault() {
            Some(fault) => {
                format!("`{}` was passed over as {as_what}: {}.", entry.path(), fault.cause())
            }
            None => format!(
                "{entry} was passed over as {as_what}, since it does not fit {}.",
                self.scan
            ),
        })
    }
}
