//! A user's own object: brush strokes, or a picture fitted to the grid.

use ndarray::{Array2, ArrayView2, ArrayView3, ArrayViewMut2, Axis, s};

use super::canvas::{Point, limb};

type Segment = [Point; 2];

/// One brush stroke, in thousandths of the image, so that it suits any size and fits in a link.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stroke {
    /// What it paints: 0 erases.
    pub value: f64,
    /// The brush's diameter, in thousandths of the image's width.
    pub width: u16,
    /// x₀, y₀, x₁, y₁, …, from (0, 0) at the top left to (1000, 1000) at the bottom right.
    pub path: Vec<u16>,
}

impl Stroke {
    /// A brush of this value and width, with no points yet.
    pub fn new(value: f64, width: u16) -> Self {
        Self { value, width, path: Vec::new() }
    }

    /// The segments between its points, in pixels. A single point is a dot.
    fn segments(&self, rows: usize, columns: usize) -> impl Iterator<Item = Segment> {
        let place = move |&[x, y]: &[u16; 2]| {
            (f64::from(x) * columns as f64 / 1e3, f64::from(y) * rows as f64 / 1e3)
        };
        let points = self.path.as_chunks().0;
        points
            .iter()
            .zip(points.iter().skip(1).chain(points.last()))
            .map(move |(from, to)| [place(from), place(to)])
    }

    fn radius(&self, columns: usize) -> f64 {
        f64::from(self.width) * columns as f64 / 2e3
    }

    /// The pixels that painting it visits, at most.
    pub(crate) fn work(&self, rows: usize, columns: usize) -> f64 {
        let brush = 2.0 * self.radius(columns) + 3.0;
        let extent = |a: f64, b: f64, size: usize| ((a - b).abs() + brush).min(size as f64);
        let boxes = self
            .segments(rows, columns)
            .map(|[a, b]| extent(a.0, b.0, columns) * extent(a.1, b.1, rows));
        2.0 * boxes.sum::<f64>()
    }
}

/// Paints the strokes over the image, in order, with anti-aliased edges.
pub(crate) fn paint(mut image: ArrayViewMut2<f32>, strokes: &[Stroke]) {
    let (rows, columns) = image.dim();
    let mut coverage = Array2::<f32>::zeros((rows, columns));
    for stroke in strokes {
        let radius = stroke.radius(columns);
        let near = |a: f64, b: f64, size: usize| {
            (a.min(b) - radius - 1.0) as usize..size.min((a.max(b) + radius + 2.0) as usize)
        };
        let visit = |action: &mut dyn FnMut((usize, usize), Segment)| {
            for segment @ [from, to] in stroke.segments(rows, columns) {
                for row in near(from.1, to.1, rows) {
                    near(from.0, to.0, columns).for_each(|column| action((row, column), segment));
                }
            }
        };
        // Coverage comes first, so that an edge is not painted again by each segment that touches it.
        visit(&mut |(row, column), [from, to]| {
            let distance =
                limb((column as f64 + 0.5, row as f64 + 0.5), from, to, (radius, radius));
            let share = &mut coverage[(row, column)];
            *share = share.max((0.5 - distance).min(1.0) as f32);
        });
        visit(&mut |pixel, _| {
            image[pixel] +=
                std::mem::take(&mut coverage[pixel]) * (stroke.value as f32 - image[pixel]);
        });
    }
}

/// [`fit`] of each slice, with the slices stretched to their new number, and one under another.
pub(crate) fn fit_volume(
    volume: ArrayView3<f32>,
    [slices, rows, columns]: [usize; 3],
) -> Array2<f32> {
    let (mut stack, count) =
        (Array2::zeros((slices * rows, columns)), volume.len_of(Axis(0)) as u64);
    for (index, mut slice) in (0..).zip(stack.axis_chunks_iter_mut(Axis(0), rows)) {
        // In units that make both kinds of slice a whole number thick.
        let (from, to, thickness) = (index * count, (index + 1) * count, slices as u64);
        for source in from / thickness..to.div_ceil(thickness) {
            let shared = to.min((source + 1) * thickness) - from.max(source * thickness);
            slice.scaled_add(
                shared as f32 / count as f32,
                &fit(volume.index_axis(Axis(0), source as usize), rows, columns),
            );
        }
    }
    stack
}

/// Crops a picture about its centre to the shape of the grid, and averages it over each pixel.
pub(crate) fn fit(picture: ArrayView2<f32>, rows: usize, columns: usize) -> Array2<f32> {
    if picture.dim() == (rows, columns) {
        return picture.as_standard_layout().into_owned();
    }
    let zoom = (picture.nrows() as f64 / rows as f64).min(picture.ncols() as f64 / columns as f64);
    let resample = |source: ArrayView2<f32>, count: usize| {
        let size = source.nrows() as f64;
        let mut result = Array2::zeros((count, source.ncols()));
        for (index, mut line) in result.outer_iter_mut().enumerate() {
            // A window at least one source pixel wide interpolates where it cannot average.
            let centre = size / 2.0 + (index as f64 + 0.5 - count as f64 / 2.0) * zoom;
            let (from, to) =
                ((centre - zoom.max(1.0) / 2.0).max(0.0), (centre + zoom.max(1.0) / 2.0).min(size));
            for row in from as usize..to.ceil() as usize {
                let overlap = to.min(row as f64 + 1.0) - from.max(row as f64);
                line.scaled_add((overlap / (to - from)) as f32, &source.slice(s![row, ..]));
            }
        }
        result
    };
    resample(resample(picture, rows).t(), columns).t().as_standard_layout().into_owned()
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn a_stroke_covers_the_area_of_its_capsule_however_it_is_cut_up() {
        for path in [vec![200, 300, 800, 300], vec![200, 300, 400, 300, 410, 300, 800, 300]] {
            let mut image = Array2::zeros((100, 100));
            paint(image.view_mut(), &[Stroke { value: 0.5, width: 105, path }]);
            let area = 60.0 * 10.5 + std::f32::consts::PI * 5.25 * 5.25;
            assert!((image.sum() / (0.5 * area) - 1.0).abs() < 2e-3, "{}", image.sum());
            assert_eq!((image[(30, 50)], image[(70, 50)]), (0.5, 0.0));
        }
    }

    #[test]
    fn a_wide_picture_is_cropped_and_averaged() {
        let picture = array![[9.0, 1.0, 2.0, 5.0, 5.0, 9.0], [9.0, 3.0, 6.0, 7.0, 7.0, 9.0]];
        assert_eq!(fit(picture.view(), 1, 2), array![[3.0, 6.0]]);
    }
}
