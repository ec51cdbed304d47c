//! From an experiment and its files to a problem.

use std::sync::Arc;

use sinoptic::experiment::{Experiment, Instrument, Problem, Workbench};
use sinoptic::io::{write_npy, write_png};
use sinoptic::ndarray::{Array2, Axis, array};

use crate::support::{Folder, parse, relative_error};

const SCAN: &str = "image.size = 4\noperator = { views = 5, bins = 7 }\ndata.file = 'v.npy'\n";

fn folder(name: &str, array: &Array2<f32>) -> Folder {
    [(name.into(), write_npy(array.view()).into())].into()
}

fn prepare(text: &str, files: &Folder) -> Result<Arc<Problem>, String> {
    Workbench::default().prepare(&parse(text), files).map_err(|error| error.to_string())
}

fn simulate(text: &str) -> Arc<Problem> {
    prepare(text, &Folder::new()).unwrap()
}

fn sinogram() -> Array2<f32> {
    Array2::from_shape_fn((5, 7), |(view, bin)| (7 * view + bin) as f32)
}

#[test]
fn a_transposed_sinogram_is_turned_with_a_notice_and_a_wrong_one_names_both_shapes() {
    let problem = prepare(SCAN, &folder("v.npy", &sinogram().reversed_axes())).unwrap();
    assert!(problem.data == sinogram() && problem.notices[0].contains("transposed"));
    let message = prepare(SCAN, &folder("v.npy", &Array2::zeros((6, 7)))).err().unwrap();
    assert!(["v.npy", "6 × 7", "5 × 7"].iter().all(|part| message.contains(part)), "{message}");
}

#[test]
fn axes_of_length_1_make_no_difference() {
    let padded = sinogram().insert_axis(Axis(1)).insert_axis(Axis(0));
    let files = [("v.npy".into(), write_npy(padded.view()).into())].into();
    assert_eq!(prepare(SCAN, &files).unwrap().data, sinogram());
}

#[test]
fn nan_is_refused_or_else_masked_out_of_the_operator() {
    let mut data = sinogram();
    (data[(0, 3)], data[(2, 2)]) = (f32::NAN, f32::INFINITY);
    let files = folder("v.npy", &data);
    assert!(prepare(SCAN, &files).err().unwrap().contains("2 values are NaN or infinite"));
    let problem =
        prepare(&format!("{SCAN}data.mask_invalid = true\ndata.background = 0.5"), &files).unwrap();
    let mut projection = [0.0; 35];
    problem.model.operator().forward(&[1.0; 16], &mut projection);
    assert_eq!((projection[3], problem.data[(0, 3)], projection[4]), (0.0, 0.5, 4.0));
    assert!(problem.notices[0].contains("left out"));
}

#[test]
fn edits_keep_the_operator_unless_they_change_it() {
    let mut workbench = Workbench::default();
    let base = Experiment::builtin("shepp-logan").unwrap().with("image.size", 16).unwrap();
    let edits: [(&str, sinoptic::experiment::file::Value, bool); 6] = [
        ("objective.weight", 1.into(), true),
        ("data.noise.sigma", 2.into(), true),
        ("data.phantom", "bars".into(), true),
        ("seed", 2.into(), true),
        ("operator.views", 20.into(), false),
        ("image.pixel", 2.into(), false),
    ];
    for (key, value, kept) in edits {
        let (before, edited) =
            (workbench.prepare(&base, &()).unwrap(), base.with(key, value).unwrap());
        let (after, fresh) = (
            workbench.prepare(&edited, &()).unwrap(),
            Workbench::default().prepare(&edited, &()).unwrap(),
        );
        assert_eq!(Arc::ptr_eq(before.model.operator(), after.model.operator()), kept, "{key}");
        assert!(
            after.data == fresh.data && after.model.objective() == fresh.model.objective(),
            "{key}"
        );
        assert_eq!(after.data == before.data, key == "objective.weight", "{key}");
    }
}

#[test]
fn a_new_file_under_an_old_name_is_read() {
    let mut workbench = Workbench::default();
    for data in [sinogram(), sinogram() + 1.0] {
        assert_eq!(workbench.prepare(&parse(SCAN), &folder("v.npy", &data)).unwrap().data, data);
    }
}

