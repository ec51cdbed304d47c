//! The keys of `[scan]`.

use super::document::Experiment;
use super::key::Key;
use super::scan::{Axes, FACTOR, INDEX, OVERHANG, RING_WIDTH, Values};
use super::value::{POSITIVE, REAL};
use crate::Choice as _;
use crate::Kind::{self, Choice, File, Flag, List, Number, Text};

const SHIFT: Kind = Number(-1e6, 1e6);

fn imported(experiment: &Experiment) -> bool {
    experiment.scan.is_some() && experiment.data.file.is_some()
}

const fn scan(path: &'static str, label: &'static str, kind: Kind, help: &'static str) -> Key {
    Key::new(path, label, kind, help).advanced().when(imported)
}

#[rustfmt::skip]
pub(super) const SCAN: &[Key] = &[
    scan("scan.axes", "Axes", Choice(Axes::ALTERNATIVES), "The order of the stored array's axes."),
    scan("scan.slice", "Slice", INDEX, "The slice of a stack, from 0: by default the middle one.")
        .when(|e| imported(e) && !e.has_detector_rows()),
    scan("scan.image_key", "Frame kinds", Text, "The array that marks projections (0), flats (1) and darks (2)."),
    scan("scan.slice_shifts", "Shifts along the axis", List(&SHIFT), "For each view, how many slices further along the axis the slice lies."),
    scan("scan.lean", "Lean of the axis", Number(-0.5, 0.5), "How many bins the axis moves from one slice to the next."),
    scan("scan.unsigned", "Unsigned", Flag, "Reads negative numbers as unsigned 16-bit ones that wrapped round."),
    scan("scan.padding", "Padding", List(&INDEX), "How many bins at each end of a view hold no measurement."),
    scan("scan.values", "Values", Choice(Values::ALTERNATIVES), "What the stored numbers are."),
    scan("scan.negate", "Negate", Flag, "Changes the sign of line integrals that are stored with a minus."),
    scan("scan.flat", "Flat field", Text, "The array of open-beam frames, in `flat_file` or the scan's own file."),
    scan("scan.flat_file", "Flat field's file", File, "A file of open-beam frames."),
    scan("scan.dark", "Dark field", Text, "The array of frames without beam, in `dark_file` or the scan's own file."),
    scan("scan.dark_file", "Dark field's file", File, "A file of frames without beam."),
    scan("scan.skip_flats", "Skipped flats", List(&INDEX), "The flat frames to leave out, from 0."),
    scan("scan.skip_darks", "Skipped darks", List(&INDEX), "The dark frames to leave out, from 0."),
    scan("scan.field_zingers", "Zingers in the fields", Flag, "Leaves stray photons out of the means of the flats and darks."),
    scan("scan.intensity", "Open beam", POSITIVE, "The counts in air, where there is no flat field."),
    scan("scan.monitor", "Beam monitor", Text, "The array with the beam's strength in each frame, by which the frames are divided."),
    scan("scan.air", "Air", List(&REAL), "The line integral that air shows, which is taken off: a + bs + cs² + …, for s from −1 to 1."),
    scan("scan.margins", "Margins", List(&INDEX), "How many bins at each end of a view see only air, and give its I₀."),
    scan("scan.skip_views", "Skipped views", List(&INDEX), "The stored views to leave out, from 0."),
    scan("scan.order", "Order of views", List(&INDEX), "Each stored view once, in the order in which the sinogram has them."),
    scan("scan.crop", "Crop", List(&INDEX), "The first stored bin to keep, and the one after the last."),
    scan("scan.crop_rows", "Crop rows", List(&INDEX), "The first stored detector row of a volume to keep, and the one after the last.")
        .when(|e| imported(e) && e.has_detector_rows()),
    scan("scan.zingers", "Zingers", Flag, "Replaces lone samples that stray photons hit."),
    scan("scan.shifts", "Shifts", List(&SHIFT), "For each stored view, how many bins the object lies from where it should."),
    scan("scan.binning", "Binning", FACTOR, "How many neighbouring bins, and rows of a volume, are averaged into one."),
    scan("scan.rings", "Ring filter", RING_WIDTH, "Suppresses stripes up to half this wide, which become rings. 0 is off."),
    scan("scan.drop_last", "Drop the last view", Flag, "Leaves out a last view that repeats the first."),
    scan("scan.view_step", "View step", FACTOR, "Keeps one view in this many."),
    scan("scan.overhang", "Overhang", OVERHANG, "How many times as wide as the measured circle the object is. It only adds a notice."),
];
