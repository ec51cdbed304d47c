//! Conjugate gradients, for the linear systems inside other methods.

use crate::array::{Array, Expression};
use crate::error::Result;

/// Moves x towards the solution of Mx = b, given r = b − Mx and the product with M.
pub(crate) fn conjugate_gradient(
    mut x: Array,
    mut r: Array,
    iterations: usize,
    mut m: impl FnMut(&Array) -> Result<Array>,
) -> Result<Array> {
    let (mut p, mut squared) = (r.clone(), r.norm_squared());
    // Beyond this, the residual is rounding error, and following it would leave the solution.
    let solved = squared * f64::from(f32::EPSILON).powi(2) * 100.0;
    for _ in 0..iterations {
        let mp = m(&p)?;
        let alpha = (squared / p.dot(&mp)) as f32;
        if !(alpha.is_finite() && alpha > 0.0) {
            break;
        }
        x += alpha * &p;
        r -= alpha * mp;
        let before = std::mem::replace(&mut squared, r.norm_squared());
        if squared <= solved {
            break;
        }
        p = (&r + (squared / before) as f32 * p).eval();
    }
    Ok(x)
}
