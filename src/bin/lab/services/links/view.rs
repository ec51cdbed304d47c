//! How a race is viewed, as the parameters of a route. They are left out at their defaults.

use leptos::prelude::*;
use sinoptic::app::plot::{Abscissa, Metric};

use crate::state::race::Speed;
use crate::state::route::Route;
use crate::state::view::{ColourMap, ViewSettings, Zoom};

pub fn write(route: &mut Route, settings: ViewSettings, speed: Speed) {
    let ViewSettings { metric, abscissa, log_abscissa, map, window, errors, viewport, .. } =
        settings;
    let zoom = viewport.zoom.get();
    let named = |name: &str, default: &str| (name != default).then(|| name.to_owned());
    let parameters = [
        ("y", named(metric.get().describe().0, Metric::Gap.describe().0)),
        ("x", named(abscissa.get().name(), Abscissa::Passes.name())),
        ("logx", log_abscissa.get().then(|| "1".into())),
        ("speed", named(speed.name, Speed::default().name)),
        ("map", named(map.get().name, ColourMap::GREY.name)),
        ("window", window.get().map(|(low, high)| format!("{low},{high}"))),
        ("errors", errors.get().then(|| "1".into())),
        ("profile", viewport.profile.get().map(|down| format!("{down:.4}"))),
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
pub fn read(route: &Route, settings: ViewSettings) -> Speed {
    let text = |key| route.get(key).unwrap_or_default();
    let numbers = |key| -> Vec<f64> {
        text(key).split(',').flat_map(str::parse::<f64>).filter(|x| x.abs() < 1e30).collect()
    };
    settings.metric.set(Metric::named(text("y")));
    settings.abscissa.set(Abscissa::named(text("x")));
    settings.log_abscissa.set(text("logx") == "1");
    settings.map.set(ColourMap::named(text("map")));
    settings.errors.set(text("errors") == "1");
    settings.viewport.profile.set(numbers("profile").first().map(|down| down.clamp(0.0, 1.0)));
    settings.window.set(match numbers("window")[..] {
        [low, high] if (low as f32) < high as f32 => Some((low as f32, high as f32)),
        _ => None,
    });
    settings.viewport.zoom.set(match numbers("zoom")[..] {
        [factor, left, top] => Zoom::new(factor, (left, top)),
        _ => Zoom::default(),
    });
    Speed::named(text("speed"))
}