#[test]
fn a_finer_simulation_is_near_the_coarse_one_but_not_equal() {
    let scan =
        "image.size = [40, 48]\noperator = { kind = 'pet', views = 12 }\ndata.phantom = 'ramps'\n";
    let error =
        relative_error(&simulate(&format!("{scan}data.refine = 3")).data, &simulate(scan).data);
    assert!((1e-4..0.02).contains(&error), "{error}");
}

#[test]
fn pet_weakens_each_ray_by_the_attenuation_along_it() {
    let experiment = parse(
        "image.size = [3, 2]\noperator = { kind = 'pet', views = 1, bins = 2, attenuation_file = 'mu.npy' }",
    );
    let instrument = Instrument::new(
        &experiment,
        &folder("mu.npy", &array![[0.1, 0.0], [0.2, 0.0], [0.3, 0.5]]),
    )
    .unwrap();
    let data = instrument.project("x", &Array2::ones((3, 2)).into_dyn()).unwrap();
    let expected = array![[3.0 * (-0.6f32).exp(), 3.0 * (-0.5f32).exp()]];
    assert!(relative_error(&data.into_dimensionality().unwrap(), &expected) < 1e-6);
}

#[test]
fn a_relative_weight_is_a_fraction_of_the_largest_backprojection() {
    let text = "image.size = [1, 2]\noperator = { kind = 'matrix', rows = [[1, 2], [0, -5]] }\ndata.values = [1, 2]\n\
        objective = { regulariser = 'l1', relative_weight = 0.5 }";
    assert_eq!(simulate(text).model.objective().prior.weight, 4.0);
}

#[test]
fn each_fidelity_gets_its_own_kind_of_data() {
    let scan = "image = { size = 8, pixel = 0.1 }\noperator.views = 3\ndata.phantom = 'bars'\n";
    let counts =
        simulate(&format!("{scan}objective = {{ fidelity = 'transmission', intensity = 100 }}"));
    assert!(relative_error(&counts.data, &simulate(scan).data.mapv(|z| 100.0 * (-z).exp())) < 1e-6);

    let masks =
        "image.size = 8\noperator = { kind = 'diffraction', masks = 3 }\ndata.phantom = 'bars'\n";
    let magnitudes = simulate(&format!("{masks}objective.fidelity = 'amplitude'"));
    assert!(magnitudes.data.indexed_iter().all(|((_, bin), &v)| if bin % 2 == 0 {
        v >= 0.0
    } else {
        v == 0.0
    }));
    let parseval = 3.0 * magnitudes.truth.as_ref().unwrap().pow2().sum();
    assert!((magnitudes.data.pow2().sum() / parseval - 1.0).abs() < 1e-5);
}

#[test]
fn fully_sampled_mri_is_inverted_by_its_adjoint() {
    let text = "image.size = [12, 10]\noperator = { kind = 'mri', coils = 4, acceleration = 1 }\ndata.phantom = 'ramps'";
    let (problem, instrument) = (simulate(text), Instrument::new(&parse(text), &()).unwrap());
    let image =
        instrument.backproject("v", &problem.data.clone().into_dyn(), &mut Vec::new()).unwrap();
    assert!(relative_error(&image, problem.truth.as_ref().unwrap()) < 1e-5);
    assert!(
        relative_error(
            &problem.picture(image.view()),
            &sinoptic::simulate::Phantom::Ramps.render(12, 10)
        ) < 1e-5
    );
}

#[test]
fn missing_pixels_get_no_noise() {
    let problem = simulate(
        "operator = { kind = 'inpaint', keep = 0.3 }\ndata = { phantom = 'blank', noise = { kind = 'gaussian', sigma = 1 } }",
    );
    let measured =
        problem.data.iter().filter(|&&v| v != 0.0).count() as f64 / problem.data.len() as f64;
    assert!((measured - 0.3).abs() < 0.015 && problem.truth.is_none(), "{measured}");
}

#[test]
fn a_photograph_becomes_an_object_from_0_to_1() {
    let photograph = Array2::from_shape_fn((20, 30), |(_, column)| f32::from(column >= 15));
    let files = [("me.png".into(), write_png(photograph.view(), (0.0, 1.0)).into())].into();
    let problem =
        prepare("image.size = 2\noperator.kind = 'identity'\ndata.phantom_file = 'me.png'", &files)
            .unwrap();
    assert!(relative_error(&problem.data, &array![[0.0, 1.0], [0.0, 1.0]]) < 1e-6);
}
