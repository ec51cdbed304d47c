//! Each fault is found, mended, recorded with its reason, and left in when the user says so.

use super::*;

const BEAM: f32 = 20_000.0;
const DARK: f32 = 500.0;

/// The readings of a detector, and the frames that come with them.
struct Readings {
    data: Array2<f32>,
    flat: Array2<f32>,
    dark: Array2<f32>,
}

impl Readings {
    fn sound() -> Self {
        let frames =
            |level| Array2::from_shape_fn((8, BINS), |(frame, _)| level + (frame % 2) as f32);
        Self { data: counts() + DARK, flat: frames(BEAM + DARK), dark: frames(DARK) }
    }

    fn files(&self) -> Folder {
        let arrays = [("scan", &self.data), ("flat", &self.flat), ("dark", &self.dark)];
        arrays
            .into_iter()
            .map(|(name, array)| (name.into(), write_npy(array.view()).into()))
            .collect()
    }
}

fn counts() -> Array2<f32> {
    half_turn().mapv(|integral| BEAM * (-integral).exp())
}

fn root_mean_square(found: &Array2<f32>, wanted: &Array2<f32>) -> f32 {
    if found.dim() != wanted.dim() {
        return f32::INFINITY;
    }
    (found - wanted).mapv(|error| error * error).mean().unwrap().sqrt()
}

/// `question` gives the `wanted` sinogram to within the noise, and does not if it is answered with `off`.
#[track_caller]
fn assert_mends(files: &Folder, (question, off): (&str, &str), wanted: &Array2<f32>) -> Import {
    let mut given = vec![("span", "180"), ("endpoint", "false"), ("rings", "0")];
    given.extend(
        ["flat", "dark"]
            .into_iter()
            .filter(|name| files.contains_key(*name))
            .map(|name| (name, name)),
    );
    let mended = import(files, &given).unwrap();
    let error = root_mean_square(&mended.sinogram, wanted);
    assert!(error < 0.004, "{error} after {:#?}", mended.guesses);
    assert_eq!(mended.warnings, [""; 0]);
    assert_ne!(guess(&mended, question), off);
    let recorded = mended.to_toml();
    let table = recorded.split("\n\n").find(|table| table.starts_with("[scan]")).unwrap();
    assert!(table.contains(&format!("# --{question} ")), "{table}");
    assert_repeats(&mended, files);

    given.push((question, off));
    given.extend(
        [("margins", "0"), ("air", "0")].into_iter().filter(|(other, _)| *other != question),
    );
    let unmended = import(files, &given).map(|import| root_mean_square(&import.sinogram, wanted));
    assert!(unmended.as_ref().is_ok_and(|left| *left > 0.008), "{unmended:?}");
    mended
}

fn bare(stored: &Array2<f32>) -> Folder {
    folder(write_npy(stored.view()))
}

#[test]
fn a_sound_scan_is_left_as_it_is() {
    let import = import(&Readings::sound().files(), &[("flat", "flat"), ("dark", "dark")]).unwrap();
    assert!(worst_error(&import.sinogram, &half_turn()) < 1e-3);
    assert_eq!((&import.warnings, &import.notices), (&vec![], &vec![]));
    assert!(import.guesses.iter().all(|guess| guess.origin != Origin::Assumed));
}

#[test]
fn zingers_are_replaced_and_a_wire_is_not() {
    let mut scan = Readings::sound();
    for view in (0..120).step_by(3) {
        scan.data[[view, view * 37 % BINS]] += 1.5 * BEAM;
    }
    assert_mends(&scan.files(), ("zingers", "false"), &half_turn());

    let mut wire = half_turn();
    for view in 0..120 {
        let place = CENTRE + 35.0 * (1.5 * view as f64).to_radians().cos();
        wire[[view, place.round() as usize]] += 1.0;
    }
    assert_eq!(guess(&import(&bare(&wire), &[]).unwrap(), "zingers"), "false");
}

#[test]
fn zingers_in_the_fields_are_left_out() {
    let mut scan = Readings::sound();
    scan.flat[[2, 30]] += 2.0 * BEAM;
    scan.dark[[5, 60]] += BEAM;
    assert_mends(&scan.files(), ("field-zingers", "false"), &half_turn());
}

#[test]
fn darks_with_beam_and_flats_without_it_are_left_out() {
    let mut scan = Readings::sound();
    scan.dark.slice_mut(s![..3, ..]).fill(0.3 * BEAM);
    let mended = import(&scan.files(), &[("flat", "flat"), ("dark", "dark")]).unwrap();
    assert_eq!(guess(&mended, "skip-darks"), "0:3");
    assert!(worst_error(&mended.sinogram, &half_turn()) < 1e-3);
    assert_repeats(&mended, &scan.files());

    let mut scan = Readings::sound();
    scan.flat.row_mut(6).fill(DARK);
    assert_eq!(
        guess(&assert_mends(&scan.files(), ("skip-flats", "none"), &half_turn()), "skip-flats"),
        "6"
    );
}

