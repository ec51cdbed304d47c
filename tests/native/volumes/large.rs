//! Volumes large enough for threads, and for runs that hold few arrays.

use allocation_counter::measure;
use sinoptic::experiment::{Experiment, Footprint, Run, Workbench};
use sinoptic::io::{read_array, write_npy};
use sinoptic::ndarray::Array2;

use crate::support::racing::{builtin, edited, has_true_bound, race, spec};
use crate::support::{Folder, parse, shared};

const SCAN: &str = "image.size = [80, 72, 88]; image.pixel = 0.45; operator.views = 48; operator.bins = 90; operator.detector_rows = 84";

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[test]
fn no_bit_of_an_image_depends_on_the_number_of_threads() {
    let solve = || {
        let problem = builtin("cone", SCAN);
        assert!(problem.model.is_large());
        ["fbp", "fista; passes = 2", "auto; passes = 2"].map(|run| {
            let outcome = race(&problem, run);
            (outcome.objective(), outcome.run.image())
        })
    };
    assert!(on_threads(1, solve) == on_threads(3, solve));
}

#[test]
fn the_objective_taken_in_blocks_is_that_of_the_formula() {
    let problem = builtin("cone", &format!("{SCAN}; operator.views = 300; data.background = 0.1"));
    let outcome = race(&problem, "sgd; subsets = 4; passes = 1");
    let x = outcome.run.image().into_shape_with_order((80, 72, 88)).unwrap();
    let mut projected = Array2::zeros(problem.measurements().dim());
    problem.model.operator().forward(x.as_slice().unwrap(), projected.as_slice_mut().unwrap());
    let misfit = (projected + 0.1 - problem.measurements())
        .fold(0.0, |sum, &r| sum + 0.5 * f64::from(r).powi(2));
    let length = |((k, i, j), &here): ((usize, usize, usize), &f32)| {
        let step = |next| f64::from(x.get(next).map_or(0.0, |next| next - here));
        step((k + 1, i, j)).hypot(step((k, i + 1, j))).hypot(step((k, i, j + 1)))
    };
    let expected = misfit + 0.1 * x.indexed_iter().map(length).sum::<f64>();
    assert!((outcome.objective() / expected - 1.0).abs() < 1e-6);
}

#[test]
fn a_tolerance_brings_the_certificate() {
    let problem = builtin("cone", SCAN);
    let plain = race(&problem, "auto; passes = 12");
    assert_eq!(plain.samples.last().unwrap().gap_bound, None);
    let certified = race(&problem, "auto; passes = 2; tolerance = 1e-9");
    assert!(has_true_bound(certified.samples.last().unwrap(), plain.objective()));
}

/// The most bytes held at once from reading the data to the last image, on one thread.
fn peak(experiment: &Experiment, files: &Folder, run: &str) -> (u64, Array2<f32>) {
    on_threads(1, || {
        let mut image = None;
        let counted = measure(|| {
            let problem = Workbench::default().prepare(experiment, files).unwrap();
            let mut run = Run::new(&problem, &spec(run)).unwrap();
            run.finish();
            run.warnings();
            image = Some(run.image());
        });
        (counted.bytes_max, image.unwrap())
    })
}

#[test]
fn the_footprint_covers_what_a_large_volume_takes() {
    let simulated = edited(Experiment::builtin("cone").unwrap(), SCAN);
    let problem = Workbench::default().prepare(&simulated, &()).unwrap();
    let files = Folder::from([("v.npy".to_owned(), write_npy(problem.measurements()).into())]);
    let measured = edited(simulated, "data.noise.kind = 'none'; data.file = 'v.npy'");
    let footprint = Footprint::new(&measured, &files);
    for run in [
        "fbp",
        "auto; passes = 2",
        "fista; passes = 2",
        "pdhg; passes = 2; split = 'dual'",
        "auto; passes = 1; tolerance = 1e-9",
    ] {
        assert!(peak(&measured, &files, run).0 <= footprint.total(&[spec(run)], 1), "{run}");
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "../shared/data is absent")]
fn the_walnut_matches_rtk_within_two_sinograms_and_eight_volumes() {
    let read = |name: &str| std::fs::read(shared("walnut-cone").join(name)).unwrap();
    let experiment = parse(std::str::from_utf8(&read("experiment.toml")).unwrap());
    let files = Folder::from([("projections.npy".to_owned(), read("projections.npy").into())]);
    let centred = |values: Vec<f32>| {
        let values = sinoptic::ndarray::Array1::from(values).mapv(f64::from);
        &values - values.mean().unwrap()
    };
    let reference =
        centred(Vec::from_iter(read_array("rtk", &read("reference-fdk.npy"), None).unwrap()));
    for (run, least) in [("fbp", 0.97), ("auto; passes = 3", 0.93)] {
        let (bytes, image) = peak(&experiment, &files, run);
        let ours = centred(Vec::from_iter(image));
        let correlation =
            ours.dot(&reference) / (ours.dot(&ours) * reference.dot(&reference)).sqrt();
        assert!(correlation > least, "{run}: {correlation}");
        assert!(
            bytes < 4 * (2 * 240 * 256 * 256 + 8 * 128 * 128 * 128) + 100_000_000,
            "{run}: {bytes}"
        );
    }
}
