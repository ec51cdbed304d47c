//! Matches an experiment's runs to those that are already racing.

use leptos::prelude::*;
use sinoptic::experiment::RunSpec;

use super::model::Race;
use super::run::LiveRun;

impl Race {
    /// Leaves an unchanged run running, and restarts a changed one in its place.
    pub fn assign_runs(self, specs: Vec<RunSpec>) {
        let mut spare = self.runs.get();
        let mut claim = |fits: &dyn Fn(&RunSpec) -> bool| {
            spare.iter().position(|run| fits(&run.spec.read())).map(|index| spare.remove(index))
        };
        let mut claimed: Vec<_> = specs.iter().map(|spec| claim(&|old| old == spec)).collect();
        for (run, spec) in claimed.iter_mut().zip(&specs).filter(|(run, _)| run.is_none()) {
            *run = claim(&|old| same_but_for_name(old, spec));
        }
        for (run, spec) in claimed.iter_mut().zip(&specs).filter(|(run, _)| run.is_none()) {
            *run = claim(&|old| old.algorithm == spec.algorithm).inspect(LiveRun::restart_edited);
        }

        let mut taken: Vec<usize> = claimed.iter().flatten().map(|run| run.palette_index).collect();
        let mut new_run = |spec: &RunSpec| {
            let palette_index = (0..).find(|index| !taken.contains(index)).unwrap_or_default();
            taken.push(palette_index);
            *self.last_key.write_value() += 1;
            LiveRun::new(self.last_key.get_value(), palette_index, spec.clone())
        };
        let assign = |(run, spec): (Option<LiveRun>, RunSpec)| {
            let run = run.unwrap_or_else(|| new_run(&spec));
            if *run.spec.read() != spec {
                run.spec.set(spec);
            }
            run
        };
        self.runs.set(claimed.into_iter().zip(specs).map(assign).collect());
    }
}

fn same_but_for_name(one: &RunSpec, other: &RunSpec) -> bool {
    let mut renamed = one.clone();
    renamed.name.clone_from(&other.name);
    renamed == *other
}
