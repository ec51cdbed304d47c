//! From a bare scan to an experiment.

use std::fmt::Write;

use ndarray::{Array2, ArrayView2};

use super::dataset::{self, candidates, is_ambiguous};
use super::geometry::{self, Views};
use super::inspect::{noise, peak};
use super::listed::Listed;
use super::load::Loader;
use super::metadata::Metadata;
use super::question::{Answers, Guess, Ledger, Origin, Question, guessed};
use super::treatment::{self, Treated};
use super::volume::Rows;
use crate::error::excerpt;
use crate::experiment::file::Experiment;
use crate::experiment::file::scan::ScanSpec;
use crate::experiment::files::Files;
use crate::experiment::statistics::{quantile, rounded};
use crate::io::Entry;
use crate::operator::{Filter, Geometry, Grid};
use crate::{Choice, Error, Result};

/// What follows the scan's own tables in an imported experiment.
const MODEL: &str = r#"
[objective]
fidelity = "least-squares"
regulariser = "tv"
lower = 0.0

[[run]]
algorithm = "fbp"

[[run]]
algorithm = "auto"
passes = 20
"#;

/// An open scan, from which experiments are proposed.
///
/// ```
/// use std::collections::BTreeMap;
///
/// use sinoptic::experiment::scan::{Answers, Importer, Question};
/// use sinoptic::experiment::{Experiment, Workbench};
/// use sinoptic::io::write_npy;
///
/// let simulated = Workbench::default().prepare(&Experiment::builtin("shepp-logan")?, &())?;
/// let files = BTreeMap::from([("scan.npy".to_owned(), write_npy(simulated.data.view()).into())]);
///
/// let mut answers = Answers::default();
/// answers.set(Question::Binning, "2")?;
/// let import = Importer::open("scan.npy", &files)?.import(&answers, &files)?;
/// assert_eq!(import.sinogram.dim(), (240, 64));
/// assert_eq!(import.experiment.operator.span_deg, Some(180.0));
/// # Ok::<(), sinoptic::Error>(())
/// ```
pub struct Importer(Loader);

/// A scan with every question settled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// Repeats it all, and reconstructs the scan.
    pub experiment: Experiment,
    /// How each question that applies was settled, in the order of [`Question`].
    pub guesses: Vec<Guess>,
    /// What was clipped, masked or passed over.
    pub notices: Vec<String>,
    /// Where the result contradicts physics, so that its image is probably wrong.
    pub warnings: Vec<String>,
    /// The experiment's data: (views, bins). Of a volume, it is the slice that the guesses rest on.
    pub sinogram: Array2<f32>,
    /// The scanner of `sinogram`.
    pub geometry: Geometry,
    /// The number of slices to choose from.
    pub slices: usize,
}

impl Importer {
    /// Opens one of `files`.
    pub fn open(name: &str, files: &dyn Files) -> Result<Self> {
        Loader::open(name, files).map(Self)
    }

    /// The arrays that could be the scan, largest first.
    pub fn arrays(&self) -> Vec<&Entry> {
        candidates(&self.0.container)
    }

    /// Whether several arrays could be the scan, so that [`Question::Dataset`] needs an answer.
    pub fn is_ambiguous(&self) -> bool {
        is_ambiguous(&self.0.container)
    }

    /// Takes the answers, reads what it can of the rest from the file, and guesses what is left.
    pub fn import(&self, answers: &Answers, files: &dyn Files) -> Result<Import> {
        self.draft(answers, files)?.finish(answers)
    }

    /// The slow part of an import.
    pub(crate) fn draft(&self, answers: &Answers, files: &dyn Files) -> Result<Draft> {
        self.settle(answers, files).map_err(|error| in_file(self.0.container.name(), error))
    }

