//! A sweep's results as a plot.

use super::model::{Axis, Plot, Series, extent};
use super::palette::Colour;
use crate::experiment::file::Measure;
use crate::experiment::sweep::{Record, Spread, Sweep};

/// More lines than this cannot be told apart.
const LINES: usize = 8;

/// Each run's median passes to the target, with its quartiles, against the first numeric key or else
/// the first key. Another key gets lines of its own if it varies in the records and the lines stay few;
/// the rest are pooled with the seeds.
pub fn passes_to_target(sweep: &Sweep, records: &[Record]) -> Plot {
    let axes = sweep.axes();
    let along =
        axes.iter().position(|axis| axis.numbers().is_some()).or((!axes.is_empty()).then_some(0));
    let varies = |axis: usize| {
        let mut positions = records.iter().map(|record| sweep.position(record.trial)[axis]);
        positions.next().is_some_and(|first| positions.any(|other| other != first))
    };
    let apart = (0..axes.len()).find(|&axis| {
        Some(axis) != along && axes[axis].values.len() * sweep.runs().len() <= LINES && varies(axis)
    });
    let (x, places) = abscissa(sweep, along);
    let mut series = Vec::new();
    for (run, name) in sweep.runs().enumerate() {
        let spreads = sweep.spreads(records, run, &Vec::from_iter(along.into_iter().chain(apart)));
        for line in 0..apart.map_or(1, |axis| axes[axis].values.len()) {
            let on_line =
                spreads.iter().filter(|(position, _)| apart.is_none() || position[1] == line);
            let mut points: Vec<(f64, Spread)> = on_line
                .map(|(position, &spread)| (places[position.first().copied().unwrap_or(0)], spread))
                .collect();
            if along.is_none() {
                // With nothing to vary, each run is a level line.
                points = points
                    .iter()
                    .flat_map(|&(_, spread)| places.iter().map(move |&x| (x, spread)))
                    .collect();
            }
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            let label =
                apart.map_or(name.into(), |axis| format!("{name}, {}", axes[axis].label(line)));
            let medians = points.iter().map(|&(x, spread)| (x, spread.median)).collect();
            let band = points
                .iter()
                .filter(|(_, spread)| spread.high.is_finite())
                .map(|&(x, spread)| (x, spread.low, spread.high));
            series.push(Series {
                band: band.collect(),
                ..Series::new(label, Colour::Run(series.len()), medians)
            });
        }
    }
    let error = if sweep.spec().measure == Measure::Distance { "distance" } else { "gap" };
    let y = Axis::log(&format!("Passes to a relative {error} of {:e}", sweep.spec().target));
    Plot { x, y, series, placeholder: "No run reached the target" }
}

/// The horizontal axis, and where each value of its key lies on it.
fn abscissa(sweep: &Sweep, along: Option<usize>) -> (Axis, Vec<f64>) {
    let Some(axis) = along.map(|axis| &sweep.axes()[axis]) else {
        return (Axis::linear("Seeds, pooled"), vec![0.0, sweep.spec().repeats as f64]);
    };
    let Some(numbers) = axis.numbers() else {
        let legend: Vec<String> = (0..axis.values.len())
            .map(|index| format!("{} {}", index + 1, axis.label(index)))
            .collect();
        return (
            Axis::linear(&legend.join(", ")),
            (1..=legend.len()).map(|place| place as f64).collect(),
        );
    };
    let (low, high) = extent(numbers.iter().copied());
    (Axis { log: low > 0.0 && high >= 20.0 * low, ..Axis::linear(&axis.key) }, numbers)
}
