//! Linear interpolation at evenly spaced points along z, and its adjoint, with no gather.
//!
//! The neighbours of a vector's points lie in one short window, so a load and a permutation fetch
//! them. Where the points are further apart than the values, only the first lanes are used.
#![allow(unsafe_code)]

use super::brick::PAD;
use crate::simd::{FRACTION_BITS, MAX_LANES, Vector};

/// One, in the fixed-point numbers that positions are.
const ONE: f64 = (1u64 << 32) as f64;
const PER_FRACTION: f32 = 1.0 / (1 << FRACTION_BITS) as f32;
/// The most values that [`spread`] sums for a point.
pub(super) const MAX_TAPS: usize = 17;
/// The zeros that [`spread`] needs before and after its values.
pub(super) const SPREAD_PAD: usize = (MAX_TAPS + 3 * MAX_LANES).next_multiple_of(MAX_LANES);

/// Evenly spaced positions.
#[derive(Clone, Copy)]
pub(super) struct Points {
    first: i64,
    spacing: i64,
}

impl Points {
    #[inline(always)]
    pub fn new(first: f64, spacing: f64) -> Self {
        Self { first: (first * ONE) as i64, spacing: (spacing * ONE) as i64 }
    }

    /// Without the first few.
    #[inline(always)]
    pub fn skip(self, count: usize) -> Self {
        Self { first: self.first.wrapping_add(self.spacing.wrapping_mul(count as i64)), ..self }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self {
            first: self.first.wrapping_add(other.first),
            spacing: self.spacing.wrapping_add(other.spacing),
        }
    }

    /// Each lane's distance from the first.
    #[inline(always)]
    fn ramp<V: Vector>(self) -> V::Integers {
        V::ramp(0, (self.spacing >> (32 - FRACTION_BITS)) as i32)
    }

    /// Whether the windows of this many points all start within a range.
    #[inline(always)]
    fn stay_within(self, count: usize, (least, most): (i64, i64)) -> bool {
        // Such points rise, and no sum of them wraps.
        let is_tame =
            (0..1 << 44).contains(&self.spacing) && (least..=most).contains(&(self.first >> 32));
        is_tame && (self.skip(count).first >> 32) <= most
    }

    /// Where the window of the first points starts, with their fractions and their lanes in it.
    #[inline(always)]
    fn window<V: Vector>(
        self,
        ramp: V::Integers,
        limits: Option<(i64, i64)>,
    ) -> (isize, V, V::Integers) {
        let fraction = (self.first as u32 >> (32 - FRACTION_BITS)) as i32;
        let ((fractions, lanes), start) = (V::split(V::advance(ramp, fraction)), self.first >> 32);
        let start =
            if let Some((least, most)) = limits { start.max(least).min(most) } else { start };
        (start as isize, fractions, lanes)
    }
}

/// How many points that are at most this far apart fit in one window.
#[inline(always)]
pub(super) fn usable_lanes<V: Vector>(spacing: f64) -> usize {
    (((V::LANES - 1) as f64 / (spacing + 1e-7)) as u32 as usize + 1).min(V::LANES)
}

/// Adds the weighted sum of two pillars, interpolated at the points, to `sums`: a vector for each
/// group of `used` points.
///
/// # Safety
/// Each pillar must have `len` values, with [`PAD`] zeros before and after.
#[inline(always)]
pub(super) unsafe fn gather<V: Vector>(
    pillars: [*mut f32; 2],
    weights: [f32; 2],
    len: usize,
    points: Points,
    used: usize,
    sums: &mut [f32],
) {
    const { assert!(PAD > MAX_LANES) };
    // A window past these holds only zeros, as the one at the limit does.
    let limits = (-(MAX_LANES as i64) - 1, len as i64);
    unsafe {
        match points.stay_within((sums.len() / V::LANES).saturating_sub(1) * used, limits) {
            true => gather_within::<V>(pillars, weights, None, points, used, sums),
            false => gather_within::<V>(pillars, weights, Some(limits), points, used, sums),
        }
    }
}

