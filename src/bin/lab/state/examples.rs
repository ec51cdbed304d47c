//! The built-in experiments.

use std::sync::LazyLock;

use sinoptic::experiment::Experiment;
use sinoptic::function::{Fidelity, Regulariser};
use wasm_bindgen::UnwrapThrowExt;

pub static EXAMPLES: LazyLock<Vec<(&str, Experiment)>> = LazyLock::new(|| parsed().collect());

fn parsed() -> impl Iterator<Item = (&'static str, Experiment)> {
    Experiment::builtin_names().filter_map(|name| Some((name, Experiment::builtin(name).ok()?)))
}

/// The first image does not wait for the others to be parsed.
pub fn opening_example() -> Experiment {
    static FIRST: LazyLock<Experiment> = LazyLock::new(|| parsed().next().unwrap_throw().1);
    FIRST.clone()
}

/// The examples, and then the first of them in its plainer forms: between them they suit every algorithm.
pub fn problems() -> impl Iterator<Item = Experiment> {
    let examples = || EXAMPLES.iter().map(|(_, example)| example.clone());
    let plainer = move |regulariser: Regulariser| {
        examples().map(move |mut example| {
            (example.objective.regulariser, example.runs) = (regulariser, Vec::new());
            if example.objective.fidelity == Fidelity::LeastSquares {
                example.objective.lower = None;
            }
            example
        })
    };
    let is_image = |example: &Experiment| example.image.size[0] > 1;
    let forms =
        examples().chain([Regulariser::Tikhonov, Regulariser::None].into_iter().flat_map(plainer));
    forms.filter(is_image).chain(examples())
}
