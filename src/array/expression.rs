//! What can be done with an array, or with arithmetic on arrays that is still to be worked out.

use std::borrow::Cow;
use std::ops::{Add, Range};

use super::dense::Array;
use super::operand::{Lazy, Operand, Operation, PART, combine, combine_all, survey};
use crate::{threads, vector};

/// Sums are taken over this many entries at a time, which fit on the stack.
const BLOCK: usize = 512;

/// An array, or arithmetic on arrays such as `&x - tau * &gradient`.
///
/// Entries are `f32`, and every sum is taken in `f64`.
///
/// # Panics
///
/// If its arrays have different grids.
pub trait Expression: Operand {
    /// Works it out in one loop. The result reuses an array that the expression holds by value.
    #[track_caller]
    fn eval(mut self) -> Array {
        let (grid, pool) = survey(&self, None);
        let fresh = (!Self::OWNS_ARRAY).then(|| Array::pooled(pool, grid));
        let mut out = fresh.or_else(|| self.surrender()).unwrap_or_default();
        combine_all::<true, _>(out.values_mut(), &self, |_, entry| entry);
        out
    }

    /// [`Self::eval`], but a borrowed array is not copied.
    #[doc(hidden)]
    #[track_caller]
    fn eval_or_borrow<'a>(self) -> Cow<'a, Array>
    where
        Self: 'a,
    {
        Cow::Owned(self.eval())
    }

    /// A function of each entry.
    fn map(self, function: impl Fn(f32) -> f32 + Sync) -> Lazy<Self, f32, impl Operation> {
        Lazy(self, 0.0, move |entry, _| function(entry))
    }

    /// A function of each entry and its partner in an array, a [`Step`](super::Step) or a number.
    fn zip<B: Operand, F: Fn(f32, f32) -> f32 + Sync>(
        self,
        other: B,
        function: F,
    ) -> Lazy<Self, B, F> {
        Lazy(self, other, function)
    }

    /// Σⱼ term(xⱼ, otherⱼ)
    #[track_caller]
    fn sum_zip(&self, other: impl Operand, term: impl Fn(f64, f64) -> f64 + Sync) -> f64 {
        let (grid, _) = survey(&other, Some(survey(self, None).0));
        let part = |part: Range<usize>| {
            let (mut ours, mut theirs) = ([0.0; BLOCK], [0.0; BLOCK]);
            let sum = |range: Range<usize>| {
                let ours = block(self, range.clone(), &mut ours);
                vector::sum_pairs(ours, block(&other, range, &mut theirs), &term)
            };
            blocks(part).map(sum).sum()
        };
        threads::reduce(0..grid.values(), PART, &part, f64::add)
    }

    /// Σⱼ term(xⱼ)
    #[track_caller]
    fn sum_map(&self, term: impl Fn(f64) -> f64 + Sync) -> f64 {
        fold(self, f64::add, |block| vector::sum_pairs(block, block, |x, _| term(x)))
    }

    /// Σⱼ xⱼ
    #[track_caller]
    fn sum(&self) -> f64 {
        fold(self, f64::add, vector::sum)
    }

    /// ⟨x, other⟩
    #[track_caller]
    fn dot(&self, other: impl Expression) -> f64 {
        self.sum_zip(other, |x, y| x * y)
    }

    /// ‖x‖²
    #[track_caller]
    fn norm_squared(&self) -> f64 {
        fold(self, f64::add, |block| vector::dot(block, block))
    }

    /// ‖x‖
    #[track_caller]
    fn norm(&self) -> f64 {
        self.norm_squared().sqrt()
    }

    /// ‖x‖∞
    #[track_caller]
    fn max_abs(&self) -> f32 {
        fold(self, f32::max, vector::max_abs)
    }
}

fn blocks(Range { start, end }: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    (start..end).step_by(BLOCK).map(move |start| start..end.min(start + BLOCK))
}

/// These entries of an operand: its own, or worked out in `buffer`.
fn block<'a>(operand: &'a impl Operand, range: Range<usize>, buffer: &'a mut [f32]) -> &'a [f32] {
    if let Some(values) = operand.stored() {
        return &values[range];
    }
    let buffer = &mut buffer[..range.len()];
    combine::<false, _>(buffer, range.start, operand, |_, entry| entry);
    buffer
}

#[track_caller]
fn fold<T: Default + Send>(
    operand: &impl Operand,
    merge: fn(T, T) -> T,
    measure: impl Fn(&[f32]) -> T + Sync,
) -> T {
    let part = |part: Range<usize>| {
        let mut buffer = [0.0; BLOCK];
        blocks(part)
            .map(|range| measure(block(operand, range, &mut buffer)))
            .fold(T::default(), merge)
    };
    threads::reduce(0..survey(operand, None).0.values(), PART, &part, merge)
}

impl Expression for Array {
    fn eval(self) -> Array {
        self
    }
}

impl Expression for &Array {
    fn eval(self) -> Array {
        self.clone()
    }

    fn eval_or_borrow<'a>(self) -> Cow<'a, Array>
    where
        Self: 'a,
    {
        Cow::Borrowed(self)
    }
}

impl<A: Operand, B: Operand, F: Operation> Expression for Lazy<A, B, F> {}

impl Array {
    /// x ← an expression, or a number.
    #[track_caller]
    pub fn set(&mut self, value: impl Operand) {
        self.merge(value, |_, new| new);
    }

    #[track_caller]
    pub(super) fn merge(
        &mut self,
        operand: impl Operand,
        merge: impl Fn(f32, f32) -> f32 + Copy + Sync,
    ) {
        survey(&operand, Some(self.grid()));
        combine_all::<false, _>(self.values_mut(), &operand, merge);
    }
}
