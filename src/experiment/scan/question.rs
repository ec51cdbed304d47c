//! What an import has to settle, the user's answers, and the record of how each was settled.

use serde::{Deserialize, Serialize};
use toml::Value;

use crate::choice::choice;
use crate::experiment::file::scan::{Axes, FACTOR, INDEX, OVERHANG, RING_WIDTH, Values};
use crate::experiment::file::{AngleUnit, OperatorKind, POSITIVE, stored_by_name};
use crate::{Choice, Kind, Result};

choice! {
    /// One thing that an import settles. The command line's options and the page's form derive from these.
    pub enum Question as "import option" {
        Dataset = "dataset", "Array", "The array that holds the scan.";
        Axes = "axes", "Axes", "The order of the array's axes.";
        Slice = "slice", "Slice", "The slice of a stack, from 0.";
        Volume = "volume", "Whole volume", "Whether to reconstruct all slices of a stack together.";
        Unsigned = "unsigned", "Unsigned", "Whether negative numbers are unsigned 16-bit ones that wrapped round.";
        Padding = "padding", "Padding", "How many bins at each end of a view hold no measurement: N, or FIRST,LAST, or 0.";
        Values = "values", "Values", "What the stored numbers are.";
        Negate = "negate", "Negate", "Whether line integrals are stored with a minus sign.";
        Flat = "flat", "Flat field", "Open-beam frames: an array in the scan's file, another file, or none.";
        Dark = "dark", "Dark field", "Frames without beam: an array in the scan's file, another file, or none.";
        SkipFlats = "skip-flats", "Skipped flats", "The flat frames to leave out, from 0, such as 0,4:7, or none.";
        SkipDarks = "skip-darks", "Skipped darks", "The dark frames to leave out, from 0, such as 0,4:7, or none.";
        FieldZingers = "field-zingers", "Zingers in the fields", "Whether to leave stray photons out of the flats and darks.";
        Intensity = "intensity", "Open beam", "The counts in air, where there is no flat field.";
        Monitor = "monitor", "Beam monitor", "An array in the scan's file with the beam's strength in each frame, or none.";
        Air = "air", "Air", "The line integral that air shows, which is taken off: a number, A,B,C for A + Bs + Cs² with s from −1 to 1, or 0.";
        Margins = "margins", "Air margins", "How many bins at each end of a view give its I₀: N, or FIRST,LAST, or 0.";
        SkipViews = "skip-views", "Skipped views", "The stored views to leave out, from 0, such as 0,4:7, or none.";
        Zingers = "zingers", "Zingers", "Whether to replace lone samples that stray photons hit.";
        Align = "align", "Align the views", "Whether to shift each view of a parallel beam so that the object stays in place.";
        Crop = "crop", "Crop", "The stored bins to keep, FIRST:END, from 0 and without END.";
        CropRows = "crop-rows", "Crop rows", "The stored detector rows of a volume to keep, FIRST:END, from 0 and without END.";
        Binning = "binning", "Binning", "How many neighbouring bins, and rows of a volume, are averaged into one.";
        Rings = "rings", "Ring filter", "Suppresses stripes up to half this many binned bins wide. 0 is off.";
        Beam = "beam", "Beam", "Parallel rays, or a fan from a point.";
        SourceOrigin = "source-origin", "Source to axis", "From a fan's source to the axis of rotation.";
        SourceDetector = "source-detector", "Source to detector", "From a fan's source to the detector.";
        Pitch = "pitch", "Bin pitch", "The distance between stored bins, in the unit of the other lengths.";
        RowPitch = "row-pitch", "Row pitch", "The distance between a volume's stored detector rows.";
        Angles = "angles", "Angles", "An array in the scan's file, another file, a list of numbers, or none.";
        AngleUnit = "angle-unit", "Unit of angles", "Whether those angles are in degrees or in radians.";
        Span = "span", "Angular range", "The degrees that evenly spread views cover.";
        Endpoint = "endpoint", "Range includes its end", "Whether the last view lies at the very end of the range.";
        Reverse = "reverse", "Reverse the rotation", "Whether the scanner turned clockwise, which negates every angle.";
        SortViews = "sort-views", "Sort the views", "Whether to put the views in the order of their angles.";
        DropLast = "drop-last", "Drop the last view", "Leaves out a last view that repeats the first.";
        ViewStep = "view-step", "View step", "Keeps one view in this many.";
        Centre = "centre", "Rotation centre", "The stored bin, from 0, onto which the axis projects.";
        CentreRow = "centre-row", "Central row", "The stored detector row, from 0, that a cone's central ray meets.";
        Roll = "roll", "Detector's roll", "The degrees by which the axis leans in a volume's projections, towards later bins in later rows.";
        Overhang = "overhang", "Overhang", "How many times as wide as the measured circle the object is. The image grows to hold it.";
        Size = "size", "Image size", "The side of the image, in pixels.";
        Pixel = "pixel", "Pixel size", "The side of a pixel.";
        Weight = "weight", "Weight", "The weight of total variation.";
    }
}

