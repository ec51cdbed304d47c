//! The command line's plots.

use sinoptic::experiment::Sample;

use crate::plot::{Axis, Ink, Plot, Series};
use crate::report::Floor;
use crate::run::Ended;

/// A curve is thinned to about this many points.
const POINTS: usize = 1000;

/// Φ − Φ* against passes; Φ where there is no optimum; the fixed-point residual where there is no Φ.
pub fn convergence(runs: &[Ended], floor: Option<Floor>) -> Plot {
    let has_objective =
        runs.iter().flat_map(|run| &run.samples).any(|sample| sample.objective.is_some());
    let title = match floor {
        Some(_) => "Φ − Φ*",
        None if has_objective => "Φ",
        None => "Fixed-point residual",
    };
    let height = |sample: &Sample| match floor {
        Some(floor) => floor.gap(sample.objective?),
        None if has_objective => sample.objective,
        None => sample.residual,
    };
    let series = |(index, run): (usize, &Ended)| {
        let (stride, last) =
            (run.samples.len().div_ceil(POINTS).max(1), run.samples.len().saturating_sub(1));
        let kept = run.samples.iter().enumerate().filter(|&(at, _)| at % stride == 0 || at == last);
        let points = kept.map(|(_, sample)| (sample.passes, height(sample).unwrap_or(f64::NAN)));
        Series::new(&run.spec.name, Ink::Run(index), points.collect())
    };
    let start = runs.iter().filter_map(|run| run.samples.iter().find_map(height)).reduce(f64::max);
    Plot {
        x: Axis::linear("Data passes"),
        y: Axis { ceiling: start.map(|start| 100.0 * start), ..Axis::log(title) },
        series: runs.iter().enumerate().map(series).collect(),
        placeholder: "Every run started at the optimum",
    }
}
