//! A scanner's description of a scan: lines of `key=value`, and the numbered TIFFs that lie with it.

use std::collections::BTreeMap;

use super::frames::{self, note_lost};
use crate::io::assembly::Part;
use crate::io::encoding::{decode_text, plain};
use crate::io::entry::VIEWS_FIRST;
use crate::io::limits::check_entries;
use crate::io::neighbours::{Neighbours, split_extension};
use crate::io::source::Window;
use crate::{Error, Result};

const MAX_BYTES: u64 = 1 << 20;

/// Values by their section and key, in lower case and without spaces or punctuation.
pub(super) struct Settings(BTreeMap<(String, String), String>);

impl Settings {
    /// If the file is short text that starts with a section.
    pub fn read(file: &Window) -> Option<Self> {
        let bracketed = file.size() <= MAX_BYTES && file.head(8).ok()?.contains(&b'[');
        let text =
            decode_text(&file.head(if bracketed { MAX_BYTES as usize } else { 0 }).ok()?).ok()?;
        let (mut values, mut section) = (BTreeMap::new(), String::new());
        for line in text.lines() {
            match line.split_once('=') {
                Some((key, value)) => {
                    values.entry((section.clone(), plain(key))).or_insert(value.trim().to_owned());
                }
                None if line.trim_start().starts_with('[') => section = plain(line),
                None => {}
            }
        }
        (!values.is_empty()).then_some(Self(values))
    }

    pub fn section<'a>(&'a self, name: &str) -> Section<'a> {
        Section { settings: self, name: plain(name) }
    }
}

pub(super) struct Section<'a> {
    settings: &'a Settings,
    name: String,
}

impl Section<'_> {
    pub fn text(&self, key: &str) -> Option<&str> {
        self.settings.0.get(&(self.name.clone(), plain(key))).map(String::as_str)
    }

    /// A scanner's computer may be set to write decimal commas.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.text(key)?.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn needed(&self, key: &str) -> Result<f64> {
        self.number(key).ok_or_else(|| {
            Error::new(
                format!("the file gives no number for `{key}`"),
                "Give the file as the scanner wrote it",
            )
        })
    }
}

/// The projections that a description promises.
pub(super) struct Promised<'a> {
    /// With its closing separator.
    pub folder: &'a str,
    /// What comes before the number in each name.
    pub prefix: &'a str,
    pub first: usize,
    pub views: usize,
    /// The detector's rows and columns.
    pub sides: [Option<f64>; 2],
}

impl Promised<'_> {
    /// They are broken, and say why, if they cannot be found.
    pub fn projections(&self, neighbours: &dyn Neighbours) -> Result<Part> {
        check_entries(self.views)?;
        Ok(self.stack(neighbours).unwrap_or_else(|error| Part::broken("projections", error)))
    }

    fn stack(&self, neighbours: &dyn Neighbours) -> Result<Part> {
        let (mut names, prefix) = (vec![None; self.views], self.prefix.to_lowercase());
        for name in neighbours.list(self.folder).unwrap_or_default() {
            let (stem, extension) = split_extension(&name);
            let digits = stem.to_lowercase().strip_prefix(&prefix).map(str::to_owned);
            let digits = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()));
            let view =
                digits.and_then(|digits| digits.parse::<usize>().ok()?.checked_sub(self.first));
            if let (Some(slot), "tif" | "tiff") =
                (view.and_then(|view| names.get_mut(view)), extension.as_str())
            {
                *slot = Some(format!("{}{name}", self.folder));
            }
        }
        let found = names.iter().flatten().count();
        if 2 * found <= self.views {
            return Err(Error::new(
                format!(
                    "{} of its {} projections, {}{}#.tif, are missing",
                    self.views - found,
                    self.views,
                    self.folder,
                    self.prefix
                ),
                "Keep the description together with its TIFF files; in the page, drop their whole folder",
            ));
        }
        let mut part = frames::stack("projections", &names, neighbours)?;
        let shape = part.entry.shape();
        let differs = |(side, &length): (&Option<f64>, &usize)| {
            side.is_some_and(|side| side != length as f64)
        };
        if shape[0] != self.views || self.sides.iter().zip(&shape[1..]).any(differs) {
            return Err(Error::new(
                format!("{} is not of the size that the description gives", part.entry),
                "Give the images as the scanner wrote them, or import their folder without the description",
            ));
        }
        part.entry.axes = Some(VIEWS_FIRST.into());
        note_lost(&mut part.entry);
        Ok(part)
    }
}

/// A notice for a tilt, in degrees, that moves the ends of a row of so many bins by over half a row.
pub(super) fn tilt_notice(section: &Section, key: &str, bins: Option<f64>) -> Option<String> {
    let degrees = section.number(key)?;
    let rows = (degrees.to_radians() * bins? / 2.0).abs();
    (rows > 0.5).then(|| {
        format!(
            "`{key}` is {degrees}°, and was passed over: at the detector's edge a slice is off by {rows:.1} rows."
        )
    })
}
