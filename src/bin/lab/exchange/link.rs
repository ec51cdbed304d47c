//! The Lab's state as the parameters of a route.
//!
//! `v` is the version of this format. `e` is the experiment's TOML and each `f.NAME` a small file,
//! all as zlib in URL-safe Base64; zlib's checksum shows up damage. The rest say how the race is
//! viewed, and are left out at their defaults.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use leptos::prelude::*;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;
use sinoptic::experiment::Experiment;
use sinoptic::{Error, Result};

use crate::exchange::open;
use crate::picture::{ColourMap, Zoom};
use crate::plot::{Abscissa, Metric};
use crate::protocol::{self, OpenFile};
use crate::race::{Speed, Viewing};
use crate::shell::route::Route;
use crate::tabs::laboratory;

const VERSION: &str = "1";
const FILE_PREFIX: &str = "f.";
/// Nothing in a link unpacks to more than this, so no link can fill the memory.
pub const MOST_BYTES: usize = 512 << 10;
const MOST_FILES: usize = 8;
/// A file that needs more characters than this stays out of links.
const LONGEST_FILE: usize = 32_000;

fn pack(bytes: &[u8]) -> String {
    URL_SAFE_NO_PAD.encode(compress_to_vec_zlib(bytes, 6))
}

/// A file's text in a link, if it is small enough.
pub fn pack_file(bytes: &[u8]) -> Option<String> {
    Some(pack(bytes)).filter(|text| text.len() <= LONGEST_FILE)
}

fn unpack(text: &str) -> Result<Vec<u8>> {
    let packed = URL_SAFE_NO_PAD.decode(text).ok();
    let bytes =
        packed.and_then(|packed| decompress_to_vec_zlib_with_limit(&packed, MOST_BYTES).ok());
    bytes.ok_or_else(|| {
        Error::new("it is damaged, cut short or too large", "Ask for it again, and copy all of it")
    })
}

/// The route that opens an experiment in the Lab.
pub fn to_lab(experiment: &Experiment, files: &[OpenFile]) -> Route {
    let mut route = Route::to_tab(laboratory::TAB);
    route.set("v", VERSION);
    route.set("e", pack(experiment.to_toml().as_bytes()));
    for file in experiment.files().iter().filter_map(|name| protocol::find_file(files, name)) {
        if let Some(packed) = &file.packed {
            route.set(&format!("{FILE_PREFIX}{}", file.name), packed.as_ref());
        }
    }
    route
}

/// The experiment in a route, if it has one, and the files that came with it.
pub fn experiment(route: &Route) -> Result<Option<(Experiment, Vec<OpenFile>)>> {
    let text = match (route.get("v"), route.get("e"), route.get("example")) {
        (_, None, Some(name)) => return Ok(Some((Experiment::builtin(name)?, Vec::new()))),
        (None, None, None) => return Ok(None),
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
        files.take(MOST_FILES).map(|(name, packed)| Ok(open::from_bytes(name, &unpack(packed)?)));
    Ok(Some((Experiment::parse(&text)?, files.collect::<Result<_>>()?)))
}

pub fn write_viewing(route: &mut Route, viewing: Viewing, speed: Speed) {
    let Viewing { metric, abscissa, log_abscissa, map, window, errors, lens, .. } = viewing;
    let zoom = lens.zoom.get();
    let named = |name: &str, default: &str| (name != default).then(|| name.to_owned());
    let parameters = [
        ("y", named(metric.get().describe().0, Metric::Gap.describe().0)),
        ("x", named(abscissa.get().name(), Abscissa::Passes.name())),
        ("logx", log_abscissa.get().then(|| "1".into())),
        ("speed", named(speed.name, Speed::default().name)),
        ("map", named(map.get().name, ColourMap::GREY.name)),
        ("window", window.get().map(|(low, high)| format!("{low},{high}"))),
        ("errors", errors.get().then(|| "1".into())),
        ("profile", lens.profile.get().map(|down| format!("{down:.4}"))),
        (
            "zoom",
            (zoom.factor > 1.0)
                .then(|| format!("{:.3},{:.4},{:.4}", zoom.factor, zoom.corner.0, zoom.corner.1)),
        ),
    ];
    for (key, value) in parameters {
        value.into_iter().for_each(|value| route.set(key, value));
    }
}

/// Whatever is missing or makes no sense takes its default.
pub fn read_viewing(route: &Route, viewing: Viewing) -> Speed {
    let text = |key| route.get(key).unwrap_or_default();
    let numbers = |key| -> Vec<f64> {
        text(key).split(',').flat_map(str::parse::<f64>).filter(|x| x.abs() < 1e30).collect()
    };
    viewing.metric.set(Metric::named(text("y")));
    viewing.abscissa.set(Abscissa::named(text("x")));
    viewing.log_abscissa.set(text("logx") == "1");
    viewing.map.set(ColourMap::named(text("map")));
    viewing.errors.set(text("errors") == "1");
    viewing.lens.profile.set(numbers("profile").first().map(|down| down.clamp(0.0, 1.0)));
    viewing.window.set(match numbers("window")[..] {
        [low, high] if (low as f32) < high as f32 => Some((low as f32, high as f32)),
        _ => None,
    });
    viewing.lens.zoom.set(match numbers("zoom")[..] {
        [factor, left, top] => Zoom::new(factor, (left, top)),
        _ => Zoom::default(),
    });
    Speed::named(text("speed"))
}
