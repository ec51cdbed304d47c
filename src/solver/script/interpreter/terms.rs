//! The problem as a script sees it: the same terms that the built-in methods are made of.

use std::sync::Arc;

use super::text::Text;
use super::value::{Shared, Space, Value};
use crate::array::{Array, Expression, Grid, Step};
use crate::error::{Error, Result};
use crate::operator::data_grid;
use crate::problem::{DataTerm, Proximal};
use crate::solver::part::balance;
use crate::solver::sampler::{Coin, Sampler};
use crate::solver::setup::{Setup, iterations_after_gradient, iterations_beside_dual};

pub(super) struct Terms {
    pub whole: DataTerm,
    pub subsets: Vec<DataTerm>,
    pub g: Proximal,
    pub sampler: Sampler,
    pub coin: Coin,
    /// Zeros in the shape of x.
    blank: Array,
}

/// Whether a script steps by subsets, as far as its words tell.
fn reads_subsets(text: &Text) -> bool {
    text.mentions(&["sample", "n", "L_max", "K_max"])
}

impl Terms {
    /// The prox and the sampler get the defaults of the built-in method that the script is most like.
    pub fn new(setup: &Setup, text: &Text) -> Result<Self> {
        let (whole, subsets) = (setup.data(), setup.subsets()?);
        let steps_in_a_pass = if reads_subsets(text) { subsets.len() } else { 1 };
        let is_dual = text.mentions(&["prox_conjugate"]);
        let g = match is_dual {
            true => setup.proximal(iterations_beside_dual(steps_in_a_pass))?,
            false => setup
                .proximal(iterations_after_gradient(reads_subsets(text).then_some(subsets.len())))?
                .vigilant(&setup.x0(), steps_in_a_pass),
        };
        let by_norm = is_dual || !whole.fidelity.is_smooth();
        let importance =
            |i: usize| if by_norm { subsets[i].a.norm() } else { subsets[i].lipschitz() };
        let sampler = setup.sampler(subsets.len(), importance)?;
        Ok(Self { whole, subsets, g, sampler, coin: setup.coin(), blank: setup.zeros() })
    }

    /// The constants that the script mentions. They are measured now, as set-up.
    pub fn constants(&self, setup: &Setup, text: &Text) -> Vec<(&'static str, Result<f64>)> {
        let whole = std::slice::from_ref(&self.whole);
        let lipschitz = |terms: &[DataTerm]| {
            self.need_gradient()?;
            terms.iter().try_fold(0.0, |largest, term| Ok(term.lipschitz()?.max(largest)))
        };
        let measure = |name| match name {
            "L" => lipschitz(whole),
            "L_max" => lipschitz(&self.subsets),
            "K_norm" => balance::largest_norm(whole),
            "K_max" => balance::largest_norm(&self.subsets),
            "usual_gamma" => {
                let norm =
                    balance::largest_norm(if reads_subsets(text) { &self.subsets } else { whole })?;
                setup.meter.quietly(|| balance::gamma(setup, norm))
            }
            _ => Ok(self.subsets.len() as f64),
        };
        let names = ["n", "L", "L_max", "K_norm", "K_max", "usual_gamma"].into_iter();
        names.filter(|name| text.mentions(&[name])).map(|name| (name, measure(name))).collect()
    }

    pub fn need_gradient(&self) -> Result<()> {
        if self.whole.fidelity.is_smooth() {
            return Ok(());
        }
        Err(Error::new(
            "this problem's data term has no gradient",
            "Use `prox_conjugate`, as PDHG does",
        ))
    }

    pub fn need_conjugate(&self) -> Result<()> {
        if self.whole.fidelity.is_proximable() {
            return Ok(());
        }
        Err(Error::new("this problem's data term has no prox", "Use `grad`"))
    }

    pub fn index(&self, what: &str, i: &Value) -> Result<usize> {
        let n = self.subsets.len();
        match *i {
            Value::Number(i) if i.fract() == 0.0 && (0.0..n as f64).contains(&i) => Ok(i as usize),
            Value::Number(i) => Err(Error::new(
                format!("there is no subset {i}"),
                format!("Give a whole number from 0 to {}, as `sample()` does", n - 1),
            )),
            ref other => Err(Error::new(
                format!(
                    "`{what}` takes a subset's number first, and was given {}",
                    other.describe()
                ),
                "Check the order of its arguments",
            )),
        }
    }

    /// A number stands for a flat image.
    pub fn image(&self, what: &str, value: Value) -> Result<Arc<Array>> {
        match value {
            Value::Array(Shared { space: Space::Image, array }) => Ok(array),
            Value::Number(number) => flat(what, self.blank.zeros_like(), number),
            other => Err(mix_up(what, Space::Image, &other)),
        }
    }

    /// A number stands for flat data.
    pub fn data(&self, what: &str, term: &DataTerm, value: Value) -> Result<Arc<Array>> {
        match value {
            Value::Array(Shared { space: Space::Data, array }) => {
                let (given, due) = (array.grid(), grid_of(term));
                let cause = || format!("`{what}` was given data of {given}, where {due} is due");
                let remedy = "Check that it belongs to this subset, or leave `i` out for the whole";
                (given == due).then_some(array).ok_or_else(|| Error::new(cause(), remedy))
            }
            Value::Number(number) => flat(what, term.a.zeros(), number),
            other => Err(mix_up(what, Space::Data, &other)),
        }
    }
}

pub(super) fn grid_of(term: &DataTerm) -> Grid {
    data_grid(&*term.subset.operator)
}

fn flat(what: &str, zeros: Array, number: f64) -> Result<Arc<Array>> {
    let too_large =
        || Error::new(format!("`{what}` was given {number:e}"), "Keep arrays below 1e38");
    (number as f32)
        .is_finite()
        .then(|| Arc::new((zeros + number as f32).eval()))
        .ok_or_else(too_large)
}

fn mix_up(what: &str, due: Space, given: &Value) -> Error {
    let remedy = match (due, given) {
        (Space::Image, Value::Array(_)) => "`adjoint` turns data into an image",
        (Space::Data, Value::Array(_)) => "`forward` turns an image into data",
        (_, Value::List(_)) => "Pick one of the list's items, as in `table[i]`",
        _ => "Give it an array",
    };
    Error::new(
        format!("`{what}` needs {}, and was given {}", due.describe(), given.describe()),
        remedy,
    )
}

/// One positive number, or an array of them, which `array` checks the shape of.
pub(super) fn step(
    what: &str,
    value: Value,
    array: impl FnOnce(Value) -> Result<Arc<Array>>,
) -> Result<Step<'static>> {
    let (least, step) = match value {
        Value::Number(size) => (size as f32, Step::from(size as f32)),
        other => {
            let sizes = Arc::unwrap_or_clone(array(other)?);
            (sizes.values().iter().copied().fold(f32::MAX, f32::min), Step::diagonal(1.0, sizes))
        }
    };
    let cause = || format!("`{what}` was given a step of {least}");
    (least > 0.0 && least.is_finite())
        .then_some(step)
        .ok_or_else(|| Error::new(cause(), "Give a step above 0"))
}
