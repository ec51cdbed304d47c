//! What can stand in an expression, and the one loop that works an expression out.

use std::ops::Range;

use super::dense::Array;
use super::grid::Grid;
use super::pool::Pool;
use crate::simd::widest;
use crate::threads;

/// A thread takes at most this many entries at a time.
pub(crate) const PART: usize = 2 * threads::GRAIN;

/// A number, an array, a step or an expression. The trait is sealed.
pub trait Operand: Sized + Sync {
    /// Whether it holds an array by value, whose storage can take the result.
    #[doc(hidden)]
    const OWNS_ARRAY: bool = false;

    /// Visits each of its arrays.
    #[doc(hidden)]
    fn visit<'a>(&'a self, _visitor: &mut impl FnMut(Grid, Option<&'a Pool>)) {}

    /// Gives up the first array that it holds by value.
    #[doc(hidden)]
    fn surrender(&mut self) -> Option<Array> {
        None
    }

    /// Its values, if they are stored.
    #[doc(hidden)]
    fn stored(&self) -> Option<&[f32]> {
        None
    }

    /// Entry j of `range`, from j and the result's entry so far. With `in_place`, that is the entry
    /// of the array that was surrendered.
    #[doc(hidden)]
    fn entries(&self, range: Range<usize>, in_place: bool) -> impl Fn(usize, f32) -> f32;
}

/// The grid of an operand's arrays, and the pool of the first that has one.
#[track_caller]
pub(super) fn survey(operand: &impl Operand, mut grid: Option<Grid>) -> (Grid, Option<&Pool>) {
    let (mut pool, mut clash) = (None, None);
    operand.visit(&mut |other, other_pool| {
        if *grid.get_or_insert(other) != other {
            clash = Some(other);
        }
        pool = pool.or(other_pool);
    });
    match (grid, clash) {
        (Some(grid), None) => (grid, pool),
        (Some(grid), Some(other)) => panic!("an array of {grid} meets one of {other}"),
        (None, _) => panic!("an expression needs an array, to give it a shape"),
    }
}

/// outⱼ ← merge(outⱼ, operandⱼ), on all threads if the arrays are long.
pub(super) fn combine_all<const IN_PLACE: bool, T: Copy + Entry + Send>(
    out: &mut [T],
    operand: &impl Operand,
    merge: impl Fn(T, f32) -> T + Copy + Sync,
) {
    threads::for_chunks(out, PART, &|start, out| {
        combine::<IN_PLACE, T>(out, start, operand, merge)
    });
}

/// The same for the entries from `start` on, on this thread.
#[inline]
pub(super) fn combine<const IN_PLACE: bool, T: Copy + Entry>(
    out: &mut [T],
    start: usize,
    operand: &impl Operand,
    merge: impl Fn(T, f32) -> T,
) {
    widest!({
        // Slices of one known length let the compiler drop the bounds checks and vectorise.
        let entry = operand.entries(start..start + out.len(), IN_PLACE);
        #[expect(clippy::needless_range_loop, reason = "j also indexes the operands")]
        for j in 0..out.len() {
            out[j] = merge(out[j], entry(j, out[j].single()));
        }
    });
}

/// A value of an array or of a running sum.
pub(super) trait Entry {
    fn single(self) -> f32;
}

impl Entry for f32 {
    #[inline(always)]
    fn single(self) -> f32 {
        self
    }
}

impl Entry for f64 {
    #[inline(always)]
    fn single(self) -> f32 {
        self as f32
    }
}

impl Operand for f32 {
    #[inline(always)]
    fn entries(&self, _: Range<usize>, _: bool) -> impl Fn(usize, f32) -> f32 {
        let number = *self;
        move |_, _| number
    }
}

impl Operand for Array {
    const OWNS_ARRAY: bool = true;

    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Grid, Option<&'a Pool>)) {
        visitor(self.grid(), self.pool.as_ref());
    }

    fn surrender(&mut self) -> Option<Array> {
        Some(Array::surrender(self))
    }

    fn stored(&self) -> Option<&[f32]> {
        Some(self.values())
    }

    #[inline(always)]
    fn entries(&self, range: Range<usize>, in_place: bool) -> impl Fn(usize, f32) -> f32 {
        let values = if in_place { &[] } else { &self.values()[range] };
        move |j, so_far| if in_place { so_far } else { values[j] }
    }
}

impl<T: Operand> Operand for &T {
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Grid, Option<&'a Pool>)) {
        T::visit(self, visitor);
    }

    fn stored(&self) -> Option<&[f32]> {
        T::stored(self)
    }

    #[inline(always)]
    fn entries(&self, range: Range<usize>, _: bool) -> impl Fn(usize, f32) -> f32 {
        T::entries(self, range, false)
    }
}

/// Two operands, combined entry by entry when the result is needed.
#[derive(Clone, Copy)]
#[must_use = "an expression does nothing until it is assigned, summed or evaluated"]
pub struct Lazy<A, B, F>(pub(super) A, pub(super) B, pub(super) F);

/// How a [`Lazy`] combines two entries.
pub trait Operation: Sync {
    #[doc(hidden)]
    fn apply(&self, a: f32, b: f32) -> f32;
}

impl<F: Fn(f32, f32) -> f32 + Sync> Operation for F {
    #[inline(always)]
    fn apply(&self, a: f32, b: f32) -> f32 {
        self(a, b)
    }
}

impl<A: Operand, B: Operand, F: Operation> Operand for Lazy<A, B, F> {
    const OWNS_ARRAY: bool = A::OWNS_ARRAY || B::OWNS_ARRAY;

    fn visit<'a>(&'a self, visitor: &mut impl FnMut(Grid, Option<&'a Pool>)) {
        self.0.visit(visitor);
        self.1.visit(visitor);
    }

    fn surrender(&mut self) -> Option<Array> {
        self.0.surrender().or_else(|| self.1.surrender())
    }

    #[inline(always)]
    fn entries(&self, range: Range<usize>, in_place: bool) -> impl Fn(usize, f32) -> f32 {
        let a = self.0.entries(range.clone(), in_place);
        let b = self.1.entries(range, in_place && !A::OWNS_ARRAY);
        #[inline(always)]
        move |j, so_far| self.2.apply(a(j, so_far), b(j, so_far))
    }
}
