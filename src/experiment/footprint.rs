//! The memory that an experiment will take, known before any of it is allocated.

use super::file::{Experiment, OperatorKind, RunSpec};
use super::files::Files;
use crate::function::{Fidelity, Regulariser, Term};
use crate::problem::Objective;
use crate::solver::Algorithm;
use crate::{Error, Result};

/// What does not grow with the problem: documents, each thread's scratch, the structs of subsets.
const OVERHEAD: u64 = 1 << 18;
/// The TV prox keeps a few rows for each of at most this many iterations.
const PROX_DEPTH: usize = 200;

/// Estimates of the most memory that a problem and its runs hold at once. They err on the high side.
/// What a user's own algorithm, term or operator keeps besides the usual is not counted.
///
/// ```
/// use sinoptic::experiment::{Experiment, Footprint, RunSpec};
///
/// let experiment = Experiment::builtin("denoise")?.with("image.size", 4096)?;
/// let runs = [RunSpec::new("lbfgs").with("history", 32)?];
/// let refusal = Footprint::new(&experiment, &()).fit(&runs, 4_000_000_000).unwrap_err();
/// assert!(refusal.remedy().contains("`history`"));
/// # Ok::<(), sinoptic::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// The bytes of one array of each kind: an image, a solver's x, the data, and the regularisers' dual.
    image: u64,
    unknowns: u64,
    data: u64,
    dual: u64,
    /// Of the operator, and of the arrays that only some problems have.
    tables: u64,
    /// Of what the operator, the fidelity and the regularisers work in during a run.
    scratch: u64,
    views: Option<usize>,
    has_truth: bool,
    /// Whether the prox iterates on whole arrays of the dual's size.
    iterates_on_dual: bool,
}

impl Footprint {
    /// Reads only the headers of files whose size the keys do not tell. A fault in one is left for
    /// the [`Workbench`](super::Workbench) to report.
    pub fn new(experiment: &Experiment, files: &dyn Files) -> Self {
        let (grid, operator, data_spec) =
            (experiment.grid(), &experiment.operator, &experiment.data);
        let (image, plane) = (4 * grid.values() as u64, 4 * grid.pixels() as u64);
        let stored = |name: &Option<String>| name.as_ref().and_then(|name| Stored::of(name, files));
        let stored = match operator.kind {
            OperatorKind::Matrix => stored(&operator.file),
            OperatorKind::Mri => stored(&operator.coils_file),
            _ => None,
        };
        let Stored { values, bytes } = stored.unwrap_or_default();
        let (views, bins) = match experiment.data_shape() {
            Some((views, bins)) => (views as u64, bins as u64),
            None if operator.kind == OperatorKind::Mri => (4 * values / plane, image / 4),
            None => (4 * values / image, 1),
        };
        let data = 4 * views * bins;
        let finer = (experiment.refinement() as u64).pow(2);
        let (operator_tables, scratch) = match operator.kind {
            // A ray's path takes six values, and a finer simulation has rays of its own.
            kind if kind.is_tomography() => (6 * data * finer.min(2) + 2 * finer * image, 0),
            kind if kind.is_fourier() => (4 * views * plane + 2 * plane, 4 * plane),
            OperatorKind::Blur => (6 * image, 12 * image),
            OperatorKind::Matrix => (bytes + 6 * data, 0),
            _ => (2 * image, 0),
        };

        let Objective { prior, fidelity, .. } = experiment.stated_objective();
        let mut terms = experiment.further_terms(grid).unwrap_or_default().0;
        terms.extend(prior.term(grid).ok().flatten());
        let sum = |count: &dyn Fn(&Term) -> usize| terms.iter().map(count).sum::<usize>() as u64;
        let is_weighted = experiment.weights_file().is_some();
        let denoiser = if prior.active() == Regulariser::NonLocalMeans { 2 } else { 0 };
        let dual = image * (sum(&|term| term.range(grid).components) + denoiser);
        let weights = if is_weighted { 2 * image + dual } else { 0 };
        let background = if data_spec.background_file.is_some() { 4 * data } else { 0 };
        let starts = experiment.runs.iter().filter_map(RunSpec::start_file).count() as u64;
        let is_plain = matches!(fidelity, Fidelity::LeastSquares | Fidelity::Amplitude);
        let curvatures = if is_plain { 0 } else { 4 * data };
        // The certificate solves Poisson's equation for a term on differences.
        let poisson = if dual > image { 6 * plane } else { 0 };
        let prox_rows = match &terms[..] {
            [term] if term.solver.is_some() => 10 * grid.rows.min(PROX_DEPTH) as u64,
            _ => 0,
        };
        Self {
            image,
            unknowns: image * (1 + sum(&|term| term.fields(grid))),
            data,
            dual,
            tables: operator_tables + weights + background + starts * image,
            scratch: scratch + curvatures + poisson + prox_rows * image / grid.rows.max(1) as u64,
            views: Some(views as usize).filter(|&views| views > 0),
            has_truth: !data_spec.is_measured() || data_spec.truth_file.is_some(),
            iterates_on_dual: match &terms[..] {
                [] => false,
                [term] => !term.is_pixelwise() && (term.solver.is_none() || is_weighted),
                _ => true,
            },
        }
    }

