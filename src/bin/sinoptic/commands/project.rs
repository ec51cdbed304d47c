//! `project` and `backproject`: the operator and its adjoint, from file to file.

use std::path::{Path, PathBuf};

use sinoptic::experiment::{Experiment, Files, Instrument};
use sinoptic::io::{self, Entry};
use sinoptic::ndarray::ArrayD;

use crate::system::failure::Outcome;
use crate::system::input::Input;
use crate::system::output::{self, image_npy};
use crate::system::terminal;
use sinoptic::app::native::folder::Folder;

#[derive(clap::Args)]
pub struct Forward {
    #[command(flatten)]
    input: Input,
    /// An array of the experiment's image size
    image: PathBuf,
    /// Where to write the data
    #[arg(long, short, value_name = "FILE.npy")]
    out: PathBuf,
}

#[derive(clap::Args)]
pub struct Back {
    #[command(flatten)]
    input: Input,
    /// An array of the operator's data shape: (views, bins) for a scan, or (views, detector rows, bins)
    data: PathBuf,
    /// Where to write the image
    #[arg(long, short, value_name = "FILE.npy")]
    out: PathBuf,
}

pub fn forward(Forward { input, image, out }: &Forward) -> Outcome {
    let (instrument, _) = instrument(input, image, out)?;
    let (array, is_complex) = read_array(image, &instrument)?;
    // An image has its real plane before its imaginary one.
    let mut axes = Vec::from_iter(0..array.ndim());
    axes.rotate_right(usize::from(is_complex));
    let data = instrument.project(&image.to_string_lossy(), &array.permuted_axes(axes))?;
    output::write(out, &io::write_npy(data.view()))
}

pub fn back(Back { input, data, out }: &Back) -> Outcome {
    let ((instrument, experiment), mut notices) = (instrument(input, data, out)?, Vec::new());
    let image = instrument.backproject(
        &data.to_string_lossy(),
        &read_array(data, &instrument)?.0,
        &mut notices,
    )?;
    terminal::notices(&notices);
    output::write(out, &image_npy(image.view(), &experiment))
}

/// A file's array, and whether it is complex, which only a complex image's operator takes.
fn read_array(path: &Path, instrument: &Instrument) -> Outcome<(ArrayD<f32>, bool)> {
    let file = Folder::default().container(&path.to_string_lossy())?;
    if instrument.operator().grid().planes == 1 {
        return Ok((file.read(file.choose(None)?)?, false));
    }
    let entry = file.choose_preferring(None, Entry::is_complex)?;
    let array = if entry.is_complex() { file.read_complex(entry) } else { file.read(entry) };
    Ok((array?, entry.is_complex()))
}

fn instrument(input: &Input, array: &Path, out: &Path) -> Outcome<(Instrument, Experiment)> {
    let (experiment, folder) = input.load()?;
    output::protect_inputs(
        [out.into()],
        input.paths(&experiment, &folder).into_iter().chain([array.into()]),
    )?;
    let instrument = Instrument::new(&experiment, &folder).map_err(|error| input.locate(error))?;
    terminal::notices(&experiment.notices());
    terminal::notices(instrument.notices());
    Ok((instrument, experiment))
}
