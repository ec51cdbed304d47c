//! From a scanner's file to a reconstruction: generated scans, whose truth is known, and four real ones.

use std::collections::BTreeMap;
use std::sync::Arc;

use hdf5_writer::{AttributeBuilder, DatasetBuilder, Hdf5Builder, WriteOptions};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sinoptic::experiment::scan::{Answers, Import, Importer, Origin, Question};
use sinoptic::experiment::{Experiment, Workbench};
use sinoptic::io::{read_array, write_npy};
use sinoptic::ndarray::{Array2, Array3, ArrayView2, Axis, Ix2, array, s};
use sinoptic::operator::{Beam, Filter, Geometry, Grid};
use sinoptic::{Choice, Result};

use crate::formats::shared;

type Folder = BTreeMap<String, Arc<[u8]>>;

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

fn hdf5(datasets: Vec<DatasetBuilder>) -> Vec<u8> {
    let plan = datasets.into_iter().fold(Hdf5Builder::new(), Hdf5Builder::dataset).into_plan();
    plan.unwrap().encode(WriteOptions::default()).unwrap()
}

fn dataset(path: &str, shape: &[usize], values: impl IntoIterator<Item = f32>) -> DatasetBuilder {
    let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
    DatasetBuilder::typed_data(path, shape, &values.into_iter().collect::<Vec<_>>()).unwrap()
}

#[test]
fn a_bare_sinogram_tells_its_orientation_values_range_and_centre() {
    for (views, span, endpoint) in [
        (120, 180.0, false),
        (121, 180.0, true),
        (157, 360.0, false),
        (158, 360.0, true),
        (20, 180.0, false),
    ] {
        let step = span / f64::from(views - u8::from(endpoint));
        let integrals = discs(
            &(0..views).map(|view| f64::from(view) * step).collect::<Vec<_>>(),
            Beam::Parallel,
        );
        for (values, air) in [("attenuation", 0.0), ("transmission", 1.0), ("counts", 4e4)] {
            let stored = integrals
                .mapv(|integral| if air == 0.0 { integral } else { air * (-integral).exp() });
            for (axes, array) in [("view-bin", stored.view()), ("bin-view", stored.t())] {
                let files = folder(write_npy(array));
                let import = import(&files, &[]).unwrap();
                let found = ["axes", "values", "span", "endpoint", "rings"]
                    .map(|question| guess(&import, question));
                assert_eq!(
                    found,
                    [axes, values, &span.to_string(), &endpoint.to_string(), "0"],
                    "{views} views"
                );
                assert!(
                    (centre(&import) - CENTRE).abs() < 0.25,
                    "{views} views: {}",
                    centre(&import)
                );
                let kept = usize::from(views) - usize::from(endpoint && span == 360.0);
                assert!(
                    worst_error(&import.sinogram, &integrals.slice(s![..kept, ..]).to_owned())
                        < 0.005
                );
                assert_repeats(&import, &files);
            }
        }
    }
}

#[test]
fn a_fan_scan_tells_which_way_it_turned() {
    for (span, reversed) in [(360.0, "false"), (-360.0, "true")] {
        let files = folder(write_npy(discs(&Geometry::even_angles(180, span), FAN).view()));
        let import =
            import(&files, &[("source-origin", "150"), ("source-detector", "200")]).unwrap();
        assert_eq!((guess(&import, "reverse"), import.geometry.beam), (reversed, FAN));
        assert!((centre(&import) - CENTRE).abs() < 0.1);
        // The dense disc lies at (12, 4), on pixels of 0.75.
        assert!((import.preview(BINS, Filter::Hann)[[42, 63]] - 0.07).abs() < 0.002);
    }
}

#[test]
fn heavy_noise_hides_neither_the_range_nor_the_centre() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    for span in [180.0, 360.0] {
        let noisy = discs(&Geometry::even_angles(200, span), Beam::Parallel)
            .mapv(|value| value + random.random_range(-0.15..0.15));
        let import = import(&folder(write_npy(noisy.view())), &[]).unwrap();
        assert_eq!(guess(&import, "span"), span.to_string());
        assert!((centre(&import) - CENTRE).abs() < 1.0, "{}", centre(&import));
    }
}

#[test]
fn cropping_and_binning_keep_the_axis_where_it_is() {
    let files = folder(write_npy(half_turn().view()));
    let import =
        import(&files, &[("crop", "9:92"), ("binning", "2"), ("view-step", "2"), ("pitch", "0,5")])
            .unwrap();
    assert!((centre(&import) - CENTRE).abs() < 0.3);
    // The first binned bin is stored bins 9 and 10.
    assert!((import.geometry.bin_position(0) - 0.5 * (9.5 - centre(&import))).abs() < 1e-3);
    assert_eq!((import.sinogram.dim(), import.geometry.angles_deg[1]), ((60, 41), 3.0));
    assert_repeats(&import, &files);
}

