//! Joseph's projector as the definition reads, in `f64`: the twin that the kernels are tested against.

use crate::operator::geometry::{Geometry, sin_cos_deg};

/// Calls `visit(ray, pixel, weight)` for each entry of the matrix that can be nonzero.
fn for_each_entry(geometry: &Geometry, mut visit: impl FnMut(usize, usize, f64)) {
    let (rows, columns) = (geometry.grid.rows, geometry.grid.columns);
    for (view, &angle) in geometry.angles_deg.iter().enumerate() {
        let direction = sin_cos_deg(angle);
        for bin in 0..geometry.bins {
            let ray = geometry.ray(direction, bin);
            let steep = ray.down.abs() >= ray.across.abs();
            let (lines, cells, line_0, cell_0, slope) = match steep {
                true => (rows, columns, ray.row, ray.column, ray.across / ray.down),
                false => (columns, rows, ray.column, ray.row, ray.down / ray.across),
            };
            let length = geometry.pixel * slope.hypot(1.0);
            for line in 0..lines {
                let position = cell_0 + (line as f64 - line_0) * slope;
                let left = position.floor();
                for (cell, share) in
                    [(left, 1.0 - (position - left)), (left + 1.0, position - left)]
                {
                    if cell >= 0.0 && cell < cells as f64 {
                        let (row, column) =
                            if steep { (line, cell as usize) } else { (cell as usize, line) };
                        visit(view * geometry.bins + bin, row * columns + column, share * length);
                    }
                }
            }
        }
    }
}

pub(super) fn forward(geometry: &Geometry, image: &[f32]) -> Vec<f32> {
    let mut data = vec![0.0; geometry.views() * geometry.bins];
    for_each_entry(geometry, |ray, pixel, weight| data[ray] += weight * f64::from(image[pixel]));
    data.iter().map(|&sum| sum as f32).collect()
}

pub(super) fn adjoint(geometry: &Geometry, data: &[f32]) -> Vec<f32> {
    let mut image = vec![0.0; geometry.grid.pixels()];
    for_each_entry(geometry, |ray, pixel, weight| image[pixel] += weight * f64::from(data[ray]));
    image.iter().map(|&sum| sum as f32).collect()
}
