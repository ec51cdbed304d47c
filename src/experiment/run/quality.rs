//! PSNR and SSIM against a known truth, as scikit-image defines them with the truth's range.

use crate::array::{Axis, Grid};
use crate::vector::{self, distance};

/// The side of SSIM's uniform window.
const WINDOW: usize = 7;
/// An exact image has this PSNR, so that it can be drawn.
const BEST_PSNR: f64 = 150.0;

pub(super) struct Quality {
    axes: Vec<Axis>,
    /// The truth, less its least value and over its range. Variances then keep their digits in `f32`.
    truth: Vec<f32>,
    least: f32,
    range: f32,
    /// The window means of the truth and of its square.
    truth_means: [Vec<f32>; 2],
    x: Vec<f32>,
    product: Vec<f32>,
    means: [Vec<f32>; 3],
}

impl Quality {
    pub fn new(grid: Grid, truth: Vec<f32>) -> Self {
        Self::within(grid, span(&truth), truth)
    }

    fn within(grid: Grid, (least, range): (f32, f32), mut truth: Vec<f32>) -> Self {
        let axes: Vec<Axis> = grid.axes().collect();
        truth.iter_mut().for_each(|t| *t = (*t - least) / range);
        let mut product: Vec<f32> = truth.iter().map(|t| t * t).collect();
        let mut truth_means = [Vec::new(), Vec::new()];
        window_means(&axes, &product, &mut truth_means[1]);
        window_means(&axes, &truth, &mut truth_means[0]);
        product.fill(0.0);
        Self {
            axes,
            x: product.clone(),
            truth,
            least,
            range,
            truth_means,
            product,
            means: Default::default(),
        }
    }

    /// (PSNR in dB, SSIM)
    pub fn measure(&mut self, image: &[f32]) -> (f64, f64) {
        let Self { axes, truth, least, range, truth_means, x, product, means } = self;
        x.iter_mut().zip(image).for_each(|(x, pixel)| *x = (pixel - *least) / *range);
        let psnr = -20.0 * (distance(x, truth) / (x.len() as f64).sqrt()).log10();

        window_means(axes, x, &mut means[0]);
        for (other, means) in [&*x, &*truth].into_iter().zip(&mut means[1..]) {
            product
                .iter_mut()
                .zip(x.iter().zip(other))
                .for_each(|(product, (x, other))| *product = x * other);
            window_means(axes, product, means);
        }
        let count = window_size(axes);
        let (unbiased, offset) = (count / (count - 1.0).max(1.0), *least / *range);
        let len = means[0].len();
        let ([a, aa, ab], [b, bb]) =
            (means.each_ref().map(|m| &m[..len]), truth_means.each_ref().map(|m| &m[..len]));
        for (j, similarity) in product[..len].iter_mut().enumerate() {
            let (variances, covariance) =
                ((aa[j] - a[j] * a[j] + bb[j] - b[j] * b[j]).max(0.0), ab[j] - a[j] * b[j]);
            let (a, b) = (a[j] + offset, b[j] + offset);
            let brightness = (2.0 * a * b + 1e-4) / (a * a + b * b + 1e-4);
            *similarity =
                brightness * ((2.0 * unbiased * covariance + 9e-4) / (unbiased * variances + 9e-4));
        }
        (psnr.min(BEST_PSNR), (vector::sum(&product[..len]) / len as f64).clamp(-1.0, 1.0))
    }
}

/// The truth's least value, and its range.
fn span(truth: &[f32]) -> (f32, f32) {
    let [least, most] = <[f64; 2]>::from(vector::range(truth)).map(|end| end as f32);
    (least, [most - least, most.abs(), 1.0].into_iter().find(|&range| range > 0.0).unwrap_or(1.0))
}

