//! Alternating dual updates: each subset's dual update goes straight into x, and a proximal step follows now and then.

use super::prelude::*;
use crate::array::RunningSum;
use crate::problem::Meter;
use crate::solver::part::inner::{iterations_for, reach};
use crate::solver::part::metric::Metric;
use crate::solver::part::pace::{Fixed, Pace};

const BALANCE: Parameter<f32> = Parameter::number("balance", "Balance t", 1e-6, 1e6).described(
    "grows with the passes, and follows how far x and y move",
    "Multiplies τ and divides σ. At 1, σ is the fidelity's curvature, in any units.",
);

const OUTER_STEPS: Parameter<f32> = Parameter::number("outer_steps", "Outer steps m", 0.01, 100.0)
    .described(
        "from 3, falling to 1.5",
        "The proximal-point steps in a pass. 1 is close to SPDHG.",
    );

/// A pass has at most this many rounds, each of which ends in a prox. More save no passes.
const ROUNDS: usize = 24;

pub(crate) const ADU: Algorithm =
    Algorithm::new("adu", "Alternating dual updates", Family::VarianceReduced, |setup| {
        Ok(Box::new(Adu::new(setup)?))
    })
    .summary("Updates one subset's dual straight into the image, inside a proximal-point method.")
    .rule(&[
        r"y_i^+ = \operatorname{prox}_{\sigma_i f_i^*}(y_i + \sigma_i A_i x), \quad x \leftarrow x - \tau A_i^\top (y_i^+ - y_i)",
        r"x \leftarrow \operatorname{prox}_{\beta \tau g}(x - \beta \tau A^\top y) \; \text{ after each } \beta / m \text{ of a pass}",
    ])
    .condition("σᵢτ‖Aᵢ‖² ≤ 1. With m = 1 it is close to shuffled SPDHG. Neither has a proof, so m falls if the moves grow.")
    .memory("A few images and two sinograms.")
    .source("After McGaffin and Fessler (2015), with Pock and Chambolle's diagonal steps (2011)")
    .needs(&[Need::ConvexData, Need::Prox, Need::Objective])
    .takes(&[&SAMPLED, &BALANCE, &OUTER_STEPS, &PRECONDITIONER, &PROX_ITERATIONS])
    .presets(&[Name(SAMPLING.key, "shuffle"), Subsets(180)]);

pub(super) struct Adu {
    terms: Vec<DataTerm>,
    g: Proximal,
    metric: Metric,
    pace: Pace,
    rounds: Rounds,
    x: Array,
    y: Vec<Array>,
    /// Aᵀy
    z: RunningSum,
    /// The regularisers, if their prox iterates and the run does not say how often.
    iterated: Option<Regularisers>,
}

impl Solver for Adu {
    /// ```text
    /// for each subset i of this round:
    ///     yᵢ⁺ = prox_σfᵢ*(yᵢ + σAᵢx)
    ///     δ   = Aᵢᵀ(yᵢ⁺ − yᵢ)
    ///     z  ← z + δ
    ///     x  ← x − τδ
    /// x⁺ = prox_βτg(x − βτz),    with β = m times the round's share of a pass
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { terms, g, metric, pace, rounds, x, y, z, iterated } = self;
        let (t, began) = (pace.balance(), rounds.passes());
        let tau = metric.tau.scaled(t);
        while let Some(i) = rounds.draw(began) {
            let (DataTerm { a, f, .. }, sigma) = (&terms[i], metric.sigma[i].scaled(t.recip()));
            let y_new = f.prox_conjugate(&y[i] + &sigma * a.forward(&*x)?, &sigma)?;
            let change = (&y_new - take(&mut y[i])).eval();
            pace.see_dual_move(&change, &sigma);
            let delta = a.adjoint(change)?;
            *z += &delta;
            *x -= &tau * delta;
            y[i] = y_new;
        }
        let outer = tau.scaled((pace.outer_steps() * (rounds.passes() - began) as f32).min(1.0));
        if let Some(terms) = iterated {
            let reach = reach(terms, &outer, x);
            g.iterations = iterations_for(reach, rounds.in_a_pass);
            pace.see_reach(reach);
        }
        *x = g.prox(take(x) - &outer * &*z, &outer)?;
        if pace.advance(rounds.passes(), x, &tau) && g.is_straining() {
            metric.shorten_longest();
        }
        if pace.has_retreated() {
            rounds.meter.explain("Its moves grew, so it took fewer outer steps.");
        }
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }

    fn dual(&self) -> Option<Array> {
        Some(DataTerm::gather(&self.terms, &self.y))
    }
}

impl Adu {
    pub fn new(setup: &Setup) -> Result<Self> {
        let (terms, x) = (setup.subsets()?, setup.x0());
        let fixed = Fixed { balance: setup.get(BALANCE), outer_steps: setup.get(OUTER_STEPS) };
        let rounds = Rounds {
            sampler: setup.sampler(terms.len(), |i| terms[i].a.norm())?,
            in_a_pass: terms.len().min(ROUNDS),
            views: setup.model.views(),
            meter: setup.meter.clone(),
        };
        let g = setup.proximal(1)?.vigilant(&x, rounds.in_a_pass);
        Ok(Self {
            metric: Metric::new(setup, &terms)?,
            iterated: (g.iterates() && setup.get(PROX_ITERATIONS).is_none())
                .then(|| setup.model.regularisers().clone()),
            g,
            pace: Pace::new(fixed, terms.len(), &x),
            y: terms.iter().map(|term| term.a.zeros()).collect(),
            z: setup.running_sum(),
            terms,
            rounds,
            x,
        })
    }

    /// Before the first step.
    pub fn start_from(&mut self, image: Array) {
        self.x.set(image);
    }
}

/// Deals the subsets out in rounds, which end with each pass.
struct Rounds {
    sampler: Sampler,
    in_a_pass: usize,
    views: usize,
    meter: Meter,
}

impl Rounds {
    fn passes(&self) -> f64 {
        self.meter.passes(self.views)
    }

    /// The next subset of the round that began at this many passes.
    fn draw(&self, began: f64) -> Option<usize> {
        let round = |passes: f64| (passes * self.in_a_pass as f64 + 1e-9).floor();
        (round(self.passes()) == round(began)).then(|| self.sampler.draw())
    }
}
