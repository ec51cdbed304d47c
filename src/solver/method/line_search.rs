//! Proximal gradient whose step is searched for: Armijo's rule, and Barzilai and Borwein's with the
//! nonmonotone safeguard of Wright, Nowak and Figueiredo (2009).

use super::prelude::*;

/// The share of the predicted decrease that a step must deliver.
const SUFFICIENT: f64 = 0.1;
const MAX_HALVINGS: usize = 30;

pub(super) struct LineSearch {
    h: Gradient<Full>,
    g: Proximal,
    /// The regulariser's value, unless it is in h.
    prior: Option<PriorValue>,
    spectral: bool,
    tau: f32,
    shortest: f32,
    /// A step must improve on the worst of these recent objectives.
    recent: Vec<f64>,
    x: Vec<f32>,
    gradient: Vec<f32>,
    x_before: Vec<f32>,
    gradient_before: Vec<f32>,
    k: usize,
}

/// A search need not go below a step that is known to be safe, and rounding would lure it there.
/// A Poisson likelihood can curve more than its estimate says.
pub(super) fn shortest_step(setup: &Setup, theory: f32) -> f32 {
    if setup.model.misfit().curvatures().is_some() { 1e-2 * theory } else { theory }
}

impl LineSearch {
    pub fn new(setup: &Setup, smooth: bool) -> Self {
        let h = Gradient::exact(
            setup,
            if smooth { setup.smooth_prior() } else { setup.prior_without_prox() },
        );
        let spectral = setup.choice(STEP_RULE, Rule::Armijo) == Rule::BarzilaiBorwein;
        let tau = setup.step(h.theory_step());
        Self {
            g: h.remainder(setup),
            prior: h.prior.is_none().then(|| PriorValue::new(setup.model, &setup.meter)),
            spectral,
            tau,
            shortest: shortest_step(setup, h.theory_step()).min(tau),
            recent: vec![f64::NEG_INFINITY; if spectral { 10 } else { 1 }],
            x: setup.x0(),
            gradient: setup.zeros(),
            x_before: setup.zeros(),
            gradient_before: setup.zeros(),
            k: 0,
            h,
        }
    }

    fn objective(&mut self) -> f64 {
        self.h.value(&self.x) + self.prior.as_mut().map_or(0.0, |prior| prior.at(&self.x))
    }

    /// ‖s‖²/⟨s, y⟩ for the last move s and its change of gradient y, or simply a longer step.
    fn guess(&mut self) -> f32 {
        let (s, y) = (&mut self.x_before, &mut self.gradient_before);
        blend(-1.0, s, [(1.0, &self.x)]);
        blend(-1.0, y, [(1.0, &self.gradient)]);
        let guess = if self.spectral { (dot(s, s) / dot(s, y)) as f32 } else { 1.25 * self.tau };
        if guess > 0.0 { guess.clamp(self.shortest, 1e6 * self.shortest) } else { self.tau }
    }
}

impl Solver for LineSearch {
    fn step(&mut self) {
        let slot = self.k % self.recent.len();
        self.recent[slot] = self.objective();
        let reference = self.recent.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        self.h.gradient(&self.x, &mut self.gradient);
        if self.k > 0 {
            self.tau = self.guess();
        }
        self.x_before.copy_from_slice(&self.x);
        for _ in 0..MAX_HALVINGS {
            set(&mut self.x, [(1.0, &self.x_before), (-self.tau, &self.gradient)]);
            self.g.prox(&mut self.x, self.tau);
            let predicted = distance(&self.x, &self.x_before).powi(2) / f64::from(2.0 * self.tau);
            if self.objective() < reference - SUFFICIENT * predicted || self.tau <= self.shortest {
                break;
            }
            self.tau = (0.5 * self.tau).max(self.shortest);
        }
        swap(&mut self.gradient, &mut self.gradient_before);
        self.k += 1;
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}
