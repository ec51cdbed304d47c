//! `auto` against hand tuning: on the survey's problems, on the hard cases, and on generated ones.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use sinoptic::experiment::{Problem, Run, RunSpec, Sample};

use crate::arrival::{MOST_PASSES, Solved};
use crate::generator::generate;
use crate::{Fallible, Stored, seeded, spec};

const SEEDS: std::ops::RangeInclusive<u64> = 1..=5;
const MOST_ON_THE_PAPERS: f64 = 5.0;

pub fn on_the_papers(folder: &Path) -> Fallible<()> {
    println!("| Problem | `auto` | SAGA, 60 subsets |\n|---|---|---|");
    for name in ["shepp-logan", "walnut-50", "walnut-250", "walnut-5000"] {
        let solved = Stored::of_the_paper(folder, name).solved(&format!("{name}-solution.npy"))?;
        let ours = for_each_seed(&solved, MOST_ON_THE_PAPERS)?;
        let saga = solved.arrival(&spec("algorithm='saga', subsets=60")?, 1, MOST_PASSES)?;
        println!("| `{name}` | {} | {} |", listed(&ours), listed(&[saga]));
        if ours.contains(&None) {
            return Err(format!("`auto` took over {MOST_ON_THE_PAPERS} passes on {name}").into());
        }
    }
    Ok(())
}

pub fn on_the_hard_cases() -> Fallible<()> {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/hard");
    let mut folders: Vec<_> =
        cases.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Fallible<_>>()?;
    folders.sort();
    println!("\n| Case | `auto` | Hand-tuned |\n|---|---|---|");
    let mut scores = Vec::new();
    for folder in folders {
        let stored = Stored(folder.join("experiment.toml"));
        let tuned = stored.figure("expected.json", "hand_tuned_passes")?;
        let ours = for_each_seed(&stored.solved("solution.npy")?, MOST_PASSES)?;
        let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        println!("| `{name}` | {} | {tuned} |", listed(&ours));
        scores.extend(ours.into_iter().map(|ours| Score::new(name.clone(), ours, tuned)));
    }
    judge(&scores)
}

pub fn on_generated(numbers: impl Iterator<Item = u64>) -> Fallible<()> {
    let (mut by_kind, mut left_out) = (BTreeMap::<_, Vec<Score>>::new(), 0);
    for number in numbers {
        let (kind, problem) = generate(number)?;
        let solved = solve_and_check_the_certificate(problem)
            .map_err(|e| format!("problem {number}: {e}"))?;
        let Some(tuned) = solved.hand_tuned()? else {
            left_out += 1;
            continue;
        };
        let ours = solved.arrival(&RunSpec::new("auto"), 1, 10.0 * MOST_PASSES)?;
        eprintln!("{number}, {kind}: {:.2} against {tuned:.2}", ours.unwrap_or(f64::INFINITY));
        by_kind.entry(kind).or_default().push(Score::new(format!("problem {number}"), ours, tuned));
    }
    println!(
        "\n| Kind | Problems | Hand-tuned passes | `auto` over that, mean | Worst |\n|---|---|---|---|---|"
    );
    for (kind, scores) in &by_kind {
        let tuned = scores.iter().map(|score| score.tuned);
        let (least, most) =
            (tuned.clone().fold(f64::INFINITY, f64::min), tuned.fold(0.0, f64::max));
        let worst = scores.iter().map(Score::ratio).fold(0.0, f64::max);
        let (count, mean) = (scores.len(), geometric_mean(scores));
        println!("| {kind} | {count} | {least:.0} to {most:.0} | {mean:.2} | {worst:.2} |");
    }
    println!("\nLeft out, as no hand-tuned run came near in {MOST_PASSES} passes: {left_out}.");
    judge(&Vec::from_iter(by_kind.into_values().flatten()))
}

/// The minimiser comes from a long run with a seed of its own. A hand-tuned run that arrives there confirms it.
fn solve_and_check_the_certificate(problem: Arc<Problem>) -> Fallible<Solved> {
    let mut long = Run::new(&seeded(&problem, 0), &spec("passes=2000")?)?;
    let (mut least, mut fell_at) = (f64::INFINITY, 0.0);
    while let Some(Sample { objective, passes, .. }) = long.advance() {
        if let Some(objective) = objective.filter(|&objective| objective < least * (1.0 - 1e-7)) {
            (least, fell_at) = (objective, passes);
        }
        if passes > 1.5 * fell_at + 20.0 {
            break;
        }
    }
    let least = long.advance().and_then(|sample| sample.objective).unwrap_or(least);
    for sample in Run::new(&problem, &spec("tolerance=1e-4, passes=100")?)?.finish() {
        let claim = sample.objective.zip(sample.gap_bound).map(|(objective, gap)| objective - gap);
        if let Some(claim) = claim.filter(|&claim| claim > least) {
            return Err(
                format!("the certificate claims Φ* ≥ {claim}, but an image has {least}").into()
            );
        }
    }
    Ok(Solved { problem, minimiser: long.image() })
}

fn for_each_seed(solved: &Solved, limit: f64) -> Fallible<Vec<Option<f64>>> {
    SEEDS.map(|seed| solved.arrival(&RunSpec::new("auto"), seed, limit)).collect()
}

fn listed(arrivals: &[Option<f64>]) -> String {
    let text =
        |arrival: &Option<f64>| arrival.map_or("never".into(), |passes| format!("{passes:.0}"));
    Vec::from_iter(arrivals.iter().map(text)).join(" ")
}

struct Score {
    name: String,
    ours: f64,
    tuned: f64,
}

impl Score {
    fn new(name: String, ours: Option<f64>, tuned: f64) -> Self {
        Self { name, ours: ours.unwrap_or(f64::INFINITY), tuned }
    }

    fn ratio(&self) -> f64 {
        self.ours / self.tuned
    }
}

fn geometric_mean(scores: &[Score]) -> f64 {
    (scores.iter().map(|score| score.ratio().ln()).sum::<f64>() / scores.len() as f64).exp()
}

/// `auto` may take 1.5 times the hand-tuned passes plus one, and in the mean no more than they do.
fn judge(scores: &[Score]) -> Fallible<()> {
    let mean = geometric_mean(scores);
    println!("\nIn the geometric mean, `auto` takes {mean:.2} times the hand-tuned passes.");
    let slow = scores.iter().filter(|score| score.ours > 1.5 * score.tuned + 1.0);
    let slow = Vec::from_iter(slow.map(|score| score.name.as_str()));
    if slow.is_empty() && mean <= 1.0 {
        return Ok(());
    }
    Err(format!("`auto` is too slow: in the mean, or on {slow:?}").into())
}
