//! What a script is given, described once for its messages, the editor and `sinoptic list script`.

/// A variable or a function.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Name {
    /// How it is written: `grad(x), grad(i, x)`.
    pub usage: &'static str,
    /// One line on what it is.
    pub meaning: &'static str,
}

impl Name {
    /// The name alone: `grad`.
    pub fn word(self) -> &'static str {
        self.usage.split('(').next().unwrap_or_default()
    }

    /// Whether it is called.
    pub fn is_function(self) -> bool {
        self.usage.contains('(')
    }
}

const fn name(usage: &'static str, meaning: &'static str) -> Name {
    Name { usage, meaning }
}

/// All of them.
pub const NAMES: &[Name] = &[
    name("x", "The iterate: an image."),
    name("k", "The iteration, from 0."),
    name("n", "The number of subsets."),
    name("L", "The Lipschitz constant of the data term's gradient."),
    name("L_max", "The largest such constant of a subset."),
    name("K_norm", "‖K‖, the norm of the operator."),
    name("K_max", "The largest norm of a subset's operator."),
    name("usual_gamma", "The balance γ that PDHG, or with subsets SPDHG, takes by default."),
    name("grad(x), grad(i, x)", "The gradient of the data term, or of subset i's."),
    name("prox(x, tau)", "The prox of the regulariser with the bounds. The step may be an image."),
    name("forward(x), forward(i, x)", "Kx or Kᵢx: from an image to data."),
    name("adjoint(y), adjoint(i, y)", "Kᵀy or Kᵢᵀy: from data to an image."),
    name(
        "prox_conjugate(y, sigma), prox_conjugate(i, y, sigma)",
        "The prox of σf* or σfᵢ*, on data.",
    ),
    name("misfit(x), misfit(i, x)", "The value of the data term, or of subset i's."),
    name("data(), data(i)", "The measurements v, or those of subset i."),
    name("background(), background(i)", "The background r in Kx + r."),
    name("sample()", "The next subset, by the run's sampling."),
    name("probability(i)", "The chance that sample() gives i."),
    name("random()", "A number between 0 and 1, from the experiment's seed."),
    name("dot(a, b)", "The sum of the products of the entries."),
    name("norm(a)", "The root of the sum of the squared entries."),
    name("sum(a)", "The sum of an array's entries, or of a list's items."),
    name("sqrt(a)", "The square root of each entry."),
    name("abs(a)", "The size of each entry."),
    name("exp(a)", "The exponential of each entry."),
    name("ln(a)", "The natural logarithm of each entry."),
    name("floor(a)", "Each entry, rounded down to a whole number."),
    name("min(a), min(a, b)", "The least entry, or the lesser of two at each entry."),
    name("max(a), max(a, b)", "The greatest entry, or the greater of two at each entry."),
    name("push(list, a)", "Appends to a list, which starts as []. Also written list.push(a)."),
    name("len(list)", "The number of items in a list."),
];
