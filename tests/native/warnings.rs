//! A wrong image gets a warning that names its cause, and a right one gets none.

use std::sync::Arc;

use sinoptic::experiment::{Experiment, Problem, Run, Workbench};
use sinoptic::io::write_npy;

use crate::support::Folder;
use crate::support::racing::{builtin, cases, edited, race};

fn said(problem: &Arc<Problem>, run: &str) -> String {
    race(problem, run).run.warnings().iter().map(ToString::to_string).collect()
}

/// A simulation's data times a factor, taken as measured and reconstructed with some keys changed.
fn measured(name: &str, scan: &str, factor: f32, changes: &str) -> Arc<Problem> {
    let data = &builtin(name, scan).data * factor;
    let files = Folder::from([("v.npy".into(), write_npy(data.view()).into())]);
    let changes = format!("{scan}; data.noise.kind = 'none'; data.file = 'v.npy'; {changes}");
    Workbench::default()
        .prepare(&edited(Experiment::builtin(name).unwrap(), &changes), &files)
        .unwrap()
}

#[test]
fn no_built_in_example_raises_an_alarm() {
    for name in Experiment::builtin_names() {
        let experiment = Experiment::builtin(name).unwrap();
        let problem = Workbench::default().prepare(&experiment, &()).unwrap();
        assert_eq!(problem.notices, [""; 0], "{name}");
        for spec in experiment.contenders() {
            let mut run = Run::new(&problem, &spec).unwrap();
            run.finish();
            assert_eq!(run.warnings(), [], "{} on {name}", spec.name);
            assert_eq!(run.notes(), run.explanations(), "{} on {name}", spec.name);
        }
    }
}

#[test]
fn a_sound_problem_raises_none_however_soon_its_run_ends() {
    for case in cases() {
        for passes in [2, 5, 20, 200] {
            assert_eq!(
                said(&case.problem(), &format!("auto; passes = {passes}")),
                "",
                "{}",
                case.name
            );
        }
    }
}

#[test]
fn each_fault_is_named_in_any_units() {
    let scan = "image.size = [40, 44]; operator.views = 50; operator.bins = 64; operator.span_deg = 360; data.noise.sigma = 0.05";
    for unit in [1.0, 1e-6, 1e5] {
        let faults = [
            (unit, String::new(), ""),
            (0.0, String::new(), "The data is blank"),
            (-unit, String::new(), "constant, pinned to its lower bound of 0"),
            (unit, format!("objective.weight = {:e}", 1e5 * unit), "constant"),
            (unit, format!("objective.upper = {:e}", 0.15 * unit), "pinned to its upper bound"),
            (unit, format!("objective.lower = {:e}", 0.2 * unit), "pinned to its lower bound"),
            (unit, "operator.offset = 4".into(), "far above the noise"),
            (unit, "operator.span_deg = 180".into(), "far above the noise"),
            (unit, "image.size = 24".into(), "far above the noise"),
        ];
        for (factor, changes, expected) in faults {
            let weighted = format!("objective.weight = {:e}; {changes}", 0.1 * unit);
            let said = said(&measured("shepp-logan", scan, factor, &weighted), "auto; passes = 20");
            assert!(
                said.contains(expected) && said.is_empty() == expected.is_empty(),
                "{factor}, {changes}: {said}"
            );
        }
    }
}

#[test]
fn a_run_that_climbs_without_blowing_up_says_so() {
    let problem = builtin("shepp-logan", "image.size = 24; objective.lower = -inf");
    assert!(said(&problem, "pgd; step_scale = 2.1; passes = 10").contains("above its start"));
    assert_eq!(said(&problem, "pgd; step_scale = 1.9; passes = 10"), "");
}

#[test]
fn faint_detail_on_a_high_level_is_not_constant() {
    let problem = builtin("denoise", "image.size = 32");
    let raised = (&problem.data + 1000.0).into_dimensionality().unwrap();
    let objective = sinoptic::problem::Objective::new(
        problem.model.objective().fidelity,
        problem.model.objective().prior,
        sinoptic::function::Bounds::NONE,
    );
    let problem = Problem::new(problem.model.with_data(raised.view(), objective).unwrap());
    assert_eq!(said(&Arc::new(problem), "auto"), "");
}
