//! Which keys the sidebar shows, and under which heading.

use sinoptic::Kind;
use sinoptic::experiment::Experiment;
use sinoptic::experiment::file::Key;

/// The groups of the sidebar, each with the start of its keys. A key is in the first that fits.
pub const GROUPS: [(&str, &str); 6] = [
    ("Object", "data.phantom"),
    ("Scanner", "operator."),
    ("Noise", "data.noise."),
    ("Model", "objective."),
    ("Data", "data."),
    ("Image and seed", ""),
];
/// Keys that are not advanced, but fold away too, which keeps the opening page calm.
const FOLDED: [&str; 5] =
    ["seed", "image.size", "operator.span_deg", "operator.direction_deg", "objective.fidelity"];

pub fn group_of(key: &Key) -> &'static str {
    GROUPS.iter().find(|(_, start)| key.path.starts_with(start)).map_or("", |(title, _)| title)
}

/// The keys that apply to an experiment and have a control.
pub fn keys_of(experiment: &Experiment) -> impl Iterator<Item = &'static Key> {
    let has_control =
        |key: &&Key| key.slider.is_some() || matches!(key.kind, Kind::Choice(_) | Kind::Flag);
    // A photograph takes the place of the phantom, whose picker is the way back.
    let applies = |key: &&Key| {
        key.applies(experiment) || (key.path == "data.phantom" && !experiment.data.is_measured())
    };
    Key::all().filter(has_control).filter(applies)
}

/// Data from a file fixes the scanner and brings its own noise.
pub fn is_folded(key: &Key, experiment: &Experiment) -> bool {
    key.advanced
        || FOLDED.contains(&key.path)
        || (experiment.data.file.is_some() && group_of(key) != "Model")
}

/// The keys whose controls are in view.
pub fn main_keys(experiment: &Experiment) -> Vec<&'static Key> {
    keys_of(experiment).filter(|key| !is_folded(key, experiment)).collect()
}
