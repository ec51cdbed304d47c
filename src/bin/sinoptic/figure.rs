//! The command line's plots.

use sinoptic::experiment::Sample;

use crate::lesson::Lesson;
use crate::plot::{Axis, Ink, Plot, Series, thinned};
use crate::report::Floor;
use crate::run::Ended;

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
    curves(runs, Axis::log(title), height, false)
}

/// The chart that a lesson opens with.
pub fn for_lesson(lesson: &Lesson, runs: &[Ended], floor: Option<Floor>) -> Plot {
    let by_seconds = lesson.against == "seconds";
    let mut plot = match (lesson.chart.as_str(), floor) {
        ("psnr", _) => curves(runs, Axis::linear("PSNR (dB)"), |sample| sample.psnr, by_seconds),
        ("distance", _) => {
            curves(runs, Axis::log("‖x − x*‖ / ‖x*‖"), |sample| sample.distance, by_seconds)
        }
        (_, Some(floor)) if by_seconds => {
            curves(runs, Axis::log("Φ − Φ*"), |sample| floor.gap(sample.objective?), true)
        }
        _ => lesson.with_guides(convergence(runs, floor)),
    };
    plot.x.log = lesson.log;
    plot
}

fn curves(
    runs: &[Ended],
    y: Axis,
    height: impl Fn(&Sample) -> Option<f64>,
    by_seconds: bool,
) -> Plot {
    let series = |(index, run): (usize, &Ended)| {
        let point = |sample: &Sample| {
            (
                if by_seconds { sample.seconds } else { sample.passes },
                height(sample).unwrap_or(f64::NAN),
            )
        };
        Series::new(&run.spec.name, Ink::Run(index), thinned(&run.samples).map(point).collect())
    };
    let start = runs.iter().filter_map(|run| run.samples.iter().find_map(&height)).reduce(f64::max);
    Plot {
        x: Axis::linear(if by_seconds { "seconds" } else { "data passes" }),
        y: Axis { ceiling: start.filter(|_| y.log).map(|start| 100.0 * start), ..y },
        series: runs.iter().enumerate().map(series).collect(),
        placeholder: "Nothing lies above the error of Φ*",
    }
}