stored_by_name!(Question);

impl Question {
    /// The answers that it takes.
    pub fn kind(self) -> Kind {
        match self {
            Self::Dataset | Self::Flat | Self::Dark | Self::Margins | Self::Crop => Kind::Text,
            Self::Padding | Self::Air | Self::CropRows => Kind::Text,
            Self::Volume => Kind::Flag,
            Self::Roll => Kind::Number(-25.0, 25.0),
            Self::Overhang => OVERHANG,
            // A list may be longer than any text.
            Self::Angles | Self::SkipFlats | Self::SkipDarks | Self::SkipViews => Kind::Any,
            Self::Axes => Kind::Choice(Axes::ALTERNATIVES),
            Self::Monitor => Kind::Text,
            Self::Values => Kind::Choice(Values::ALTERNATIVES),
            Self::Beam => Kind::Choice(&OperatorKind::ALTERNATIVES[..2]),
            Self::AngleUnit => Kind::Choice(AngleUnit::ALTERNATIVES),
            Self::Endpoint | Self::Reverse | Self::DropLast | Self::SortViews => Kind::Flag,
            Self::Unsigned | Self::Negate | Self::FieldZingers | Self::Zingers | Self::Align => {
                Kind::Flag
            }
            Self::Slice => INDEX,
            Self::Binning | Self::ViewStep => FACTOR,
            Self::Rings => RING_WIDTH,
            Self::Size => Kind::Count(2, 4096),
            Self::Span | Self::Centre | Self::CentreRow => Kind::Number(-1e6, 1e6),
            Self::Weight => Kind::Number(0.0, 1e30),
            Self::Intensity
            | Self::SourceOrigin
            | Self::SourceDetector
            | Self::Pitch
            | Self::RowPitch
            | Self::Pixel => POSITIVE,
        }
    }

