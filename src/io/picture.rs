//! PNG and JPEG.

use ndarray::ArrayView2;

/// An 8-bit grey PNG, black at `window.0` and white at `window.1`. NaN is black.
///
/// # Panics
/// If the image is empty.
pub fn write_png(image: ArrayView2<f32>, window: (f32, f32)) -> Vec<u8> {
    let (black, white) = window;
    let greys: Vec<u8> = image
        .iter()
        .map(|value| (255.0 * (value - black) / (white - black)).round() as u8)
        .collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.ncols() as u32, image.nrows() as u32);
    encoder.set_color(png::ColorType::Grayscale);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&greys));
    written.expect("an image with pixels can be written to memory");
    bytes
}
