//! Imports of whole stacks, whose projections are exact chords of balls and of a long cylinder.

use std::sync::Arc;

use sinoptic::experiment::scan::{Answers, Import, Importer, Question};
use sinoptic::experiment::{Experiment, Problem, Workbench};
use sinoptic::io::write_npy;
use sinoptic::ndarray::{Array3, Axis, s};

use crate::support::racing::race;
use crate::support::{Folder, relative_error};

const SOURCE: f64 = 150.0;
const DETECTOR: f64 = 300.0;
/// The centre, the radius and what each adds to the density.
const BALLS: [([f64; 3], f64, f64); 3] = [
    ([7.0, 3.0, 0.0], 5.0, 0.03),
    ([-6.0, 8.0, 11.0], 4.0, 0.04),
    ([-3.0, -9.0, -10.0], 4.5, -0.015),
];
/// Upright and endless: its axis, radius and density.
const CYLINDER: ([f64; 2], f64, f64) = ([1.0, -1.0], 19.0, 0.02);

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The chord of a ball about the origin, in units of `way`.
fn chord(from: [f64; 3], way: [f64; 3], radius: f64) -> f64 {
    2.0 * (dot(from, way).powi(2) - dot(way, way) * (dot(from, from) - radius * radius))
        .max(0.0)
        .sqrt()
        / dot(way, way)
}

/// Line integrals of (120, 81, 113) pixels of 1, with the axis 2.6 bins off and leaning by `roll_deg`.
fn scan(roll_deg: f64) -> Array3<f32> {
    let (lean, upright) = roll_deg.to_radians().sin_cos();
    Array3::from_shape_fn((120, 81, 113), |(view, row, bin)| {
        let (right, up) = (bin as f64 - 56.0 - 2.6, row as f64 - 40.0);
        let (s, t) = (right * upright - up * lean, up * upright + right * lean);
        let (sin, cos) = (3.0 * view as f64).to_radians().sin_cos();
        let (source, way) = (
            [SOURCE * sin, -SOURCE * cos, 0.0],
            [s * cos - DETECTOR * sin, s * sin + DETECTOR * cos, t],
        );
        let of_ball = |&(centre, radius, density): &([f64; 3], f64, f64)| {
            density * chord([0, 1, 2].map(|k| source[k] - centre[k]), way, radius)
        };
        let ([x, y], radius, density) = CYLINDER;
        let of_cylinder =
            density * chord([source[0] - x, source[1] - y, 0.0], [way[0], way[1], 0.0], radius);
        ((of_cylinder + BALLS.iter().map(of_ball).sum::<f64>()) * dot(way, way).sqrt()) as f32
    })
}

fn import(files: &Folder, more: &[(Question, &str)]) -> Import {
    let mut answers = Answers::default();
    let given = [
        (Question::Volume, "true"),
        (Question::SourceOrigin, "150"),
        (Question::SourceDetector, "300"),
        (Question::Pitch, "1"),
        (Question::Span, "360"),
        (Question::Binning, "2"),
    ];
    given.iter().chain(more).for_each(|(question, answer)| answers.set(*question, answer).unwrap());
    Importer::open("scan.npy", files).unwrap().import(&answers, files).unwrap()
}

fn folder(arrays: &[(&str, Array3<f32>)]) -> Folder {
    arrays.iter().map(|(name, array)| (name.to_string(), write_npy(array.view()).into())).collect()
}

fn prepare(experiment: &Experiment, files: &Folder) -> Arc<Problem> {
    let reread = Experiment::parse(experiment.to_toml().as_bytes()).unwrap();
    Workbench::default().prepare(&reread, files).unwrap()
}

fn solve(experiment: &Experiment, files: &Folder) -> (Array3<f32>, Vec<String>) {
    let (run, grid) =
        (race(&prepare(experiment, files), "auto; passes = 15").run, experiment.grid());
    let findings = run.warnings().into_iter().map(|warning| warning.finding).collect();
    (run.image().into_shape_with_order((grid.slices, grid.rows, grid.columns)).unwrap(), findings)
}

/// The error in the slices that every view sees.
fn error(experiment: &Experiment, volume: &Array3<f32>) -> f64 {
    let ((slices, rows, columns), pixel) = (volume.dim(), experiment.image.pixel);
    let place = |index: usize, count: usize| (index as f64 - (count as f64 - 1.0) / 2.0) * pixel;
    let truth = Array3::from_shape_fn(volume.dim(), |(k, i, j)| {
        let at = [place(j, columns), -place(i, rows), place(k, slices)];
        let inside = |distance: f64| (0.5 - distance / pixel).clamp(0.0, 1.0);
        let of_ball = |&(centre, radius, density): &([f64; 3], f64, f64)| {
            let offset = [0, 1, 2].map(|k| at[k] - centre[k]);
            density * inside(dot(offset, offset).sqrt() - radius)
        };
        let ([x, y], radius, density) = CYLINDER;
        (density * inside((at[0] - x).hypot(at[1] - y) - radius)
            + BALLS.iter().map(of_ball).sum::<f64>()) as f32
    });
    let seen = s![slices / 2 - 15..slices / 2 + 15, .., ..];
    relative_error(&volume.slice(seen).to_owned(), &truth.slice(seen).to_owned())
}

fn answer(import: &Import, question: Question) -> f64 {
    import.guesses.iter().find(|guess| guess.question == question).unwrap().value.parse().unwrap()
}

