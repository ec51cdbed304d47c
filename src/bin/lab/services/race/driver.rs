//! Keeps a race in step with its experiment.

use leptos::prelude::*;
use sinoptic::app::protocol::{Input, OpenFile};
use sinoptic::app::script;
use sinoptic::experiment::Experiment;

use super::clock::Clock;
use super::problem::ProblemJobs;
use super::runs::RunJobs;
use crate::services::workers::use_full_workers;
use crate::state::race::{Race, Speed};

/// A race that starts at once, and restarts whatever a change of the experiment affects. It lives,
/// and keeps its workers, for as long as the calling component.
pub fn start(
    experiment: Signal<Experiment>,
    files: Signal<Vec<OpenFile>>,
    speed: RwSignal<Speed>,
) -> Race {
    let race = Race::new(experiment, files, speed);
    let (problem, runs, clock) = (ProblemJobs::new(race), RunJobs::new(race), Clock::new(race));
    let request_work = move || {
        problem.advance_reference();
        runs.advance();
    };
    Effect::new(move || {
        let (experiment, files) = (experiment.get(), files.get());
        untrack(|| {
            if race.excess.read().is_some() {
                problem.abandon();
                race.assign_runs(Vec::new());
                return race.changed.notify();
            }
            if script::is_among(&experiment.runs) {
                use_full_workers();
            }
            let input = Input::new(&experiment, Vec::new(), &files);
            if !problem.is_for(&input) {
                race.restart_runs();
                race.playback.start_again();
                runs.release_ended();
                problem.prepare(input);
            }
            race.assign_runs(experiment.contenders());
            race.changed.notify();
        });
    });
    Effect::new(move || {
        race.changed.track();
        race.playback.watch();
        race.look.track();
        untrack(request_work);
        clock.start(request_work);
    });
    race
}