#[inline(always)]
unsafe fn gather_within<V: Vector>(
    [near, far]: [*mut f32; 2],
    weights: [f32; 2],
    limits: Option<(i64, i64)>,
    mut points: Points,
    used: usize,
    sums: &mut [f32],
) {
    let ramp = points.ramp::<V>();
    let weights = [V::splat(weights[0]), V::splat(weights[1])];
    for sum in sums.chunks_exact_mut(V::LANES) {
        let (start, fractions, lanes) = points.window::<V>(ramp, limits);
        unsafe {
            let mut sides = [V::splat(0.0); 2];
            for (side, values) in sides.iter_mut().enumerate() {
                let at = start + side as isize;
                let far = V::load(far.offset(at)).mul(weights[1]);
                *values = V::load(near.offset(at)).mul_add(weights[0], far).pick(lanes);
            }
            let ([below, above], sum) = (sides, sum.as_mut_ptr());
            let fractions = fractions.mul(V::splat(PER_FRACTION));
            above.sub(below).mul_add(fractions, below.add(V::load(sum))).store(sum);
        }
        points = points.skip(used);
    }
}

/// Closes the gaps between groups of `used` points.
///
/// # Safety
/// `out` must have room for all the points, and for a vector more.
#[inline(always)]
pub(super) unsafe fn pack<V: Vector>(sums: &[f32], used: usize, out: *mut f32) {
    for (group, sum) in sums.chunks_exact(V::LANES).enumerate() {
        unsafe { V::load(sum.as_ptr()).store(out.add(group * used)) };
    }
}

/// The adjoint of interpolation: out\[k\] ← Σᵢ values\[i\] · max(0, 1 − |first + i · spacing − k|).
///
/// # Safety
/// There must be `len` values, with [`SPREAD_PAD`] zeros before and after. `out` must have room
/// for `count` results, and for two vectors more.
#[inline(always)]
pub(super) unsafe fn spread<V: Vector>(
    (values, len): (*const f32, usize),
    (first, spacing): (f64, f64),
    (out, count): (*mut f32, usize),
) {
    // The first value that reaches voxel k is the one after position (k − 1 − first)/spacing.
    let density = spacing.recip();
    let points = Points::new(1.0 - (1.0 + first) * density, density);
    let taps = ((2.0 * density + (1.0 - 1e-7)) as u32 as usize).clamp(2, MAX_TAPS);
    let used = (((V::LANES - 1) as f64 * spacing - 1e-6) as u32 as usize + 1).min(V::LANES);
    let limits = (-(SPREAD_PAD as i64), (len + SPREAD_PAD - MAX_TAPS - MAX_LANES) as i64);
    let task = Taps { values, points, spacing: spacing as f32, used, out, count };
    unsafe {
        match taps {
            _ if !points.stay_within(count, limits) => task.sum::<V>(taps, Some(limits)),
            2 => task.sum::<V>(2, None),
            3 => task.sum::<V>(3, None),
            4 => task.sum::<V>(4, None),
            5 => task.sum::<V>(5, None),
            _ => task.sum::<V>(taps, None),
        }
    }
}

struct Taps {
    values: *const f32,
    points: Points,
    spacing: f32,
    used: usize,
    out: *mut f32,
    count: usize,
}

impl Taps {
    #[inline(always)]
    unsafe fn sum<V: Vector>(self, taps: usize, limits: Option<(i64, i64)>) {
        let Self { values, mut points, spacing, used, out, count } = self;
        let (ramp, step, zero) = (points.ramp::<V>(), V::splat(spacing), V::splat(0.0));
        let mut voxel = 0;
        while voxel < count {
            let (start, fractions, lanes) = points.window::<V>(ramp, limits);
            // The hat is min(rise, 2 − rise), where `rise` is a value's distance from the voxel below.
            // The number of taps tells on which side of it most of them lie.
            let mut rise = fractions.mul_add(V::splat(-spacing * PER_FRACTION), step);
            let mut sum = zero;
            for tap in 0..taps {
                let fall = V::splat(2.0).sub(rise);
                let weight = match () {
                    () if tap < (taps - 1) / 2 => rise,
                    () if tap + 1 == taps => fall.at_least(zero),
                    () if 2 * tap >= taps => fall,
                    () if taps == 2 => rise.at_most(fall).at_least(zero),
                    () => rise.at_most(fall),
                };
                let value = unsafe { V::load(values.offset(start).add(tap)) }.pick(lanes);
                sum = if tap == 0 { value.mul(weight) } else { value.mul_add(weight, sum) };
                rise = rise.add(step);
            }
            unsafe { sum.store(out.add(voxel)) };
            (voxel, points) = (voxel + used, points.skip(used));
        }
    }
}