#[test]
fn angles_in_radians_are_never_a_three_degree_scan() {
    let mut files = folder(write_npy(half_turn().view()));
    let radians: Vec<String> =
        (0..120).map(|view| (1.5 * f64::from(view)).to_radians().to_string()).collect();
    files.insert("angles.txt".into(), radians.join("\n").into_bytes().into());
    for angles in ["angles.txt", &radians.join(", ")] {
        let import = import(&files, &[("angles", angles)]).unwrap();
        assert_eq!(
            (guess(&import, "angle-unit"), import.experiment.operator.span_deg),
            ("radians", Some(180.0))
        );
    }
    assert!(import(&files, &[("span", "3.1416")]).unwrap_err().remedy().contains("radians"));
    assert!(
        import(&files, &[("angles", "0 1 2")])
            .unwrap_err()
            .cause()
            .contains("3 angles for 120 views")
    );

    let text = format!(
        "[operator]\nbins = {BINS}\nangles_deg = [{}]\n[data]\nfile = 'scan'",
        radians.join(",")
    );
    let problem =
        Workbench::default().prepare(&Experiment::parse(text.as_bytes()).unwrap(), &files).unwrap();
    assert!((problem.ct.as_ref().unwrap().angles_deg[60] - 90.0).abs() < 1e-6);
    assert!(problem.notices.concat().contains("radians"));
}

fn prepare(
    bins: usize,
    scan: &str,
    data: ArrayView2<f32>,
    views: usize,
) -> Result<(Array2<f32>, String)> {
    let text = format!(
        "[image]\nsize = [4, 4]\n[operator]\nviews = {views}\nbins = {bins}\n[data]\nfile = 'scan'\n{scan}"
    );
    let problem = Workbench::default()
        .prepare(&Experiment::parse(text.as_bytes())?, &folder(write_npy(data)))?;
    Ok((problem.data.clone(), problem.notices.concat()))
}

#[test]
fn a_sinogram_the_other_way_round_is_transposed_with_a_notice() {
    let stored = Array2::from_shape_fn((7, 5), |(bin, view)| (10 * view + bin) as f32);
    let (data, notices) = prepare(7, "", stored.view(), 5).unwrap();
    assert!(data == stored.t() && notices.contains("transposed"), "{notices}");
    let message = prepare(6, "", stored.view(), 5).unwrap_err().to_string();
    assert!(message.contains("7 × 5") && message.contains("5 × 6"), "{message}");
}

#[test]
fn the_logarithm_is_finite_and_counts_what_it_clips() {
    let stored = array![[1.0, 0.0, -0.1, 0.5], [0.25, f32::NAN, 0.75, f32::INFINITY]];
    let (data, notices) = prepare(4, "[scan]\nvalues = 'transmission'", stored.view(), 2).unwrap();
    let expected =
        array![[1.0, 0.5, 0.5, 0.5], [0.25, 0.5, 0.75, 0.75]].mapv(|share: f32| -share.ln());
    assert!(worst_error(&data, &expected) < 1e-6);
    assert!(
        notices.contains("2 samples were at or below zero")
            && notices.contains("2 samples were NaN"),
        "{notices}"
    );
    assert!(
        prepare(2, "[scan]\nvalues = 'transmission'", Array2::zeros((2, 2)).view(), 2).is_err()
    );
}

/// Counts of three slices, the second of which is [`half_turn`], with flat and dark frames that differ from bin to bin.
fn counts() -> [Array3<f32>; 3] {
    let (integrals, dark, gain) = (
        half_turn(),
        |bin: usize| (100 + bin % 7) as f32,
        |bin: usize| (2000 + 90 * (bin % 5)) as f32,
    );
    [
        Array3::from_shape_fn((120, 3, BINS), |(view, slice, bin)| {
            dark(bin) + gain(bin) * (-integrals[[view, bin]] * slice as f32).exp()
        }),
        Array3::from_shape_fn((2, 3, BINS), |(frame, _, bin)| {
            dark(bin) + gain(bin) + [-5.0, 5.0][frame]
        }),
        Array3::from_shape_fn((1, 3, BINS), |(_, _, bin)| dark(bin)),
    ]
}

