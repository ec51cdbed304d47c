//! The ways to copy an image in layers, such that one trace through them serves several rays.

/// The copies of the image that each cell of a band holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layers {
    One,
    /// Evenly spread turns, anticlockwise. The turned layers hold the second half of the lines.
    HalfTurns,
    QuarterTurns,
    /// For the parallel views at θ, 90° + θ, 180° − θ and 90° − θ, which lie within half a turn from 0°.
    MirrorsFromZero,
    /// For those at θ, θ − 90°, −θ and 90° − θ, which lie within half a turn about 0°.
    MirrorsAboutZero,
}

/// How one of four layers lies. The odd ones are transposed too, so that their lines are columns.
#[derive(Clone, Copy)]
pub(super) struct Flips {
    pub lines: bool,
    pub cells: bool,
}

impl Layers {
    pub const FOUR: [Self; 3] = [Self::QuarterTurns, Self::MirrorsFromZero, Self::MirrorsAboutZero];

    #[inline(always)]
    pub fn count(self) -> usize {
        match self {
            Self::One => 1,
            Self::HalfTurns => 2,
            _ => 4,
        }
    }

    /// Whether half of the lines hold the whole image.
    #[inline(always)]
    pub fn is_folded(self) -> bool {
        matches!(self, Self::HalfTurns | Self::QuarterTurns)
    }

    #[inline(always)]
    pub fn flips(self, layer: usize) -> Flips {
        let (lines, cells) = match self {
            Self::MirrorsFromZero => [(false, false), (false, true), (false, true), (true, true)],
            Self::MirrorsAboutZero => [(false, false), (true, false), (true, false), (true, true)],
            _ => [(false, false), (false, true), (true, true), (true, false)],
        }[layer];
        Flips { lines, cells }
    }

    /// The view that a layer of mirrors serves: whether θ changes its sign, and the quarter turns after that.
    pub fn mirrored_view(self, layer: usize) -> (bool, usize) {
        let turns = if self == Self::MirrorsFromZero { [0, 1, 2, 1] } else { [0, 3, 0, 1] };
        (layer >= 2, turns[layer])
    }
}
