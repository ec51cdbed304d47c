//! The keys for measured problems beyond CT: what they mean, and how their files can be wrong.

use std::sync::Arc;

use sinoptic::Result;
use sinoptic::experiment::{Experiment, Problem, Run, Workbench};
use sinoptic::io::{write_npy, write_npy_complex};
use sinoptic::ndarray::{Array2, Ix2, array};

use crate::support::racing::{
    Stored, apart, edited, measured_case, measured_cases, race, race_until,
};
use crate::support::{Folder, parse, shared};

/// A stored case with some keys changed, and one more file.
fn prepare(case: &Stored, changes: &str, file: (&str, Vec<u8>)) -> Result<Arc<Problem>> {
    let mut files = case.files.clone();
    files.insert(file.0.into(), file.1.into());
    Workbench::default().prepare(&edited(case.experiment.clone(), changes), &files)
}

fn filled(shape: (usize, usize), value: f32) -> Vec<u8> {
    write_npy(Array2::from_elem(shape, value).view())
}

#[test]
fn each_solution_as_a_start_file_has_the_optimal_objective() {
    for mut case in measured_cases() {
        case.experiment = case.experiment.with("run.start_file", "solution.npy").unwrap();
        assert!(case.experiment.files().contains(&"solution.npy".into()));
        assert_eq!(parse(&case.experiment.to_toml()), case.experiment, "{}", case.name);
        case.files.insert("solution.npy".into(), case.bytes("solution.npy").into());
        let mut run = Run::new(&case.problem(), &case.experiment.runs[0]).unwrap();
        let objective = run.advance().unwrap().objective.unwrap();
        assert!((objective / case.optimum() - 1.0).abs() < 1e-5, "{}: {objective}", case.name);
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs ../shared/data")]
fn a_real_brain_comes_out_as_sigpy_has_it() {
    let experiment = parse(
        "image.size = [230, 180]\ndata.file = 'kspace.npy'\n\
         operator = { kind = 'mri', coils_file = 'coils.npy', mask_file = 'mask.npy' }\n\
         objective = { regulariser = 'tikhonov', weight = 0.01 }",
    );
    let read = |name: &str| std::fs::read(shared("mri-brain").join(name)).unwrap();
    let files: Folder =
        experiment.files().into_iter().map(|name| (name.clone(), read(&name).into())).collect();
    let problem = Workbench::default().prepare(&experiment, &files).unwrap();
    let outcome = race(&problem, "auto");
    let reference = sinoptic::io::read_array("reference", &read("reference.npy"), None).unwrap();
    let found = problem.picture(outcome.run.image().view());
    let error = crate::support::relative_error(&found.into_dyn(), &reference);
    println!("{error} from the reference, with Φ = {}", outcome.objective());
    assert!(error < 0.01 && (outcome.objective() / 28.48835 - 1.0).abs() < 1e-3);
    assert!(problem.notices.is_empty() && outcome.run.warnings().is_empty());
}

#[test]
fn without_a_mask_blank_k_space_is_not_taken_for_measured_zeros() {
    let case = measured_case("mri-own-coils");
    let problem = case.variant(&case.experiment.without("operator.mask_file").unwrap());
    assert!(problem.notices[0].contains("taken as not measured"), "{:?}", problem.notices);
    assert!((race(&problem, "auto; passes = 200").objective() / case.optimum() - 1.0).abs() < 1e-3);
}

#[test]
fn k_space_that_disagrees_with_its_scanner_is_named() {
    let case = measured_case("mri-own-coils");
    let notices = |changes, file| prepare(&case, changes, file).unwrap().notices.concat();
    assert!(notices("", ("mask.npy", filled((24, 27), 1.0))).contains("inside the mask are zero"));
    let top = Array2::from_shape_fn((24, 27), |(row, _)| f32::from(row < 12));
    assert!(notices("", ("mask.npy", write_npy(top.view()))).contains("outside the mask"));

    let mut uncentred = Array2::from_elem((48, 27), 0.01);
    uncentred[(0, 0)] = 9.0;
    let experiment = parse(
        "image.size = [24, 27]\ndata.file = 'v'\noperator = { kind = 'mri', coils_file = 's' }",
    );
    let files = [("v", write_npy_complex(uncentred.view())), ("s", filled((24, 27), 1.0))];
    let files: Folder =
        files.into_iter().map(|(name, bytes)| (name.into(), bytes.into())).collect();
    assert!(
        Workbench::default().prepare(&experiment, &files).unwrap().notices[0].contains("fftshift")
    );
}

#[test]
fn a_file_that_does_not_fit_is_refused_with_its_cause() {
    let faults = [
        ("mri-own-coils", "", "mask.npy", filled((27, 24), 1.0), "the mask is 27 × 24"),
        ("mri-own-coils", "", "mask.npy", filled((24, 27), 0.5), "other than 0 and 1"),
        ("mri-own-coils", "", "mask.npy", filled((24, 27), 0.0), "0 everywhere"),
        ("mri-own-coils", "", "coils.npy", filled((27, 24), 1.0), "(coils, rows, columns)"),
        ("mri-own-coils", "", "coils.npy", filled((24, 27), 1.0), "1 × 24 × 27 (coils"),
        ("mri-own-coils", "", "coils.npy", filled((24, 27), f32::NAN), "NaN"),
        ("pet-randoms", "", "background.npy", filled((30, 38), 1.0), "30 × 38"),
        ("pet-randoms", "", "background.npy", filled((30, 39), -1.0), "negative"),
        ("pet-randoms", "", "background.npy", filled((30, 39), f32::NAN), "NaN"),
        ("tv-weight-map", "", "weights.npy", filled((24, 27), -1.0), "negative"),
        ("tv-weight-map", "", "weights.npy", filled((24, 27), 0.0), "every weight is zero"),
        ("tv-weight-map", "", "weights.npy", filled((27, 24), 1.0), "27 × 24"),
        ("tv-weight-map", "objective.regulariser = 'haar'", "", Vec::new(), "pixel by pixel"),
        ("tv-plus-l1", "run.start_file = 'x.npy'", "x.npy", filled((3, 3), 1.0), "3 × 3"),
        (
            "tv-plus-l1",
            "objective.term.l1.regulariser = 'non-local-means'",
            "",
            Vec::new(),
            "denoiser",
        ),
        ("sparse-matrix", "image.size = 24", "", Vec::new(), "576 columns"),
    ];
    for (name, changes, file, bytes, cause) in faults {
        let error =
            prepare(&measured_case(name), changes, (file, bytes)).err().unwrap().to_string();
        assert!(error.contains(cause), "{name}: {error}");
    }
}

#[test]
fn pet_is_attenuated_only_when_simulated_or_asked() {
    let attenuation = |text: &str| {
        let experiment = parse(&format!("[operator]\nkind = 'pet'\n{text}"));
        assert_eq!(parse(&experiment.to_toml()), experiment);
        experiment.with("seed", 2).unwrap().operator.attenuation
    };
    assert_eq!(attenuation("[data]\nphantom = 'thorax'"), 0.0096);
    assert_eq!(attenuation("[data]\nfile = 'v.npy'"), 0.0);
    assert_eq!(attenuation("attenuation = 0.0096\n[data]\nfile = 'v.npy'"), 0.0096);

    let per_metre = ("attenuation.npy", filled((24, 27), 9.6));
    let problem = prepare(&measured_case("pet-randoms"), "", per_metre).unwrap();
    assert!(problem.notices[0].contains("per unit of `pixel`"));
}

#[test]
fn a_flat_weight_map_only_scales_any_regulariser() {
    let case = measured_case("tv-weight-map");
    let regularisers = [
        "tikhonov",
        "l1",
        "smooth",
        "tv",
        "tv-anisotropic",
        "huber-tv",
        "tgv",
        "relative-difference",
    ];
    for regulariser in regularisers {
        let changes = format!("objective.regulariser = '{regulariser}'; objective.weight = 0.5");
        let mapped = prepare(&case, &changes, ("weights.npy", filled((24, 27), 4.0))).unwrap();
        let plain = edited(case.experiment.clone(), &changes).with("objective.weight", 2).unwrap();
        let plain = case.variant(&plain.without("objective.weights_file").unwrap());
        let [mapped, plain] = [mapped, plain].map(|problem| race(&problem, "pd3o; passes = 30"));
        assert!((mapped.objective() / plain.objective() - 1.0).abs() < 1e-5, "{regulariser}");
        assert!(apart(&mapped.x(), &plain.x()) < 1e-5, "{regulariser}");
    }
}

#[test]
fn pixelwise_sums_and_weights_have_the_minimiser_of_their_formula() {
    // ½(x − v)² + w|x| + ½ · 3x² is least at the soft threshold of v, over 4.
    let experiment = parse(
        "image.size = [1, 4]\noperator.kind = 'identity'\ndata.values = [5, -5, 5, 1]\n\
         [objective]\nregulariser = 'l1'\nweights_file = 'w'\n\
         [[objective.term]]\nregulariser = 'tikhonov'\nweight = 3",
    );
    let files = Folder::from([("w".into(), write_npy(array![1.0, 3.0, 0.0, 2.0].view()).into())]);
    let problem = Workbench::default().prepare(&experiment, &files).unwrap();
    for name in crate::support::roll::fitting(&problem) {
        if ["auto", "pgd", "pdhg", "admm", "saga", "coordinate-descent"].contains(&name) {
            let outcome = race(&problem, &format!("{name}; passes = 500"));
            assert!(
                apart(&outcome.x(), &[1.0, -0.5, 1.25, 0.0]) < 1e-3,
                "{name}: {:?}",
                outcome.x()
            );
        }
    }
}

#[test]
fn a_map_with_holes_and_no_bound_says_that_it_has_no_certificate() {
    let case = measured_case("tv-weight-map");
    let mut weights = case.array("weights.npy").into_dimensionality::<Ix2>().unwrap();
    weights.row_mut(7).fill(0.0);
    let problem =
        prepare(&case, "objective.lower = -inf", ("weights.npy", write_npy(weights.view())))
            .unwrap();
    let outcome = race(&problem, "auto; tolerance = 1e-4");
    assert!(outcome.last().gap_bound.is_none() && outcome.last().gap_estimate.is_some());
    assert!(outcome.run.notes().concat().contains("no certificate"));
    assert!(outcome.objective() < case.optimum());
}

#[test]
fn bounds_give_a_map_with_holes_a_true_certificate() {
    let weights = Array2::from_shape_fn((24, 27), |(row, column)| ((row * column) % 4) as f32);
    let problems = [("tv-weight-map", "inf"), ("tv-weight-map", "0.8"), ("pet-randoms", "inf")];
    for (name, upper) in problems {
        for regulariser in ["tikhonov", "l1", "smooth", "tv", "huber-tv"] {
            let changes = format!(
                "objective.regulariser = '{regulariser}'; objective.upper = {upper}; objective.weights_file = 'w'"
            );
            let problem =
                prepare(&measured_case(name), &changes, ("w", write_npy(weights.view()))).unwrap();
            let least = race(&problem, "pdhg; passes = 1000").objective();
            let outcome = race(&problem, "auto; tolerance = 1e-2");
            let lowers =
                outcome.samples.iter().filter_map(|row| Some(row.objective? - row.gap_bound?));
            let lower = lowers.fold(f64::NEG_INFINITY, f64::max);
            let least = least.min(outcome.objective());
            assert!((0.98 * least..least).contains(&lower), "{name}, {changes}: {lower}, {least}");
        }
    }
}

#[test]
fn the_certificate_of_a_quadratic_is_as_sharp_in_any_units() {
    let case = measured_case("mri-own-coils");
    let data = case.problem().data.clone();
    for unit in [1e-6, 1e5] {
        let scaled = (&data * unit).into_shape_with_order((data.nrows(), 24, 27, 2)).unwrap();
        let problem = prepare(&case, "", ("data.npy", write_npy(scaled.view()))).unwrap();
        let outcome = race(&problem, "auto; tolerance = 1e-4; passes = 100");
        let (objective, bound) = (outcome.objective(), outcome.last().gap_bound.unwrap());
        assert!(bound <= 1e-4 * objective, "{unit}: {bound} of {objective}");
        assert!(objective - bound <= case.optimum() * f64::from(unit).powi(2) * (1.0 + 1e-7));
    }
}

#[test]
fn a_further_term_is_edited_by_its_name_and_its_idle_keys_are_named() {
    let experiment: Experiment = measured_case("tv-plus-l1").experiment;
    let changed = edited(experiment, "objective.term.l1.weight = 5; objective.term.0.gamma = 1");
    assert_eq!(changed.get("objective.term.weight"), Some(5.0.into()));
    assert_eq!(changed.objective.weight, 1.5);
    assert!(changed.notices()[0].contains("`gamma` has no effect in [[objective.term]] number 1"));
    assert!(changed.with("objective.term.tv.weight", 1).is_err());
}

#[test]
fn a_start_file_that_was_never_read_is_an_error() {
    let case = measured_case("tv-plus-l1");
    let spec = crate::support::racing::spec("pgd; start_file = 'x.npy'");
    assert!(Run::new(&case.problem(), &spec).err().unwrap().cause().contains("x.npy"));
    race_until(&case.problem(), &spec.with("start", "fbp").unwrap(), |_| true);
}