#[test]
fn data_exchange_nxtomo_and_loose_files_give_the_same_sinogram() {
    let [data, flat, dark] = counts();
    let whole = |path, array: &Array3<f32>| dataset(path, array.shape(), array.iter().copied());
    let units = |unit| AttributeBuilder::fixed_string("units", unit);
    let exchange = hdf5(vec![
        whole("exchange/data", &data),
        whole("exchange/data_white", &flat),
        whole("exchange/data_dark", &dark),
        dataset("exchange/theta", &[120], (0..120).map(|view| (1.5 * view as f32).to_radians()))
            .attribute(units("rad")),
    ]);
    let frames =
        sinoptic::ndarray::concatenate(Axis(0), &[dark.view(), flat.view(), data.view()]).unwrap();
    let nxtomo = hdf5(vec![
        whole("entry/instrument/detector/data", &frames),
        dataset(
            "entry/instrument/detector/image_key",
            &[123],
            [2.0, 1.0, 1.0].into_iter().chain([0.0; 120]),
        ),
        dataset("entry/instrument/detector/x_pixel_size", &[1], [6.5]).attribute(units("microns")),
        dataset(
            "entry/sample/rotation_angle",
            &[123],
            (-3..120).map(|view| 1.5 * view.max(0) as f32),
        )
        .attribute(units("degree")),
    ]);
    let mut loose = folder(write_npy(data.view().permuted_axes([1, 0, 2])));
    loose.extend([
        ("flat.npy".into(), write_npy(flat.view()).into()),
        ("dark.npy".into(), write_npy(dark.view()).into()),
    ]);
    let scans = [
        (folder(exchange), vec![], 1.0),
        (folder(nxtomo), vec![], 0.0065),
        (loose, vec![("flat", "flat.npy"), ("dark", "dark.npy")], 1.0),
    ];
    for (files, given, pitch) in scans {
        let middle = import(&files, &given).unwrap();
        assert!(worst_error(&middle.sinogram, &half_turn()) < 1e-5);
        assert_eq!(
            (middle.slices, middle.geometry.pitch, middle.experiment.operator.span_deg),
            (3, pitch, Some(180.0))
        );
        assert_repeats(&middle, &files);
        let last = import(&files, &[&given[..], &[("slice", "2")]].concat()).unwrap();
        assert!(worst_error(&last.sinogram, &(2.0 * half_turn())) < 1e-5);
        assert!(
            import(&files, &[&given[..], &[("slice", "3")]].concat())
                .unwrap_err()
                .remedy()
                .contains("0 to 2")
        );
    }
}

#[test]
fn stripes_are_noticed_and_suppressed() {
    let mut striped = half_turn();
    striped.column_mut(40).mapv_inplace(|value| value + 0.2);
    let guessed = import(&folder(write_npy(striped.view())), &[]).unwrap();
    let without_stripe =
        import(&folder(write_npy(half_turn().view())), &[("rings", guess(&guessed, "rings"))])
            .unwrap();
    // The filter also rounds off the object's sharpest turns, with or without a stripe.
    assert!((&without_stripe.sinogram - half_turn()).mapv(f32::abs).mean().unwrap() < 0.005);
    let left =
        (guessed.sinogram - without_stripe.sinogram).column(40).mapv(f32::abs).mean().unwrap();
    assert!(left < 0.02, "{left}");
}

#[test]
fn several_possible_scans_are_listed() {
    let files = folder(hdf5(
        ["first", "second"].map(|path| dataset(path, &[120, BINS], half_turn())).into(),
    ));
    assert!(import(&files, &[]).unwrap_err().remedy().contains("`second` (120 × 96)"));
    assert!(
        import(&files, &[("dataset", "second"), ("slice", "1")]).unwrap().notices[0]
            .contains("`slice` has no effect")
    );
}

#[test]
fn no_small_or_blank_array_panics() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    for round in 0..400 {
        let shape =
            [random.random_range(1..12), random.random_range(1..4), random.random_range(1..12)];
        let odd = [0.0, 1.0, -1.0, f32::NAN, f32::MAX, f32::MIN_POSITIVE];
        let array = Array3::from_shape_simple_fn(shape, || match round % 4 {
            0 => odd[round / 4 % 6],
            1 => odd[random.random_range(0..6)],
            _ => random.random(),
        });
        let fan = [
            ("source-origin", "50"),
            ("source-detector", "70"),
            ("rings", "3"),
            ("drop-last", "true"),
            ("values", "counts"),
        ];
        if let Ok(import) =
            import(&folder(write_npy(array.view())), &fan[..round % 3 * 2 + round % 2])
        {
            assert!(import.sinogram.iter().all(|value| value.is_finite()));
            import.preview(8, Filter::RamLak);
        }
    }
}

fn correlation(a: &[f32], b: &Array2<f32>) -> f64 {
    let centred = |values: Vec<f64>| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.into_iter().map(|value| value - mean).collect::<Vec<_>>()
    };
    let (a, b) = (
        centred(a.iter().map(|&value| value.into()).collect()),
        centred(b.iter().map(|&value| value.into()).collect()),
    );
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