/// [`Quality::measure`] with no volume stored. SSIM has only the windows about a few evenly spread slices.
pub(super) fn of_large(grid: Grid, truth: &[f32], image: &[f32]) -> (f64, f64) {
    const SLABS: usize = 8;
    let (span, slab) = (span(truth), Grid { slices: grid.slices.min(WINDOW), ..grid });
    let similarity = |index: usize| {
        let first = (grid.slices - slab.slices + 1) * (2 * index + 1) / (2 * SLABS);
        let own =
            first * grid.rows * grid.columns..(first + slab.slices) * grid.rows * grid.columns;
        Quality::within(slab, span, truth[own.clone()].to_vec()).measure(&image[own]).1
    };
    let error = distance(image, truth) / f64::from(span.1) / (truth.len() as f64).sqrt();
    ((-20.0 * error.log10()).min(BEST_PSNR), (0..SLABS).map(similarity).sum::<f64>() / SLABS as f64)
}

fn window_size(axes: &[Axis]) -> f32 {
    axes.iter().map(|axis| WINDOW.min(axis.len)).product::<usize>() as f32
}

/// The mean of each window that lies wholly inside the image.
fn window_means(axes: &[Axis], x: &[f32], out: &mut Vec<f32>) {
    out.resize(axes.iter().map(positions).product(), 0.0);
    window_sums(axes, x, window_size(axes).recip(), out);
}

fn positions(axis: &Axis) -> usize {
    axis.len.saturating_sub(WINDOW) + 1
}

/// Sums along the first axis, one position at a time so that the sums stay in the cache, and then along the others.
fn window_sums(axes: &[Axis], x: &[f32], share: f32, out: &mut [f32]) {
    let (Axis { len, stride }, others) = (axes[0], &axes[1..]);
    if others.is_empty() {
        return sum_shifts(x, stride, WINDOW.min(len), share, out);
    }
    let mut sums = vec![0.0; stride];
    for (position, out) in out.chunks_exact_mut(out.len() / positions(&axes[0])).enumerate() {
        sum_shifts(&x[position * stride..], stride, WINDOW.min(len), 1.0, &mut sums);
        window_sums(others, &sums, share, out);
    }
}

/// out ← share · Σ x shifted by 0, stride, …, `count` terms in all.
fn sum_shifts(x: &[f32], stride: usize, count: usize, share: f32, out: &mut [f32]) {
    let term = |shift: usize| if shift < count { (share, &x[shift * stride..]) } else { (0.0, x) };
    vector::set::<WINDOW>(out, std::array::from_fn(term));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shifted_chequerboard_has_the_figures_of_the_formulas() {
        // One window: 25 ones and 24 zeros. A shift leaves the structure term at 1.
        let truth: Vec<f32> = (0..49).map(|j| f32::from(j % 2 == 0)).collect();
        let shifted: Vec<f32> = truth.iter().map(|t| t + 0.1).collect();
        let (psnr, ssim) = Quality::new(Grid::new(7, 7), truth).measure(&shifted);
        let (a, b) = (25.0 / 49.0, 25.0 / 49.0 + 0.1);
        assert!((psnr - 20.0).abs() < 1e-4);
        assert!((ssim - (2.0 * a * b + 1e-4) / (a * a + b * b + 1e-4)).abs() < 1e-5);
    }

    #[test]
    fn windows_run_along_every_axis_of_a_volume() {
        // The mean of a ramp over a window is its value at the window's middle.
        let (axes, mut means) = (Vec::from_iter(Grid::volume(8, 7, 9).axes()), Vec::new());
        window_means(&axes, &Vec::from_iter((0..8 * 7 * 9).map(|j| j as f32)), &mut means);
        let middles = [219.0, 220.0, 221.0, 282.0, 283.0, 284.0];
        assert!(means.len() == 6 && distance(&means, &middles) < 1e-3, "{means:?}");
    }

    #[test]
    fn halved_contrast_lowers_the_structure_term() {
        let truth = vec![-0.5, 0.5, -0.5, 0.5];
        let (_, ssim) = Quality::new(Grid::signal(4), truth).measure(&[-0.25, 0.25, -0.25, 0.25]);
        let (variance, halved, covariance) = (1.0 / 3.0, 1.0 / 12.0, 1.0 / 6.0);
        assert!((ssim - (2.0 * covariance + 9e-4) / (variance + halved + 9e-4)).abs() < 1e-5);
    }
}
