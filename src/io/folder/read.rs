//! Tells the projections in a folder from its flats, its darks and its angles.

use std::collections::BTreeSet;

use super::frames::{self, note_lost};
use super::series::{self, Series};
use super::settings::Settings;
use super::{bruker, nikon};
use crate::io::assembly::{Part, assemble};
use crate::io::entry::{Entry, Opened};
use crate::io::limits::{check_entries, describe_shape};
use crate::io::neighbours::{Neighbours, split_extension};
use crate::io::source::Window;
use crate::io::{angle_list, format};
use crate::{Error, Result};

/// For each field: its entry, what its words may contain, and short words that stand for it.
const FIELDS: [(&str, &[&str], &[&str]); 2] = [
    ("darks", &["dark"], &["df", "dk", "dc", "di"]),
    (
        "flats",
        &["flat", "white", "bright", "openbeam", "reference"],
        &["ff", "ob", "open", "ref", "refs", "io", "air"],
    ),
];

/// A series in a folder.
struct Found {
    series: Series,
    /// About how many bytes its files have.
    size: u64,
}

impl Found {
    /// The field that it is named as, by words other than the `usual` ones.
    fn field(&self, usual: &[String]) -> Option<&'static str> {
        let words: Vec<String> =
            self.series.words().into_iter().filter(|word| !usual.contains(word)).collect();
        let named = |(_, long, short): &&(&str, &[&str], &[&str])| {
            words.iter().any(|word| {
                short.contains(&word.as_str()) || long.iter().any(|long| word.contains(long))
            })
        };
        FIELDS.iter().find(named).map(|field| field.0)
    }

    fn name(&self) -> &str {
        match &self.series.files[..] {
            [only] => &only.1,
            _ => &self.series.pattern,
        }
    }

    fn is_nested(&self) -> bool {
        self.series.pattern.contains('/')
    }
}

/// The scan that a file describes, if it is a scanner's description.
pub(in crate::io) fn open_described(
    name: &str,
    file: &Window,
    neighbours: &dyn Neighbours,
) -> Option<Result<Opened>> {
    let settings = Settings::read(file)?;
    let read = match (nikon::describes(&settings), bruker::describes(&settings)) {
        (true, _) => nikon::read,
        (_, true) => bruker::read,
        _ => return None,
    };
    Some(read(name, &settings, neighbours).map(assemble))
}

/// The scan in a folder that holds these `names`.
pub(in crate::io) fn open_folder(
    folder: &str,
    mut names: Vec<String>,
    neighbours: &dyn Neighbours,
) -> Result<Opened> {
    let folder = format!("{}/", folder.trim_end_matches(['/', '\\']));
    names.retain(|name| !name.starts_with('.') && name != "__MACOSX/");
    names.sort();
    let mut notices = Vec::new();
    if let Some(opened) = described(&folder, &names, neighbours, &mut notices)? {
        return Ok(opened);
    }
    for inner in names.clone().iter().filter(|name| name.ends_with('/')) {
        let below = neighbours.list(&format!("{folder}{inner}")).unwrap_or_default();
        names.extend(below.iter().map(|name| format!("{inner}{name}")));
        check_entries(names.len())?;
    }
    let (angles, others): (Vec<_>, Vec<_>) =
        names.iter().cloned().partition(|name| angle_list::is_named_so(name));
    let mut found = Vec::new();
    for series in series::sort(others.into_iter().filter(|name| series::is_image(name))) {
        let middle =
            neighbours.open(&format!("{folder}{}", series.files[series.files.len() / 2].1))?;
        found.push(Found { size: middle.size().saturating_mul(series.files.len() as u64), series });
    }
    if let Some(opened) = tilt_series(&folder, &found, neighbours) {
        return Ok(opened);
    }
    let mut parts = Sorting { folder: &folder, neighbours, notices }.stacks(found, &names)?;
    if let Some((name, others)) = angles.split_first() {
        let name = format!("{folder}{name}");
        let mut part = angle_list::read(&name, neighbours.open(&name)?);
        let passed_over =
            |other| format!("The angles are those of {name}; {other} was passed over.");
        part.entry.notices.extend(others.iter().map(passed_over));
        parts.push(part);
    }
    Ok(assemble(parts))
}

/// The scan that the folder's one description gives. One whose projections are elsewhere gets a notice.
fn described(
    folder: &str,
    names: &[String],
    neighbours: &dyn Neighbours,
    notices: &mut Vec<String>,
) -> Result<Option<Opened>> {
    let mut scans = Vec::new();
    for name in
        names.iter().filter(|name| matches!(split_extension(name).1.as_str(), "xtekct" | "log"))
    {
        let path = format!("{folder}{name}");
        let opened = open_described(&path, &Window::new(neighbours.open(&path)?), neighbours);
        let Some(opened) = opened.transpose().map_err(|error| error.at(name))? else { continue };
        match opened.0[0].fault() {
            Some(fault) => notices.push(format!("{name} was passed over: {}.", fault.cause())),
            None => scans.push((name.as_str(), opened)),
        }
    }
    if scans.len() > 1 {
        let names: Vec<&str> = scans.iter().map(|scan| scan.0).collect();
        let remedy = format!("Open one of {} in place of the folder", names.join(", "));
        return Err(Error::new("the folder describes several scans", remedy));
    }
    Ok(scans.pop().map(|scan| scan.1))
}

/// The one stack that is all of a folder's scan, if it knows its own angles. Taken as frames, it would lose them.
fn tilt_series(folder: &str, found: &[Found], neighbours: &dyn Neighbours) -> Option<Opened> {
    let largest = found.iter().map(|one| one.size).max()?;
    let mut weighty =
        found.iter().filter(|one| one.size >= largest / 4 || one.field(&[]).is_some());
    let ([(_, file)], None) = (&weighty.next()?.series.files[..], weighty.next()) else {
        return None;
    };
    let name = format!("{folder}{file}");
    let opened = format::open(&name, Window::new(neighbours.open(&name).ok()?), neighbours).ok()?;
    opened.0.iter().any(|entry| entry.path() == "angles").then_some(opened)
}

