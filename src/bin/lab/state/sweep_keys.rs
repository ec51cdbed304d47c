//! The keys of an experiment that can be swept, with values to start from.

use sinoptic::app::format;
use sinoptic::experiment::Experiment;
use sinoptic::experiment::file::Key;
use sinoptic::solver::Algorithm;
use sinoptic::{Alternative, Kind};

#[derive(Clone, PartialEq)]
pub struct Candidate {
    pub key: String,
    pub label: String,
    /// As they would be typed.
    pub values: String,
}

pub fn candidates(experiment: &Experiment) -> Vec<Candidate> {
    let names = |alternatives: &[Alternative]| {
        alternatives.iter().take(5).map(|choice| choice.name).collect::<Vec<_>>().join(", ")
    };
    let typed = |values: &[f64]| {
        values
            .iter()
            .map(|&value| format::rounded(value).to_string())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let views = experiment.outline().views.unwrap_or(60) as f64;
    let mut candidates: Vec<Candidate> = Vec::new();
    for run in &experiment.runs {
        let Ok(algorithm) = Algorithm::find(&run.algorithm) else { continue };
        for parameter in
            algorithm.parameters().filter(|parameter| algorithm.uses(parameter, &run.settings))
        {
            let values = match (parameter.key, parameter.kind) {
                ("subsets", _) => typed(
                    &[2.0, 6.0, 20.0, 60.0, 200.0]
                        .into_iter()
                        .filter(|&count| count <= views)
                        .collect::<Vec<_>>(),
                ),
                (_, Kind::Choice(alternatives)) => names(alternatives),
                (_, Kind::Script) => continue,
                (_, Kind::Flag) => "false, true".into(),
                (_, Kind::Count(..)) => "1, 3, 10, 30".into(),
                _ => "0.5, 1, 2, 4".into(),
            };
            let key = format!("run.{}", parameter.key);
            if candidates.iter().all(|known| known.key != key) {
                candidates.push(Candidate {
                    key,
                    label: format!("Runs: {}", parameter.label),
                    values,
                });
            }
        }
    }
    for key in Key::all().filter(|key| {
        key.applies(experiment) && key.path != "format" && !key.path.starts_with("sweep.")
    }) {
        let now = experiment.get(key.path).as_ref().and_then(format::numeric);
        let values = match (key.kind, now, key.slider) {
            (Kind::Choice(alternatives), ..) => names(alternatives),
            (Kind::Flag, ..) => "false, true".into(),
            (Kind::Size(_), ..) => "32, 64, 128".into(),
            (_, Some(now), _) if now != 0.0 => typed(&[now / 4.0, now / 2.0, now, 2.0 * now]),
            (Kind::Count(..) | Kind::Number(..), _, Some((least, most))) => {
                typed(&[least, least.midpoint(most), most])
            }
            (Kind::Count(..) | Kind::Number(..), ..) => "1, 2".into(),
            _ => continue,
        };
        candidates.push(Candidate { key: key.path.into(), label: key.label.into(), values });
    }
    candidates
}
