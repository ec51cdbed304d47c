//! Scans that are a folder of images, perhaps with a scanner's description of them.

mod bruker;
mod frames;
mod nikon;
mod read;
mod series;
mod settings;

pub(super) use read::{open_described, open_folder};
