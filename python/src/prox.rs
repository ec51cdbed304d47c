//! The user's prox or denoiser, in a model.

use std::sync::Arc;

use pyo3::prelude::*;
use sinoptic::Result;
use sinoptic::array::{Array, Expression, Step};
use sinoptic::function::{Denoiser, Function, Proximable, Term};
use sinoptic::ndarray::{ArrayView2, ArrayViewMut2};
use sinoptic::problem::Model;

use crate::lent::Callable;

/// `prox(x, tau)`, the function's value if that is known, and its weight.
pub type Given = (Py<PyAny>, Option<Py<PyAny>>, f32);

/// Without a value there is no objective, so the prox is used as a denoiser is.
pub fn add(model: &Model, (prox, value, weight): Given) -> Result<Model> {
    let prox = Callable::new(prox);
    match value {
        Some(value) => {
            model.plus(Term::new(Penalty { prox, value: Callable::new(value) }).times(weight))
        }
        None => Ok(model.with_denoiser(Arc::new(Unvalued { prox, weight }))),
    }
}

/// The step goes as one number, or as one for each entry.
fn call(prox: &Callable, x: &Array, tau: &Step, weight: f32) -> Result<Array> {
    let steps = match tau.uniform() {
        Some(tau) => vec![weight * tau],
        None => x.zip(tau, |_, tau| weight * tau).eval().values().into(),
    };
    let mut out = x.zeros_like();
    prox.apply([x.values(), &steps], out.values_mut()).map(|()| out)
}

struct Penalty {
    prox: Callable,
    value: Callable,
}

impl Function for Penalty {
    fn value(&self, x: &Array) -> Result<f64> {
        self.value.measure(x.values())
    }

    fn as_proximable(&self) -> Option<&dyn Proximable> {
        Some(self)
    }
}

impl Proximable for Penalty {
    fn prox(&self, x: Array, tau: &Step) -> Result<Array> {
        call(&self.prox, &x, tau, 1.0)
    }
}

struct Unvalued {
    prox: Callable,
    weight: f32,
}

impl Denoiser for Unvalued {
    /// A single slice has no step, and a prox of step 0 changes nothing.
    fn denoise(&self, noisy: ArrayView2<f32>, mut clean: ArrayViewMut2<f32>) {
        clean.assign(&noisy);
    }

    fn denoise_whole(&self, noisy: Array, tau: &Step) -> Result<Array> {
        call(&self.prox, &noisy, tau, self.weight)
    }
}
