//! A seeded generator of awkward problems. Each has a number.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sinoptic::experiment::{Experiment, Problem, Workbench};
use sinoptic::io::write_npy;
use sinoptic::ndarray::Array2;

use crate::Fallible;

/// The problems below this number were used to choose the constants of `auto`.
const FIRST_HELD_OUT: u64 = 192;

/// Of 192 problems in all, 12 for each round: one of each kind.
pub fn tuning(rounds: usize) -> impl Iterator<Item = u64> {
    evens_first(0).take(rounds * KINDS.len())
}

/// As many others.
pub fn held_out(rounds: usize) -> impl Iterator<Item = u64> {
    evens_first(FIRST_HELD_OUT).take(rounds * KINDS.len())
}

/// Neighbouring numbers are of the same kind.
fn evens_first(first: u64) -> impl Iterator<Item = u64> {
    (0..2).flat_map(move |odd| (first + odd..first + FIRST_HELD_OUT).step_by(2))
}

type Kind = (&'static str, fn(&mut Dice) -> Draft);

const KINDS: &[Kind] = &[
    ("CT", |dice| dice.scan(30..=120, None)),
    ("CT, few views", |dice| dice.scan(8..=20, None)),
    ("CT, limited angle", |dice| {
        let span = dice.between(60.0, 130.0);
        dice.scan(24..=60, Some(span))
    }),
    ("CT, narrow detector", narrow_detector),
    ("CT, weighted", weighted),
    ("CT, raw counts", raw_counts),
    ("Emission", emission),
    ("PET", pet),
    ("Deblurring", deblurring),
    ("Deblurring, counts", |dice| deblurring(dice).counting(dice.between(20.0, 2000.0), 0.0)),
    ("Inpainting or MRI", inpainting_or_mri),
    ("Cone beam", cone),
];

/// A problem, and what kind it is.
pub fn generate(number: u64) -> Fallible<(&'static str, Arc<Problem>)> {
    let (label, draw) = KINDS[(number / 2) as usize % KINDS.len()];
    let dice = &mut Dice(Xoshiro256PlusPlus::seed_from_u64(number));
    let draft = draw(dice);
    let (mut experiment, mut files) = (draft.experiment(number)?, BTreeMap::new());
    let prepare = |experiment: &Experiment, files: &BTreeMap<String, Arc<[u8]>>| {
        Workbench::default().prepare(experiment, files)
    };
    if let Some(weighting) = draft.weighting {
        let exact = prepare(&experiment.with("data.noise.relative", 1e-9)?, &files)?;
        let factors = weighting.factors(&exact.data, dice);
        files.insert("factors.npy".to_owned(), write_npy(factors.view()).into());
        experiment = experiment.with("operator.factors_file", "factors.npy")?;
    }
    let noise = noise_in_the_gradient(&*prepare(&experiment, &files)?, draft.variance, dice);
    let regulariser = dice.pick(draft.regularisers);
    let is_quadratic = matches!(regulariser, "smooth" | "tikhonov");
    let weight =
        noise * dice.between(0.02, 10.0) / if is_quadratic { 0.3 * draft.scale } else { 1.0 };
    experiment = experiment.with("objective.regulariser", regulariser)?;
    experiment = experiment.with("objective.weight", weight)?;
    if regulariser == "huber-tv" {
        experiment = experiment.with("objective.gamma", 0.02 * draft.scale)?;
    }
    Ok((label, prepare(&experiment, &files)?))
}

/// The size of a pixel of Kᵀ∇D at the true image. A weight of this size suits the noise.
fn noise_in_the_gradient(problem: &Problem, variance: Variance, dice: &mut Dice) -> f64 {
    let (k, data) = (problem.model.operator(), problem.measurements());
    let of_residual = problem.noise_norm.unwrap_or(0.0) as f32 / (data.len() as f32).sqrt();
    let deviation = |&v: &f32| match variance {
        Variance::Even => of_residual,
        Variance::OfCounts => v.sqrt(),
        Variance::OverCounts => v.max(1.0).sqrt().recip() * f32::from(v > 0.0),
    };
    let noise = Vec::from_iter(data.iter().map(|v| deviation(v) * dice.pick(&[-1.0, 1.0])));
    let mut image = vec![0.0; k.grid().values()];
    k.adjoint(&noise, &mut image);
    (image.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / image.len() as f64).sqrt()
}

/// That of ∇D.
#[derive(Clone, Copy)]
enum Variance {
    Even,
    OfCounts,
    OverCounts,
}

#[derive(Clone, Copy)]
enum Weighting {
    /// Up to this many times apart.
    Random(f64),
    /// By the root of the counts, when the densest ray has this attenuation.
    ByCounts(f64),
}

impl Weighting {
    fn factors(self, exact: &Array2<f32>, dice: &mut Dice) -> Array2<f32> {
        let densest = f64::from(exact.fold(0.0, |most, v| v.max(most)));
        exact.mapv(|v| match self {
            Self::Random(range) => dice.between(1.0, range) as f32,
            Self::ByCounts(depth) => libm::exp(-0.5 * depth * f64::from(v) / densest) as f32,
        })
    }
}

/// A problem without its regulariser.
struct Draft {
    size: Vec<usize>,
    pixel: f64,
    operator: String,
    phantom: &'static str,
    scale: f64,
    noise: String,
    objective: String,
    variance: Variance,
    weighting: Option<Weighting>,
    regularisers: &'static [&'static str],
}

