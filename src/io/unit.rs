//! The units that a volume's files can state.

use crate::choice::choice;

choice! {
    /// A unit of length.
    pub enum LengthUnit as "unit" {
        Metre = "m", "Metres", "For the very large.";
        Centimetre = "cm", "Centimetres", "As tables of attenuation have it.";
        Millimetre = "mm", "Millimetres", "As scanners' files have it.";
        Micrometre = "um", "Micrometres", "For microtomography.";
        Nanometre = "nm", "Nanometres", "For electron tomography.";
    }
}