struct Sorting<'a> {
    folder: &'a str,
    neighbours: &'a dyn Neighbours,
    /// What the user should know, whichever series is the scan.
    notices: Vec<String>,
}

impl Sorting<'_> {
    /// The projections, any series that could as well be them, and the fields.
    fn stacks(mut self, mut found: Vec<Found>, names: &[String]) -> Result<Vec<Part>> {
        // Beside projections of its own, a folder's other folders hold fields or results.
        if found
            .iter()
            .any(|one| !one.is_nested() && one.field(&[]).is_none() && one.series.files.len() >= 8)
        {
            found.retain(|one| !one.is_nested() || one.field(&[]).is_some());
        }
        found.sort_by_key(|one| std::cmp::Reverse(one.size));
        let largest = found.first().ok_or_else(|| no_images(names, &self.notices))?.size;
        // A sample may be called "flatworm", so a name does not outweigh a far larger series.
        let main = found.iter().position(|one| one.field(&[]).is_none() && one.size >= largest / 4);
        let main = found.remove(main.unwrap_or(0));
        let usual = main.series.words();
        let (fields, others): (Vec<&Found>, Vec<&Found>) =
            found.iter().partition(|one| one.field(&usual).is_some());
        let (rivals, small): (Vec<&Found>, Vec<&Found>) =
            others.into_iter().partition(|one| one.size >= main.size / 4);
        if !small.is_empty() {
            let patterns: Vec<&str> = small.iter().take(8).map(|one| one.name()).collect();
            self.notices.push(format!(
                "These images were passed over, as their names mark them as neither flats nor darks: {}.",
                patterns.join(", ")
            ));
        }

        let mut parts = Vec::new();
        for one in [&main].into_iter().chain(rivals.iter().copied()) {
            let path = if rivals.is_empty() { "projections" } else { &one.series.pattern };
            parts.push(self.projections(path, &one.series, &fields)?);
        }
        for (path, ..) in FIELDS.into_iter().rev() {
            let mut names = Vec::new();
            for one in fields.iter().filter(|one| one.field(&usual) == Some(path)) {
                match self.misfit(&one.series, &parts[0].entry) {
                    None => names.extend(self.paths(&one.series)),
                    Some(cause) => parts[0]
                        .entry
                        .notices
                        .push(format!("{} was passed over as {path}: {cause}.", one.name())),
                }
            }
            if !names.is_empty() {
                let stack = frames::stack(path, &names, self.neighbours);
                parts.push(stack.unwrap_or_else(|error| Part::broken(path, error)));
            } else if main.field(&[]) == Some(path) {
                // The folder may be one of fields, that is given for another scan.
                let mut again = frames::stack(path, &self.paths(&main.series), self.neighbours)?;
                again.entry.same_as = Some(parts[0].entry.path().into());
                parts.push(again);
            }
        }
        Ok(parts)
    }

    /// Why a series cannot be a field of these projections, if it cannot.
    fn misfit(&self, series: &Series, projections: &Entry) -> Option<String> {
        match frames::stack("", &self.paths(series), self.neighbours) {
            Ok(field) if field.entry.shape()[1..] == projections.shape()[1..] => None,
            Ok(field) => {
                Some(format!("its images are {}", describe_shape(&field.entry.shape()[1..])))
            }
            Err(error) => Some(error.cause().into()),
        }
    }

    fn paths(&self, series: &Series) -> Vec<Option<String>> {
        series.files.iter().map(|file| Some(format!("{}{}", self.folder, file.1))).collect()
    }

    fn projections(&self, path: &str, series: &Series, fields: &[&Found]) -> Result<Part> {
        if let Some([first, second]) = series.twins() {
            let cause = format!("{first} and {second} have the same number");
            return Err(Error::new(cause, "Keep each scan in a folder of its own"));
        }
        // Fields that were taken between the projections may be numbered along with them.
        let numbers = |series: &Series| {
            series.files.iter().map(|file| file.0 as i64).collect::<BTreeSet<_>>()
        };
        let own = numbers(series);
        let shared =
            fields.iter().map(|one| numbers(&one.series)).filter(|other| other.is_disjoint(&own));
        let (slots, mut notices) =
            (series.with_gaps(&shared.flatten().collect()), self.notices.clone());
        if slots.is_none() {
            notices.push(format!(
                "The numbers of {} are not an even count. The files were taken in that order, with none missing.",
                series.pattern
            ));
        }
        let in_folder = |name: Option<String>| Some(format!("{}{}", self.folder, name?));
        let names = slots
            .map_or_else(|| self.paths(series), |slots| slots.into_iter().map(in_folder).collect());
        let mut part = frames::stack(path, &names, self.neighbours)?;
        part.entry.notices = notices;
        note_lost(&mut part.entry);
        Ok(part)
    }
}

fn no_images(names: &[String], notices: &[String]) -> Error {
    let files: Vec<&str> =
        names.iter().map(String::as_str).filter(|name| !name.ends_with('/')).take(8).collect();
    let remedy = match files.is_empty() {
        true => "Give the folder that holds the projections".into(),
        false => format!(
            "Give the folder that holds the projections, or one file, such as {}",
            files.join(", ")
        ),
    };
    let told = notices.iter().map(|notice| format!(". {}", notice.trim_end_matches('.')));
    Error::new(format!("the folder holds no images{}", String::from_iter(told)), remedy)
}