    /// The bytes of the problem, while it is prepared and after.
    pub fn problem(&self) -> u64 {
        let truth = if self.has_truth { 3 * self.image } else { 0 };
        OVERHEAD + self.tables + truth + 8 * self.data
    }

    /// The bytes that one run adds to that, with its monitor and its certificate.
    /// A [`Reference`](super::Reference) takes as many as `auto`.
    pub fn run(&self, spec: &RunSpec) -> u64 {
        let Self { image, unknowns, data, dual, .. } = *self;
        let solver = (10 + self.kept_images(spec).0) * unknowns + 2 * dual + 8 * data;
        let scores = if self.has_truth { 8 * image } else { 0 };
        let certificate = 8 * unknowns + 4 * dual + 3 * data;
        let prox = if self.iterates_on_dual { 4 * dual } else { 0 };
        // ADMM keeps several copies of a stack of all its terms' duals.
        let is_admm = Algorithm::find(&spec.algorithm).is_ok_and(|found| found.name == "admm");
        let stacks = if is_admm { 5 * (dual + unknowns) } else { 0 };
        OVERHEAD + solver + stacks + scores + certificate + prox + self.scratch
    }

    /// How many images the run's settings make it keep, and the remedy if they are too many.
    fn kept_images(&self, spec: &RunSpec) -> (u64, &'static str) {
        let Ok(algorithm) = Algorithm::find(&spec.algorithm) else { return (0, "") };
        match algorithm.kept_images(&spec.settings, self.views) {
            (0, 0) => (0, ""),
            (history, 0) => (history as u64, "a shorter `history`, "),
            (history, table) => ((history + table) as u64, "fewer `subsets`, "),
        }
    }

    /// Refuses runs that would not fit in `available` bytes even one after another, beside the
    /// problem and their results. Otherwise gives how many of them fit at once.
    pub fn fit(&self, runs: &[RunSpec], available: u64) -> Result<usize> {
        let shared = self.problem() + runs.len() as u64 * self.image;
        let largest = runs.iter().max_by_key(|spec| self.run(spec));
        let each = largest.map_or(0, |spec| self.run(spec));
        if shared + each <= available {
            return Ok(usize::try_from((available - shared) / each.max(1)).unwrap_or(usize::MAX));
        }
        let what = largest.map_or("the problem".into(), |spec| format!("run `{}`", spec.label()));
        let settings = largest.map_or("", |spec| self.kept_images(spec).1);
        let terms = if self.dual > 2 * self.image { "`tv` as the only regulariser, " } else { "" };
        let size =
            if self.data > 4 * self.image { "fewer `views` or `bins`" } else { "a smaller `size`" };
        Err(Error::new(
            format!(
                "{what} needs about {} of memory, and {} is available",
                amount(shared + each),
                amount(available)
            ),
            format!(
                "Use {settings}{terms}{size}, or the command line on a machine with more memory"
            ),
        ))
    }
}

/// The largest array in a file: its values, and the bytes that reading and keeping it take.
#[derive(Default)]
struct Stored {
    values: u64,
    bytes: u64,
}

impl Stored {
    fn of(name: &str, files: &dyn Files) -> Option<Self> {
        let (size, container) = (files.open(name).ok()?.size(), files.container(name).ok()?);
        let entry = container.entries().iter().max_by_key(|entry| entry.count())?;
        // What a reader will refuse is not worth counting. A sparse matrix tells only its shape.
        let most = crate::io::MAX_VALUES as u64;
        let (values, per_value) = (entry.count().min(most * most), 3 * 4);
        let held = if entry.is_sparse() { size.min(values) } else { values };
        Some(Self { values, bytes: per_value * held.min(most) })
    }
}

fn amount(bytes: u64) -> String {
    match bytes as f64 {
        bytes if bytes < 1e9 => format!("{:.0} MB", bytes / 1e6),
        bytes => format!("{:.1} GB", bytes / 1e9),
    }
}
