//! Algorithms and estimators of one's own, in files, races and sweeps.

use sinoptic::array::{Array, Expression, Grid};
use sinoptic::experiment::sweep::Ending;
use sinoptic::experiment::{Run, Status};
use sinoptic::problem::Proximal;
use sinoptic::solver::{
    Algorithm, ESTIMATED, Estimator, EstimatorEntry, Family, Gradient, Need, Parameter, Sampled,
    Setup, Solver, catalogue,
};
use sinoptic::{Error, Result};

use crate::support::{assert_near, race, refusal, sweep};

const PACE: Parameter<f32> = Parameter::number("pace", "Pace", 0.0, 2.0);

/// Proximal gradient, with the step `pace`/L.
struct Paced {
    h: Gradient,
    g: Proximal,
    tau: f32,
    x: Array,
}

impl Solver for Paced {
    fn step(&mut self) -> Result<()> {
        let Self { h, g, tau, x } = &*self;
        self.x = g.prox(x - tau * h.gradient(x)?, tau)?;
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }
}

fn paced(name: &'static str) -> Algorithm {
    let build = |setup: &Setup| -> Result<Box<dyn Solver>> {
        let (h, g) = setup.gradient_and_prox()?;
        let tau = setup.get(PACE).unwrap_or(1.0) * h.theory_step();
        Ok(Box::new(Paced { h, g, tau, x: setup.x0() }))
    };
    Algorithm::new(name, "Paced", Family::Gradient, build)
        .needs(&[Need::SmoothData])
        .takes(&[&ESTIMATED, &PACE])
}

#[test]
fn an_algorithm_joins_the_catalogue_and_races_from_a_file() {
    paced("raced").register().unwrap();
    assert!(catalogue().iter().any(|algorithm| algorithm.name == "raced"));
    let runs = race(
        r#"
        objective = { regulariser = "tv", weight = 0.1, lower = 0 }
        run = [
            { algorithm = "raced", pace = 0.5, passes = 8 },
            { algorithm = "pgd", step_scale = 0.5, passes = 8 },
            { algorithm = "raced", estimator = "saga", subsets = 6, passes = 8 },
            { algorithm = "saga", subsets = 6, passes = 8 },
        ]"#,
    );
    assert_near(&runs[0].solution(), &runs[1].solution(), 1e-6, "as PGD");
    assert_near(&runs[2].solution(), &runs[3].solution(), 1e-6, "as SAGA");
    assert!((&runs[0].solution() - &runs[2].solution()).norm() > 0.1);
}

#[test]
fn its_own_parameter_can_be_swept() {
    paced("swept").register().unwrap();
    let records = sweep(
        r#"
        objective = { regulariser = "tikhonov", weight = 20 }
        run = [{ algorithm = "swept", passes = 2000 }]
        sweep.vary = [{ key = "run.pace", values = [0.25, 1.0] }]"#,
    );
    assert!(records.iter().all(|record| record.ending == Ending::Reached), "{records:?}");
    // A quarter of the step takes about four times the passes.
    assert!((3.0..5.5).contains(&(records[0].passes / records[1].passes)), "{records:?}");
}

#[test]
fn its_file_is_checked_like_any_other() {
    paced("checked").register().unwrap();
    assert!(refusal("run = [{ algorithm = 'checked', pace = 3 }]").contains("`pace`"));
    assert!(refusal("run = [{ algorithm = 'chekced' }]").contains("`checked`"));
    for taken in ["checked", "saga"] {
        assert!(paced(taken).register().unwrap_err().to_string().contains(taken));
    }
}

struct OneSubset(Sampled);

impl Estimator for OneSubset {
    fn estimate(&mut self, x: &Array) -> Result<Array> {
        let (i, n) = self.0.draw();
        Ok((n * self.0.h[i].gradient(x)?).eval())
    }
}

#[test]
fn an_estimator_works_in_the_schemes_that_are_built_in() {
    EstimatorEntry::new("one", "One", "SGD again.", |_, subsets| Ok(Box::new(OneSubset(subsets))))
        .caution(2.0)
        .noisy()
        .register()
        .unwrap();
    for scheme in ["pgd", "pd3o", "condat-vu", "pddy", "davis-yin"] {
        let runs = race(&format!(
            r#"
            objective = {{ regulariser = "tv", weight = 0.1, lower = 0 }}
            run = [
                {{ algorithm = "{scheme}", estimator = "one", passes = 4 }},
                {{ algorithm = "{scheme}", estimator = "sgd", passes = 4 }},
            ]"#
        ));
        assert_near(&runs[0].solution(), &runs[1].solution(), 1e-6, scheme);
    }
}

struct Faulty(Array, fn(&mut Array) -> Result<()>);

impl Solver for Faulty {
    fn step(&mut self) -> Result<()> {
        self.1(&mut self.0)
    }

    fn x(&self) -> &Array {
        &self.0
    }
}

#[test]
fn a_faulty_step_ends_its_run_with_the_cause() {
    type Build = fn(&Setup) -> Result<Box<dyn Solver>>;
    let faults: [(&str, Build, &str); 3] = [
        (
            "errs",
            |s| Ok(Box::new(Faulty(s.x0(), |_| Err(Error::new("no luck", "Try again"))))),
            "no luck",
        ),
        ("idles", |s| Ok(Box::new(Faulty(s.x0(), |_| Ok(())))), "without reading the data"),
        (
            "shrinks",
            |_| Ok(Box::new(Faulty(Array::filled(Grid::signal(3), 0.0), |_| Ok(())))),
            "16",
        ),
    ];
    for (name, build, cause) in faults {
        Algorithm::new(name, name, Family::Gradient, build).register().unwrap();
        let run = race(&format!("run = [{{ algorithm = '{name}' }}]")).remove(0);
        assert_eq!(run.status(), Status::Failed, "{name}");
        assert!(run.failure().unwrap().to_string().contains(cause), "{:?}", run.failure());
    }
}

#[test]
fn a_run_can_move_to_another_thread() {
    let run: Run = race("run = [{ algorithm = 'saga', passes = 1 }]").remove(0);
    assert_eq!(std::thread::spawn(move || run.status()).join().unwrap(), Status::Finished);
}