    /// The keys of the experiment file that its answer decides, the likeliest first.
    pub(super) fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Dataset => &["data.dataset", "data.file"],
            Self::Axes => &["scan.axes"],
            Self::Slice => &["scan.slice"],
            Self::Volume => &["operator.detector_rows"],
            Self::CropRows => &["scan.crop_rows", "operator.detector_rows"],
            Self::RowPitch => &["operator.row_pitch", "operator.pitch"],
            Self::CentreRow => &["operator.row_offset", "operator.detector_rows"],
            Self::Roll => &["scan.lean", "operator.offset"],
            Self::Values => &["scan.values"],
            Self::Flat => &["scan.flat", "scan.flat_file", "scan.image_key"],
            Self::Dark => &["scan.dark", "scan.dark_file", "scan.image_key"],
            Self::Intensity => &["scan.intensity"],
            Self::Monitor => &["scan.monitor"],
            Self::Margins => &["scan.margins"],
            Self::Unsigned => &["scan.unsigned"],
            Self::Padding => &["scan.padding"],
            Self::Negate => &["scan.negate"],
            Self::SkipFlats => &["scan.skip_flats"],
            Self::SkipDarks => &["scan.skip_darks"],
            Self::FieldZingers => &["scan.field_zingers"],
            Self::Air => &["scan.air"],
            Self::SkipViews => &["scan.skip_views"],
            Self::Zingers => &["scan.zingers"],
            Self::Align => &["scan.slice_shifts", "scan.lean", "scan.shifts"],
            Self::SortViews => &["scan.order"],
            Self::Overhang => &["scan.overhang"],
            Self::Crop => &["scan.crop"],
            Self::Binning => &["scan.binning"],
            Self::Rings => &["scan.rings"],
            Self::Beam => &["operator.kind"],
            Self::SourceOrigin => &["operator.source_origin"],
            Self::SourceDetector => &["operator.origin_detector"],
            Self::Pitch => &["operator.pitch"],
            Self::Angles | Self::AngleUnit | Self::Span | Self::Endpoint | Self::Reverse => {
                &["operator.angles_deg", "operator.span_deg"]
            }
            Self::DropLast => &["scan.drop_last"],
            Self::ViewStep => &["scan.view_step"],
            Self::Centre => &["operator.offset"],
            Self::Size => &["image.size"],
            Self::Pixel => &["image.pixel"],
            Self::Weight => &["objective.weight"],
        }
    }
}

/// What the user has said about a scan. The rest is read from its file, or guessed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Answers(Vec<(Question, String)>);

impl Answers {
    /// Answers a question, as it would be typed. Empty text takes an answer back.
    pub fn set(&mut self, question: Question, text: &str) -> Result<()> {
        let text = text.trim();
        let standard = match question.kind() {
            _ if text.is_empty() => None,
            Kind::Number(..) => {
                Some(question.kind().accept(question.name(), &decimal_point(text).into())?)
            }
            kind => Some(kind.accept(question.name(), &text.into())?),
        };
        self.0.retain(|(known, _)| *known != question);
        self.0.extend(standard.map(|value| match value {
            Value::String(text) => (question, text),
            Value::Float(number) => (question, number.to_string()),
            value => (question, value.to_string()),
        }));
        Ok(())
    }

    /// The answer to a question.
    pub fn get(&self, question: Question) -> Option<&str> {
        self.0.iter().find(|(known, _)| *known == question).map(|(_, text)| text.as_str())
    }
}

/// Takes a decimal comma, unless it could be one between thousands.
fn decimal_point(text: &str) -> String {
    let doubtful =
        text.split_once(',').is_some_and(|(whole, fraction)| fraction.len() == 3 && whole != "0");
    if doubtful { text.into() } else { text.replace(',', ".") }
}

/// Who settled a question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Origin {
    /// The user.
    Given,
    /// The file.
    File,
    /// The data's values, or a default that suits most scans.
    Guessed,
    /// Nothing tells, and a wrong answer matters: the user should check it.
    Assumed,
}

/// How a question was settled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Guess {
    /// What was asked.
    pub question: Question,
    /// The answer, as [`Answers::set`] takes it.
    pub value: String,
    /// Who gave it.
    pub origin: Origin,
    /// Why, in a sentence. It is empty for a correction that the scan does not need.
    pub reason: String,
}

/// A value that a question can have.
pub(super) trait Answer: Sized {
    fn read(text: &str) -> Option<Self>;
    fn write(&self) -> String;
}

macro_rules! answers {
    (written: $($plain:ty),+; named: $($named:ty),+) => {
        $(impl Answer for $plain {
            fn read(text: &str) -> Option<Self> { text.parse().ok() }
            fn write(&self) -> String { self.to_string() }
        })+
        $(impl Answer for $named {
            fn read(text: &str) -> Option<Self> { Self::from_name(text).ok() }
            fn write(&self) -> String { self.name().into() }
        })+
    };
}
answers!(written: bool, usize, f64, String; named: Axes, Values, AngleUnit, OperatorKind);