    fn settle(&self, answers: &Answers, files: &dyn Files) -> Result<Draft> {
        let (loader, container) = (&self.0, &self.0.container);
        let mut ledger = Ledger { answers, guesses: Vec::new(), notices: Vec::new() };
        let file = Metadata { container, scan: dataset::settle(container, &mut ledger)?, files };
        let listed = Listed::settle(file, &mut ledger)?;
        let count = listed.as_ref().map(|listed| listed.angles.len());
        let mut scan = treatment::settle(loader, file, count, files, &mut ledger)?;
        let views = geometry::settle_views((loader, file), listed, &mut scan, &mut ledger)?;
        let rows = scan
            .is_volume
            .then(|| Rows::settle((loader, file), &mut scan, &views, &mut ledger))
            .transpose()?;
        scan.notices.append(&mut ledger.notices);
        Ok(Draft {
            file: container.name().into(),
            dataset: (container.entries().len() > 1).then(|| file.scan.path().into()),
            answers: answers.clone(),
            guesses: ledger.guesses,
            scan,
            views,
            rows,
        })
    }
}

fn in_file(name: &str, error: Error) -> Error {
    if error.cause().starts_with(name) { error } else { error.at(name) }
}

/// An import that lacks only the axis and the image. The page keeps it while the centre is dragged.
pub(crate) struct Draft {
    file: String,
    dataset: Option<String>,
    answers: Answers,
    guesses: Vec<Guess>,
    scan: Treated,
    views: Views,
    /// Of a volume.
    rows: Option<Rows>,
}

impl Draft {
    const OPEN: [Question; 5] =
        [Question::Centre, Question::Overhang, Question::Size, Question::Pixel, Question::Weight];

    /// Whether these answers differ from its own only in what is still open.
    pub fn suits(&self, answers: &Answers) -> bool {
        let mut settled = Question::ALL.iter().filter(|question| !Self::OPEN.contains(question));
        settled.all(|&question| answers.get(question) == self.answers.get(question))
    }

    pub fn finish(&self, answers: &Answers) -> Result<Import> {
        debug_assert!(self.suits(answers));
        self.settle(answers).map_err(|error| in_file(&self.file, error))
    }

    fn settle(&self, answers: &Answers) -> Result<Import> {
        let scan = &self.scan;
        let mut ledger = Ledger { answers, guesses: self.guesses.clone(), notices: Vec::new() };
        let scanner = geometry::settle_axis(scan, &self.views, &mut ledger)?;
        let mut experiment = Experiment::parse(MODEL.as_bytes())?;
        experiment.operator = scanner.operator;
        experiment.data.file = Some(self.file.clone());
        experiment.data.dataset = self.dataset.clone();
        experiment.scan = Some(ScanSpec { overhang: scanner.overhang, ..scan.spec.clone() });
        let sinogram = scan.kept();
        let across = (scanner.across as f64 * scanner.overhang) as usize;
        let geometry = settle_image(&mut experiment, across, &mut ledger)?;
        let of_volume = self.rows.as_ref().map(|rows| rows.extend(&mut experiment));
        experiment.objective.weight = ledger.settle(Question::Weight, || {
            // Real data also differs from the model by more than its noise.
            let averaged = if of_volume.is_some() { scan.spec.binning as f64 } else { 1.0 };
            let sigma = (noise(&sinogram) / averaged.sqrt()).max(0.004 * peak(&sinogram));
            let column_norm = geometry.pixel
                * (geometry.views() as f64 * geometry.pixel / geometry.pitch_at_axis()).sqrt();
            let column_norm = column_norm * of_volume.unwrap_or(1.0).sqrt();
            let reason = format!(
                "Half of what errors of {} in the data add to a pixel's gradient.",
                rounded(sigma, 2)
            );
            guessed(rounded(0.5 * sigma * column_norm, 2), reason)
        });
        let notices = scan.notices.iter().cloned().chain(ledger.unused()).collect();
        experiment.validate().map_err(|error| match of_volume {
            Some(_) if error.cause().contains("the limit is") => Error::new(
                error.cause(),
                "Raise `binning`, or keep less with `crop`, `crop-rows` or `view-step`",
            ),
            _ => error,
        })?;
        ledger.guesses.sort_by_key(|guess| guess.question as usize);
        Ok(Import {
            experiment,
            guesses: ledger.guesses,
            notices,
            warnings: scanner.warnings,
            sinogram,
            geometry,
            slices: scan.slices,
        })
    }
}

