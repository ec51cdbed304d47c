//! What a file says about its scan, under the names that Data Exchange, NXtomo, HelTomo, TIGRE, ASTRA and people use.
//!
//! Names are compared without case or punctuation. The earlier in its list, the more a name is trusted.

use crate::experiment::statistics::rounded;
use crate::io::{Container, Entry};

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
    &["datawhite", "flat", "flats", "flatfield", "white", "whites", "openbeam", "i0"];
pub(super) const DARK: &[&str] = &["datadark", "dark", "darks", "darkfield"];
pub(super) const IMAGE_KEY: &[&str] = &["imagekey"];
pub(super) const SOURCE_ORIGIN: &[&str] = &[
    "distancesourceorigin",
    "sourceorigin",
    "sourceorigindistance",
    "sourceobjectdistance",
    "sourcetoobject",
    "dso",
    "sod",
];
pub(super) const SOURCE_DETECTOR: &[&str] = &[
    "distancesourcedetector",
    "sourcedetector",
    "sourcedetectordistance",
    "sourcetodetector",
    "dsd",
    "sdd",
];
pub(super) const ORIGIN_DETECTOR: &[&str] =
    &["distanceorigindetector", "origindetector", "origindet", "odd"];
/// Sizes after binning or magnification come before those of the bare camera.
pub(super) const PITCH: &[&str] = &[
    "pixelsizepost",
    "pitch",
    "detectorpitch",
    "detectorpixelsize",
    "detwidth",
    "actualpixelsizex",
    "xactualpixelsize",
    "xpixelsize",
    "pixelsizex",
    "pixelsize",
];
const SCAN: &[&str] = &["sinogram", "sino", "projections", "proj", "data", "counts"];

/// The last part of a path, in lower case and without punctuation.
pub(super) fn leaf(entry: &Entry) -> String {
    let name = entry.path().rsplit(['/', '.']).next().unwrap_or_default();
    name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
}

fn is_called(entry: &Entry, names: &[&str]) -> bool {
    names.contains(&leaf(entry).as_str())
}

/// The arrays that could be the scan, largest first.
pub(super) fn candidates(container: &Container) -> Vec<&Entry> {
    let mut entries: Vec<&Entry> = container
        .entries()
        .iter()
        .filter(|entry| matches!(entry.rank(), Some(2 | 3)) && !entry.alias)
        .collect();
    // Calibration frames and small tables of settings are not scans, unless there is nothing else.
    let likely =
        |entry: &&Entry| !is_called(entry, FLAT) && !is_called(entry, DARK) && entry.count() >= 32;
    if entries.iter().any(likely) {
        entries.retain(likely);
    }
    entries.sort_by_key(|entry| std::cmp::Reverse(entry.count()));
    entries
}

/// The scan, where a convention leaves no doubt, and which convention that is.
pub(super) fn recognise(container: &Container) -> Option<(&Entry, &'static str)> {
    let candidates = candidates(container);
    let only = |test: &dyn Fn(&Entry) -> bool, reason| {
        let mut fitting = container
            .entries()
            .iter()
            .filter(|entry| matches!(entry.rank(), Some(2 | 3)) && test(entry));
        fitting.next().filter(|_| fitting.next().is_none()).map(|entry| (entry, reason))
    };
    let nxtomo = |entry: &Entry| {
        let folder = entry.path().strip_suffix("detector/data");
        folder.is_some_and(|folder| {
            container
                .entries()
                .iter()
                .any(|key| key.path() == format!("{folder}detector/image_key"))
        })
    };
    only(&|entry| entry.path() == "exchange/data", "the file has the Data Exchange layout")
        .or_else(|| only(&nxtomo, "the file has the NXtomo layout"))
        .or_else(|| {
            only(&|entry| candidates.contains(&entry), "it is the only array that can be a scan")
        })
        .or_else(|| {
            only(
                &|entry| is_called(entry, SCAN) && !entry.alias,
                "it is the only array named like a scan",
            )
        })
}

/// Looks up what belongs to one scan in a file.
#[derive(Clone, Copy)]
pub(super) struct Metadata<'a> {
    pub container: &'a Container,
    pub scan: &'a Entry,
}

impl<'a> Metadata<'a> {
    /// The entry with one of these names that lies nearest the scan and passes a test.
    pub fn find(self, names: &[&str], fits: &dyn Fn(&Entry) -> bool) -> Option<&'a Entry> {
        let parts = |entry: &'a Entry| entry.path().split(['/', '.']);
        let rank = |entry: &'a Entry| {
            let trust = names.iter().position(|name| *name == leaf(entry))?;
            let shared = parts(entry).zip(parts(self.scan)).take_while(|(a, b)| a == b).count();
            (entry != self.scan && fits(entry))
                .then_some(((std::cmp::Reverse(shared), trust), entry))
        };
        self.container
            .entries()
            .iter()
            .filter_map(rank)
            .min_by_key(|(rank, _)| *rank)
            .map(|(_, entry)| entry)
    }

    /// Whether the file is Data Exchange or NXtomo.
    pub fn is_from_beamline(self) -> bool {
        self.scan.path().starts_with("exchange/") || self.list(IMAGE_KEY).is_some()
    }

    /// A list with one number for each step along some axis of the scan.
    pub fn list(self, names: &[&str]) -> Option<&'a Entry> {
        self.find(names, &|entry| {
            entry.rank() == Some(1) && self.scan.long_axes().contains(&entry.long_axes()[0])
        })
    }

    /// A positive length, in millimetres if the file names its unit, and where it was found.
    pub fn length(self, names: &[&str]) -> Option<(f64, String)> {
        let entry = self.find(names, &|entry| entry.rank() == Some(0) || entry.text().is_some())?;
        let text = entry
            .text()
            .map(str::to_owned)
            .or_else(|| Some(self.container.read(entry).ok()?.sum().to_string()))?;
        let millimetres =
            match entry.units().unwrap_or_default().trim().to_lowercase().trim_end_matches('s') {
                "m" | "meter" | "metre" => 1e3,
                "cm" => 10.0,
                "um" | "µm" | "μm" | "micron" | "micrometer" | "micrometre" => 1e-3,
                "nm" => 1e-6,
                _ => 1.0,
            };
        let length = rounded(text.trim().parse::<f64>().ok()? * millimetres, 7);
        let unit = if millimetres == 1.0 { "" } else { ", in mm" };
        (length > 0.0 && length.is_finite()).then(|| (length, format!("`{}`{unit}", entry.path())))
    }
}
