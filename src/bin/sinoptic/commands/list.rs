//! `list`: everything that an experiment can name.

use sinoptic::app::lesson::Lesson;
use sinoptic::app::script;
use sinoptic::experiment::Experiment;
use sinoptic::experiment::file::{Key, OperatorKind};
use sinoptic::function::{Fidelity, Regulariser};
use sinoptic::simulate::{NoiseKind, Phantom};
use sinoptic::solver::script::{NAMES, Name};
use sinoptic::solver::{Algorithm, Family, catalogue};
use sinoptic::{Choice, Kind, Result};

use crate::system::failure::Outcome;
use crate::system::terminal::{print, table};

#[derive(clap::Args)]
pub struct Arguments {
    /// An algorithm to describe in full, or `keys` for the keys of the experiment file
    topic: Option<String>,
}

pub fn list(arguments: &Arguments) -> Outcome {
    print(&match arguments.topic.as_deref() {
        None => overview()?,
        Some("keys") => keys(),
        Some(name) => describe(Algorithm::find(name)?),
    })
}

fn section<'a>(title: &str, entries: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let rows: Vec<_> =
        entries.map(|(name, summary)| vec![format!("{name:20}"), summary.into()]).collect();
    if rows.is_empty() { String::new() } else { format!("{title}\n{}\n", table(&rows)) }
}

fn choices<T: Choice>(title: &str) -> String {
    section(title, T::ALTERNATIVES.iter().map(|choice| (choice.name, choice.summary)))
}

fn overview() -> Result<String> {
    let family = |family: &Family| {
        let members = catalogue().iter().filter(|algorithm| algorithm.family == *family);
        section(
            &format!("Algorithms: {}", family.describe().label),
            members.map(|one| (one.name, one.summary)),
        )
    };
    let builtins =
        Experiment::builtin_names().map(|name| Ok((name, Experiment::builtin(name)?.title)));
    let builtins = builtins.collect::<Result<Vec<_>>>()?;
    let lessons = Lesson::all().collect::<Result<Vec<_>>>()?;
    let parts = [
        choices::<OperatorKind>("Operators"),
        choices::<Phantom>("Phantoms"),
        choices::<NoiseKind>("Noise"),
        choices::<Fidelity>("Fidelities"),
        choices::<Regulariser>("Regularisers"),
        section(
            "Built-in experiments",
            builtins.iter().map(|(name, title)| (*name, title.as_str())),
        ),
        section("Lessons", lessons.iter().map(|lesson| (&*lesson.name, &*lesson.question))),
        "For more: sinoptic list ALGORITHM, sinoptic list keys, sinoptic show EXPERIMENT\n".into(),
    ];
    Ok(Family::ALL.iter().map(family).chain(parts).collect())
}

fn keys() -> String {
    Key::all()
        .map(|key| format!("{}\n    {}\n    Takes {}.\n", key.path, key.help, key.kind.describe()))
        .collect()
}

fn describe(algorithm: &Algorithm) -> String {
    let Algorithm { name, label, summary, condition, memory, source, .. } = algorithm;
    let mut text = format!("{name}: {label}\n{summary}\n\n");
    let facts = [("Converges", condition), ("Stores", memory), ("Source", source)];
    text += &table(&facts.map(|(what, fact)| vec![what.into(), fact.to_string()]));
    text += "\nParameters\n";
    for parameter in algorithm.parameters() {
        let default = algorithm.default_of(parameter);
        text += &format!("  {:18}{} Default: {default}.\n", parameter.key, parameter.help);
        if let Kind::Choice(alternatives) = parameter.kind {
            let names: Vec<_> = alternatives.iter().map(|choice| choice.name).collect();
            text += &format!("  {:18}One of {}.\n", "", names.join(", "));
        }
    }
    if *name == script::ALGORITHM {
        let row = |name: &Name| vec![name.usage.into(), name.meaning.into()];
        text += &format!("\nNames\n{}", table(&Vec::from_iter(NAMES.iter().map(row))));
    }
    text
}
