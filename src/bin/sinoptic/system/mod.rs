//! What the commands need of the machine: their input and output, Ctrl-C and the terminal.

pub mod failure;
pub mod input;
pub mod interrupt;
pub mod output;
pub mod terminal;