/// A proposed answer, who proposes it and why.
pub(super) type Proposal<T> = (T, Origin, String);

pub(super) fn guessed<T>(value: T, reason: impl Into<String>) -> Proposal<T> {
    (value, Origin::Guessed, reason.into())
}

pub(super) fn assumed<T>(value: T, reason: impl Into<String>) -> Proposal<T> {
    (value, Origin::Assumed, reason.into())
}

/// A correction that the scan does not need. It has no reason, as there is nothing to report.
pub(super) fn needless<T>(value: T) -> Proposal<T> {
    guessed(value, "")
}

pub(super) fn from_file<T>(value: T, place: impl std::fmt::Display) -> Proposal<T> {
    (value, Origin::File, format!("Read from {place}."))
}

/// The questions settled so far.
pub(super) struct Ledger<'a> {
    pub answers: &'a Answers,
    pub guesses: Vec<Guess>,
    /// What was passed over in the file, each in a sentence.
    pub notices: Vec<String>,
}

impl Ledger<'_> {
    pub fn is_given(&self, question: Question) -> bool {
        self.answers.get(question).is_some()
    }

    /// The user's answer, or else the proposal, which is only then worked out.
    pub fn try_settle<T: Answer>(
        &mut self,
        question: Question,
        propose: impl FnOnce() -> Result<Proposal<T>>,
    ) -> Result<T> {
        let (value, origin, reason) = match self.answers.get(question).and_then(T::read) {
            Some(value) => (value, Origin::Given, "As given.".into()),
            None => propose()?,
        };
        self.guesses.retain(|guess| guess.question != question);
        self.guesses.push(Guess { question, value: value.write(), origin, reason });
        Ok(value)
    }

    pub fn settle<T: Answer>(
        &mut self,
        question: Question,
        propose: impl FnOnce() -> Proposal<T>,
    ) -> T {
        self.try_settle(question, || Ok(propose())).expect("the proposal cannot fail")
    }

    /// Gives another origin and reason to an answer that later tests bear on, unless it is the user's.
    pub fn revise(&mut self, question: Question, origin: Origin, reason: impl Into<String>) {
        let guess = self.guesses.iter_mut().find(|guess| guess.question == question);
        if let Some(guess) = guess.filter(|guess| guess.origin != Origin::Given) {
            (guess.origin, guess.reason) = (origin, reason.into());
        }
    }

    pub fn origin(&self, question: Question) -> Option<Origin> {
        self.guesses.iter().find(|guess| guess.question == question).map(|guess| guess.origin)
    }

    /// A notice for each answer that nothing asked for.
    pub fn unused(&self) -> impl Iterator<Item = String> {
        let unused =
            self.answers.0.iter().filter(|(question, _)| {
                self.guesses.iter().all(|guess| guess.question != *question)
            });
        unused.map(|(question, _)| {
            let needs = match question {
                Question::Slice | Question::Volume => "a stack",
                Question::CropRows | Question::RowPitch | Question::Roll => "a volume",
                Question::CentreRow => "a volume in a cone beam",
                Question::SourceOrigin | Question::SourceDetector => "a fan beam",
                Question::AngleUnit | Question::SortViews => "a list of angles",
                Question::Span | Question::Endpoint => "views without a list of angles",
                Question::Intensity => "counts without a flat field",
                Question::Negate => "line integrals",
                Question::Align => "a parallel beam",
                Question::SkipFlats | Question::SkipDarks | Question::FieldZingers => {
                    "flat or dark frames"
                }
                _ => "counts or transmission",
            };
            format!("`{}` has no effect: it applies only to {needs}.", question.name())
        })
    }
}
