//! What a kernel is written against.

/// The most lanes that any [`Vector`] has.
pub(crate) const MAX_LANES: usize = 8;
/// Of the positions that [`Vector::split`] takes.
pub(crate) const FRACTION_BITS: i32 = 28;
pub(super) const FRACTION: i32 = (1 << FRACTION_BITS) - 1;

/// One or two quads of `f32`. Shuffles of lanes treat each quad alike. The provided methods are
/// for one quad, so a wider vector must replace them.
///
/// Every pointer that an `unsafe` method is given must be valid for the values it loads or stores.
/// None needs more alignment than an `f32`.
pub(crate) trait Vector: Copy {
    /// 4 or 8.
    const LANES: usize;
    /// As many `i32` lanes, with arithmetic that wraps.
    type Integers: Copy;

    fn splat(value: f32) -> Self;
    fn splat_quad(quad: [f32; 4]) -> Self;
    unsafe fn load(from: *const f32) -> Self;
    unsafe fn store(self, to: *mut f32);
    /// Loads quad q from `at(q)`.
    #[inline(always)]
    unsafe fn load_quads(at: impl Fn(usize) -> *const f32) -> Self {
        unsafe { Self::load(at(0)) }
    }
    #[inline(always)]
    unsafe fn store_quads(self, at: impl Fn(usize) -> *mut f32) {
        unsafe { self.store(at(0)) }
    }
    /// Loads the first pair of quad q from `at(q, 0)` and the second from `at(q, 1)`.
    unsafe fn load_pairs(at: impl Fn(usize, usize) -> *const f32) -> Self;
    unsafe fn store_pairs(self, at: impl Fn(usize, usize) -> *mut f32);

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// self · factor + term, rounded once or twice.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    /// The greater of the two. A NaN in `self` stays.
    fn at_least(self, bound: Self) -> Self;
    /// The lesser of the two. A NaN in `self` stays.
    fn at_most(self, bound: Self) -> Self;

    /// [a₀, b₀, a₁, b₁] and [a₂, b₂, a₃, b₃]
    fn zip(self, b: Self) -> [Self; 2];
    /// [a₀, a₁, b₀, b₁] and [a₂, a₃, b₂, b₃]
    fn zip_pairs(self, b: Self) -> [Self; 2];
    /// [aₖ, aₖ, bₖ, bₖ] for each k.
    fn spread(self, b: Self) -> [Self; 4];
    /// [a₃, a₂, a₁, a₀]
    fn reverse(self) -> Self;
    /// The quads of `self` and `b` in turn.
    #[inline(always)]
    fn zip_quads(self, b: Self) -> [Self; 2] {
        [self, b]
    }
    /// The sum of the quads.
    fn quad_sum(self) -> [f32; 4];

    /// first + k · step in lane k.
    fn ramp(first: i32, step: i32) -> Self::Integers;
    fn advance(integers: Self::Integers, by: i32) -> Self::Integers;
    fn from_integers(integers: Self::Integers) -> Self;
    /// Takes positions with [`FRACTION_BITS`] bits of fraction. Gives their fractions as whole
    /// numbers, and their whole parts in the form that [`Self::pick`] takes.
    fn split(positions: Self::Integers) -> (Self, Self::Integers);
    /// For each lane, the lane at its whole position. Past the last lane, it is any of them or zero.
    fn pick(self, lanes: Self::Integers) -> Self;
}

/// Work that can be done with any [`Vector`].
pub(crate) trait Kernel {
    type Output;

    /// Must be `#[inline(always)]`.
    fn run<V: Vector>(self) -> Self::Output;
}

/// Transposes the 4 × 4 block in each quad.
#[inline(always)]
pub(crate) fn transpose<V: Vector>([a, b, c, d]: [V; 4]) -> [V; 4] {
    let ([ab_low, ab_high], [cd_low, cd_high]) = (a.zip(b), c.zip(d));
    let ([first, second], [third, fourth]) = (ab_low.zip_pairs(cd_low), ab_high.zip_pairs(cd_high));
    [first, second, third, fourth]
}
