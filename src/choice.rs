//! Named alternatives, described once for the experiment file, the pickers and the listings.

use crate::error::{Error, Result};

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
    /// Every built-in variant, in the order that pickers show.
    const ALL: &'static [Self];
    /// The description of each of [`Self::ALL`].
    const ALTERNATIVES: &'static [Alternative];

    /// This variant's description.
    fn describe(self) -> Alternative;

    /// [`Self::ALL`], and then those that programs have registered.
    fn all() -> Vec<Self> {
        Self::ALL.to_vec()
    }

    /// Its spelling in the experiment file.
    fn name(self) -> &'static str {
        self.describe().name
    }

    /// Finds a variant by name, in any letter case.
    fn from_name(name: &str) -> Result<Self> {
        let all = Self::all();
        find(Self::WHAT, name, all.iter().map(|variant| variant.name())).map(|index| all[index])
    }
}

/// A name as it is looked up: people type `Shepp_Logan` for `shepp-logan`.
pub(crate) fn canonical(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' ', '–'], "-")
}

/// Where a name stands among these, in any letter case.
pub(crate) fn find<'a>(
    what: &str,
    name: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize> {
    let wanted = canonical(name);
    names.clone().position(|known| known == wanted).ok_or_else(|| Error::unknown(what, name, names))
}

/// The standard spelling of one of these alternatives.
pub(crate) fn spell(what: &str, name: &str, alternatives: &[Alternative]) -> Result<&'static str> {
    find(what, name, alternatives.iter().map(|known| known.name)).map(|i| alternatives[i].name)
}

/// Declares an enum and its [`Choice`]: `Variant = "name", "Label", "Summary.";`. An ending
/// `or Entry in REGISTRY` adds the variant `Own`, for what programs register.
macro_rules! choice {
    ($(#[$meta:meta])* $vis:vis enum $type:ident as $what:literal {
        $($(#[$variant_meta:meta])* $variant:ident = $name:literal, $label:literal, $summary:literal;)+
    } $(or $entry:ident in $registry:ident)?) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $vis enum $type {
            $(#[doc = $summary] $(#[$variant_meta])* $variant,)+
            $(
                /// One that a program has registered.
                Own(&'static $entry),
            )?
        }

        impl $crate::choice::Choice for $type {
            const WHAT: &'static str = $what;
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const ALTERNATIVES: &'static [$crate::choice::Alternative] =
                &[$($crate::choice::Alternative { name: $name, label: $label, summary: $summary }),+];

            fn describe(self) -> $crate::choice::Alternative {
                $(if let Self::Own(entry) = self {
                    return $entry::alternative(entry);
                })?
                Self::ALTERNATIVES[Self::ALL.iter().take_while(|&&other| other != self).count()]
            }

            $(fn all() -> Vec<Self> {
                Self::ALL.iter().copied().chain($registry.all().iter().map(Self::Own)).collect()
            })?
        }
    };
}
pub(crate) use choice;
