//! Joseph's projector in a volume as the definition reads, in `f64`: the kernels' twin.

use crate::operator::geometry::Geometry;

/// Calls `visit(ray, voxel, weight)` for each entry of the matrix that can be nonzero.
fn for_each_entry(geometry: &Geometry, mut visit: impl FnMut(usize, usize, f64)) {
    let (sides, size, per_view) =
        (geometry.grid.sides(), geometry.voxel(), geometry.detector_rows * geometry.bins);
    for ray in 0..geometry.views() * per_view {
        let pose = geometry.pose(ray / per_view);
        let (end, direction) = pose.ray(ray % per_view / geometry.bins, ray % geometry.bins);
        let faster = |a: &usize, b: &usize| direction[*a].abs().total_cmp(&direction[*b].abs());
        let main = [0, 2, 1].into_iter().max_by(faster).unwrap();
        let step = direction.map(|part| part / direction[main]);
        let length = (0..3).map(|axis| (step[axis] * size[axis]).powi(2)).sum::<f64>().sqrt();
        for (plane, corner) in
            (0..sides[main]).flat_map(|plane| (0..4).map(move |corner| (plane, corner)))
        {
            let (mut index, mut weight) = ([plane as f64; 3], length);
            for (axis, side) in [((main + 1) % 3, corner / 2), ((main + 2) % 3, corner % 2)] {
                let at = end[axis] + (plane as f64 - end[main]) * step[axis];
                index[axis] = at.floor() + f64::from(side);
                weight *= 1.0 - (at - index[axis]).abs();
            }
            if (0..3).all(|axis| (0.0..sides[axis] as f64).contains(&index[axis])) {
                let [slice, row, column] = index.map(|index| index as usize);
                visit(ray, (slice * sides[1] + row) * sides[2] + column, weight);
            }
        }
    }
}

/// The projection of the volume, and the backprojection of the data.
pub(super) fn pair(geometry: &Geometry, volume: &[f32], data: &[f32]) -> [Vec<f32>; 2] {
    let (mut projected, mut back) = (vec![0.0; data.len()], vec![0.0; volume.len()]);
    for_each_entry(geometry, |ray, voxel, weight| {
        projected[ray] += weight * f64::from(volume[voxel]);
        back[voxel] += weight * f64::from(data[ray]);
    });
    [projected, back].map(|sums| sums.iter().map(|&sum| sum as f32).collect())
}
