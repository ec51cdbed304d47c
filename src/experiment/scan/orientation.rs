//! Settles which axis of the array counts the views, which the bins and which the slices.

use ndarray::{Array2, Axis};

use super::conventions::stated_axes;
use super::load::{Loader, slice_count};
use super::metadata::{ANGLES, IMAGE_KEY, Metadata};
use super::question::{Proposal, assumed, guessed};
use super::raw::{mean_frame, unwrapped, wraps};
use crate::experiment::file::scan::Axes;
use crate::experiment::statistics::{mean, median, quantile};
use crate::{Error, Result};

const STEADIEST: &str =
    "Every view sees the whole object, and the totals are steadiest along this axis.";

/// `views` is the number of angles that the user listed.
pub(super) fn propose_axes(
    loader: &Loader,
    file: Metadata,
    views: Option<usize>,
) -> Result<Proposal<Axes>> {
    if let Some(stated) = stated_axes(file) {
        return Ok(stated);
    }
    let proposal = find_views(loader, file, views)?;
    let turned = match proposal.0 {
        Axes::ViewSliceBin => Axes::ViewBinSlice,
        Axes::ViewBinSlice => Axes::ViewSliceBin,
        Axes::SliceBinView => Axes::BinSliceView,
        _ => return Ok(proposal),
    };
    // A strip of a few rows is no picture, and a beamline's layout has the axis upright.
    let is_picture =
        [proposal.0, turned].iter().all(|axes| slice_count(file.scan, &axes.roles()) >= 16);
    if !is_picture || file.is_from_beamline() {
        return Ok(proposal);
    }
    find_axis_of_rotation(loader, file, proposal, turned)
}

fn view_count(file: Metadata, axes: Axes) -> usize {
    let roles = axes.roles().into_iter();
    roles
        .zip(file.scan.long_axes())
        .find(|(role, _)| *role == "view")
        .map_or(0, |(_, length)| length)
}

fn find_views(loader: &Loader, file: Metadata, views: Option<usize>) -> Result<Proposal<Axes>> {
    let lengths = file.scan.long_axes();
    let orders: &[Axes] = match lengths[..] {
        [_, _] => &[Axes::ViewBin, Axes::BinView],
        [first, middle, last] if first > 4 * last && middle > last => {
            &[Axes::ViewBinSlice, Axes::BinViewSlice, Axes::BinSliceView]
        }
        [_, _, _] => &[Axes::ViewSliceBin, Axes::SliceViewBin, Axes::SliceBinView],
        _ => {
            let remedy = "Give a sinogram, or a stack of sinograms or of projections";
            return Err(Error::new(format!("{} is not a scan", file.scan), remedy));
        }
    };
    let listed = views
        .or_else(|| file.list(IMAGE_KEY).or(file.list(ANGLES)).map(|entry| entry.long_axes()[0]));
    let mut fitting: Vec<Axes> =
        orders.iter().copied().filter(|&axes| Some(view_count(file, axes)) == listed).collect();
    if let ([axes], Some(views)) = (&fitting[..], listed) {
        let reason = format!("Only one axis has as many steps as there are angles, {views}.");
        return Ok(guessed(*axes, reason));
    }
    if fitting.is_empty() {
        let most = view_count(file, orders[0]).max(view_count(file, orders[1]));
        let has_enough =
            |axes: &Axes| lengths.len() == 2 || view_count(file, *axes) >= most.min(16);
        fitting = orders[..2].iter().copied().filter(has_enough).collect();
    }
    let variation = |axes: Axes| {
        let roles = axes.roles();
        let plane = loader.plane(file.scan, &roles, slice_count(file.scan, &roles) / 2);
        plane.map(|plane| row_variation(&without_wraps(plane)))
    };
    let [usual, other, ..] = fitting[..] else {
        return Ok(guessed(fitting[0], "The short axis is taken for the slices."));
    };
    Ok(match variation(other)? / variation(usual)? {
        ..0.5 => guessed(other, STEADIEST),
        2.0.. => guessed(usual, STEADIEST),
        _ => assumed(usual, "The usual order: the values do not tell."),
    })
}

