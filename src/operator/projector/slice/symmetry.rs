//! Finds the rays that can share their weights.
//!
//! A half turn about the origin maps the pixel grid onto itself. If it also maps a ray onto another,
//! its *twin*, then the ray's weights in the top half of the image are its twin's weights in the
//! bottom half. So the image is copied in two *layers*, one of them turned, and a trace through half
//! of the lines serves both rays. Quarter turns give a square image four layers, and then the rays
//! that step through rows also serve those that step through columns.
//!
//! Over half a turn, a parallel beam whose axis is off centre has no such twins. But a mirror through
//! the origin keeps a ray's distance from it, so the rays at θ, 90° ± θ and 180° − θ still share their weights.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::layers::Layers;
use super::view::{Lines, View};
use crate::operator::geometry::{Beam, Geometry};

/// Fewer views do not repay a copy in four layers, if other views need one of their own.
const FEWEST_FOR_FOUR_LAYERS: usize = 32;
/// Likewise for two layers.
const FEWEST_FOR_TWO_LAYERS: usize = 8;

/// The view that another turns into.
#[derive(Clone, Copy)]
pub(super) struct Twin {
    pub view: usize,
    /// Whether the first bin turns into the last.
    pub reversed: bool,
}

/// A view whose rays are traced, and the view that each layer serves, starting with itself.
pub(super) struct Traced {
    pub layers: Layers,
    pub twins: Vec<Option<Twin>>,
}

/// For each view, how it is traced, unless the traces of another serve all of it.
pub(super) fn plan(geometry: &Geometry, views: &[Arc<View>]) -> Vec<Option<Traced>> {
    let alone =
        |view| Traced { layers: Layers::One, twins: vec![Some(Twin { view, reversed: false })] };
    let mut plan: Vec<_> = (0..views.len()).map(|view| Some(alone(view))).collect();
    let singles = |plan: &[Option<Traced>]| {
        let is_single =
            |&view: &usize| plan[view].as_ref().is_some_and(|it| it.layers == Layers::One);
        Vec::from_iter((0..views.len()).filter(is_single))
    };
    let is_parallel = geometry.beam == Beam::Parallel;
    let square = geometry.grid.rows == geometry.grid.columns;
    for (layers, fewest) in
        [(Layers::QuarterTurns, FEWEST_FOR_FOUR_LAYERS), (Layers::HalfTurns, FEWEST_FOR_TWO_LAYERS)]
    {
        let single = singles(&plan);
        if layers.count() == 4 && !square {
            continue;
        }
        let orbits = orbits(views, &single, layers.count(), is_parallel && geometry.offset == 0.0);
        if orbits.iter().flatten().filter(|twin| !twin.reversed).count() < fewest.min(single.len())
        {
            continue;
        }
        for orbit in orbits {
            for (start, twin) in orbit.iter().enumerate().filter(|(_, twin)| !twin.reversed) {
                let twins =
                    orbit[start..].iter().chain(&orbit[..start]).copied().map(Some).collect();
                plan[twin.view] = Some(Traced { layers, twins });
            }
        }
    }

    let single = singles(&plan);
    if is_parallel && square && single.len() >= FEWEST_FOR_FOUR_LAYERS {
        let spared =
            |groups: &[Traced]| groups.iter().flat_map(|it| &it.twins[1..]).flatten().count();
        let [first, second] = [Layers::MirrorsFromZero, Layers::MirrorsAboutZero]
            .map(|layers| mirror_images(views, &single, layers));
        let groups = if spared(&first) >= spared(&second) { first } else { second };
        if 2 * spared(&groups) >= FEWEST_FOR_FOUR_LAYERS {
            for group in groups {
                let served = Vec::from_iter(group.twins.iter().flatten().map(|twin| twin.view));
                served.iter().for_each(|&view| plan[view] = None);
                plan[served[0]] = Some(group);
            }
        }
    }
    plan
}

/// Groups of candidates that one trace through rows can serve, the fullest first. No view is in two.
fn mirror_images(views: &[Arc<View>], candidates: &[usize], layers: Layers) -> Vec<Traced> {
    let mut free: BTreeMap<i64, usize> =
        candidates.iter().map(|&view| (views[view].turned(0), view)).collect();
    let mut groups = Vec::new();
    for least in [4, 3, 2] {
        for &view in
            candidates.iter().filter(|&&view| views[view].bins(Lines::Columns).next().is_none())
        {
            let angles: [i64; 4] = std::array::from_fn(|layer| match layers.mirrored_view(layer) {
                (false, quarters) => views[view].turned(quarters),
                (true, quarters) => views[view].mirrored(quarters),
            });
            // At a multiple of 45°, two layers would serve the same view.
            let is_new = |&layer: &usize| {
                free.contains_key(&angles[layer]) && !angles[..layer].contains(&angles[layer])
            };
            if free.get(&angles[0]) == Some(&view) && (0..4).filter(is_new).count() >= least {
                let twin = |angle| free.remove(angle).map(|view| Twin { view, reversed: false });
                groups.push(Traced { layers, twins: angles.iter().map(twin).collect() });
            }
        }
    }
    groups
}

/// Sorts as many of the candidates as possible into cycles of `layers` even turns. If views are
/// `reversible`, half a turn maps each onto itself.
fn orbits(
    views: &[Arc<View>],
    candidates: &[usize],
    layers: usize,
    reversible: bool,
) -> Vec<Vec<Twin>> {
    let mut waiting: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
    let mut orbits = Vec::new();
    for &view in candidates {
        let find = |quarters: usize, reversed: bool| {
            let view = *waiting.get(&views[view].turned(quarters))?.last()?;
            Some(Twin { view, reversed })
        };
        let twin = |layer: usize| {
            let quarters = layer * 4 / layers;
            find(quarters, false).or_else(|| find(quarters + 2, true).filter(|_| reversible))
        };
        let distinct = if reversible { layers / 2 } else { layers };
        let Some(mut orbit) = (1..distinct).map(twin).collect::<Option<Vec<Twin>>>() else {
            waiting.entry(views[view].turned(0)).or_default().push(view);
            continue;
        };
        for twin in &orbit {
            waiting.get_mut(&views[twin.view].turned(0)).and_then(Vec::pop);
        }
        orbit.insert(0, Twin { view, reversed: false });
        for layer in distinct..layers {
            let opposite = orbit[layer - distinct];
            orbit.push(Twin { reversed: !opposite.reversed, ..opposite });
        }
        orbits.push(orbit);
    }
    orbits
}
