//! What a bare sinogram tells about its scanner.

use super::*;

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

#[test]
fn a_step_in_degrees_that_is_nearly_a_golden_angle_in_radians_stays_in_degrees() {
    let angles: Vec<f64> = (0..150).map(|view| 17.123 + 1.2 * f64::from(view)).collect();
    let listed: Vec<String> = angles.iter().map(f64::to_string).collect();
    let files = folder(write_npy(discs(&angles, Beam::Parallel).view()));
    assert_eq!(
        guess(&import(&files, &[("angles", &listed.join(" "))]).unwrap(), "angle-unit"),
        "degrees"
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
