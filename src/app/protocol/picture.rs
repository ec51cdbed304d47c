//! An image as the page shows it.

use std::sync::Arc;

use js_sys::{ArrayBuffer, Float32Array};
use ndarray::ArrayView2;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::encoding::Attached;

/// Cheap to clone and to compare: two are equal if they share their values.
#[derive(Clone)]
pub struct Picture {
    pub rows: usize,
    pub columns: usize,
    /// Row by row. Of a complex image, the magnitudes.
    pub values: Arc<[f32]>,
    /// Of a complex image, all real parts and then all imaginary parts. Otherwise empty.
    pub parts: Arc<[f32]>,
    range: (f32, f32),
}

impl Picture {
    pub fn new(rows: usize, columns: usize, values: Arc<[f32]>) -> Self {
        let (mut low, mut high) = (f32::MAX, f32::MIN);
        for &value in values.iter().filter(|value| value.is_finite()) {
            low = if value < low { value } else { low };
            high = if value > high { value } else { high };
        }
        let range =
            if low < high { (low, high) } else { (0.0, if high > 0.0 { high } else { 1.0 }) };
        Self { rows, columns, values, parts: Arc::default(), range }
    }

    /// The numbers that a solver works on: `parts` if there are any, or else `values`.
    pub fn unknowns(&self) -> &[f32] {
        if self.parts.is_empty() { &self.values } else { &self.parts }
    }

    /// The least and the greatest finite value, or a range from 0 if there are no two.
    pub fn range(&self) -> (f32, f32) {
        self.range
    }
}

impl From<ArrayView2<'_, f32>> for Picture {
    fn from(array: ArrayView2<'_, f32>) -> Self {
        let (rows, columns) = array.dim();
        Self::new(
            rows,
            columns,
            array.as_slice().map_or_else(|| array.iter().copied().collect(), Arc::from),
        )
    }
}

impl PartialEq for Picture {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.values, &other.values)
    }
}

type Stored = (usize, usize, (f32, f32), [Attached<ArrayBuffer>; 2]);

impl Serialize for Picture {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let buffers = [&self.values, &self.parts]
            .map(|values| Attached(Float32Array::from(&values[..]).buffer()));
        Stored::serialize(&(self.rows, self.columns, self.range, buffers), serializer)
    }
}

impl<'de> Deserialize<'de> for Picture {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (rows, columns, range, buffers) = Stored::deserialize(deserializer)?;
        let [values, parts] =
            buffers.map(|buffer| Arc::<[f32]>::from(Float32Array::new(&buffer.0).to_vec()));
        if values.is_empty() || values.len() != rows * columns {
            return Err(D::Error::custom("a picture does not have its shape"));
        }
        Ok(Self { rows, columns, values, parts, range })
    }
}
