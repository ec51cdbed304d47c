//! A wrong answer or a fault that is left in never passes in silence.

use super::*;

fn warnings(stored: &Array2<f32>, given: &[(&str, &str)]) -> String {
    import(&folder(write_npy(stored.view())), given).unwrap().warnings.concat()
}

#[test]
fn a_wrong_geometry_does_not_reproject() {
    assert_eq!(warnings(&half_turn(), &[]), "");
    let full_turn = discs(&Geometry::even_angles(120, 360.0), Beam::Parallel);
    for (stored, wrong) in [(half_turn(), ("span", "360")), (full_turn, ("centre", "47"))] {
        assert!(warnings(&stored, &[wrong]).contains("No image explains these views"), "{wrong:?}");
    }
}

#[test]
fn glowing_air_a_changing_mass_and_a_blank_scan_are_named() {
    assert!(warnings(&(half_turn() + 0.3), &[("air", "0")]).contains("The air is near 0.3"));
    let mut swelling = half_turn();
    swelling.slice_mut(s![60.., ..]).mapv_inplace(|value| 1.4 * value);
    assert!(warnings(&swelling, &[]).contains("do not hold the same mass"));
    assert!(
        warnings(&-half_turn(), &[("negate", "false"), ("air", "0")]).contains("mostly negative")
    );
    assert!(warnings(&half_turn().slice(s![.., ..20]).to_owned(), &[]).contains("No object shows"));
}

#[test]
fn an_object_wider_than_the_detector_is_named_and_given_room() {
    let files = folder(write_npy(half_turn().slice(s![.., 36..68])));
    let roomy = import(&files, &[("span", "180")]).unwrap();
    assert!(roomy.warnings.concat().contains("wider than the detector"));
    assert!(roomy.geometry.grid.rows >= 44, "the large disc is 44 bins wide");
    assert_repeats(&roomy, &files);
    let tight = import(&files, &[("span", "180"), ("overhang", "1")]).unwrap();
    assert!(tight.geometry.grid.rows <= 33 && tight.warnings.concat().contains("`overhang`"));
}

#[test]
fn an_unusual_range_is_fitted_and_marked() {
    for span in [200.0, 250.0] {
        let stored = discs(&Geometry::even_angles(140, span), Beam::Parallel);
        let import = import(&folder(write_npy(stored.view())), &[]).unwrap();
        let found = import.guesses.iter().find(|guess| guess.question == Question::Span).unwrap();
        assert_eq!(found.origin, Origin::Assumed);
        assert!((found.value.parse::<f64>().unwrap() / span - 1.0).abs() < 0.04, "{found}");
    }
}
