//! One alternative of a drop-down list, or of segments.

use sinoptic::Alternative;

#[derive(Clone, PartialEq)]
pub struct Entry {
    pub name: &'static str,
    pub label: &'static str,
    pub summary: &'static str,
    /// Why it cannot be chosen, if so.
    pub refusal: Option<String>,
}

impl Entry {
    pub fn new(name: &'static str, label: &'static str) -> Self {
        Self { name, label, summary: "", refusal: None }
    }

    /// An alternative, disabled if trying it out failed.
    pub fn tried(alternative: &Alternative, trial: sinoptic::Result<()>) -> Self {
        let Alternative { name, label, summary, .. } = *alternative;
        Self {
            name,
            label,
            summary,
            refusal: trial.err().map(|error| error.cause().replace('`', "")),
        }
    }
}
