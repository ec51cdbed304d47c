//! The keys of `[scan]`.

use super::document::Experiment;
use super::key::Key;
use super::scan::{Axes, FACTOR, INDEX, RING_WIDTH, Values};
use super::value::POSITIVE;
use crate::Choice as _;
use crate::Kind::{self, Choice, File, Flag, List, Text};

fn imported(experiment: &Experiment) -> bool {
    experiment.scan.is_some() && experiment.data.file.is_some()
}

const fn scan(path: &'static str, label: &'static str, kind: Kind, help: &'static str) -> Key {
    Key::new(path, label, kind, help).advanced().when(imported)
}

#[rustfmt::skip]
pub(super) const SCAN: &[Key] = &[
    scan("scan.axes", "Axes", Choice(Axes::ALTERNATIVES), "The order of the stored array's axes."),
    scan("scan.slice", "Slice", INDEX, "The slice of a stack, from 0: by default the middle one."),
    scan("scan.image_key", "Frame kinds", Text, "The array that marks projections (0), flats (1) and darks (2)."),
    scan("scan.values", "Values", Choice(Values::ALTERNATIVES), "What the stored numbers are."),
    scan("scan.flat", "Flat field", Text, "The array of open-beam frames, in `flat_file` or the scan's own file."),
    scan("scan.flat_file", "Flat field's file", File, "A file of open-beam frames."),
    scan("scan.dark", "Dark field", Text, "The array of frames without beam, in `dark_file` or the scan's own file."),
    scan("scan.dark_file", "Dark field's file", File, "A file of frames without beam."),
    scan("scan.intensity", "Open beam", POSITIVE, "The counts in air, where there is no flat field."),
    scan("scan.monitor", "Beam monitor", Text, "The array with the beam's strength in each frame, by which the frames are divided."),
    scan("scan.margins", "Margins", List(&INDEX), "How many bins at each end of a view see only air, and give its I₀."),
    scan("scan.crop", "Crop", List(&INDEX), "The first stored bin to keep, and the one after the last."),
    scan("scan.binning", "Binning", FACTOR, "How many neighbouring bins are averaged into one."),
    scan("scan.rings", "Ring filter", RING_WIDTH, "Suppresses stripes up to half this wide, which become rings. 0 is off."),
    scan("scan.drop_last", "Drop the last view", Flag, "Leaves out a last view that repeats the first."),
    scan("scan.view_step", "View step", FACTOR, "Keeps one view in this many."),
];
