//! From readings to line integrals.

use super::*;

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
