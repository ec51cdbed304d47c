//! The command line's plots.

use sinoptic::experiment::Sample;

use crate::lesson::Lesson;
use crate::plot::{Abscissa, Floor, Ink, Metric, Plot, Series, thinned};
use crate::run::Ended;

/// Φ − Φ* against passes; Φ where there is no optimum; the fixed-point residual where there is no Φ.
pub fn convergence(runs: &[Ended], floor: Option<Floor>) -> Plot {
    curves(runs, floor, available(Metric::Gap, runs, floor), Abscissa::Passes)
}

/// The chart that a lesson opens with.
pub fn for_lesson(lesson: &Lesson, runs: &[Ended], floor: Option<Floor>) -> Plot {
    let metric = available(lesson.chart, runs, floor);
    let mut plot = curves(runs, floor, metric, lesson.against);
    plot.x.log = lesson.log;
    lesson.guided(plot, metric, lesson.against)
}

/// The metric that is wanted, or the nearest that can be shown without Φ*.
fn available(wanted: Metric, runs: &[Ended], floor: Option<Floor>) -> Metric {
    let has_objective =
        runs.iter().flat_map(|run| &run.samples).any(|sample| sample.objective.is_some());
    match floor {
        None if wanted.needs_optimum() && has_objective => Metric::Objective,
        None if wanted.needs_optimum() => Metric::Residual,
        _ => wanted,
    }
}

fn curves(runs: &[Ended], floor: Option<Floor>, metric: Metric, abscissa: Abscissa) -> Plot {
    let point = |sample: &Sample| (abscissa.of(sample), metric.of(sample, floor));
    let curve = |(index, run): (usize, &Ended)| {
        Series::new(&run.spec.name, Ink::Run(index), thinned(&run.samples).map(point).collect())
    };
    let series: Vec<Series> = runs.iter().enumerate().map(curve).collect();
    Plot {
        x: abscissa.axis(false),
        y: metric.axis(&series),
        series,
        placeholder: "Nothing lies above the error of Φ*",
    }
}
