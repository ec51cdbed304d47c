//! `import`: from a bare scan to a commented experiment file.

use std::path::{Component, Path, PathBuf};

use clap::{Arg, ArgMatches, Command, FromArgMatches};
use sinoptic::experiment::scan::{Answers, Guess, Import, Importer, Origin, Question};
use sinoptic::operator::Filter;
use sinoptic::{Choice, Error, Kind, io};

use crate::system::failure::Outcome;
use crate::system::{output, terminal};
use sinoptic::app::native::folder::Folder;

#[derive(clap::Args)]
pub struct Arguments {
    /// A sinogram, a stack or a folder of images: NPY, MAT, HDF5, TIFF, MRC, a Nikon, Bruker or Zeiss scan, and more
    scan: String,
    /// Where to write the experiment, or - for standard output [default: the scan's name with .toml, here]
    #[arg(long, short, value_name = "FILE.toml")]
    out: Option<PathBuf>,
    /// Also write the filtered backprojection, to check the guesses by
    #[arg(long, value_name = "FILE.png")]
    preview: Option<PathBuf>,
    #[command(flatten)]
    answers: Options,
}

/// One option for each [`Question`].
struct Options(Vec<(Question, String)>);

impl clap::Args for Options {
    fn augment_args(command: Command) -> Command {
        let option = |question: &Question| {
            let (name, help) = (question.name(), question.describe().summary.trim_end_matches('.'));
            let option = Arg::new(name)
                .long(name)
                .help(help)
                .help_heading("What is otherwise read from the file or guessed");
            match question.kind() {
                Kind::Flag => {
                    option.value_name("true|false").num_args(0..=1).default_missing_value("true")
                }
                kind @ Kind::Choice(_) => {
                    option.value_name("NAME").help(format!("{help}: {}", kind.describe()))
                }
                Kind::Count(..) => option.value_name("N"),
                Kind::Number(..) => option.value_name("NUMBER").allow_negative_numbers(true),
                _ => option
                    .value_name("TEXT")
                    .allow_hyphen_values(matches!(question, Question::Angles | Question::Air)),
            }
        };
        command
            .args(Question::ALL.iter().map(option))
            .mut_arg("centre", |centre| centre.alias("center"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Options {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |&question: &Question| {
            Some((question, matches.get_one::<String>(question.name())?.clone()))
        };
        Ok(Self(Question::ALL.iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}

pub fn import(arguments: &Arguments) -> Outcome {
    let mut answers = Answers::default();
    arguments.answers.0.iter().try_for_each(|(question, text)| answers.set(*question, text))?;
    let here = Folder::default();
    let as_option = |error: Error| Error::new(error.cause(), with_options(error.remedy()));
    let mut import =
        Importer::open(&arguments.scan, &here)?.import(&answers, &here).map_err(as_option)?;
    let inputs =
        import.experiment.files().into_iter().chain(answers.get(Question::Angles).map(Into::into));
    let inputs: Vec<PathBuf> = inputs.map(|name| here.path(&name)).collect();

    let named_after_scan =
        PathBuf::from(real_folder(Path::new(&arguments.scan)).file_name().unwrap_or_default())
            .with_extension("toml");
    let out = arguments.out.as_ref().unwrap_or(&named_after_scan);
    output::protect_inputs([out].into_iter().chain(&arguments.preview).cloned(), inputs)?;
    let folder =
        out.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        output::make_folder(folder)?;
    }
    let (data, scan) = (
        &mut import.experiment.data,
        import.experiment.scan.as_mut().expect("an import has a [scan]"),
    );
    for name in [&mut data.file, &mut scan.flat_file, &mut scan.dark_file].into_iter().flatten() {
        *name = seen_from(folder, &here.path(name));
    }
    let text = import.to_toml();
    if arguments.out.is_none()
        && out.exists()
        && std::fs::read(out).ok().as_deref() != Some(text.as_bytes())
    {
        let remedy = format!("Give --out {} to replace it, or another name", out.display());
        return Err(Error::new(
            format!("{} exists, and may hold your changes", out.display()),
            remedy,
        )
        .into());
    }

    let told = |guess: &&Guess| guess.origin != Origin::Given && !guess.reason.is_empty();
    for guess in import.guesses.iter().filter(told) {
        terminal::info(format!("  {}", with_options(&guess.to_string())));
    }
    terminal::notices(&import.notices);
    import.warnings.iter().for_each(|warning| terminal::warn("warning", with_options(warning)));
    if let Some(path) = &arguments.preview {
        let image = import.preview(1024, Filter::SheppLogan);
        output::write(path, &io::write_png(image.view(), Import::window(image.view())))?;
    }
    if out == Path::new("-") {
        return terminal::print(&text);
    }
    output::write(out, text.as_bytes())?;
    terminal::info(format!(
        "Wrote {0}. Reconstruct it with: sinoptic run {0} --out results",
        out.display()
    ));
    Ok(())
}

/// Writes each question that a message names as the option that answers it.
fn with_options(message: &str) -> String {
    let names = Question::ALL.iter().map(|question| question.name());
    names
        .fold(message.into(), |text, name| text.replace(&format!("`{name}`"), &format!("--{name}")))
}

/// A file's name as an experiment in `folder` gives it: relative, so that the two can move together, unless they lie far apart.
fn seen_from(folder: &Path, file: &Path) -> String {
    let real = |folder: &Path| {
        Path::new(".").join(folder).canonicalize().unwrap_or_else(|_| folder.into())
    };
    let file = &real_folder(file);
    let (folder, file) = (
        real(folder),
        real(file.parent().unwrap_or(file)).join(file.file_name().unwrap_or_default()),
    );
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    if !folder.components().take(shared).any(|part| matches!(part, Component::Normal(_))) {
        return file.to_string_lossy().into_owned();
    }
    let parts = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir)
        .chain(file.components().skip(shared));
    let name = parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/");
    if name.is_empty() { ".".into() } else { name }
}

/// The path as it is, unless it is one like `.` that does not end in a name.
fn real_folder(path: &Path) -> PathBuf {
    path.canonicalize().ok().filter(|_| path.file_name().is_none()).unwrap_or_else(|| path.into())
}
