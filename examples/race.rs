//! Builds a CT problem from its parts and races three algorithms on it.
//!
//! ```sh
//! cargo run --release --example race
//! ```

use std::sync::Arc;

use sinoptic::experiment::{Problem, Run, RunSpec};
use sinoptic::function::{Bounds, Fidelity, Prior, Regulariser};
use sinoptic::ndarray::Array2;
use sinoptic::operator::{Geometry, Grid, Operator, Projector};
use sinoptic::problem::{Model, Objective};
use sinoptic::simulate::Phantom;

fn main() -> sinoptic::Result<()> {
    let truth = Phantom::SheppLogan.render(128, 128);
    let scanner = Projector::new(Geometry::parallel(Grid::new(128, 128), 240, 128))?;
    let mut sinogram = Array2::zeros(scanner.data_shape());
    scanner
        .forward(truth.as_slice().expect("row-major"), sinogram.as_slice_mut().expect("row-major"));

    let objective = Objective::new(
        Fidelity::LeastSquares,
        Prior::new(Regulariser::Tv, 2.0),
        Bounds::NONNEGATIVE,
    );
    let mut problem = Problem::new(Model::new(Arc::new(scanner), sinogram.view(), objective)?);
    problem.truth = Some(truth);
    let problem = Arc::new(problem);

    for spec in
        [RunSpec::new("fista"), RunSpec::new("saga").with("subsets", 60)?, RunSpec::new("auto")]
    {
        let mut run = Run::new(&problem, &spec.with("passes", 10)?)?;
        let last = run.finish().pop().expect("a run has at least its start");
        let (objective, psnr) = (last.objective.unwrap_or(f64::NAN), last.psnr.unwrap_or(f64::NAN));
        println!(
            "{:6} Φ = {objective:9.1}  {psnr:.1} dB  {}",
            spec.algorithm,
            run.notes().join(" ")
        );
    }
    Ok(())
}
