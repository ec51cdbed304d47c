//! How much of a turn each view stands for.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The part of a turn that a scan's views cover. Angles are in radians.
pub(crate) struct Coverage {
    /// For each view, half the way to the view before it plus half the way to the view after.
    pub shares: Vec<f64>,
    /// Where the covered arc starts.
    pub start: f64,
    /// Its length, which is `TAU` unless a wedge is missing.
    pub length: f64,
}

impl Coverage {
    pub fn new(angles_deg: &[f64]) -> Self {
        let turned = |view: usize| angles_deg[view].rem_euclid(360.0).to_radians();
        let views = angles_deg.len();
        let mut order: Vec<usize> = (0..views).collect();
        order.sort_by(|&a, &b| turned(a).total_cmp(&turned(b)));
        let mut gaps: Vec<f64> =
            order.windows(2).map(|pair| turned(pair[1]) - turned(pair[0])).collect();
        gaps.push(TAU + turned(order[0]) - turned(order[views - 1]));

        // One gap far wider than all the others is a missing wedge, not a step.
        let widest = (0..views).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(0);
        let steps =
            || (0..views).filter(|&gap| gap != widest && gaps[gap] > 1e-9).map(|gap| gaps[gap]);
        let (mut start, mut length) = (0.0, TAU);
        if gaps[widest] > 2.5 * steps().fold(0.0, f64::max) {
            let step = if steps().count() == 0 {
                PI
            } else {
                steps().sum::<f64>() / steps().count() as f64
            };
            start = turned(order[(widest + 1) % views]) - step / 2.0;
            length = TAU - gaps[widest] + step;
            gaps[widest] = step;
        }
        let mut shares = vec![0.0; views];
        for (place, &view) in order.iter().enumerate() {
            shares[view] = (gaps[place] + gaps[(place + views - 1) % views]) / 2.0;
        }
        Self { shares, start, length }
    }

    /// 1 well inside the arc, falling smoothly to 0 at its ends.
    pub(super) fn presence(&self, angle: f64) -> f64 {
        let along = (angle - self.start).rem_euclid(TAU);
        if self.length == TAU { 1.0 } else { fade_in(along.min(self.length - along) / 0.3) }
    }
}

pub(super) fn fade_in(progress: f64) -> f64 {
    libm::sin(FRAC_PI_2 * progress.clamp(0.0, 1.0)).powi(2)
}
