//! The measurements of `scripts/bench`, so that the native build and the page's worker take the same ones.

use std::sync::Arc;

use web_time::Instant;

use crate::Result;
use crate::experiment::{Experiment, Files, Problem, Run, RunSpec, Workbench};
use crate::operator::Operator;

const SUBSETS: usize = 60;
/// Browsers round their clocks, so short work is repeated for this many seconds.
const SHORTEST: f64 = 0.04;

/// Times the experiment's first run from nothing, or its operator if it has no run. The answer is
/// JSON, in seconds.
pub fn timings(experiment: &Experiment, files: &dyn Files) -> Result<String> {
    let began = Instant::now();
    let problem = Workbench::default().prepare(experiment, files)?;
    match experiment.runs.first() {
        Some(spec) => time_run(&problem, spec, began),
        None => Ok(time_operator(problem.model.operator())),
    }
}

/// A known truth serves as the minimiser, for each sample's distance, and is not scored.
fn time_run(problem: &Problem, spec: &RunSpec, began: Instant) -> Result<String> {
    let mut unscored = Problem::new(problem.model.clone());
    unscored.seed = problem.seed;
    let mut run = Run::new(&Arc::new(unscored), spec)?;
    let setup = began.elapsed().as_secs_f64();
    problem.truth.iter().for_each(|truth| run.compare_with(truth.view()));
    let samples = run.finish();
    let wall = began.elapsed().as_secs_f64() - setup;
    let rows = samples.iter().filter_map(|sample| {
        let (passes, seconds, objective) = (sample.passes, sample.seconds, sample.objective?);
        let distance = sample.distance.map_or("null".to_owned(), |distance| distance.to_string());
        Some(format!(r#"{{"passes":{passes},"seconds":{seconds},"objective":{objective},"distance":{distance}}}"#))
    });
    Ok(format!(
        r#"{{"setup":{setup},"wall":{wall},"samples":[{}]}}"#,
        rows.collect::<Vec<_>>().join(",")
    ))
}

fn time_operator(whole: &Arc<dyn Operator>) -> String {
    let views = whole.data_shape().0;
    let subset = |first| whole.subset(&(first..views).step_by(SUBSETS).collect::<Vec<_>>());
    let subsets: Vec<_> = (0..SUBSETS.min(views)).map(subset).collect();
    format!(
        r#"{{"whole":{},"subsets":{}}}"#,
        pair_seconds(std::slice::from_ref(whole)),
        pair_seconds(&subsets)
    )
}

/// The time to apply each operator and then its adjoint. The first must be the largest.
fn pair_seconds(operators: &[Arc<dyn Operator>]) -> f64 {
    let image = vec![1.0; operators[0].grid().values()];
    let (mut data, mut back) = (vec![1.0; operators[0].data_len()], image.clone());
    let (began, mut pairs) = (Instant::now(), 0.0);
    while began.elapsed().as_secs_f64() < SHORTEST {
        for operator in operators {
            let data = &mut data[..operator.data_len()];
            operator.forward(&image, data);
            operator.adjoint(data, &mut back);
        }
        pairs += 1.0;
    }
    began.elapsed().as_secs_f64() / pairs
}
