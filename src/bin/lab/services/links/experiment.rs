//! An experiment as the parameters of a route.
//!
//! `v` is the version of this format. `e` is the experiment's TOML and each `f.NAME` a small file,
//! all packed.

use sinoptic::app::protocol::{self, OpenFile};
use sinoptic::experiment::Experiment;
use sinoptic::{Error, Result};

use crate::services::files::store;
use crate::services::packing::{MOST_BYTES, pack, unpack};
use crate::state::lab::Lab;
use crate::state::route::Route;

const VERSION: &str = "1";
const FILE_PREFIX: &str = "f.";
/// Stands in for an experiment that no link can hold.
const TOO_LARGE: &str = "unsaved";
const MOST_FILES: usize = 32;

/// The route that opens an experiment in the Lab.
pub fn route(experiment: &Experiment, files: &[OpenFile]) -> Route {
    let mut route = Route::to_tab(Lab::TAB);
    route.set("v", VERSION);
    let text = experiment.to_toml();
    if text.len() > MOST_BYTES {
        route.set(TOO_LARGE, "1");
        return route;
    }
    route.set("e", pack(text.as_bytes()));
    for file in experiment.files().iter().filter_map(|name| protocol::find_file(files, name)) {
        if let Some(packed) = &file.packed {
            route.set(&format!("{FILE_PREFIX}{}", file.name), packed.as_ref());
        }
    }
    route
}

pub fn is_too_large(route: &Route) -> bool {
    route.get(TOO_LARGE).is_some()
}

/// The experiment in a route, if it has one, and the files that came with it.
pub fn read(route: &Route) -> Result<Option<(Experiment, Vec<OpenFile>)>> {
    let text = match (route.get("v"), route.get("e"), route.get("example")) {
        (_, None, Some(name)) => return Ok(Some((Experiment::builtin(name)?, Vec::new()))),
        (None, None, None) => return Ok(None),
        _ if is_too_large(route) => {
            return Err(Error::new(
                "its experiment was too large for a link",
                "Open the experiment's file with Open files",
            ));
        }
        (None | Some(VERSION), text, _) => unpack(text.unwrap_or_default())?,
        _ => {
            return Err(Error::new(
                "it was made by a newer release",
                "Reload the page while online to update it",
            ));
        }
    };
    let files = route
        .parameters()
        .filter_map(|(key, packed)| Some((key.strip_prefix(FILE_PREFIX)?, packed)));
    let files =
        files.take(MOST_FILES).map(|(name, packed)| Ok(store::from_bytes(name, &unpack(packed)?)));
    Ok(Some((Experiment::parse(&text)?, files.collect::<Result<_>>()?)))
}
