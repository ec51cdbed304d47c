//! PNG and JPEG.

use ndarray::{ArrayD, ArrayView2, Axis};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::limits::{check_inflation, check_shape, damaged};
use super::number::{Format, Number, unsigned};
use super::source::{Source, Window};
use crate::{Error, Result};

const MAX_JPEG_BYTES: usize = 1 << 28;

pub(super) const PNG: &[u8] = b"\x89PNG";
pub(super) const JPEG: &[u8] = b"\xFF\xD8\xFF";

/// Whether a file's values are shades, with no unit of their own.
pub(crate) fn is_photograph(file: &dyn Source) -> bool {
    let mut head = [0; 4];
    file.read_at(0, &mut head).is_ok() && (head.starts_with(PNG) || head.starts_with(JPEG))
}

/// The grey of a colour, by the weights of ITU-R BT.601. Equal channels give exactly their value.
pub fn luma([red, green, blue]: [f32; 3]) -> f32 {
    green + 0.299 * (red - green) + 0.114 * (blue - green)
}

/// The grey of a pixel of one to four channels. Alpha is ignored.
pub(super) fn grey(number: Number, pixel: &[u8]) -> f32 {
    let mut channels = number.decode(pixel);
    match (channels.next(), channels.next(), channels.next()) {
        (Some(red), Some(green), Some(blue)) => luma([red, green, blue]),
        (first, ..) => first.unwrap_or_default(),
    }
}

fn grey_image(
    shape: [usize; 2],
    channels: usize,
    depth: usize,
    bytes: &[u8],
) -> Result<ArrayD<f32>> {
    let number = Number::new(Format::Unsigned, depth, true)
        .filter(|_| channels > 0)
        .ok_or_else(|| damaged("no pixels"))?;
    let greys = bytes.chunks_exact(channels * depth).map(|pixel| grey(number, pixel));
    ArrayD::from_shape_vec(&shape[..], greys.collect()).map_err(damaged)
}

/// The stored values: up to 255 or 65535.
pub(super) fn read_png(file: &Window) -> Result<ArrayD<f32>> {
    let mut decoder = png::Decoder::new(file.reader());
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
    let shape = [height as usize, width as usize];
    check_shape(&shape)?;
    let mut reader = decoder.read_info().map_err(damaged)?;
    let size = reader.output_buffer_size().ok_or_else(|| damaged("its size overflows"))?;
    check_inflation(file.size(), size.max(4 * shape[0] * shape[1]) as u64)?;
    let mut bytes = vec![0; size];
    let frame = reader.next_frame(&mut bytes).map_err(damaged)?;
    grey_image(
        shape,
        frame.color_type.samples(),
        frame.bit_depth as usize / 8,
        &bytes[..frame.buffer_size()],
    )
}

/// Greys from 0 to 255, the way up that the camera was held.
pub(super) fn read_jpeg(file: &Window) -> Result<ArrayD<f32>> {
    let refuse = |error: zune_jpeg::errors::DecodeErrors| {
        Error::new(
            damaged(error).cause().replace("or damaged", "or damaged, or a rare kind of JPEG"),
            "Save it again, or as PNG",
        )
    };
    let side = usize::from(u16::MAX);
    let options =
        DecoderOptions::default().set_strict_mode(true).set_max_width(side).set_max_height(side);
    let mut decoder =
        JpegDecoder::new_with_options(ZCursor::new(file.head(MAX_JPEG_BYTES)?), options);
    decoder.decode_headers().map_err(refuse)?;
    let (width, height) = decoder.dimensions().ok_or_else(|| damaged("it has no size"))?;
    check_shape(&[height, width])?;
    check_inflation(file.size(), 4 * (width * height) as u64)?;
    let bytes = decoder.decode().map_err(refuse)?;
    let mut image = grey_image([height, width], bytes.len() / (width * height).max(1), 1, &bytes)?;

    let orientation = decoder.exif().and_then(|exif| exif_orientation(exif)).unwrap_or(1);
    if matches!(orientation, 5..=8) {
        image.swap_axes(0, 1);
    }
    if matches!(orientation, 2 | 3 | 6 | 7) {
        image.invert_axis(Axis(1));
    }
    if matches!(orientation, 3 | 4 | 7 | 8) {
        image.invert_axis(Axis(0));
    }
    Ok(image)
}

/// Exif is a TIFF directory without an image, which the TIFF decoder refuses.
fn exif_orientation(exif: &[u8]) -> Option<u64> {
    const ORIENTATION: u64 = 274;
    let field = |at: usize, size: usize| {
        Some(unsigned(exif.get(at..)?.get(..size)?, exif.starts_with(b"MM")))
    };
    let directory = field(4, 4)? as usize;
    let mut tags = (0..field(directory, 2)? as usize).map(|tag| directory + 2 + 12 * tag);
    field(tags.find(|&tag| field(tag, 2) == Some(ORIENTATION))? + 8, 2)
}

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
