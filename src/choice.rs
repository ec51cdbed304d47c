//! Named alternatives, described once for the experiment file, the pickers and the listings.

use crate::{Error, Result};

/// How one alternative of a [`Choice`] is written and shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alternative {
    /// Its spelling in the experiment file.
    pub name: &'static str,
    /// Its title in a picker.
    pub label: &'static str,
    /// One line on what it is.
    pub summary: &'static str,
}

/// One of the library's enums whose variants users pick by name.
///
/// ```
/// use sinoptic::Choice;
/// use sinoptic::simulate::Phantom;
///
/// assert_eq!(Phantom::from_name("Shepp Logan")?.name(), "shepp-logan");
/// # Ok::<(), sinoptic::Error>(())
/// ```
pub trait Choice: Copy + PartialEq + 'static {
    /// What is being chosen, for messages.
    const WHAT: &'static str;
    /// Every variant, in the order that pickers show.
    const ALL: &'static [Self];
    /// The description of each of [`Self::ALL`].
    const ALTERNATIVES: &'static [Alternative];

    /// This variant's description.
    fn describe(self) -> Alternative;

    /// Its spelling in the experiment file.
    fn name(self) -> &'static str {
        self.describe().name
    }

    /// Finds a variant by name, in any letter case.
    fn from_name(name: &str) -> Result<Self> {
        find(Self::WHAT, name, Self::ALTERNATIVES).map(|index| Self::ALL[index])
    }
}

/// A name as it is looked up: people type `Shepp_Logan` for `shepp-logan`.
pub(crate) fn canonical(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' ', '–'], "-")
}

pub(crate) fn find(what: &str, name: &str, alternatives: &[Alternative]) -> Result<usize> {
    let wanted = canonical(name);
    let names = alternatives.iter().map(|alternative| alternative.name);
    names.clone().position(|known| known == wanted).ok_or_else(|| Error::unknown(what, name, names))
}

/// Declares an enum and its [`Choice`]: `Variant = "name", "Label", "Summary.";`.
macro_rules! choice {
    ($(#[$meta:meta])* $vis:vis enum $type:ident as $what:literal {
        $($(#[$variant_meta:meta])* $variant:ident = $name:literal, $label:literal, $summary:literal;)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $vis enum $type {
            $(#[doc = $summary] $(#[$variant_meta])* $variant,)+
        }

        impl $crate::Choice for $type {
            const WHAT: &'static str = $what;
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const ALTERNATIVES: &'static [$crate::Alternative] =
                &[$($crate::Alternative { name: $name, label: $label, summary: $summary }),+];

            fn describe(self) -> $crate::Alternative {
                Self::ALTERNATIVES[self as usize]
            }
        }
    };
}
pub(crate) use choice;
