//! The library's one error: input that cannot be used.

/// The result of anything that checks its input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Input that cannot be used: what is wrong, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}. {remedy}.")]
pub struct Error {
    cause: String,
    remedy: String,
}

impl Error {
    /// Takes two sentences without their full stops.
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }

    /// Says where the fault is: a file's name, a key or a run.
    #[must_use]
    pub fn at(self, place: impl std::fmt::Display) -> Self {
        Self { cause: format!("{place}: {}", self.cause), ..self }
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        &self.remedy
    }

    /// Refuses `name` as a `what` ("key", "phantom"), and suggests the nearest known one.
    pub(crate) fn unknown<'a>(
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let name = excerpt(name);
        let likeness = |other: &str| strsim::jaro_winkler(&name.to_lowercase(), other);
        let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let guess =
            nearest.map(|nearest| format!("Did you mean `{nearest}`? ")).unwrap_or_default();
        Self::new(
            format!("unknown {what} `{name}`"),
            format!("{guess}Choose from {}", known.join(", ")),
        )
    }
}

/// Refuses the first of these (whether it holds, cause, remedy) that holds.
pub(crate) fn first_fault<const N: usize>(faults: [(bool, &str, &str); N]) -> Result<()> {
    let fault = faults.into_iter().find(|fault| fault.0);
    fault.map_or(Ok(()), |(_, cause, remedy)| Err(Error::new(cause, remedy)))
}

/// As much of a user's text as a message should quote.
pub(crate) fn excerpt(text: &str) -> String {
    text.char_indices().nth(60).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]))
}