impl Draft {
    fn experiment(&self, seed: u64) -> Fallible<Experiment> {
        let Self { size, pixel, operator, phantom, scale, noise, objective, .. } = self;
        let text = format!(
            "seed = {seed}
             image = {{ size = {size:?}, pixel = {pixel:e} }}
             operator = {{ {operator} }}
             data = {{ phantom = '{phantom}', scale = {scale:e}, {noise} }}
             objective = {{ {objective} }}"
        );
        Ok(Experiment::parse(text.as_bytes())?)
    }

    /// With Poisson noise and its likelihood.
    fn counting(self, scale: f64, background: f64) -> Self {
        Self {
            scale,
            noise: format!("background = {background:e}, noise = {{ kind = 'poisson' }}"),
            objective: "fidelity = 'kl', lower = 0".into(),
            variance: Variance::OverCounts,
            ..self
        }
    }

    /// About the longest line integral of the phantom, at a scale of 1.
    fn depth(&self) -> f64 {
        0.4 * self.size[1] as f64 * self.pixel
    }
}

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    /// Evenly on a logarithmic scale.
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least * libm::pow(most / least, self.0.random())
    }

    fn count(&mut self, range: std::ops::RangeInclusive<u32>) -> usize {
        self.0.random_range(range) as usize
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.count(0..=options.len() as u32 - 1)]
    }

    /// Least squares in any units, with no operator yet.
    fn picture(&mut self) -> Draft {
        const REGULARISERS: &[&str] = &[
            "tv",
            "tv",
            "tv",
            "tv",
            "tv",
            "tv",
            "tv",
            "tv-anisotropic",
            "huber-tv",
            "tgv",
            "haar",
            "smooth",
        ];
        Draft {
            size: vec![self.count(28..=56); 2],
            pixel: self.between(0.01, 10.0),
            operator: String::new(),
            phantom: self.pick(&["shepp-logan", "walnut", "thorax", "ramps"]),
            scale: self.between(0.01, 100.0),
            noise: format!(
                "noise = {{ relative = {:e}, kind = 'gaussian' }}",
                self.between(0.004, 0.06)
            ),
            objective: self.pick(&["lower = 0", "lower = 0", "lower = 0", ""]).into(),
            variance: Variance::Even,
            weighting: None,
            regularisers: REGULARISERS,
        }
    }

    fn scan(&mut self, views: std::ops::RangeInclusive<u32>, span: Option<f64>) -> Draft {
        let (kind, whole) = self.pick(&[("parallel", 180.0), ("fan", 360.0)]);
        let (views, span) = (self.count(views), span.unwrap_or(whole));
        let operator = format!("kind = '{kind}', views = {views}, span_deg = {span:e}");
        Draft { operator, ..self.picture() }
    }
}

/// One that misses the object's rim, or sees only its half.
fn narrow_detector(dice: &mut Dice) -> Draft {
    let draft = dice.scan(36..=90, Some(360.0));
    let bins = (draft.size[0] as f64 * dice.between(0.55, 0.8)).round();
    let offset = dice.pick(&[0.0, 0.38 * bins]);
    Draft { operator: format!("{}, bins = {bins}, offset = {offset}", draft.operator), ..draft }
}

fn weighted(dice: &mut Dice) -> Draft {
    let options = [
        Weighting::Random(dice.between(10.0, 1000.0)),
        Weighting::ByCounts(dice.between(3.0, 8.0)),
    ];
    Draft { weighting: Some(dice.pick(&options)), ..dice.scan(30..=90, None) }
}

fn raw_counts(dice: &mut Dice) -> Draft {
    let draft = dice.scan(30..=90, None);
    Draft {
        scale: dice.between(1.0, 5.0) / draft.depth(),
        noise: format!(
            "noise = {{ kind = 'beer-lambert', intensity = {:e} }}",
            dice.between(100.0, 1e5)
        ),
        objective: "fidelity = 'transmission', lower = 0".into(),
        variance: Variance::OfCounts,
        ..draft
    }
}

fn emission(dice: &mut Dice) -> Draft {
    let draft = dice.scan(24..=90, None);
    let scale = dice.between(2.0, 5000.0) / draft.depth();
    draft.counting(scale, 0.0)
}

fn pet(dice: &mut Dice) -> Draft {
    let (draft, views, counts) = (dice.picture(), dice.count(36..=90), dice.between(5.0, 1000.0));
    let (pixel, operator) =
        (380.0 / draft.size[0] as f64, format!("kind = 'pet', views = {views}"));
    Draft { pixel, operator, phantom: "thorax", ..draft }
        .counting(counts / 10.0, counts * dice.between(0.01, 0.3))
}

fn deblurring(dice: &mut Dice) -> Draft {
    let kernel = dice.pick(&["gaussian", "gaussian", "uniform", "motion"]);
    let operator = format!("kind = 'blur', kernel = '{kernel}', width = {}", dice.count(3..=7));
    Draft { operator, pixel: 1.0, ..dice.picture() }
}

fn inpainting_or_mri(dice: &mut Dice) -> Draft {
    let draft = Draft { pixel: 1.0, ..dice.picture() };
    if dice.pick(&[true, false]) {
        let operator = format!("kind = 'inpaint', keep = {:e}", dice.between(0.3, 0.7));
        return Draft { operator, ..draft };
    }
    let operator = format!("kind = 'mri', acceleration = {}", dice.count(2..=4));
    Draft { operator, objective: String::new(), size: vec![dice.count(24..=36); 2], ..draft }
}

fn cone(dice: &mut Dice) -> Draft {
    let side = dice.count(14..=20);
    Draft {
        size: vec![dice.count(8..=12), side, side],
        operator: format!("kind = 'cone', views = {}", dice.count(12..=40)),
        phantom: dice.pick(&["shepp-logan", "walnut"]),
        regularisers: &["tv", "tv", "tv", "huber-tv", "tv-anisotropic"],
        ..dice.picture()
    }
}
