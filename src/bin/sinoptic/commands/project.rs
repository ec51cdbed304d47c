//! `project` and `backproject`: the operator and its adjoint, from file to file.

use std::path::{Path, PathBuf};

use sinoptic::experiment::Instrument;
use sinoptic::io;

use crate::system::failure::Outcome;
use crate::system::folder::read_array;
use crate::system::input::Input;
use crate::system::output::{self, image_npy};
use crate::system::terminal;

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
    /// An array of the operator's data shape: (views, bins) for a scan
    data: PathBuf,
    /// Where to write the image
    #[arg(long, short, value_name = "FILE.npy")]
    out: PathBuf,
}

pub fn forward(Forward { input, image, out }: &Forward) -> Outcome {
    let data =
        instrument(input, image, out)?.project(&image.to_string_lossy(), &read_array(image)?)?;
    output::write(out, &io::write_npy(data.view()))
}

pub fn back(Back { input, data, out }: &Back) -> Outcome {
    let (instrument, mut notices) = (instrument(input, data, out)?, Vec::new());
    let image =
        instrument.backproject(&data.to_string_lossy(), &read_array(data)?, &mut notices)?;
    terminal::notices(&notices);
    output::write(out, &image_npy(image.view(), instrument.operator().grid()))
}

fn instrument(input: &Input, array: &Path, out: &Path) -> Outcome<Instrument> {
    let (experiment, folder) = input.load()?;
    output::protect_inputs(
        [out.into()],
        input.paths(&experiment, &folder).into_iter().chain([array.into()]),
    )?;
    let instrument = Instrument::new(&experiment, &folder).map_err(|error| input.locate(error))?;
    terminal::notices(&experiment.notices());
    terminal::notices(instrument.notices());
    Ok(instrument)
}
