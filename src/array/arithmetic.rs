//! `+`, `-`, `*` and `/` between numbers, arrays, steps, running sums and expressions.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::dense::Array;
use super::operand::{Lazy, Operand, Operation};
use super::running_sum::RunningSum;
use super::step::Step;

/// Implements an operator with this type on its left, and with a number on its left and this type
/// on its right.
macro_rules! operator {
    ($trait:ident, $method:ident, $name:ident, [$($generics:tt)*] $type:ty) => {
        impl<$($generics)* R: Operand> $trait<R> for $type {
            type Output = Lazy<Self, R, $name>;

            fn $method(self, right: R) -> Self::Output {
                Lazy(self, right, $name)
            }
        }
        operator!(@number f32, $trait, $method, $name, [$($generics)*] $type);
        operator!(@number &f32, $trait, $method, $name, [$($generics)*] $type);
    };
    (@number $number:ty, $trait:ident, $method:ident, $name:ident, [$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $trait<$type> for $number {
            type Output = Lazy<Self, $type, $name>;

            fn $method(self, right: $type) -> Self::Output {
                Lazy(self, right, $name)
            }
        }
    };
}

macro_rules! operations {
    ($($name:ident: $symbol:tt, $trait:ident, $method:ident, $assign:ident, $assign_method:ident;)+) => {$(
        #[derive(Clone, Copy)]
        pub struct $name;

        impl Operation for $name {
            #[inline(always)]
            fn apply(&self, a: f32, b: f32) -> f32 {
                a $symbol b
            }
        }

        impl<R: Operand> $assign<R> for Array {
            #[track_caller]
            fn $assign_method(&mut self, right: R) {
                self.merge(right, |a, b| $name.apply(a, b));
            }
        }

        operator!($trait, $method, $name, [] Array);
        operator!($trait, $method, $name, ['a,] &'a Array);
        operator!($trait, $method, $name, ['a,] &'a RunningSum);
        operator!($trait, $method, $name, ['a, 'b,] &'a Step<'b>);
        operator!($trait, $method, $name, [A: Operand, B: Operand, F: Operation,] Lazy<A, B, F>);
    )+};
}

operations! {
    Plus: +, Add, add, AddAssign, add_assign;
    Minus: -, Sub, sub, SubAssign, sub_assign;
    Times: *, Mul, mul, MulAssign, mul_assign;
    Over: /, Div, div, DivAssign, div_assign;
}

macro_rules! negations {
    ($([$($generics:tt)*] $type:ty),+) => {$(
        impl<$($generics)*> Neg for $type {
            type Output = Lazy<f32, Self, Times>;

            fn neg(self) -> Self::Output {
                Lazy(-1.0, self, Times)
            }
        }
    )+};
}

negations!([] Array, [] &Array, [A: Operand, B: Operand, F: Operation] Lazy<A, B, F>);
