//! The terms of assets/glossary.toml, and where a text uses them.

use std::ops::Range;
use std::sync::LazyLock;

use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Term {
    pub name: String,
    /// Its other spellings. A plural with `s` or `es` needs none.
    #[serde(default)]
    also: Vec<String>,
    /// A sentence or two, with maths between dollars.
    pub means: String,
}

static TERMS: LazyLock<Vec<Term>> = LazyLock::new(|| {
    let table = include_str!("../../../assets/glossary.toml").parse::<toml::Table>().ok();
    let mut terms: Vec<Term> =
        table.and_then(|mut it| it.remove("term")?.try_into().ok()).unwrap_or_default();
    terms.sort_by_key(|term| term.name.to_lowercase());
    terms
});

impl Term {
    /// In alphabetical order.
    pub fn all() -> &'static [Self] {
        &TERMS
    }

    /// Its name in an address.
    pub fn slug(&self) -> String {
        let words =
            self.name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        Vec::from_iter(words).join("-").to_lowercase()
    }

    /// The bytes of its longest spelling at the start of a text. Only a first capital may differ.
    fn length_at(&self, text: &str) -> Option<usize> {
        let length = |spelling: &String| {
            let (start, rest) = text.split_at_checked(spelling.len())?;
            let same = |(index, (ours, theirs)): (usize, (char, char))| {
                ours == theirs
                    || (ours, theirs) == (' ', '\n')
                    || (index == 0 && ours.to_ascii_uppercase() == theirs)
            };
            let is_word_end =
                |rest: &str| !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_');
            let ending = ["", "s", "es"]
                .into_iter()
                .find(|ending| rest.strip_prefix(ending).is_some_and(is_word_end))?;
            spelling
                .chars()
                .zip(start.chars())
                .enumerate()
                .all(same)
                .then_some(spelling.len() + ending.len())
        };
        std::iter::once(&self.name).chain(&self.also).filter_map(length).max()
    }

    /// Each use of a term in plain text, in order. The longest spelling wins.
    pub fn uses_in(text: &str) -> Vec<(Range<usize>, &'static Self)> {
        let (mut uses, mut taken, mut in_word) = (Vec::new(), 0, false);
        for (at, letter) in text.char_indices() {
            if !std::mem::replace(&mut in_word, letter.is_alphanumeric()) && in_word && at >= taken
            {
                let found = Self::all()
                    .iter()
                    .filter_map(|term| Some((term.length_at(&text[at..])?, term)));
                if let Some((length, term)) = found.max_by_key(|(length, _)| *length) {
                    taken = at + length;
                    uses.push((at..taken, term));
                }
            }
        }
        uses
    }
}

#[cfg(test)]
#[test]
fn terms_are_found_as_whole_words_by_their_longest_spelling() {
    let text = "Subsets of the proximal\ngradient compass: two passes, a proxy and Φ*.";
    let found: Vec<_> =
        Term::uses_in(text).into_iter().map(|(range, term)| (&text[range], term.slug())).collect();
    let expected = [
        ("Subsets", "subset"),
        ("proximal\ngradient", "pgd"),
        ("passes", "data-pass"),
        ("Φ*", "optimum"),
    ];
    assert_eq!(found, expected.map(|(text, slug)| (text, slug.to_owned())));
    let slugs = std::collections::BTreeSet::from_iter(Term::all().iter().map(Term::slug));
    assert!(slugs.len() == Term::all().len() && !slugs.contains(""));
}
