//! Writing a volume with the size of its voxels. `voxel` has their sides along slices, rows and columns.

use ndarray::ArrayView3;

use super::unit::LengthUnit;
use crate::Choice;

fn push_values(bytes: &mut Vec<u8>, volume: ArrayView3<f32>) {
    bytes.reserve(4 * volume.len());
    for row in volume.rows() {
        bytes.extend(row.iter().flat_map(|value| value.to_le_bytes()));
    }
}

/// A TIFF stack of `float32` that ImageJ opens with its scale.
///
/// ImageJ reads only the first directory, and takes all slices to follow each other, which the
/// `tiff` crate's encoder cannot arrange. Past 4 GB only that directory is written, as ImageJ does.
pub fn write_imagej(volume: ArrayView3<f32>, voxel: [f64; 3], unit: Option<LengthUnit>) -> Vec<u8> {
    const TAGS: usize = 13;
    const DIRECTORY: usize = 2 + 12 * TAGS + 4;
    let [ascii, short, long, rational] = [2u16, 3, 4, 5];
    let (slices, rows, columns) = volume.dim();
    let unit = match unit {
        Some(LengthUnit::Micrometre) => "micron",
        Some(unit) => unit.name(),
        None => "unit",
    };
    let text = format!(
        "ImageJ=1.54f\nimages={slices}\nslices={slices}\nunit={unit}\nspacing={}\nloop=false\n\0",
        voxel[0]
    );
    let (scales, description) = (8 + DIRECTORY, 8 + DIRECTORY + 16);
    let (first_value, page) = ((description + text.len()).next_multiple_of(8), 4 * rows * columns);
    let end = first_value + slices * page;
    let pages = if u32::try_from(end + slices * DIRECTORY).is_ok() { slices } else { 1 };
    let directory = |slice: usize| {
        let tags: [(u16, u16, usize, usize); TAGS] = [
            (256, long, 1, columns),
            (257, long, 1, rows),
            (258, short, 1, 32),
            (259, short, 1, 1),
            (262, short, 1, 1),
            (270, ascii, text.len(), description),
            (273, long, 1, first_value + slice * page),
            (278, long, 1, rows),
            (279, long, 1, page),
            (282, rational, 1, scales),
            (283, rational, 1, scales + 8),
            (296, short, 1, 1),
            (339, short, 1, 3),
        ];
        let mut bytes = (TAGS as u16).to_le_bytes().to_vec();
        for (tag, kind, count, value) in tags {
            bytes.extend([tag, kind].map(u16::to_le_bytes).as_flattened());
            bytes.extend([count as u32, value as u32].map(u32::to_le_bytes).as_flattened());
        }
        let next = if slice + 1 < pages { end + slice * DIRECTORY } else { 0 };
        bytes.into_iter().chain((next as u32).to_le_bytes())
    };
    let mut bytes = Vec::with_capacity(end + pages * DIRECTORY);
    bytes.extend(b"II*\0\x08\0\0\0".iter().copied().chain(directory(0)));
    for side in [voxel[2], voxel[1]] {
        // Pixels per unit, as a fraction whose larger part is 10⁹.
        let fraction = if side < 1.0 { [1e9, 1e9 * side] } else { [1e9 / side, 1e9] };
        bytes
            .extend(fraction.map(|part| (part.round() as u32).max(1).to_le_bytes()).as_flattened());
    }
    bytes.extend(text.as_bytes());
    bytes.resize(first_value, 0);
    push_values(&mut bytes, volume);
    bytes.extend((1..pages).flat_map(directory));
    bytes
}

/// A NIfTI-1 file of `float32`, centred on the origin, with row 0 at +y.
pub fn write_nifti(volume: ArrayView3<f32>, voxel: [f64; 3], unit: Option<LengthUnit>) -> Vec<u8> {
    let (code, scale) = match unit {
        None => (0, 1.0),
        Some(LengthUnit::Metre) => (1, 1.0),
        Some(LengthUnit::Centimetre) => (2, 10.0),
        Some(LengthUnit::Millimetre) => (2, 1.0),
        Some(LengthUnit::Micrometre) => (3, 1.0),
        Some(LengthUnit::Nanometre) => (3, 1e-3),
    };
    let ((slices, rows, columns), [dz, dy, dx]) =
        (volume.dim(), voxel.map(|side| (side * scale) as f32));
    let [x, y, z] = [(columns, -dx), (rows, dy), (slices, -dz)]
        .map(|(count, side)| side * (count as f32 - 1.0) / 2.0);
    let mut bytes = vec![0; 352];
    let mut put = |at: usize, field: &[u8]| bytes[at..][..field.len()].copy_from_slice(field);
    let shorts = |values: &[usize]| {
        Vec::from_iter(values.iter().flat_map(|&value| (value as u16).to_le_bytes()))
    };
    let floats =
        |values: &[f32]| Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    put(0, &348u32.to_le_bytes());
    put(40, &shorts(&[3, columns, rows, slices, 1, 1, 1, 1]));
    // The type and its bits; the handedness and the sides; where the values start, and their slope.
    put(70, &shorts(&[16, 32]));
    put(76, &floats(&[-1.0, dx, dy, dz, 1.0, 1.0, 1.0, 1.0, 352.0, 1.0]));
    put(123, &[code]);
    // The same placement twice: as half a turn about x, and as a matrix.
    put(252, &shorts(&[1, 1]));
    put(256, &floats(&[1.0, 0.0, 0.0, x, y, z]));
    put(280, &floats(&[dx, 0.0, 0.0, x, 0.0, -dy, 0.0, y, 0.0, 0.0, dz, z]));
    put(344, b"n+1\0");
    push_values(&mut bytes, volume);
    bytes
}
