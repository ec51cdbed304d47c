//! The plots of lessons that compare several races, and the lines that theory draws.

use super::model::{Figure, Lesson};
use crate::app::format::numeric;
use crate::app::plot::{Abscissa, Axis, Colour, Metric, OptimalValue, Plot, Series, extent};
use crate::experiment::Sample;

/// A run has reached the target once its gap is this share of the first.
const TARGET: f64 = 1e-4;

/// The row of a row-major image that a profile follows. It passes above a central feature.
pub fn profile(values: &[f32], columns: usize) -> Vec<f32> {
    values[values.len() / columns * 3 / 10 * columns..][..columns].to_vec()
}

/// What a figure needs to know of one run.
pub struct RunSummary {
    pub name: String,
    pub memory_bytes: usize,
    /// See [`Self::passes_to_target`].
    pub passes_to_target: Option<f64>,
    /// The [`profile`] of its image.
    pub row: Vec<f32>,
}

impl RunSummary {
    /// The passes that a run took to the target, once Φ* is known.
    pub fn passes_to_target(samples: &[Sample], optimal: Option<OptimalValue>) -> Option<f64> {
        let gap = |sample: &Sample| Some(sample.objective? - optimal?.objective);
        let first = samples.iter().find_map(gap)?;
        samples
            .iter()
            .find(|sample| gap(sample).is_some_and(|gap| gap <= TARGET * first))
            .map(|sample| sample.passes)
    }
}

impl Lesson {
    /// The plot of a comparison, from each panel's runs and the truth's profile.
    pub fn comparison(&self, panels: &[Vec<RunSummary>], truth: &[f32]) -> Plot {
        let Some(compare) = &self.compare else { return Plot::default() };
        let across = |height: &dyn Fn(&[RunSummary]) -> Option<f64>| -> Vec<(f64, f64)> {
            let places = compare.values.iter().map(|value| numeric(value).unwrap_or(f64::NAN));
            places
                .zip(panels)
                .map(|(place, runs)| (place, height(runs).unwrap_or(f64::NAN)))
                .collect()
        };
        let x = Axis {
            include: compare.values.iter().filter_map(numeric).collect(),
            ..Axis::log(&compare.title)
        };
        let (x, y, series) = match self.figure {
            Figure::Ratio => {
                let ratio = across(&|runs| {
                    Some(runs.get(1)?.passes_to_target? / runs[0].passes_to_target?)
                });
                let names = panels[0]
                    .iter()
                    .take(2)
                    .rev()
                    .map(|run| run.name.as_str())
                    .collect::<Vec<_>>()
                    .join(" / ");
                (
                    x,
                    Axis::log("ratio of passes to the target"),
                    vec![Series::new(names, Colour::Run(4), ratio)],
                )
            }
            Figure::Memory => {
                let line = |(run, summary): (usize, &RunSummary)| {
                    let kilobytes = across(&|runs| {
                        Some(runs.get(run)?.memory_bytes as f64 / 1e3).filter(|&size| size > 0.0)
                    });
                    Series::new(&summary.name, Colour::Run(run), kilobytes)
                };
                (x, Axis::log("kilobytes"), panels[0].iter().enumerate().map(line).collect())
            }
            _ => {
                let along = |row: &[f32]| {
                    row.iter()
                        .enumerate()
                        .map(|(column, &value)| (column as f64, value.into()))
                        .collect()
                };
                let line = |(panel, runs): (usize, &Vec<RunSummary>)| {
                    Some(Series::new(
                        self.panel_label(panel),
                        Colour::Run(panel),
                        along(&runs.first()?.row),
                    ))
                };
                let truth =
                    Series { dashed: true, ..Series::new("truth", Colour::Muted, along(truth)) };
                let series = std::iter::once(truth)
                    .chain(panels.iter().enumerate().filter_map(line))
                    .collect();
                (Axis::linear("column"), Axis::linear("values along one row"), series)
            }
        };
        self.with_guides(Plot { x, y, series, placeholder: "Racing…" })
    }

    /// A convergence chart with the lesson's guides. They are rates in passes for the gap, and mean
    /// nothing on other axes.
    pub fn with_rates(&self, plot: Plot, metric: Metric, abscissa: Abscissa) -> Plot {
        if (metric, abscissa) == (Metric::Gap, Abscissa::Passes) {
            self.with_guides(plot)
        } else {
            plot
        }
    }

    /// Adds the lesson's guides, as far as the plot's own lines reach.
    fn with_guides(&self, mut plot: Plot) -> Plot {
        const POINTS: u8 = 200;
        let points =
            || plot.series.iter().flat_map(|series| &series.points).filter(|(_, y)| y.is_finite());
        let (first, last) = extent(points().map(|&(x, _)| x).filter(|&x| x > 0.0));
        let (lowest, highest) = extent(points().map(|&(_, y)| y));
        for guide in self.guides.iter().filter(|_| first < last) {
            let places = (0..=POINTS)
                .map(|step| first * (last / first).powf(f64::from(step) / f64::from(POINTS)));
            let line = places.map(|x| {
                (x, guide.scale * x.powf(guide.power) * guide.ratio.unwrap_or(1.0).powf(x))
            });
            let line = line.filter(|&(_, y)| (0.1 * lowest..=highest).contains(&y)).collect();
            plot.series
                .push(Series { dashed: true, ..Series::new(&guide.label, Colour::Muted, line) });
        }
        plot
    }
}
