//! Adds MiG to the catalogue and races it against SAGA. MiG is an accelerated SVRG with one
//! sequence (Zhou, Shang and Cheng 2018, in its form for problems that are not strongly convex).
//!
//! ```sh
//! cargo run --release --example own_algorithm
//! ```

use sinoptic::Result;
use sinoptic::array::{Array, Expression};
use sinoptic::experiment::{Experiment, Reference, Run, Workbench};
use sinoptic::problem::Proximal;
use sinoptic::solver::{
    Algorithm, Family, Need, Parameter, SAMPLED, STEPPED, Sampled, Setup, Solver,
};

const EPOCH: Parameter<usize> = Parameter::count("epoch", "Epoch", 1, 1 << 20)
    .described("the subsets", "Steps between snapshots.");

const MIG: Algorithm = Algorithm::new("mig", "MiG", Family::Accelerated, build)
    .summary("SVRG whose gradient is taken between the iterate and the snapshot.")
    .source("Zhou, Shang and Cheng (2018)")
    .needs(&[Need::SmoothData, Need::Prox, Need::Objective])
    .takes(&[&SAMPLED, &STEPPED, &EPOCH]);

struct Mig {
    subsets: Sampled,
    g: Proximal,
    /// 1/(4nL_max)
    tau: f32,
    /// The steps in an epoch, and the epochs so far.
    m: usize,
    s: usize,
    z: Array,
    x_tilde: Array,
}

impl Solver for Mig {
    /// ```text
    /// θ = 2/(s + 4),  η = τ/θ,  μ = ∇h(x̃)
    /// m times:
    ///     y = θz + (1 − θ)x̃
    ///     ∇̃ = n(∇hᵢ(y) − ∇hᵢ(x̃)) + μ
    ///     z ← prox_ηg(z − η∇̃)
    /// x̃ ← θ mean(z) + (1 − θ)x̃
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { subsets, g, m, x_tilde, .. } = &*self;
        let (h, theta) = (&subsets.h, 2.0 / (self.s as f32 + 4.0));
        let (eta, mu) = (self.tau / theta, subsets.full_gradient(x_tilde)?);
        let (mut z, mut mean) = (self.z.clone(), x_tilde.zeros_like());
        for (i, n) in (0..*m).map(|_| subsets.draw()) {
            let y = theta * &z + (1.0 - theta) * x_tilde;
            let estimate = n * (h[i].gradient(y)? - h[i].gradient(x_tilde)?) + &mu;
            z = g.prox(&z - eta * estimate, eta)?;
            mean += &z / *m as f32;
        }
        self.x_tilde = (theta * mean + (1.0 - theta) * x_tilde).eval();
        (self.z, self.s) = (z, self.s + 1);
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x_tilde
    }
}

fn build(setup: &Setup) -> Result<Box<dyn Solver>> {
    let (subsets, g) = (setup.sampled()?, setup.proximal(5)?);
    let tau = setup.step((0.25 / subsets.lipschitz) as f32);
    let m = setup.get(EPOCH).unwrap_or(subsets.h.len());
    Ok(Box::new(Mig { subsets, g, tau, m, s: 0, z: setup.x0(), x_tilde: setup.x0() }))
}

const RACE: &str = r#"
    image.size = 64
    operator = { views = 60, bins = 92 }
    data = { phantom = "shepp-logan", noise = { kind = "gaussian", relative = 0.02 } }
    objective = { regulariser = "tv", weight = 0.5, lower = 0 }
    run = [
        { algorithm = "saga", subsets = 30, passes = 600 },
        { algorithm = "mig", subsets = 30, passes = 600, epoch = 30 },
    ]
"#;

fn main() -> Result<()> {
    MIG.register()?;
    let experiment = Experiment::parse(RACE.as_bytes())?;
    let problem = Workbench::default().prepare(&experiment, &())?;
    let optimum = Reference::new(&problem).expect("it has an objective").settle().objective;

    for spec in experiment.contenders() {
        let samples = Run::new(&problem, &spec)?.finish();
        let gap = |pass: usize| samples[pass].objective.map_or(f64::NAN, |phi| phi / optimum - 1.0);
        let [early, late, last] = [30, 150, 600].map(gap);
        println!(
            "{:5} Φ/Φ* − 1 = {early:.0e}, {late:.0e} and {last:.0e} after 30, 150 and 600 passes",
            spec.name
        );
        assert!(last.abs() < 1e-3, "{} did not reach the optimum", spec.name);
    }
    Ok(())
}
