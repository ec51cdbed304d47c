//! The round values at which a slider stops.

/// In order.
#[derive(Clone, PartialEq)]
pub struct Stops(Vec<f64>);

impl Stops {
    /// About eleven to a decade. From a `least` of 0, the next stop is a thousandth of `most`.
    pub fn log(least: f64, most: f64) -> Self {
        const MANTISSAS: [f64; 11] = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
        let first = if least > 0.0 { least } else { most / 1000.0 };
        let decades = first.log10().floor() as i32..=most.log10().ceil() as i32;
        let round =
            decades.flat_map(|decade| MANTISSAS.map(|mantissa| mantissa * 10f64.powi(decade)));
        Self::within(least, most, round)
    }

    /// At most a hundred, evenly spaced.
    pub fn linear(least: f64, most: f64) -> Self {
        let step = 10f64.powf(((most - least) / 20.0).log10().floor());
        let step = if (most - least) / step > 100.0 { 5.0 * step } else { step };
        let first = (least / step).ceil();
        Self::within(least, most, (0..100).map(|index| (first + f64::from(index)) * step))
    }

    pub fn whole(self) -> Self {
        Self(self.0.into_iter().filter(|stop| stop.fract() == 0.0).collect())
    }

    fn within(least: f64, most: f64, values: impl Iterator<Item = f64>) -> Self {
        let tidy = values.map(|value| format!("{value:.6e}").parse().unwrap_or(value));
        let mut stops = vec![least];
        stops.extend(tidy.filter(|&value| least < value && value < most));
        stops.extend((most > least).then_some(most));
        Self(stops)
    }

    pub(super) fn get(&self, index: usize) -> Option<f64> {
        self.0.get(index).copied()
    }

    pub(super) fn last_index(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub(super) fn nearest(&self, value: f64) -> usize {
        let distance = |index: &usize| (self.0[*index] - value).abs();
        (0..self.0.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}
