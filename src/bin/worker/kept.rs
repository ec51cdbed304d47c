//! State that is worth keeping between the requests of one revision.

use sinoptic::Result;

/// Holds a value for the latest revision that asked for one.
pub struct Kept<T>(Option<(u32, T)>);

impl<T> Default for Kept<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Kept<T> {
    pub fn get(&mut self, revision: u32, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        let kept = self.0.take().filter(|(known, _)| *known == revision);
        let value = kept.map_or_else(make, |(_, value)| Ok(value))?;
        Ok(&self.0.insert((revision, value)).1)
    }

    pub fn forget(&mut self, revision: u32) {
        self.0.take_if(|(known, _)| *known == revision);
    }
}
