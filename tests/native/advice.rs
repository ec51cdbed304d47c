//! The advisor, `auto`'s choices and the reference optimum.

use std::sync::Arc;

use sinoptic::experiment::advice::{WeightSearch, advise, propose_weight};
use sinoptic::experiment::{Problem, Reference, Run};
use sinoptic::function::Regulariser;

use crate::support::racing::{builtin, case, cases, has_certificate, race, spec};

const SMALL_CT: &str = "image.size = [32, 32]; operator.views = 60; operator.bins = 46";

#[test]
fn the_advisor_says_yes_to_ct_and_no_to_denoising_and_inpainting() {
    for (name, yes) in
        [("parallel-tv", true), ("fan-tv", true), ("denoise-tgv", false), ("inpaint-tv", false)]
    {
        let problem = case(name).problem();
        let advice = advise(&problem);
        assert_eq!(advice.subsets.is_some(), yes, "{name}");
        assert!(advice.recommendation.starts_with(if yes { "Yes" } else { "No" }));
        assert!(
            advice.gradient_seconds > 0.0 && advice.prox_seconds > 0.0 && advice.memory.len() > 5
        );
        assert!(
            advice.factors.iter().all(|&(n, factor)| factor > 0.99 && factor < 1.03 * n as f64)
        );
    }
}

#[test]
fn auto_says_what_it_chose_and_why() {
    for (name, method) in [
        ("parallel-tv", "alternating dual updates"),
        ("inpaint-tv", "alternating dual updates"),
        ("denoise-tgv", "FISTA"),
    ] {
        let choice = Run::new(&case(name).problem(), &spec("auto")).unwrap().notes().concat();
        assert!(choice.contains(method) && choice.contains("because"), "{choice}");
    }
}

#[test]
fn the_acceleration_factor_of_a_uniform_blur_is_its_width() {
    let advice = advise(&builtin("sparse-spikes", "image.size = [1, 120]; operator.width = 15"));
    let &(n, factor) = advice.factors.last().unwrap();
    assert!(n == 120 && (factor - 15.0).abs() < 1e-3, "{n}: {factor}");
}

#[test]
fn the_proposed_weight_fits_the_data_to_the_known_noise() {
    let model = format!(
        "{SMALL_CT}; objective.regulariser = 'tikhonov'; objective.lower = -inf; data.noise.sigma = 0.5"
    );
    let advice = propose_weight(&builtin("shepp-logan", &model)).unwrap();
    let problem = builtin("shepp-logan", &format!("{model}; objective.weight = {}", advice.weight));
    let outcome = race(&problem, "cgls; passes = 100");
    let misfit = (2.0 * outcome.objective()
        - advice.weight * outcome.x().iter().map(|x| x * x).sum::<f64>())
    .sqrt();
    assert!(
        advice.reason.contains("discrepancy")
            && (misfit / problem.noise_norm.unwrap() - 1.0).abs() < 0.02
    );
}

#[test]
fn the_l_curve_finds_a_weight_nearly_as_good_as_the_best() {
    for (regulariser, sigma) in [("tv", 0.1), ("tikhonov", 0.3), ("tv", 1.5), ("smooth", 1.5)] {
        let model = format!(
            "{SMALL_CT}; objective.regulariser = '{regulariser}'; data.noise.sigma = {sigma}; objective.lower = -inf"
        );
        let advice =
            propose_weight(&Problem::new(builtin("shepp-logan", &model).model.clone())).unwrap();
        let psnr = |weight: f64| {
            race(
                &builtin("shepp-logan", &format!("{model}; objective.weight = {weight:e}")),
                "auto",
            )
            .last()
            .psnr
            .unwrap()
        };
        let best = advice.trials.iter().map(|trial| psnr(trial.weight)).fold(0.0, f64::max);
        assert!(
            advice.reason.contains("L-curve") && psnr(advice.weight) > best - 3.0,
            "{advice:?}: {} dB of {best}",
            psnr(advice.weight)
        );
    }
}

#[test]
fn a_settled_reference_is_within_its_stated_error() {
    for case in cases() {
        let problem = case.problem();
        let optimum = Reference::new(&problem).unwrap().settle();
        assert_eq!(optimum.bound.is_some(), has_certificate(&problem), "{}", case.name);
        let error = optimum.objective - case.optimum();
        // CVXPY's optimum and the rounding of the data leave this much open.
        // The unregularised cases also have ASTRA's matrix, which is in single precision.
        let slack = if problem.model.objective().prior.regulariser == Regulariser::None {
            1e-6
        } else {
            3e-7
        } * case.optimum();
        assert!(
            error > -slack && error < 3.0 * optimum.error + slack,
            "{}: {error:e} off, {optimum:?}",
            case.name
        );
        assert!(
            optimum.bound.is_none_or(|bound| bound >= error - slack)
                && optimum.error < 1e-5 * case.optimum(),
            "{}: {optimum:?}",
            case.name
        );
    }
}

#[test]
fn a_problem_with_no_usable_dual_reports_an_estimate() {
    let problem: Arc<Problem> = builtin(
        "shepp-logan",
        &format!("{SMALL_CT}; objective.regulariser = 'none'; objective.lower = -inf"),
    );
    let outcome = race(&problem, "cgls; tolerance = 1e-3");
    assert!(
        outcome.last().gap_bound.is_none()
            && outcome.last().gap_estimate.unwrap() <= 1e-3 * outcome.objective()
    );
    let bounded = builtin("shepp-logan", &format!("{SMALL_CT}; objective.regulariser = 'none'"));
    let (early, late) =
        (race(&bounded, "fista; passes = 100"), race(&bounded, "auto; passes = 500"));
    assert!(early.last().gap_bound.unwrap() >= early.objective() - late.objective());
    assert!(late.last().gap_bound.unwrap() < 1e-2 * late.objective(), "{:?}", late.last());
}

#[test]
fn a_search_made_a_trial_at_a_time_ends_as_one_made_at_once() {
    for regulariser in ["tv", "none"] {
        let problem =
            builtin("shepp-logan", &format!("{SMALL_CT}; objective.regulariser = '{regulariser}'"));
        let mut search = WeightSearch::default();
        for done in 0..=WeightSearch::MOST_TRIALS {
            if !search.is_done {
                assert_eq!(search.trials.len(), done);
                search.advance(&problem);
            }
        }
        assert!(search.is_done && search.advice == propose_weight(&problem));
        assert_eq!(search.advice.is_some(), regulariser == "tv");
    }
}
