use super::*;

fn signal<const N: usize>(values: [f32; N]) -> Array {
    Array::collect(Grid::signal(N), values)
}

#[test]
fn arithmetic_matches_values_worked_by_hand_whichever_array_lends_its_storage() {
    let (x, y, z) = (signal([1.0, 2.0]), signal([8.0, -4.0]), signal([2.0, 0.5]));
    let expected = signal([-9.0, 28.0]);
    assert_eq!((3.0 * (&x - &y / &z) + 2.0 - 2.0 * &x).eval(), expected);
    assert_eq!((3.0 * (x.clone() - &y / &z) + 2.0 - 2.0 * &x).eval(), expected);
    assert_eq!((3.0 * (&x - y.clone() / z.clone()) + 2.0 - 2.0 * x.clone()).eval(), expected);
    assert_eq!((3.0 * (&x - &y / z.clone()) + 2.0 + -x.clone() * 2.0).eval(), expected);
    let roots = (&x - y.clone()).zip(z, f32::max).map(f32::sqrt).dot(&x);
    assert_eq!(roots, f64::from(2f32.sqrt()) + 2.0 * f64::from(6f32.sqrt()));
}

#[test]
fn a_step_is_a_number_or_a_diagonal() {
    let x = signal([1.0, 2.0]);
    let (plain, diagonal) = (Step::from(0.5), Step::diagonal(0.5, signal([4.0, 8.0])));
    assert_eq!((&plain * &x).eval(), signal([0.5, 1.0]));
    assert_eq!((x.clone() / (1.0 + &diagonal.recip())).eval(), signal([1.0 / 1.5, 1.6]));
    assert_eq!((plain.largest(), diagonal.largest()), (0.5, 4.0));
}

#[test]
fn sums_cross_blocks_and_keep_double_precision() {
    let n = 100_003;
    let x = Array::collect(Grid::signal(n), (0..n).map(|j| j as f32));
    let n = n as u64;
    assert_eq!((&x + 1.0).sum(), (n * (n + 1) / 2) as f64);
    assert_eq!((2.0 * &x).dot(&x - 1.0), (2 * n * (n - 1) * (n - 2) / 3) as f64);
    assert_eq!((-&x).max_abs(), 100_002.0);

    let mut sum = RunningSum::zeros_like(&signal([0.0]));
    [1e9, 1.0, -1e9].into_iter().for_each(|change| sum += change);
    assert_eq!((&sum + signal([2.0])).eval(), signal([3.0]));
}

#[test]
fn temporaries_come_back_to_the_pool() {
    let pool = Pool::default();
    let mut x = signal([1.0; 10]).copy_to(Some(&pool));
    for _ in 0..5 {
        let gradient = (2.0 * &x).eval();
        x = (&x - 0.25 * gradient).eval();
    }
    assert_eq!((x.values()[0], pool.bytes()), (1.0 / 32.0, 80));
    pool.trim();
    assert_eq!(pool.bytes(), 40);
}

#[test]
fn views_have_the_grids_dimensions() {
    let shape = |grid| Array::filled(grid, 0.0).view().shape().to_vec();
    assert_eq!(shape(Grid::signal(5)), [5]);
    assert_eq!(shape(Grid::new(4, 1)), [4, 1]);
    assert_eq!(shape(Grid::volume(3, 1, 5).to_complex()), [2, 3, 1, 5]);
    assert_eq!(shape(Grid::new(4, 5).with_components(3)), [3, 4, 5]);
    assert!(Array::new(Grid::new(2, 2), vec![0.0; 3]).is_err());
}

#[test]
#[should_panic(expected = "an array of 2 × 3 meets one of 3 × 2")]
fn arrays_on_different_grids_do_not_mix() {
    let _ = (Array::filled(Grid::new(2, 3), 0.0) + Array::filled(Grid::new(3, 2), 0.0)).eval();
}
