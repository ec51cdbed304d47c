//! The prox of a penalty on the image's gradient, by Beck and Teboulle's fast gradient projection.

/// Minimise Σ (xⱼ − zⱼ)²/(2τdⱼ) + Σ φ((∇x)ᵢ) within the bounds, where the conjugate of φ is
/// c‖p‖²/2 on the ball ‖p‖ ≤ λ.
#[derive(Clone, Copy)]
pub(crate) struct GradientProxTask<'a> {
    /// τ
    pub step: f32,
    /// d, or all ones.
    pub diagonal: Option<&'a [f32]>,
    /// λ, which may be infinite.
    pub radius: f32,
    /// Whether the ball is a disc rather than a square.
    pub isotropic: bool,
    /// c
    pub dual_curvature: f32,
    pub lower: f32,
    pub upper: f32,
    pub iterations: usize,
}

/// Solves [`GradientProxTask`]s on the dual, each from where the last one ended.
#[derive(Clone)]
pub(crate) struct GradientProx {
    rows: usize,
    columns: usize,
    dual: Vec<[f32; 2]>,
    ahead: Vec<[f32; 2]>,
    primal: Vec<f32>,
}

impl GradientProx {
    pub fn new(rows: usize, columns: usize) -> Self {
        let n = rows * columns;
        Self {
            rows,
            columns,
            dual: vec![[0.0; 2]; n],
            ahead: vec![[0.0; 2]; n],
            primal: vec![0.0; n],
        }
    }

    pub fn bytes(&self) -> usize {
        20 * self.primal.len()
    }

    /// Writes p as the planes [down; across], so that x = clip(z − τd∇ᵀp).
    pub fn dual_into(&self, out: &mut [f32]) {
        let (down, across) = out.split_at_mut(self.primal.len());
        for (j, p) in self.dual.iter().enumerate() {
            [down[j], across[j]] = *p;
        }
    }

    /// Replaces z by its prox.
    pub fn apply(&mut self, x: &mut [f32], task: &GradientProxTask) {
        let (rows, columns) = (self.rows, self.columns);
        let d = |j: usize| task.diagonal.map_or(1.0, |d| d[j]);
        let primal = |p: &[[f32; 2]], z: &[f32], out: &mut [f32]| {
            for j in 0..z.len() {
                let above = if j >= columns { p[j - columns][0] } else { 0.0 };
                let left = if j > 0 { p[j - 1][1] } else { 0.0 };
                out[j] = (z[j] + task.step * d(j) * (p[j][0] - above + p[j][1] - left))
                    .clamp(task.lower, task.upper);
            }
        };
        let idle = task.radius == 0.0 || !task.dual_curvature.is_finite();
        if idle {
            self.dual.fill([0.0; 2]);
        }
        self.ahead.copy_from_slice(&self.dual);
        let mut t = 1.0f32;
        for _ in 0..if idle { 0 } else { task.iterations } {
            primal(&self.ahead, x, &mut self.primal);
            let next_t = 0.5 + (0.25 + t * t).sqrt();
            let momentum = (t - 1.0) / next_t;
            t = next_t;
            for (row, column) in
                (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
            {
                let j = row * columns + column;
                let next = [
                    if row + 1 < rows { j + columns } else { j },
                    if column + 1 < columns { j + 1 } else { j },
                ];
                let sigma = 1.0 / (4.0 * task.step * (d(j) + d(next[0]).max(d(next[1]))));
                let sigma = if sigma.is_finite() { sigma } else { 0.0 };
                let p = [0, 1].map(|k| {
                    (self.ahead[j][k] + sigma * (self.primal[next[k]] - self.primal[j]))
                        / (1.0 + sigma * task.dual_curvature)
                });
                let p = if task.isotropic {
                    let [a, b] = p.map(|p| p / task.radius);
                    p.map(|p| p / (a * a + b * b).max(1.0).sqrt())
                } else {
                    p.map(|p| p.clamp(-task.radius, task.radius))
                };
                self.ahead[j] = [0, 1].map(|k| p[k] + momentum * (p[k] - self.dual[j][k]));
                self.dual[j] = p;
            }
        }
        primal(&self.dual, x, &mut self.primal);
        x.copy_from_slice(&self.primal);
    }
}
