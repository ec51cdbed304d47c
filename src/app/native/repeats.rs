//! Says each kind of notice once for a stack, and not once for each slice.

use std::collections::BTreeMap;

/// The slices that each kind of notice came from. Notices that differ only in their figures are of one kind.
#[derive(Default)]
pub struct Repeats(BTreeMap<String, (String, Vec<usize>)>);

impl Repeats {
    /// Whether this is the first of its kind.
    pub fn is_new(&mut self, slice: usize, notice: &str) -> bool {
        // The name of a run is quoted, and may hold digits.
        let parts = notice.split('`').enumerate();
        let kind = parts.flat_map(|(index, part)| {
            part.chars().filter(move |letter| index % 2 == 1 || letter.is_alphabetic())
        });
        let (_, slices) =
            self.0.entry(kind.collect()).or_insert_with(|| (notice.into(), Vec::new()));
        slices.push(slice);
        slices.len() == 1
    }

    /// A line for each kind that came again.
    pub fn summaries(&self) -> impl Iterator<Item = String> {
        self.0.values().filter(|(_, slices)| slices.len() > 1).map(|(notice, slices)| {
            let ranges = slices.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
                [first, .., last] => format!("{first} to {last}"),
                _ => run[0].to_string(),
            });
            let start = notice.split_inclusive(". ").next().unwrap_or(notice).trim_end();
            format!("slices {}: {start}", ranges.collect::<Vec<_>>().join(", "))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notices_that_differ_in_their_figures_are_gathered() {
        let mut repeats = Repeats::default();
        let notices = [(0, 1, 5), (1, 1, 6), (2, 1, 70), (2, 2, 5), (7, 1, 5)];
        let said = notices.map(|(slice, run, share)| {
            repeats.is_new(slice, &format!("`run {run}`: It is off. By {share} %."))
        });
        assert_eq!(said, [true, false, false, true, false]);
        assert_eq!(Vec::from_iter(repeats.summaries()), ["slices 0 to 2, 7: `run 1`: It is off."]);
    }
}
