//! Stacks, with their flat and dark fields, as instruments store them.

use hdf5_writer::{AttributeBuilder, DatasetBuilder, Hdf5Builder, WriteOptions};

use super::*;

fn hdf5(datasets: Vec<DatasetBuilder>) -> Vec<u8> {
    let plan = datasets.into_iter().fold(Hdf5Builder::new(), Hdf5Builder::dataset).into_plan();
    plan.unwrap().encode(WriteOptions::default()).unwrap()
}

fn dataset(path: &str, shape: &[usize], values: impl IntoIterator<Item = f32>) -> DatasetBuilder {
    let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
    DatasetBuilder::typed_data(path, shape, &values.into_iter().collect::<Vec<_>>()).unwrap()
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

#[cfg(feature = "cli")]
#[test]
fn the_command_line_imports_a_stack_and_reconstructs_its_slices() {
    let desk = crate::support::desk::Desk::new("import");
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

#[test]
fn a_stated_axis_and_shifts_of_the_views_are_named() {
    let file = hdf5(vec![
        dataset("exchange/data", &[120, BINS], half_turn()),
        dataset("exchange/data_shift_x", &[120], (0..120).map(|view| (view % 3) as f32)),
        dataset("detector/x_rotation_axis_pixel_position", &[1], [51.0]),
    ]);
    let notices = import(&folder(file), &[]).unwrap().notices.concat();
    assert!(
        notices.contains("data_shift_x` changes") && notices.contains("pixel_position` places"),
        "{notices}"
    );
}
