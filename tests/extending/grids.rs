//! Nothing above the operators assumes two dimensions.

use std::sync::Arc;

use sinoptic::Choice;
use sinoptic::array::{Array, Expression, Grid};
use sinoptic::experiment::{Problem, Run, RunSpec, Status};
use sinoptic::function::{Prior, Regulariser};
use sinoptic::solver::catalogue;

use crate::support::{array, assert_near, denoising, finished};

fn solve(v: &Array, prior: Prior, algorithm: &str, passes: i64) -> Run {
    let problem = Arc::new(Problem::new(denoising(v, prior)));
    finished(&problem, &RunSpec::new(algorithm).with("passes", passes).unwrap())
}

fn speckle(j: usize) -> f32 {
    (j * j % 13) as f32 / 4.0
}

#[test]
fn tv_shrinks_a_step_along_any_axis_of_a_volume_as_it_does_in_a_signal() {
    let volume = Grid::volume(4, 6, 8);
    for (grid, length, stride) in
        [(Grid::signal(10), 10, 1), (volume, 4, 48), (volume, 6, 8), (volume, 8, 1)]
    {
        let step = |height: f32| {
            array(grid, |j| if j / stride % length < length / 2 { -height } else { height })
        };
        // Each half moves by the weight over its length.
        let expected = step(1.0 - 0.6 / (length / 2) as f32);
        for algorithm in ["auto", "pgd", "spdhg", "admm", "pd3o"] {
            let run = solve(&step(1.0), Prior::new(Regulariser::Tv, 0.6), algorithm, 1000);
            assert_near(&run.solution(), &expected, 1e-3, &format!("{algorithm} along {length}"));
        }
    }
}

#[test]
fn two_methods_agree_on_every_regulariser_of_a_volume() {
    let v = array(Grid::volume(8, 8, 16), speckle);
    for &regulariser in Regulariser::ALL {
        let prior = Prior::new(regulariser, 0.2);
        if regulariser == Regulariser::None || !denoising(&v, prior).has_objective() {
            continue;
        }
        // Its Lipschitz constant is over a thousand, so Condat–Vũ's steps are short.
        let passes = if regulariser == Regulariser::RelativeDifference { 12_000 } else { 3000 };
        let [first, second] = [("auto", 3000), ("condat-vu", passes)]
            .map(|(name, passes)| solve(&v, prior, name, passes).solution());
        assert_near(&first, &second, 0.01, regulariser.name());
        assert!((&first - &v).norm() > 0.02 * v.norm(), "{regulariser:?} did nothing");
    }
}

#[test]
fn with_no_neighbours_involved_every_algorithm_treats_a_volume_as_the_image_of_its_slices() {
    let (volume, image) = (array(Grid::volume(3, 4, 5), speckle), array(Grid::new(12, 5), speckle));
    let none = Prior::new(Regulariser::None, 0.0);
    let outline = denoising(&volume, none).outline();
    let mut refusing = Vec::new();
    for algorithm in &catalogue()[..61] {
        if RunSpec::new(algorithm.name).check(&outline).is_err() {
            refusing.push(algorithm.name);
            continue;
        }
        let [ours, flat] = [&volume, &image].map(|v| solve(v, none, algorithm.name, 5));
        assert_eq!(ours.status(), Status::Finished, "{}", algorithm.name);
        assert_eq!(ours.solution().grid(), volume.grid());
        assert_eq!(ours.image(), flat.image(), "{}", algorithm.name);
    }
    // They need counts, a scanner or another regulariser, and refuse the image too.
    let flat = denoising(&image, none).outline();
    assert!(refusing.iter().all(|name| RunSpec::new(name).check(&flat).is_err()), "{refusing:?}");
    assert!(refusing.len() < 12, "{refusing:?}");
}
