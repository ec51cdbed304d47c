//! Runs the trials of a sweep.

use sinoptic::Result;
use sinoptic::experiment::{Experiment, Record, Sweep, Trial, Workbench};

use crate::files::OpenFiles;
use crate::protocol::Source;

/// Keeps the latest sweep, and with it the solutions that its trials share.
#[derive(Default)]
pub struct Trials(Option<(u32, Sweep)>);

impl Trials {
    pub fn run(
        &mut self,
        revision: u32,
        source: &Source,
        index: usize,
        workbench: &mut Workbench,
    ) -> Result<Vec<Record>> {
        let files = OpenFiles(&source.files);
        let sweep = match self.0.take() {
            Some((known, sweep)) if known == revision => sweep,
            _ => Sweep::new(&Experiment::parse(source.experiment.as_bytes())?)?,
        };
        let mut trial = Trial::new(&self.0.insert((revision, sweep)).1, index, workbench, &files);
        while trial.advance() {}
        Ok(trial.records().to_vec())
    }

    pub fn forget(&mut self, revision: u32) {
        self.0.take_if(|(known, _)| *known == revision);
    }
}
