//! The lengths that a file gives, in millimetres.

use super::metadata::{Metadata, leaf, sibling};
use crate::experiment::statistics::rounded;
use crate::io::{Entry, plain};

/// Units that a name may end in, as `pixel_size_um` does.
const SUFFIXES: [&str; 5] = ["mm", "um", "nm", "cm", "microns"];

pub(super) struct Length {
    pub value: f64,
    /// Where it was found, for a reason.
    pub place: String,
    /// Whether the file names a known unit for it.
    pub in_millimetres: bool,
    /// Why it may be wrong, in a sentence.
    pub doubt: Option<String>,
}

fn millimetres(unit: &str) -> Option<f64> {
    let unit = unit.to_lowercase().replace(['µ', 'μ'], "u").replace("meter", "metre");
    match unit.trim_end_matches('s') {
        "m" | "metre" => Some(1e3),
        "cm" | "centimetre" => Some(10.0),
        "mm" | "millimetre" => Some(1.0),
        "um" | "micron" | "micrometre" => Some(1e-3),
        "nm" | "nanometre" => Some(1e-6),
        "a" | "å" | "angstrom" | "angstroem" | "ångström" => Some(1e-7),
        "pm" | "picometre" => Some(1e-9),
        "in" | "inch" | "inche" => Some(25.4),
        _ => None,
    }
}

/// A number that is written as text, and any unit after it.
fn written(entry: &Entry) -> Option<(f64, &str)> {
    let text = entry.text()?.trim();
    let (number, unit) = text.split_once(' ').unwrap_or((text, ""));
    Some((number.parse().ok()?, unit))
}

impl<'a> Metadata<'a> {
    /// The nearest entry with one of these names, and perhaps a unit after it, that can be a length and passes a test.
    pub fn find_length(self, names: &[&str], fits: &dyn Fn(&Entry) -> bool) -> Option<&'a Entry> {
        self.nearest(&|entry| {
            let leaf = leaf(entry);
            let is_named = |name: &&str| {
                leaf.strip_prefix(name)
                    .is_some_and(|rest| rest.is_empty() || SUFFIXES.contains(&rest))
            };
            let trust = names.iter().position(is_named)?;
            // A motor that tilts the sample is called `pitch` too.
            let is_angle = ["deg", "rad", "°"]
                .iter()
                .any(|unit| self.unit(entry).to_lowercase().contains(unit));
            let is_number = matches!(entry.rank(), Some(0 | 1)) || written(entry).is_some();
            (is_number && !is_angle && fits(entry)).then_some(trust)
        })
    }

    /// From its attribute, its text, its name, or a field beside it. It is empty if there is none.
    fn unit(self, entry: &Entry) -> String {
        let name = leaf(entry);
        let in_field = || {
            let kind = if name.contains("pixel") || name.contains("pitch") {
                "pixelsize"
            } else {
                "distance"
            };
            let owners = [name.as_str(), kind, "distance", "length"];
            let names = Vec::from_iter(
                owners.iter().flat_map(|owner| [format!("{owner}unit"), format!("{owner}units")]),
            );
            let named =
                sibling(self.container, entry, &Vec::from_iter(names.iter().map(String::as_str)));
            // A field that is only called `unit` may be about anything.
            let general = || sibling(self.container, entry, &["unit", "units"])?.text();
            named
                .and_then(Entry::text)
                .or_else(|| general().filter(|unit| millimetres(unit.trim()).is_some()))
        };
        let in_name = SUFFIXES.into_iter().find(|suffix| name.ends_with(suffix));
        let own = [entry.units(), written(entry).map(|(_, unit)| unit), in_name];
        let own = own.into_iter().flatten().find(|unit| !unit.trim().is_empty());
        own.or_else(in_field).unwrap_or_default().trim().into()
    }

    /// The length in an entry. A list has one for each frame, or else `component` chooses.
    pub fn length(self, entry: &Entry, component: Option<usize>) -> Option<Length> {
        let values = match (written(entry), component) {
            (Some((value, _)), _) => vec![value],
            (None, None) => self.numbers(entry)?.into_iter().map(f64::from).collect(),
            (None, Some(at)) => vec![
                self.numbers(entry).and_then(|all| all.get(at).or(all.first()).copied())?.into(),
            ],
        };
        let (path, unit) = (entry.path(), self.unit(entry));
        let (factor, middle) = (millimetres(&unit), values[values.len() / 2]);
        let doubt = if factor.is_none() && !plain(&unit).is_empty() {
            Some(format!(
                "`{path}` is in `{unit}`, which is no known unit. It was taken as it stands."
            ))
        } else if values.iter().any(|value| (value - middle).abs() > 1e-3 * middle.abs()) {
            Some(format!(
                "`{path}` holds several values, of which {} was taken.",
                rounded(middle, 7)
            ))
        } else {
            None
        };
        let converted = if factor.is_some_and(|factor| factor != 1.0) { ", in mm" } else { "" };
        let value = rounded(rounded(middle, 7) * factor.unwrap_or(1.0), 7);
        let place = format!("`{path}`{converted}");
        value.is_finite().then_some(Length {
            value,
            place,
            in_millimetres: factor.is_some(),
            doubt,
        })
    }
}
