//! Public scans, where the shared data is at hand.

use super::*;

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
fn real(scan: &str, given: &[(&str, &str)], reference: &str, width: f64) -> (Import, f64) {
    let import = import(&folder(std::fs::read(shared(scan)).unwrap()), given).unwrap();
    let reference = read_array(reference, &std::fs::read(shared(reference)).unwrap(), None)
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
    (import, likeness)
}

#[test]
#[cfg_attr(not(shared_data), ignore = "../shared/data is absent")]
fn the_helsinki_scans_need_no_answers() {
    let (full, likeness) = real(
        "htc2022/htc2022_ta_full.mat",
        &[],
        "htc2022/htc2022_ta_full_recon_fbp.mat",
        512.0 * 0.14832,
    );
    assert!(likeness >= 0.98);
    assert_eq!((full.geometry.views(), guess(&full, "pitch")), (720, "0.2"));
    assert_eq!(full.geometry.beam, Beam::Fan { source_origin: 410.66, origin_detector: 143.08 });
    assert!(
        (centre(&full) - 279.5).abs() <= 2.0
            && full.guesses.iter().all(|guess| guess.origin != Origin::Assumed)
    );

    let limited =
        import(&folder(std::fs::read(shared("htc2022/htc2022_01a_limited.mat")).unwrap()), &[])
            .unwrap();
    assert_eq!(limited.geometry.angles_deg.last(), Some(&90.0));
    assert!((centre(&limited) - 279.5).abs() <= 2.0);
}

#[test]
#[cfg_attr(not(shared_data), ignore = "../shared/data is absent")]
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
        let (import, likeness) = real(scan, &given, &reference, width);
        assert!((centre(&import) - axis).abs() <= 1.0 && likeness > 0.97, "{scan}");
        let doubts = import.guesses.iter().filter(|guess| guess.origin == Origin::Assumed).count();
        assert_eq!((import.warnings, doubts), (vec![], 0), "{scan}");
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "../shared/data is absent")]
fn the_needle_of_a_tilt_series_shows_its_layers() {
    let files = folder(std::fs::read(shared("haadf-tilt/HAADF.mrc")).unwrap());
    let aligned = import(&files, &[]).unwrap();
    assert_eq!([guess(&aligned, "axes"), guess(&aligned, "align")], ["view-bin-slice", "true"]);
    assert_eq!(aligned.warnings, [""; 0]);
    let core = |slice: usize| {
        let mut experiment = aligned.experiment.clone();
        experiment.scan.as_mut().unwrap().slice = Some(slice);
        let data = Workbench::default().prepare(&experiment, &files).unwrap().data.clone();
        let mut image = Array2::zeros((256, 256));
        aligned.geometry.fbp(Filter::Hann, data.as_slice().unwrap(), image.as_slice_mut().unwrap());
        image.slice(s![122..146, 122..146]).mean().unwrap()
    };
    // In the pictures, dim and bright layers take turns about every 17 pixels.
    let layers = [95, 113, 131, 148, 166].map(core);
    for (dim, bright) in [(0, 1), (2, 1), (2, 3), (4, 3)] {
        assert!(layers[bright] > 1.1 * layers[dim], "{layers:?}");
    }
}
