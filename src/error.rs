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

    /// Refuses `name` as a `what` ("key", "phantom"), and suggests a known one that is close.
    pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let name = excerpt(name);
        let guess = nearest(&name, &known).map(|near| format!("Did you mean `{near}`? "));
        let guess = guess.unwrap_or_default();
        Self::new(
            format!("unknown {what} `{name}`"),
            format!("{guess}Choose from {}", known.join(", ")),
        )
    }
}

/// The known name that this one is a slip of the fingers away from: one slip, and one more for every
/// four letters past the first four. Or else the only one that it is the first word of.
pub(crate) fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let plain = |name: &str| name.trim().to_lowercase().replace(['_', ' '], "-");
    let name = plain(name);
    // A table's name, which all its keys share, makes none of them closer.
    let letters =
        name.rsplit('.').find(|part| !part.is_empty()).unwrap_or_default().chars().count();
    let allowed = if letters < 3 { 0 } else { (letters / 4).clamp(1, 3) };
    let slips = |other: &str| strsim::osa_distance(&name, &plain(other));
    let closest = known.iter().copied().min_by_key(|other| slips(other));
    closest.filter(|other| slips(other) <= allowed).or_else(|| {
        let start = format!("{name}-");
        let mut longer = known.iter().copied().filter(|other| plain(other).starts_with(&start));
        longer.next().filter(|_| longer.next().is_none())
    })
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

#[cfg(test)]
#[test]
fn only_a_close_name_is_suggested() {
    let known =
        ["tv", "views", "bins", "span_deg", "regulariser", "objective.weight", "objective.lower"];
    let close = [
        ("veiws", "views"),
        ("Bin", "bins"),
        ("bins.", "bins"),
        ("span", "span_deg"),
        ("span-degs", "span_deg"),
        ("regularisor", "regulariser"),
        ("objective.wieght", "objective.weight"),
    ];
    for (name, meant) in close {
        assert_eq!(nearest(name, &known), Some(meant));
    }
    for name in ["", "x", "tx", "voxels", "spacing", "banana", "objective.alpha"] {
        assert_eq!(nearest(name, &known), None, "{name}");
    }
}
