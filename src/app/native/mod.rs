//! What the command line and the Python package share: files on disk, memory, cores, and races on them.

pub mod cores;
pub mod figure;
pub mod folder;
pub mod journal;
pub mod memory;
mod on_disk;
pub mod race;
pub mod repeats;
pub mod unpacked;