/// The image is `across` binned bins wide, unless the user says otherwise.
fn settle_image(
    experiment: &mut Experiment,
    across: usize,
    ledger: &mut Ledger,
) -> Result<Geometry> {
    let operator = &experiment.operator;
    let bin = operator.pitch.unwrap_or(1.0) / experiment.magnification();
    // Room for an overhang must not take in the source.
    let up_to_source =
        operator.source_origin.map_or(usize::MAX, |source| (1.4 * source / bin) as usize);
    let across = across.min(up_to_source.max(operator.bins.unwrap_or(1)));
    let pixel: Option<f64> =
        ledger.answers.get(Question::Pixel).and_then(|pixel| pixel.parse().ok());
    let size = ledger.settle(Question::Size, || {
        let size = pixel.map_or(across, |pixel| (across as f64 * bin / pixel).round() as usize);
        guessed(size.clamp(2, 4096), "The image covers what the detector sees.")
    });
    let reason = if size == across {
        "One binned bin, as seen at the axis."
    } else {
        "The image covers what the detector sees."
    };
    experiment.image.pixel = ledger
        .settle(Question::Pixel, || guessed(rounded(across as f64 * bin / size as f64, 6), reason));
    experiment.image.size = [size; 2];
    Ok(experiment.geometry()?.expect("an import is tomographic"))
}

impl Import {
    /// The filtered backprojection of the measured circle, at most `side` pixels wide.
    pub fn preview(&self, side: usize, filter: Filter) -> Array2<f32> {
        let side = side.clamp(1, self.geometry.grid.rows);
        let overhang = self.experiment.scan.as_ref().map_or(1.0, |scan| scan.overhang);
        let pixel = self.geometry.pixel * self.geometry.grid.rows as f64 / overhang / side as f64;
        let geometry = Geometry { grid: Grid::new(side, side), pixel, ..self.geometry.clone() };
        let (data, mut image): (Vec<f32>, _) =
            (self.sinogram.iter().copied().collect(), vec![0.0; side * side]);
        geometry.fbp(filter, &data, &mut image);
        Array2::from_shape_vec((side, side), image).expect("the image is square")
    }

    /// The values to show as black and white in a preview. A few streaks or hot pixels do not decide them.
    pub fn window(image: ArrayView2<f32>) -> (f32, f32) {
        let white = quantile(&mut image.iter().copied().collect::<Vec<_>>(), 0.998);
        if white > 0.0 { (-0.05 * white, 1.05 * white) } else { (-1.0, 1.0) }
    }

    /// The experiment file, with each guess and its reason above the key that it decided.
    pub fn to_toml(&self) -> String {
        let plain = self.experiment.to_toml();
        let mut table = "";
        let mut lines = Vec::new();
        for line in plain.lines() {
            table = line.strip_prefix('[').map_or(table, |name| name.trim_matches(['[', ']']));
            lines.push((
                format!("{table}.{}", line.split(" = ").next().unwrap_or_default()),
                String::new(),
                line,
            ));
        }
        let mut text = String::from(
            "# Written by Sinoptic's import. Each comment names the option of `sinoptic import` that changes it.\n\
             # [operator] describes the sinogram as [scan] leaves it, so import again to crop or bin otherwise.\n",
        );
        for warning in &self.warnings {
            let _ = writeln!(text, "# Warning: {warning}");
        }
        for guess in self.guesses.iter().filter(|guess| !guess.reason.is_empty()) {
            let place = guess
                .question
                .keys()
                .iter()
                .find_map(|key| lines.iter().position(|line| line.0 == *key));
            let comments = place.map_or(&mut text, |place| &mut lines[place].1);
            // Writing to a `String` cannot fail.
            let _ = writeln!(comments, "# {guess}");
        }
        text.extend(lines.into_iter().map(|(_, comments, line)| format!("{comments}{line}\n")));
        text
    }
}

/// One line, as the option that would give this answer and the reason for it.
impl std::fmt::Display for Guess {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let value = excerpt(&self.value);
        let warning = if self.origin == Origin::Assumed { "CHECK. " } else { "" };
        let line = format!("--{} {value}: {warning}{}", self.question.name(), self.reason);
        formatter.write_str(&line.replace(char::is_control, " "))
    }
}
