//! A problem's arrays as the page shows them.

use ndarray::ArrayView2;

use crate::app::protocol::{Picture, ProblemSummary};
use crate::experiment::Problem;

pub fn summary(problem: &Problem) -> ProblemSummary {
    ProblemSummary {
        truth: problem.truth.as_ref().map(|truth| picture(problem, truth.view())),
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
