//! What makes an [`Operator`] of Python's functions, of a list, and of a matrix whose rows come in views.

use std::sync::Arc;

use sinoptic::Result;
use sinoptic::operator::{Grid, Operator};

use crate::lent::Callable;

/// For an operator that can fail. The solvers call the `try_` forms.
macro_rules! infallible_forms {
    () => {
        fn forward(&self, image: &[f32], data: &mut [f32]) {
            self.try_forward(image, data).unwrap_or_else(|_| data.fill(f32::NAN));
        }

        fn adjoint(&self, data: &[f32], image: &mut [f32]) {
            self.try_adjoint(data, image).unwrap_or_else(|_| image.fill(f32::NAN));
        }
    };
}

/// Two Python functions. All their data is one view, since they cannot be split.
#[derive(Clone)]
pub struct Foreign {
    pub grid: Grid,
    pub rows: usize,
    pub forward: Callable,
    pub adjoint: Callable,
    pub nonnegative: bool,
}

impl Operator for Foreign {
    infallible_forms!();

    fn grid(&self) -> Grid {
        self.grid
    }

    fn data_shape(&self) -> (usize, usize) {
        (1, self.rows)
    }

    fn try_forward(&self, image: &[f32], data: &mut [f32]) -> Result<()> {
        self.forward.apply([image], data)
    }

    fn try_adjoint(&self, data: &[f32], image: &mut [f32]) -> Result<()> {
        self.adjoint.apply([data], image)
    }

    fn subset(&self, _: &[usize]) -> Arc<dyn Operator> {
        Arc::new(self.clone())
    }

    fn is_nonnegative(&self) -> bool {
        self.nonnegative
    }
}

pub struct Stacked {
    pub grid: Grid,
    pub parts: Vec<Arc<dyn Operator>>,
    pub bins: usize,
}

impl Operator for Stacked {
    infallible_forms!();

    fn grid(&self) -> Grid {
        self.grid
    }

    fn data_shape(&self) -> (usize, usize) {
        (self.parts.len(), self.bins)
    }

    fn try_forward(&self, image: &[f32], data: &mut [f32]) -> Result<()> {
        for (part, view) in self.parts.iter().zip(data.chunks_mut(self.bins)) {
            let (own, padding) = view.split_at_mut(part.data_len());
            part.try_forward(image, own)?;
            padding.fill(0.0);
        }
        Ok(())
    }

    fn try_adjoint(&self, data: &[f32], image: &mut [f32]) -> Result<()> {
        let mut share = vec![0.0; if self.parts.len() > 1 { image.len() } else { 0 }];
        for (index, (part, view)) in self.parts.iter().zip(data.chunks(self.bins)).enumerate() {
            let own = &view[..part.data_len()];
            if index == 0 {
                part.try_adjoint(own, image)?;
            } else {
                part.try_adjoint(own, &mut share)?;
                image.iter_mut().zip(&share).for_each(|(sum, share)| *sum += share);
            }
        }
        Ok(())
    }

    fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
        Arc::new(Self {
            parts: views.iter().map(|&view| self.parts[view].clone()).collect(),
            ..*self
        })
    }

    fn is_nonnegative(&self) -> bool {
        self.parts.iter().all(|part| part.is_nonnegative())
    }
}

/// Of a matrix, which cannot fail.
pub struct Grouped {
    pub inner: Arc<dyn Operator>,
    pub size: usize,
}

impl Operator for Grouped {
    fn grid(&self) -> Grid {
        self.inner.grid()
    }

    fn data_shape(&self) -> (usize, usize) {
        let (views, bins) = self.inner.data_shape();
        (views / self.size, bins * self.size)
    }

    fn forward(&self, image: &[f32], data: &mut [f32]) {
        self.inner.forward(image, data);
    }

    fn adjoint(&self, data: &[f32], image: &mut [f32]) {
        self.inner.adjoint(data, image);
    }

    fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
        let rows = views.iter().flat_map(|view| view * self.size..(view + 1) * self.size);
        Arc::new(Self { inner: self.inner.subset(&Vec::from_iter(rows)), size: self.size })
    }

    fn is_nonnegative(&self) -> bool {
        self.inner.is_nonnegative()
    }

    fn known_norm(&self) -> Option<f64> {
        self.inner.known_norm()
    }
}
