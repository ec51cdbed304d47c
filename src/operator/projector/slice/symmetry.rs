//! Finds the rays that can share their weights.
//!
//! A half turn about the origin maps the pixel grid onto itself. If it also maps a ray onto another,
//! its *twin*, then the ray's weights in the top half of the image are its twin's weights in the
//! bottom half. So the image is copied in two *layers*, one of them turned, and a trace through half
//! of the lines serves both rays. Quarter turns give a square image four layers, and then the rays
//! that step through rows also serve those that step through columns.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::view::View;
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

/// For each view, its twin in each layer, starting with itself. Layers are evenly spread turns,
/// anticlockwise, and there are one, two or four.
pub(super) fn twins(geometry: &Geometry, views: &[Arc<View>]) -> Vec<Vec<Twin>> {
    let mut twins: Vec<_> =
        (0..views.len()).map(|view| vec![Twin { view, reversed: false }]).collect();
    let reversible = geometry.beam == Beam::Parallel && geometry.offset == 0.0;
    let square = geometry.grid.rows == geometry.grid.columns;
    for (layers, fewest) in [(4, FEWEST_FOR_FOUR_LAYERS), (2, FEWEST_FOR_TWO_LAYERS)] {
        let single: Vec<usize> = (0..views.len()).filter(|&view| twins[view].len() == 1).collect();
        let fewest = fewest.min(single.len());
        if (layers == 4 && !square) || single.len() < fewest {
            continue;
        }
        let orbits = orbits(views, &single, layers, reversible);
        if orbits.iter().flatten().filter(|twin| !twin.reversed).count() < fewest {
            continue;
        }
        for orbit in orbits {
            for (start, twin) in orbit.iter().enumerate().filter(|(_, twin)| !twin.reversed) {
                twins[twin.view] = [&orbit[start..], &orbit[..start]].concat();
            }
        }
    }
    twins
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
