//! Fidelities and regularisers of one's own, and sums of terms.

use std::sync::Arc;

use sinoptic::array::{Array, Expression, Grid, Step};
use sinoptic::experiment::{Problem, RunSpec, Status};
use sinoptic::function::{
    FidelityEntry, Function, Prior, Proximable, Regulariser, RegulariserEntry, Smooth, Term,
};
use sinoptic::solver::Parameter;
use sinoptic::{Error, Result};

use crate::support::{array, assert_near, denoising, finished, race, refusal, sweep};

/// ½‖z − v‖², known only by its gradient and its prox.
struct Squares(Arc<Array>);

impl Function for Squares {
    fn value(&self, z: &Array) -> Result<f64> {
        Ok((z - &*self.0).sum_map(|r| r * r / 2.0))
    }

    fn as_smooth(&self) -> Option<&dyn Smooth> {
        Some(self)
    }

    fn as_proximable(&self) -> Option<&dyn Proximable> {
        Some(self)
    }
}

impl Smooth for Squares {
    fn gradient(&self, z: Array) -> Result<Array> {
        Ok((z - &*self.0).eval())
    }

    fn lipschitz(&self) -> f64 {
        1.0
    }
}

impl Proximable for Squares {
    fn prox(&self, z: Array, tau: &Step) -> Result<Array> {
        Ok(((z + tau * &*self.0) / (1.0 + tau)).eval())
    }
}

/// slope · ‖x‖₁, known only by its prox.
struct Vee(f32);

impl Function for Vee {
    fn value(&self, x: &Array) -> Result<f64> {
        Ok(f64::from(self.0) * x.sum_map(f64::abs))
    }

    fn as_proximable(&self) -> Option<&dyn Proximable> {
        Some(self)
    }
}

impl Proximable for Vee {
    fn prox(&self, x: Array, tau: &Step) -> Result<Array> {
        Ok(x.zip(self.0 * tau, |x, reach| x - x.clamp(-reach, reach)).eval())
    }
}

const SLOPE: Parameter<f32> = Parameter::number("slope", "Slope", 0.0, 100.0);

fn vee(name: &'static str) -> RegulariserEntry {
    RegulariserEntry::new(name, "Vee", "l1 again.", |_, given| {
        Ok(Term::new(Vee(given.get(SLOPE).unwrap_or(1.0))))
    })
    .takes(&[SLOPE])
}

#[test]
fn copies_of_built_in_terms_have_the_same_minimiser() {
    FidelityEntry::new("squares", "Squares", "Again.", |v, _| Ok(Box::new(Squares(v))))
        .register()
        .unwrap();
    vee("vee").register().unwrap();
    let built_in = "objective = { regulariser = 'l1', weight = 6, lower = 0, upper = 0.5 }";
    let own = "objective = { fidelity = 'squares', regulariser = 'vee', slope = 3, weight = 2, lower = 0, upper = 0.5 }";
    let solve = |objective: &str, name: &str| {
        race(&format!("{objective}\nrun = [{{ algorithm = '{name}', passes = 16000 }}]"))[0]
            .solution()
    };
    let expected = solve(built_in, "auto");
    assert!(expected.values().contains(&0.0) && expected.norm() > 1.0);
    for name in ["auto", "fista", "saga", "svrg", "pdhg", "spdhg", "admm", "pd3o"] {
        assert_near(&solve(own, name), &expected, 5e-3, name);
    }
}

#[test]
fn a_terms_own_parameter_is_checked_and_can_be_swept() {
    vee("sloped").register().unwrap();
    assert!(refusal("objective = { regulariser = 'sloped', slope = -1 }").contains("slope"));
    let objectives = |objective: &str, axis: &str| -> Vec<f64> {
        let keys = format!(
            "objective = {{ {objective} }}\nrun = [{{ algorithm = 'fista', passes = 3000 }}]\nsweep.vary = [{{ key = {axis}, values = [1.0, 8.0] }}]"
        );
        sweep(&keys).iter().map(|record| record.objective.unwrap()).collect()
    };
    let own = objectives("regulariser = 'sloped', weight = 1", "'objective.slope'");
    let built_in = objectives("regulariser = 'l1', weight = 1", "'objective.weight'");
    assert!(own[1] > 2.0 * own[0], "{own:?}");
    for (own, built_in) in own.iter().zip(built_in) {
        assert!((own / built_in - 1.0).abs() < 1e-3, "{own}, not {built_in}");
    }
}

#[test]
fn a_sum_of_terms_has_the_minimiser_that_a_formula_gives() {
    // TV moves each half of a step by its weight over the half's length. l1 then shrinks that
    // (Friedman et al. 2007), and ½‖x‖² halves it.
    let grid = Grid::signal(8);
    let model = denoising(
        &array(grid, |j| if j < 4 { 0.0 } else { 6.0 }),
        Prior::new(Regulariser::Tv, 2.0),
    )
    .plus(Term::new(Vee(1.0)))
    .and_then(|model| model.plus(Prior::new(Regulariser::Tikhonov, 1.0).term(grid)?.unwrap()))
    .unwrap();
    let expected = array(grid, |j| if j < 4 { 0.0 } else { (6.0 - 0.5 - 1.0) / 2.0 });
    let problem = Arc::new(Problem::new(model));
    for name in ["auto", "fista", "saga", "pdhg", "spdhg", "admm", "condat-vu", "pd3o"] {
        let run = finished(&problem, &RunSpec::new(name).with("passes", 2000).unwrap());
        assert_near(&run.solution(), &expected, 1e-3, name);
    }
}

struct Faulty(fn(Array) -> Result<Array>);

impl Function for Faulty {
    fn value(&self, _: &Array) -> Result<f64> {
        Ok(0.0)
    }

    fn as_proximable(&self) -> Option<&dyn Proximable> {
        Some(self)
    }
}

impl Proximable for Faulty {
    fn prox(&self, x: Array, _: &Step) -> Result<Array> {
        self.0(x)
    }
}

#[test]
fn a_faulty_prox_ends_the_run_with_the_cause() {
    let faults = [
        (Faulty(|_| Err(Error::new("no luck", "Try again"))), "no luck"),
        (Faulty(|_| Ok(Array::filled(Grid::signal(3), 0.0))), "3"),
    ];
    for (fault, cause) in faults {
        let model =
            denoising(&Array::filled(Grid::signal(8), 1.0), Prior::new(Regulariser::None, 0.0));
        let problem = Arc::new(Problem::new(model.plus(Term::new(fault)).unwrap()));
        for name in ["pgd", "spdhg", "admm", "pd3o"] {
            let run = finished(&problem, &RunSpec::new(name));
            assert_eq!(run.status(), Status::Failed, "{name}");
            assert!(run.failure().unwrap().to_string().contains(cause), "{:?}", run.failure());
        }
    }
}