#[test]
fn lost_frames_are_left_out_with_their_angles() {
    let mut scan = Readings::sound();
    scan.data.slice_mut(s![40..43, ..]).fill(DARK + 3.0);
    let kept: Vec<usize> = (0..40).chain(43..120).collect();
    let mended =
        assert_mends(&scan.files(), ("skip-views", "none"), &half_turn().select(Axis(0), &kept));
    assert_eq!(mended.geometry.angles_deg[39..41], [58.5, 64.5]);
}

#[test]
fn the_air_is_brought_to_zero() {
    let mut fading = Readings::sound();
    let strength = Array2::from_shape_fn((120, 1), |(view, _)| 1.0 - view as f32 / 400.0);
    fading.data = counts() * strength + DARK;
    assert_mends(&fading.files(), ("margins", "0"), &half_turn());

    let mut longer_flats = Readings::sound();
    longer_flats.flat += BEAM;
    let level: f64 = guess(&assert_mends(&longer_flats.files(), ("air", "0"), &half_turn()), "air")
        .parse()
        .unwrap();
    assert!((level - 2f64.ln()).abs() < 1e-3);

    for offset in [0.4, -3.0] {
        assert_mends(&bare(&(half_turn() + offset)), ("air", "0"), &half_turn());
    }
    let profile =
        Array2::from_shape_fn((1, BINS), |(_, bin)| (-((bin as f32 - 44.0) / 80.0).powi(2)).exp());
    assert_mends(&bare(&(counts() * profile)), ("air", "0"), &half_turn());
}

#[test]
fn padded_wrapped_and_negated_numbers_are_read_as_meant() {
    let mut padded = Array2::zeros((120, BINS + 11));
    padded.slice_mut(s![.., 7..7 + BINS]).assign(&counts());
    let mended = assert_mends(&bare(&padded), ("padding", "0"), &half_turn());
    assert!((centre(&mended) - 7.0 - CENTRE).abs() < 0.25);

    let wrapped = counts().mapv(|count| f32::from((2.5 * count) as u16 as i16));
    assert_mends(&bare(&wrapped), ("unsigned", "false"), &half_turn());
    assert_mends(&bare(&-half_turn()), ("negate", "false"), &half_turn());
}

#[test]
fn views_in_any_order_and_unit_are_sorted() {
    let golden: Vec<f64> =
        (0..150).map(|view| f64::from(view) * 180.0 * 0.618_033_988_75).collect();
    let interlaced =
        (0..150).map(|view| f64::from(view) * 12.0 + f64::from(view / 30) * 2.4).collect();
    for angles in [golden, interlaced] {
        let files = bare(&discs(&angles, Beam::Parallel));
        let radians: Vec<String> =
            angles.iter().map(|angle| angle.to_radians().to_string()).collect();
        let sorted = import(&files, &[("angles", &radians.join(" "))]).unwrap();
        assert_eq!((guess(&sorted, "angle-unit"), &sorted.warnings), ("radians", &vec![]));
        assert!(sorted.geometry.angles_deg.is_sorted());
        let wanted = discs(&sorted.geometry.angles_deg, Beam::Parallel);
        assert!(worst_error(&sorted.sinogram, &wanted) < 0.02);
        assert_repeats(&sorted, &files);

        let left =
            import(&files, &[("angles", &radians.join(" ")), ("sort-views", "false")]).unwrap();
        assert!((left.geometry.angles_deg[149] - angles[149]).abs() < 0.01);
    }
}

#[test]
fn an_axis_near_the_edge_is_found_and_the_image_holds_the_whole_object() {
    let full_turn = discs(&Geometry::even_angles(180, 360.0), Beam::Parallel);
    let import = import(&bare(&full_turn.slice(s![.., 46..]).to_owned()), &[]).unwrap();
    assert!((centre(&import) - (CENTRE - 46.0)).abs() < 0.25, "{}", centre(&import));
    assert!(import.geometry.grid.rows >= 2 * (BINS - 53) && import.warnings.is_empty());
}

#[test]
fn views_that_jump_are_aligned() {
    let jump = |view: usize| (view * 7 % 11) as isize - 5;
    let still = half_turn();
    let jumping = Array2::from_shape_fn(still.dim(), |(view, bin)| {
        still[[view, bin.saturating_add_signed(-jump(view)).min(BINS - 1)]]
    });
    let files = bare(&jumping);
    let aligned = import(&files, &[("span", "180")]).unwrap();
    // Where the object lay is unknown, so what is left of the jumps need only be smooth.
    let shifts = aligned.experiment.scan.as_ref().unwrap().shifts.clone().unwrap();
    let left: Vec<f64> = (0..120).map(|view| shifts[view] - jump(view) as f64).collect();
    assert!(left.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.4), "{left:?}");
    assert_eq!(aligned.warnings, [""; 0]);
    assert_repeats(&aligned, &files);

    let left = import(&files, &[("span", "180"), ("align", "false")]).unwrap();
    assert!(left.warnings.concat().contains("`align`"));
}
