//! What the commands need of the machine: files, cores, memory and the terminal.

pub mod cores;
pub mod failure;
pub mod folder;
pub mod input;
pub mod interrupt;
pub mod memory;
mod on_disk;
pub mod output;
pub mod terminal;
pub mod unpacked;