#[test]
fn counts_from_a_rolled_detector_give_the_object_with_no_bright_ends() {
    let flat = Array3::from_shape_fn((1, 81, 113), |(_, row, bin)| {
        5000.0 + 20.0 * row as f32 + 300.0 * (bin as f32 / 9.0).sin()
    });
    let counts = (-scan(1.5)).exp() * &flat + 100.0;
    let files = folder(&[
        ("scan.npy", counts),
        ("flat.npy", flat + 100.0),
        ("dark.npy", Array3::from_elem((2, 81, 113), 100.0)),
    ]);
    let import = import(&files, &[(Question::Flat, "flat.npy"), (Question::Dark, "dark.npy")]);
    assert!((answer(&import, Question::Roll) - 1.5).abs() < 0.1, "{}", import.to_toml());
    assert!((answer(&import, Question::Centre) - 58.6).abs() < 0.1, "{}", import.to_toml());
    let (volume, findings) = solve(&import.experiment, &files);
    assert!(
        findings.is_empty() && import.warnings.is_empty(),
        "{findings:?} {:?}",
        import.warnings
    );
    assert!(error(&import.experiment, &volume) < 0.08, "{}", error(&import.experiment, &volume));
    let means: Vec<f32> = volume.axis_iter(Axis(0)).map(|slice| slice.mean().unwrap()).collect();
    let cylinder = (0.02 * std::f64::consts::PI * 19.0 * 19.0 / (56.0 * 56.0)) as f32;
    for mean in means[..4].iter().chain(&means[means.len() - 4..]) {
        assert!(*mean < 1.05 * cylinder, "{means:?}");
    }
}

#[test]
fn a_long_object_is_level_from_the_first_passes_to_the_edge_of_the_cone() {
    let files = folder(&[("scan.npy", scan(0.0))]);
    let experiment = import(&files, &[]).experiment;
    let image = race(&prepare(&experiment, &files), "auto; passes = 3").run.image();
    let volume = image.into_shape_with_order((experiment.grid().slices, 56, 56)).unwrap();
    // No ball comes near the axis, where the outermost rays of all views cross.
    for slice in volume.slice(s![.., 27..29, 27..29]).outer_iter() {
        let density = f64::from(slice.mean().unwrap());
        assert!((density / CYLINDER.2 - 1.0).abs() < 0.1, "{density}");
    }
}

#[test]
fn an_upright_axis_gets_no_roll_and_too_few_slices_get_a_warning() {
    let files = folder(&[("scan.npy", scan(0.0))]);
    let mut import = import(&files, &[]);
    assert_eq!(answer(&import, Question::Roll), 0.0);
    import.experiment.image.slices = Some(34);
    assert_eq!(solve(&import.experiment, &files).1[0], "The end slices are too bright.");
}

#[test]
fn zingers_go_from_any_row_and_a_grain_of_one_pixel_stays() {
    let mut clean = scan(0.0);
    for view in 0..120 {
        let bin = 58.6 + 20.0 * (3.0 * view as f64).to_radians().cos();
        clean[[view, 70, bin.round() as usize]] += 0.5;
    }
    let mut hit = clean.clone();
    for (view, row, bin) in [(7, 0, 50), (7, 1, 52), (60, 40, 33), (99, 80, 64)] {
        hit[[view, row, bin]] -= 0.5;
    }
    let files = folder(&[("scan.npy", hit)]);
    let answers = [
        (Question::Binning, "1"),
        (Question::Zingers, "true"),
        (Question::Rings, "0"),
        (Question::Roll, "0"),
        (Question::Air, "0"),
    ];
    let problem = prepare(&import(&files, &answers).experiment, &files);
    let worst = problem
        .measurements()
        .iter()
        .zip(&clean)
        .fold(0.0, |worst, (a, b)| (a - b).abs().max(worst));
    assert!(worst < 0.1, "{worst}");
}

#[test]
fn any_order_of_axes_gives_the_same_binned_projections() {
    let stack = scan(0.0);
    let expected = Array3::from_shape_fn((120, 30, 56), |(view, row, bin)| {
        stack.slice(s![view, 10 + 2 * row..12 + 2 * row, 2 * bin..2 * bin + 2]).mean().unwrap()
    });
    for (axes, order) in [
        ("view-slice-bin", [0, 1, 2]),
        ("slice-view-bin", [1, 0, 2]),
        ("bin-slice-view", [2, 1, 0]),
    ] {
        let files = folder(&[("scan.npy", stack.clone().permuted_axes(order))]);
        let import = import(
            &files,
            &[
                (Question::Axes, axes),
                (Question::CropRows, "10:71"),
                (Question::Rings, "0"),
                (Question::Roll, "0"),
            ],
        );
        // The middle of stored rows 10 to 69 is half a row below the central one.
        assert_eq!(import.experiment.operator.row_offset, 0.25);
        let found = prepare(&import.experiment, &files)
            .measurements()
            .to_shape((120, 30, 56))
            .unwrap()
            .into_owned();
        assert!(relative_error(&found, &expected) < 1e-6, "{axes}");
    }
}

#[test]
fn a_binned_experiment_keeps_the_geometry() {
    let files = folder(&[("scan.npy", scan(0.0))]);
    let fine = import(&files, &[(Question::Binning, "1")]).experiment;
    let coarse = fine.binned(2).unwrap();
    assert!(error(&coarse, &solve(&coarse, &files).0) < 0.08);
}
