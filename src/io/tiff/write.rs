//! Writing a stack of images.

use std::io::{Seek, Write};

use ndarray::ArrayView2;
use tiff::TiffResult;
use tiff::encoder::{TiffEncoder, TiffKindBig, colortype::Gray32Float};

/// Writes images of `float32` one after another as the pages of a TIFF.
pub struct TiffStack<W: Write + Seek>(Encoder<W>);

enum Encoder<W: Write + Seek> {
    Classic(TiffEncoder<W>),
    Big(TiffEncoder<W, TiffKindBig>),
}

impl<W: Write + Seek> TiffStack<W> {
    /// Starts a stack that will hold `values` values in all. Near 4 GB and above it is a BigTIFF.
    pub fn new(writer: W, values: u64) -> std::io::Result<Self> {
        let encoder = if values < 900_000_000 {
            TiffEncoder::new(writer).map(Encoder::Classic)
        } else {
            TiffEncoder::new_big(writer).map(Encoder::Big)
        };
        written(encoder).map(Self)
    }

    /// Adds a page.
    pub fn push(&mut self, image: ArrayView2<f32>) -> std::io::Result<()> {
        let (width, height) = (image.ncols() as u32, image.nrows() as u32);
        let values: Vec<f32> = image.iter().copied().collect();
        written(match &mut self.0 {
            Encoder::Classic(encoder) => encoder.write_image::<Gray32Float>(width, height, &values),
            Encoder::Big(encoder) => encoder.write_image::<Gray32Float>(width, height, &values),
        })
    }
}

fn written<T>(result: TiffResult<T>) -> std::io::Result<T> {
    result.map_err(std::io::Error::other)
}
