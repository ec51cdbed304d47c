//! The charts of a race that has ended.

use super::race::RunResult;
use crate::app::lesson::Lesson;
use crate::app::plot::{Abscissa, Colour, Metric, OptimalValue, Plot, Series, decimated};
use crate::experiment::Sample;

/// Φ − Φ* against passes; Φ where there is no optimum; the fixed-point residual where there is no Φ.
pub fn convergence(runs: &[RunResult], optimal: Option<OptimalValue>) -> Plot {
    curves(runs, optimal, available(Metric::Gap, runs, optimal), Abscissa::Passes)
}

/// The chart that a lesson opens with.
pub fn for_lesson(lesson: &Lesson, runs: &[RunResult], optimal: Option<OptimalValue>) -> Plot {
    let metric = available(lesson.chart, runs, optimal);
    let mut plot = curves(runs, optimal, metric, lesson.against);
    plot.x.log = lesson.log;
    lesson.with_rates(plot, metric, lesson.against)
}

/// The metric that is wanted, or the nearest that can be shown without Φ*.
fn available(wanted: Metric, runs: &[RunResult], optimal: Option<OptimalValue>) -> Metric {
    let has_objective =
        runs.iter().flat_map(|run| &run.samples).any(|sample| sample.objective.is_some());
    match optimal {
        None if wanted.needs_optimum() && has_objective => Metric::Objective,
        None if wanted.needs_optimum() => Metric::Residual,
        _ => wanted,
    }
}

fn curves(
    runs: &[RunResult],
    optimal: Option<OptimalValue>,
    metric: Metric,
    abscissa: Abscissa,
) -> Plot {
    let point = |sample: &Sample| (abscissa.of(sample), metric.of(sample, optimal));
    let curve = |(index, run): (usize, &RunResult)| {
        Series::new(
            &run.spec.name,
            Colour::Run(index),
            decimated(&run.samples).map(point).collect(),
        )
    };
    let series: Vec<Series> = runs.iter().enumerate().map(curve).collect();
    Plot {
        x: abscissa.axis(false),
        y: metric.axis(&series),
        series,
        placeholder: "Nothing lies above the error of Φ*",
    }
}
