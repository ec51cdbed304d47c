//! The grid, the scanner and the data's shape: what follows from the keys without reading a file.

use super::document::Experiment;
use super::scanner::{OperatorKind, OperatorSpec};
use crate::Result;
use crate::operator::{Beam, Geometry, Grid, Identity};

impl Experiment {
    /// The grid of the unknown.
    pub fn grid(&self) -> Grid {
        let [rows, columns] = self.image.size;
        let complex = match self.operator.kind {
            OperatorKind::Mri => true,
            kind => kind == OperatorKind::Diffraction && self.operator.complex,
        };
        if complex { Grid::complex(rows, columns) } else { Grid::new(rows, columns) }
    }

    /// The scanner, if the operator is tomographic.
    pub fn geometry(&self) -> Result<Option<Geometry>> {
        if !self.operator.kind.is_tomography() {
            return Ok(None);
        }
        let geometry = Geometry {
            grid: self.grid(),
            pixel: self.image.pixel,
            angles_deg: self.operator.angles().0,
            bins: self.bins(),
            pitch: self.pitch(),
            offset: self.operator.offset,
            beam: match self.fan() {
                Some((source_origin, origin_detector)) => {
                    Beam::Fan { source_origin, origin_detector }
                }
                None => Beam::Parallel,
            },
        };
        geometry.validate().map(|()| Some(geometry))
    }

    /// A fan's two distances.
    pub(super) fn fan(&self) -> Option<(f64, f64)> {
        let side = self.image.size[0].max(self.image.size[1]) as f64 * self.image.pixel;
        let OperatorSpec { kind, source_origin, origin_detector, .. } = self.operator;
        (kind == OperatorKind::Fan)
            .then(|| (source_origin.unwrap_or(2.0 * side), origin_detector.unwrap_or(2.0 * side)))
    }

    pub(crate) fn magnification(&self) -> f64 {
        self.fan().map_or(1.0, |(source, detector)| (source + detector) / source)
    }

    pub(super) fn pitch(&self) -> f64 {
        self.operator.pitch.unwrap_or(self.image.pixel * self.magnification())
    }

    pub(super) fn bins(&self) -> usize {
        let [rows, columns] = self.image.size.map(|side| side as f64);
        let shadow =
            (rows * rows + columns * columns).sqrt() * self.image.pixel * self.magnification();
        self.operator.bins.unwrap_or((shadow / self.pitch() - 1e-9).ceil() as usize)
    }

    /// How many rows of the Fourier transform are measured.
    pub(crate) fn line_count(&self) -> usize {
        let acceleration =
            if self.operator.skips_lines() { self.operator.acceleration } else { 1.0 };
        ((self.image.size[0] as f64 / acceleration).round() as usize).max(1)
    }

    /// The data's (views, bins), unless a file decides it.
    pub(crate) fn data_shape(&self) -> Option<(usize, usize)> {
        let (operator, grid) = (&self.operator, self.grid());
        let spectrum = self.line_count().saturating_mul(2 * grid.columns);
        match operator.kind {
            OperatorKind::Parallel | OperatorKind::Fan | OperatorKind::Pet => {
                Some((operator.view_count(), self.bins()))
            }
            OperatorKind::Blur | OperatorKind::Identity | OperatorKind::Inpaint => {
                Some(Identity::shape_on(grid))
            }
            OperatorKind::Matrix => operator.rows.as_ref().map(|rows| (rows.len(), 1)),
            OperatorKind::Tridiagonal => Some((grid.pixels(), 1)),
            OperatorKind::Mri => {
                operator.coils_file.is_none().then_some((operator.coils, spectrum))
            }
            OperatorKind::Diffraction => Some((operator.masks, spectrum)),
        }
    }
}
