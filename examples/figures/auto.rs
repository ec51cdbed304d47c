//! `auto` against other methods: passes to the target.

use std::path::Path;

use sinoptic::experiment::{Experiment, Reference, Run, RunSpec, Sample, Workbench};

use crate::{Fallible, Known, assignments, spec};

const SMALL: &str = "image.size=48, operator.views=90, operator.bins=48";

/// A label, a built-in experiment, and the changes to it.
const SIMULATED: &[(&str, &str, &[&str])] = &[
    ("CT", "shepp-logan", &[SMALL, "data.noise.sigma=0.4, objective.weight=1.5"]),
    ("CT, weight ÷ 100", "shepp-logan", &[SMALL, "data.noise.sigma=0.4, objective.weight=0.015"]),
    ("CT, weight × 100", "shepp-logan", &[SMALL, "data.noise.sigma=0.4, objective.weight=150"]),
    (
        "CT, I₀ = 50",
        "walnut",
        &[SMALL, "image.pixel=0.053, data.noise.intensity=50, objective.weight=0.08"],
    ),
    (
        "CT, 12 views",
        "shepp-logan",
        &[SMALL, "operator.views=12, data.noise.sigma=0.05, objective.weight=0.02"],
    ),
    (
        "CT over 90°",
        "shepp-logan",
        &[SMALL, "operator.span_deg=90, data.noise.sigma=0.1, objective.weight=0.1"],
    ),
    ("CT on raw counts", "raw-counts", &[SMALL, "image.pixel=0.053, objective.weight=4"]),
    ("PET, TV", "pet", &[SMALL, "image.pixel=8"]),
    (
        "PET, relative difference",
        "pet",
        &[SMALL, "image.pixel=8, objective.regulariser='relative-difference'"],
    ),
    ("Deblurring", "deblur", &["image.size=48"]),
    ("Sparse spikes", "sparse-spikes", &[]),
    ("Inpainting", "inpaint", &["image.size=48"]),
    ("MRI", "mri", &["image.size=48"]),
];

const RIVALS: &[(&str, &str)] = &[
    ("`auto`", ""),
    ("FISTA, restarted", "algorithm='fista', restart=true"),
    ("PDHG", "algorithm='pdhg'"),
    ("SAGA", "algorithm='saga'"),
    ("SPDHG", "algorithm='spdhg'"),
    ("PETRIC", "algorithm='petric'"),
];

const MAX_PASSES: f64 = 200.0;

pub fn tables(folder: Option<&Path>) -> Fallible<()> {
    if let Some(folder) = folder {
        println!("| Problem | `auto`, passes | SAGA, passes |\n|---|---|---|");
        for name in ["shepp-logan", "walnut-50", "walnut-250", "walnut-5000"] {
            race_saga(name, &Known::open(folder, name)?)?;
        }
    }
    let headings: String = RIVALS.iter().map(|(label, _)| format!(" {label} |")).collect();
    println!("\n| Problem |{headings}\n|---|{}", "---|".repeat(RIVALS.len()));
    for (label, builtin, changes) in SIMULATED {
        let known = simulate(builtin, &changes.join(","))?;
        let arrivals: Vec<_> = RIVALS.iter().map(|(_, keys)| reach(&known, keys, 1)).collect();
        let cell = |arrival: &Fallible<Option<Sample>>| match arrival {
            Ok(Some(sample)) => format!(" {:.0} |", sample.passes),
            Ok(None) => format!(" > {MAX_PASSES} |"),
            Err(_refused) => " |".to_owned(),
        };
        println!("| {label} |{}", arrivals.iter().map(cell).collect::<String>());
        if !matches!(arrivals[0], Ok(Some(_))) {
            return Err(format!("`auto` missed the target on {label}").into());
        }
    }
    Ok(())
}

fn race_saga(name: &str, known: &Known) -> Fallible<()> {
    let reached = |keys, seed| -> Fallible<Sample> {
        Ok(reach(known, keys, seed)?.ok_or("a run missed the target")?)
    };
    let pair = |seed| Ok([reached("", seed)?, reached("algorithm='saga', subsets=60", seed)?]);
    let pairs: Vec<[Sample; 2]> = (1..=5).map(pair).collect::<Fallible<_>>()?;
    let [ours, theirs] = [0, 1].map(|side| {
        pairs.iter().map(|pair| format!("{:.0}", pair[side].passes)).collect::<Vec<_>>().join(" ")
    });
    println!("| `{name}` | {ours} | {theirs} |");
    match pairs.iter().all(|[ours, theirs]| 2.0 * ours.passes <= theirs.passes) {
        true => Ok(()),
        false => Err(format!("`auto` took over half of SAGA's passes on {name}").into()),
    }
}

fn simulate(builtin: &str, changes: &str) -> Fallible<Known> {
    let mut experiment = Experiment::builtin(builtin)?;
    experiment.runs.clear();
    for pair in assignments(changes) {
        let (key, value) = pair?;
        experiment = experiment.with(key, value)?;
    }
    let problem = Workbench::default().prepare(&experiment, &())?;
    let optimum = Reference::new(&problem).ok_or("no reference")?.settle().objective;
    let at_start =
        Run::new(&problem, &RunSpec::new("auto"))?.advance().and_then(|sample| sample.objective);
    Ok(Known::new(problem, optimum, at_start.ok_or("no objective")?))
}

/// The first sample within the target.
fn reach(known: &Known, keys: &str, seed: u64) -> Fallible<Option<Sample>> {
    let mut run = known.run(&spec(keys)?.with("passes", MAX_PASSES)?, seed)?;
    let is_close = |sample: &Sample| {
        sample.objective.is_some_and(|objective| objective - known.optimum <= known.target)
    };
    Ok(std::iter::from_fn(|| run.advance()).find(is_close))
}
