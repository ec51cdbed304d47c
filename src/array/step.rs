//! A step size, the same for every entry or scaled entry by entry.

use std::borrow::Cow;
use std::ops::Range;

use super::dense::Array;
use super::expression::Expression;
use super::grid::Grid;
use super::operand::Operand;
use super::pool::Pool;

/// τ or σ: a number, or under a diagonal preconditioner a number for each entry. `&step` stands in
/// expressions as a number does.
#[derive(Clone, Debug)]
pub struct Step<'a> {
    /// Entry j has the step `size · diagonal[j]`.
    pub(crate) size: f32,
    pub(crate) diagonal: Option<Cow<'a, Array>>,
}

impl Step<'_> {
    /// The step `size · diagonal`.
    pub fn diagonal(size: f32, diagonal: Array) -> Self {
        Self { size, diagonal: Some(Cow::Owned(diagonal)) }
    }

    /// The step, unless it is diagonal.
    pub fn uniform(&self) -> Option<f32> {
        self.diagonal.is_none().then_some(self.size)
    }

    /// The largest step of any entry, which is the step itself unless it is diagonal.
    pub fn largest(&self) -> f32 {
        self.size * self.diagonal.as_deref().map_or(1.0, Expression::max_abs)
    }

    pub(crate) fn scaled(&self, factor: f32) -> Step<'_> {
        Step { size: factor * self.size, diagonal: self.diagonal.as_deref().map(Cow::Borrowed) }
    }

    pub(crate) fn recip(&self) -> Step<'static> {
        let diagonal = self.diagonal.as_deref().map(|diagonal| Cow::Owned((1.0 / diagonal).eval()));
        Step { size: self.size.recip(), diagonal }
    }
}

impl From<f32> for Step<'_> {
    fn from(size: f32) -> Self {
        Self { size, diagonal: None }
    }
}

impl From<&f32> for Step<'_> {
    fn from(size: &f32) -> Self {
        Self::from(*size)
    }
}

impl<'a> From<&'a Step<'_>> for Step<'a> {
    fn from(step: &'a Step) -> Self {
        step.scaled(1.0)
    }
}

impl Operand for Step<'_> {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Grid, Option<&'a Pool>)) {
        if let Some(diagonal) = &self.diagonal {
            diagonal.visit(visitor);
        }
    }

    #[inline(always)]
    fn entries(&self, range: Range<usize>, _: bool) -> impl Fn(usize, f32) -> f32 {
        let (size, diagonal) = (self.size, self.diagonal.as_deref().map(|d| &d.values()[range]));
        move |j, _| diagonal.map_or(size, |diagonal| size * diagonal[j])
    }
}
