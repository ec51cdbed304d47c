//! A problem's arrays as the page shows them.

use ndarray::ArrayView2;

use crate::app::protocol::{Look, Mosaic, Picture, ProblemSummary};
use crate::experiment::Problem;

pub fn summary(problem: &Problem, mosaic: Option<Mosaic>) -> ProblemSummary {
    let shown = |truth: ArrayView2<f32>| match mosaic.zip(truth.as_slice()) {
        Some((mosaic, values)) => mosaic.draw(values, Look::default()).view().into(),
        None => picture(problem, truth),
    };
    ProblemSummary {
        truth: problem.truth.as_ref().map(|truth| shown(truth.view())),
        data: problem.data_picture().view().into(),
        views: problem.measurements().nrows(),
        notices: problem.notices.clone(),
    }
}

pub fn picture(problem: &Problem, image: ArrayView2<f32>) -> Picture {
    if problem.model.grid().planes == 1 {
        return image.into();
    }
    let mut magnitude = Picture::from(problem.picture(image).view());
    magnitude.parts = image.iter().copied().collect();
    magnitude
}