/// Imports a real scan, and correlates its FBP with a reference whose side is `width` long.
fn real(scan: &str, given: &[(&str, &str)], reference: &str, width: f64) -> Option<(Import, f64)> {
    let import = import(&folder(std::fs::read(shared(scan)?).unwrap()), given).unwrap();
    let reference = read_array(reference, &std::fs::read(shared(reference)?).unwrap(), None)
        .unwrap()
        .into_dimensionality::<Ix2>()
        .unwrap();
    let side = reference.nrows();
    let mut geometry = import.geometry.clone();
    (geometry.grid, geometry.pixel) = (Grid::new(side, side), width / side as f64);
    let mut image = vec![0.0; side * side];
    geometry.fbp(Filter::Hann, import.sinogram.as_slice().unwrap(), &mut image);
    let likeness = correlation(&image, &reference);
    println!("{scan}: centre {}, correlation {likeness:.4}", centre(&import));
    Some((import, likeness))
}

#[test]
fn the_helsinki_scans_need_no_answers() {
    let Some((full, likeness)) = real(
        "htc2022/htc2022_ta_full.mat",
        &[],
        "htc2022/htc2022_ta_full_recon_fbp.mat",
        512.0 * 0.14832,
    ) else {
        return;
    };
    assert!(likeness >= 0.98);
    assert_eq!((full.geometry.views(), guess(&full, "pitch")), (720, "0.2"));
    assert_eq!(full.geometry.beam, Beam::Fan { source_origin: 410.66, origin_detector: 143.08 });
    assert!(
        (centre(&full) - 279.5).abs() <= 2.0
            && full.guesses.iter().all(|guess| guess.origin != Origin::Assumed)
    );

    let limited = import(
        &folder(std::fs::read(shared("htc2022/htc2022_01a_limited.mat").unwrap()).unwrap()),
        &[],
    )
    .unwrap();
    assert_eq!(limited.geometry.angles_deg.last(), Some(&90.0));
    assert!((centre(&limited) - 279.5).abs() <= 2.0);
}

#[test]
fn real_scans_find_their_centres_and_look_as_they_should() {
    let walnut = |dataset, pitch| {
        vec![
            ("dataset", dataset),
            ("pitch", pitch),
            ("source-origin", "110"),
            ("source-detector", "300"),
        ]
    };
    let walnut_width = 42.0;
    let scans = [
        ("fips-walnut/FullSizeSinograms.mat", walnut("sinogram1200", "0.05"), 1142.1, walnut_width),
        ("fips-walnut/FullSizeSinograms.mat", walnut("sinogram120", "0.05"), 1142.1, walnut_width),
        ("fips-walnut/walnut_sinogram.png", walnut("", "0.35"), 162.7, walnut_width),
        ("tooth/tooth.h5", vec![], 295.8, 560.0),
        ("neutron/sinogram_360_neutron_image.tif", vec![], 245.0, 500.0),
    ];
    for (scan, given, axis, width) in scans {
        let reference = format!("{}/looks-like.png", scan.split('/').next().unwrap());
        let Some((import, likeness)) = real(scan, &given, &reference, width) else { return };
        assert!((centre(&import) - axis).abs() <= 1.0 && likeness > 0.97, "{scan}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_line_imports_a_stack_and_reconstructs_its_slices() {
    let desk = crate::command_line::Desk::new("import");
    for (name, array) in ["tooth.npy", "flat.npy", "dark.npy"].into_iter().zip(counts()) {
        desk.write(name, write_npy(array.view()));
    }
    desk.succeed("import tooth.npy --flat flat.npy --dark dark.npy --binning 2 -o work/scan.toml --preview check.png");
    let text = desk.text("work/scan.toml");
    assert!(
        text.contains("# --binning 2: As given.\nbinning = 2") && text.contains("\"../flat.npy\""),
        "{text}"
    );
    assert_eq!(desk.array("check.png").shape(), [48, 48]);

    desk.succeed("run work/scan.toml --out stack --slices 1:");
    assert_eq!(desk.names("stack"), ["auto.tif", "fbp.tif"]);
    for name in ["stack/auto.tif", "stack/fbp.tif"] {
        // The dense disc lies at (12, 4), on pixels of 2, and is twice as dense in the last slice.
        let stack = desk.array(name);
        assert_eq!(stack.shape(), [2, 48, 48]);
        assert!(
            (stack[[0, 21, 29]] - 0.07).abs() < 0.004 && (stack[[1, 21, 29]] - 0.14).abs() < 0.008,
            "{name}"
        );
    }
    let refused = desk.attempt("run work/scan.toml --out stack --slices 2:9");
    assert!(refused.code == Some(2) && refused.err.contains("slices 0 to 2"), "{}", refused.err);

    desk.write("tooth.toml", "# mine");
    assert_eq!(desk.attempt("import tooth.npy").code, Some(2));
    assert_eq!(desk.attempt("import tooth.npy --out tooth.npy").code, Some(2));
    assert_eq!(desk.text("tooth.toml"), "# mine");
    assert!(desk.attempt("import tooth.npy --beam fan -o -").err.contains("--source-origin"));
}
