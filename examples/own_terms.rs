//! Adds Huber's fidelity and the group lasso to the catalogue, and solves with them by `auto` and by SPDHG.
//!
//! ```sh
//! cargo run --release --example own_terms
//! ```

use std::sync::Arc;

use sinoptic::Result;
use sinoptic::array::{Array, Expression, Step};
use sinoptic::experiment::{Experiment, Run, Workbench};
use sinoptic::function::{FidelityEntry, Function, Proximable, RegulariserEntry, Smooth, Term};
use sinoptic::solver::Parameter;

/// Least squares for a residual up to δ, and the absolute misfit beyond, where the outliers are.
struct Huber {
    v: Arc<Array>,
    delta: f32,
}

impl Function for Huber {
    fn value(&self, z: &Array) -> Result<f64> {
        let delta = f64::from(self.delta);
        let huber = |r: f64| if r <= delta { r * r / 2.0 } else { delta * (r - delta / 2.0) };
        Ok((z - &*self.v).sum_map(|r| huber(r.abs())))
    }

    fn as_smooth(&self) -> Option<&dyn Smooth> {
        Some(self)
    }

    fn as_proximable(&self) -> Option<&dyn Proximable> {
        Some(self)
    }
}

impl Smooth for Huber {
    fn gradient(&self, z: Array) -> Result<Array> {
        Ok((z - &*self.v).map(|r| r.clamp(-self.delta, self.delta)).eval())
    }

    fn lipschitz(&self) -> f64 {
        1.0
    }
}

impl Proximable for Huber {
    fn prox(&self, z: Array, tau: &Step) -> Result<Array> {
        let slope = ((&z - &*self.v) / (1.0 + tau)).map(|r| r.clamp(-self.delta, self.delta));
        Ok((&z - tau * slope).eval())
    }
}

/// The sum of the columns' lengths, which prefers an image with few columns that are not empty.
struct GroupLasso;

impl Function for GroupLasso {
    fn value(&self, x: &Array) -> Result<f64> {
        let lengths = x.view().mapv(f64::from).pow2().sum_axis(sinoptic::ndarray::Axis(0)).sqrt();
        Ok(lengths.sum())
    }

    fn as_proximable(&self) -> Option<&dyn Proximable> {
        Some(self)
    }
}

impl Proximable for GroupLasso {
    fn prox(&self, mut x: Array, tau: &Step) -> Result<Array> {
        for mut column in x.view_mut().columns_mut() {
            column *= (1.0 - tau.largest() / column.dot(&column).sqrt()).max(0.0);
        }
        Ok(x)
    }
}

const DELTA: Parameter<f32> = Parameter::number("delta", "δ", 1e-30, 1e30)
    .described("1", "The largest residual that is no outlier.");

const HUBER: FidelityEntry =
    FidelityEntry::new("huber", "Huber", "Least squares that shrugs off outliers.", |v, given| {
        Ok(Box::new(Huber { v, delta: given.get(DELTA).unwrap_or(1.0) }))
    })
    .takes(&[DELTA]);

const GROUP_LASSO: RegulariserEntry =
    RegulariserEntry::new("group-lasso", "Group lasso", "Prefers few columns.", |_, _| {
        Ok(Term::new(GroupLasso))
    });

const EXPERIMENT: &str = r#"
    image.size = 32
    operator = { views = 60, bins = 46 }
    data = { phantom = "shepp-logan", noise = { kind = "salt-and-pepper", fraction = 0.05 } }
    objective = { fidelity = "huber", delta = 0.2, regulariser = "group-lasso", weight = 3 }
    run = [{ algorithm = "auto", passes = 500 }, { algorithm = "spdhg", passes = 500 }]
"#;

fn main() -> Result<()> {
    HUBER.register()?;
    GROUP_LASSO.register()?;
    let experiment = Experiment::parse(EXPERIMENT.as_bytes())?;
    let problem = Workbench::default().prepare(&experiment, &())?;

    for spec in experiment.contenders() {
        let mut run = Run::new(&problem, &spec)?;
        let objective = run.finish().pop().and_then(|last| last.objective).unwrap_or(f64::NAN);

        // At the minimiser the fidelity's gradient, over the weight, is −column/‖column‖, or at most 1
        // long where the column is empty. This uses neither prox.
        let (k, x) = (problem.model.operator(), run.image());
        let (mut residual, mut gradient) = (problem.data.clone(), x.clone());
        k.forward(x.as_slice().expect("row-major"), residual.as_slice_mut().expect("row-major"));
        residual = (residual - &problem.data).clamp(-0.2, 0.2) / 3.0;
        k.adjoint(
            residual.as_slice().expect("row-major"),
            gradient.as_slice_mut().expect("row-major"),
        );
        let violations =
            x.columns().into_iter().zip(gradient.columns()).map(|(x, g)| match x.dot(&x).sqrt() {
                0.0 => g.dot(&g).sqrt() - 1.0,
                length => (&g + &x / length).pow2().sum().sqrt(),
            });
        let worst = violations.fold(0.0, f32::max);
        println!(
            "{:5} Φ = {objective:.3}, optimality violated by {worst:.0e}. {}",
            spec.name,
            run.notes().join(" ")
        );
        assert!(objective.is_finite() && worst < 1e-2, "{} did not reach the minimiser", spec.name);
    }
    Ok(())
}
