//! A folder whose compressed stacks are unpacked once for a whole range of slices.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use crate::Result;
use crate::experiment::Files;
use crate::io::{Container, SliceCache, Source};

pub struct Unpacked<'a> {
    folder: &'a (dyn Files + Sync),
    cache: Arc<SliceCache>,
}

impl<'a> Unpacked<'a> {
    pub fn new(folder: &'a (dyn Files + Sync), slices: Range<usize>, scratch: File) -> Self {
        Self { folder, cache: Arc::new(SliceCache::new(slices, scratch)) }
    }
}

impl Files for Unpacked<'_> {
    fn read(&self, name: &str) -> Result<Arc<[u8]>> {
        self.folder.read(name)
    }

    fn open(&self, name: &str) -> Result<Arc<dyn Source>> {
        self.folder.open(name)
    }

    fn stamp(&self, name: &str) -> Result<u64> {
        self.folder.stamp(name)
    }

    fn container(&self, name: &str) -> Result<Container> {
        Ok(self.folder.container(name)?.with_cache(self.cache.clone()))
    }
}
