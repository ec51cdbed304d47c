//! State that is worth keeping between the requests of one job.

use crate::Result;
use crate::app::protocol::JobId;

/// Holds a value for the latest job that asked for one.
pub struct Cache<T>(Option<(JobId, T)>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Cache<T> {
    pub fn get(&mut self, job: JobId, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        let cached = self.0.take().filter(|(known, _)| *known == job);
        let value = cached.map_or_else(make, |(_, value)| Ok(value))?;
        Ok(&self.0.insert((job, value)).1)
    }

    pub fn release(&mut self, job: JobId) {
        self.0.take_if(|(known, _)| *known == job);
    }
}
