//! The plots of lessons that compare several races, and the lines that theory draws.

use super::{Figure, Lesson, number};
use crate::plot::{Axis, Ink, Plot, Series};

/// A run has arrived once its gap is this share of the first.
const TARGET: f64 = 1e-4;

/// The row that a profile follows, in an image of this many. It passes above a central feature.
pub fn profile_row(rows: usize) -> usize {
    rows * 3 / 10
}

/// What a figure needs to know of one run.
pub struct Trace {
    pub name: String,
    pub memory_bytes: usize,
    /// (passes, Φ − Φ*), once Φ* is known.
    pub gaps: Vec<(f64, f64)>,
    /// The row of its image at [`profile_row`].
    pub row: Vec<f32>,
}

impl Trace {
    fn passes_to_target(&self) -> Option<f64> {
        let (_, first) = self.gaps.first()?;
        self.gaps.iter().find(|(_, gap)| *gap <= TARGET * first).map(|&(passes, _)| passes)
    }
}

impl Lesson {
    /// The plot of a comparison, from each panel's runs and the truth's profile.
    pub fn comparison(&self, panels: &[Vec<Trace>], truth: &[f32]) -> Plot {
        let Some(compare) = &self.compare else { return Plot::default() };
        let across = |height: &dyn Fn(&[Trace]) -> Option<f64>| -> Vec<(f64, f64)> {
            let places = compare.values.iter().map(|value| number(value).unwrap_or(f64::NAN));
            places
                .zip(panels)
                .map(|(place, runs)| (place, height(runs).unwrap_or(f64::NAN)))
                .collect()
        };
        let x = Axis {
            include: compare.values.iter().filter_map(number).collect(),
            ..Axis::log(&compare.title)
        };
        let (x, y, series) = match self.figure {
            Figure::Ratio => {
                let ratio = across(&|runs| {
                    Some(runs.get(1)?.passes_to_target()? / runs[0].passes_to_target()?)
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
                    vec![Series::new(names, Ink::Run(4), ratio)],
                )
            }
            Figure::Memory => {
                let line = |(run, trace): (usize, &Trace)| {
                    let kilobytes = across(&|runs| {
                        Some(runs.get(run)?.memory_bytes as f64 / 1e3).filter(|&size| size > 0.0)
                    });
                    Series::new(&trace.name, Ink::Run(run), kilobytes)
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
                let line = |(panel, runs): (usize, &Vec<Trace>)| {
                    Some(Series::new(
                        self.panel_label(panel),
                        Ink::Run(panel),
                        along(&runs.first()?.row),
                    ))
                };
                let truth =
                    Series { dashed: true, ..Series::new("truth", Ink::Muted, along(truth)) };
                let series = std::iter::once(truth)
                    .chain(panels.iter().enumerate().filter_map(line))
                    .collect();
                (Axis::linear("column"), Axis::linear("values along one row"), series)
            }
        };
        self.with_guides(Plot { x, y, series, placeholder: "Racing…" })
    }

    /// Adds the lesson's guides, as far as the plot's own lines reach.
    pub fn with_guides(&self, mut plot: Plot) -> Plot {
        const POINTS: u8 = 200;
        let points =
            || plot.series.iter().flat_map(|series| &series.points).filter(|(_, y)| y.is_finite());
        let places = points().map(|&(x, _)| x).filter(|&x| x > 0.0);
        let (first, last) =
            places.fold((f64::MAX, 0.0f64), |(first, last), x| (first.min(x), last.max(x)));
        let (lowest, highest) =
            points().fold((f64::MAX, 0.0f64), |(low, high), &(_, y)| (low.min(y), high.max(y)));
        for guide in self.guides.iter().filter(|_| first < last) {
            let places = (0..=POINTS)
                .map(|step| first * (last / first).powf(f64::from(step) / f64::from(POINTS)));
            let line = places.map(|x| {
                (x, guide.scale * x.powf(guide.power) * guide.ratio.unwrap_or(1.0).powf(x))
            });
            let line = line.filter(|&(_, y)| (0.1 * lowest..=highest).contains(&y)).collect();
            plot.series
                .push(Series { dashed: true, ..Series::new(&guide.label, Ink::Muted, line) });
        }
        plot
    }
}