/// How much the rows' means vary, over how much the columns' do. This is small if the rows are views.
fn row_variation(plane: &Array2<f32>) -> f64 {
    // Neither a few lost frames nor a beam that fades makes most rows differ from those some way on.
    let spread = |levels: Vec<f32>| {
        let apart = levels.len().div_ceil(8);
        let steps =
            levels.iter().zip(&levels[apart.min(levels.len())..]).map(|(a, b)| (a - b).abs());
        f64::from(quantile(&mut steps.filter(|step| step.is_finite()).collect::<Vec<_>>(), 0.75))
    };
    spread(row_means(plane)) / spread(mean_frame(plane))
}

fn without_wraps(stored: Array2<f32>) -> Array2<f32> {
    if wraps(&stored) { stored.mapv(unwrapped) } else { stored }
}

fn row_means(plane: &Array2<f32>) -> Vec<f32> {
    plane.rows().into_iter().map(|row| mean(row.iter().copied())).collect()
}

/// Turning moves nothing along the axis, so each slice keeps its mass. And the object has air on both sides of the axis.
fn find_axis_of_rotation(
    loader: &Loader,
    file: Metadata,
    proposal: Proposal<Axes>,
    turned: Axes,
) -> Result<Proposal<Axes>> {
    const PICTURES: usize = 7;
    let (usual, views) = (proposal.0, view_count(file, proposal.0));
    let (mut along, mut across) = (Vec::new(), Vec::new());
    for view in (0..views).step_by(views.div_ceil(PICTURES)) {
        let block = loader.block(file.scan, &usual.roles(), "view", view..view + 1)?;
        let picture = object_high(without_wraps(block.index_axis_move(Axis(0), 0)));
        along.push(row_means(&picture));
        across.push(mean_frame(&picture));
    }
    let [upright, lying] = [&across, &along].map(|profiles| has_air_at_both_ends(profiles));
    let reason = "Along this axis of the pictures, each slice keeps its mass from view to view.";
    Ok(match change(&across) / change(&along) {
        ..0.4 if lying || !upright => guessed(turned, reason),
        2.0.. if upright || !lying => proposal,
        _ if lying && !upright => guessed(
            turned,
            "Only this way round does the object have air on both sides of the axis.",
        ),
        _ if upright && !lying => proposal,
        _ => assumed(usual, "The usual order: the pictures do not tell which way the axis lies."),
    })
}

/// Takes the logarithm of a shadow.
fn object_high(picture: Array2<f32>) -> Array2<f32> {
    let (rows, columns) = picture.dim();
    let corners = [[0, 0], [0, columns - 1], [rows - 1, 0], [rows - 1, columns - 1]];
    let border = mean(corners.map(|corner| picture[corner]));
    let middle = picture.slice(ndarray::s![rows / 4..rows * 3 / 4, columns / 4..columns * 3 / 4]);
    match mean(middle.iter().copied()) {
        level if level >= border => picture,
        level if level > 0.0 => picture.mapv(|value| -libm::logf(value.max(0.01 * level))),
        _ => -picture,
    }
}

/// How far a profile usually is from the one before it, whatever its level.
fn change(profiles: &[Vec<f32>]) -> f32 {
    median(profiles.windows(2).map(|pair| {
        let steps = || pair[0].iter().zip(&pair[1]).map(|(a, b)| a - b);
        let level = mean(steps());
        mean(steps().map(|step| (step - level).abs()))
    }))
}

fn has_air_at_both_ends(profiles: &[Vec<f32>]) -> bool {
    let highest_end = |profile: &Vec<f32>| {
        let low = quantile(&mut profile.clone(), 0.02);
        (profile[1].max(profile[profile.len() - 2]) - low)
            / (quantile(&mut profile.clone(), 0.98) - low)
    };
    median(profiles.iter().map(highest_end).map(|share| share.min(1.0))) < 0.1
}
