//! The tabs, by their names in the address and their labels in the header.

use crate::state::lab::Lab;

#[derive(Clone, Copy, PartialEq)]
pub enum Tab {
    Lab,
    Lessons,
    Tune,
    Algorithms,
}

impl Tab {
    pub const ALL: [Self; 4] = [Self::Lab, Self::Lessons, Self::Tune, Self::Algorithms];

    /// The Lab, unless another has this name.
    pub fn named(name: &str) -> Self {
        Self::ALL.into_iter().find(|tab| tab.name() == name).unwrap_or(Self::Lab)
    }

    pub fn name(self) -> &'static str {
        [Lab::TAB, "lessons", "tune", "algorithms"][self as usize]
    }

    pub fn label(self) -> &'static str {
        ["Lab", "Lessons", "Tune", "Algorithms"][self as usize]
    }
}
