//! From a scanner's file to a reconstruction: generated scans, whose truth is known, and four real ones.

mod cleaning;
mod corrections;
mod guesses;
mod layouts;
mod physics;
mod public;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sinoptic::experiment::scan::{Answers, Import, Importer, Origin, Question};
use sinoptic::experiment::{Experiment, Workbench};
use sinoptic::io::{read_array, write_npy};
use sinoptic::ndarray::{Array2, Array3, ArrayView2, Axis, Ix2, array, s};
use sinoptic::operator::{Beam, Filter, Geometry, Grid};
use sinoptic::{Choice, Result};

use crate::support::{Folder, shared};

const BINS: usize = 96;
const CENTRE: f64 = 51.3;
const FAN: Beam = Beam::Fan { source_origin: 150.0, origin_detector: 50.0 };

fn folder(scan: Vec<u8>) -> Folder {
    Folder::from([("scan".into(), scan.into())])
}

fn import(files: &Folder, given: &[(&str, &str)]) -> Result<Import> {
    let mut answers = Answers::default();
    given
        .iter()
        .try_for_each(|(question, text)| answers.set(Question::from_name(question)?, text))?;
    Importer::open("scan", files)?.import(&answers, files)
}

fn guess<'a>(import: &'a Import, question: &str) -> &'a str {
    &import.guesses.iter().find(|guess| guess.question.name() == question).unwrap().value
}

fn centre(import: &Import) -> f64 {
    guess(import, "centre").parse().unwrap()
}

/// Exact line integrals through three discs, with a little noise.
fn discs(angles_deg: &[f64], beam: Beam) -> Array2<f32> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    Array2::from_shape_fn((angles_deg.len(), BINS), |(view, bin)| {
        let ((sin, cos), s) = (angles_deg[view].to_radians().sin_cos(), bin as f64 - CENTRE);
        let chord = |(x, y, radius, density): (f64, f64, f64, f64)| {
            let (across, along) = (x * cos + y * sin, y * cos - x * sin);
            let distance = if beam == FAN {
                (200.0 * across - (along + 150.0) * s) / s.hypot(200.0)
            } else {
                across - s
            };
            2.0 * density * (radius * radius - distance * distance).max(0.0).sqrt()
        };
        let discs = [(2.0, -3.0, 22.0, 0.02), (12.0, 4.0, 6.0, 0.05), (-8.0, -12.0, 4.0, -0.02)];
        (discs.map(chord).iter().sum::<f64>() + random.random_range(-0.004..0.004)) as f32
    })
}

fn half_turn() -> Array2<f32> {
    discs(&Geometry::even_angles(120, 180.0), Beam::Parallel)
}

fn worst_error(a: &Array2<f32>, b: &Array2<f32>) -> f32 {
    (a - b).fold(0.0, |worst, error| error.abs().max(worst))
}

/// The written file gives the command line the very data that the import showed.
fn assert_repeats(import: &Import, files: &Folder) {
    let experiment = Experiment::parse(import.to_toml().as_bytes()).unwrap();
    assert_eq!(experiment, import.experiment);
    assert_eq!(Workbench::default().prepare(&experiment, files).unwrap().data, import.sinogram);
}
