//! An axis's range and its ticks.

use super::model::Axis;
use crate::app::format;

/// A range of values; on a log axis, of their exponents.
#[derive(Clone, Copy)]
pub struct Scale {
    low: f64,
    high: f64,
    log: bool,
}

impl Scale {
    /// The tightest range that holds the values.
    pub fn fit(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let mut scale = Self { low: f64::INFINITY, high: f64::NEG_INFINITY, log: axis.log };
        for value in values.chain(axis.include.iter().copied()).filter(|value| value.is_finite()) {
            let position = scale.position(axis.ceiling.map_or(value, |ceiling| value.min(ceiling)));
            if position.is_finite() {
                (scale.low, scale.high) = (scale.low.min(position), scale.high.max(position));
            }
        }
        if scale.low > scale.high {
            scale.low = 0.0;
        }
        if scale.high - scale.low <= 1e-12 * scale.low.abs() {
            scale.high =
                scale.low + if scale.log || scale.low == 0.0 { 1.0 } else { scale.low.abs() };
        }
        scale
    }

    /// Widened to round values, so that the axis holds still while curves grow.
    pub fn rounded(self, most_ticks: f64) -> Self {
        let step = if self.log { 1.0 } else { self.step(most_ticks) };
        Self {
            low: (self.low / step).floor() * step,
            high: (self.high / step).ceil() * step,
            ..self
        }
    }

    /// How far along the axis a value is, from 0 to 1. Not finite where the axis cannot show it.
    pub fn fraction(self, value: f64) -> f64 {
        (self.position(value) - self.low) / (self.high - self.low)
    }

    pub fn value(self, fraction: f64) -> f64 {
        let position = self.low + fraction * (self.high - self.low);
        if self.log { 10f64.powf(position) } else { position }
    }

    /// Each tick's fraction and label.
    pub fn ticks(self, most: f64) -> Vec<(f64, String)> {
        let step = if self.log {
            ((self.high - self.low) / most.max(1.0)).ceil().max(1.0)
        } else {
            self.step(most)
        };
        let (first, last) =
            ((self.low / step - 1e-9).ceil() as i64, (self.high / step + 1e-9).floor() as i64);
        let tick = |index: i64| {
            let position = index as f64 * step;
            let label = if self.log {
                format::power_of_ten(position as i32)
            } else {
                format::number(position)
            };
            ((position - self.low) / (self.high - self.low), label)
        };
        (first..=last).map(tick).collect()
    }

    fn position(self, value: f64) -> f64 {
        if self.log { value.log10() } else { value }
    }

    /// 1, 2 or 5 times a power of ten.
    fn step(self, most_ticks: f64) -> f64 {
        let least = (self.high - self.low) / most_ticks.max(1.0);
        let decade = 10f64.powf(least.log10().floor());
        decade * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= least).unwrap_or(10.0)
    }
}
