//! Volumes, from the projector to the command line.

#[cfg(feature = "cli")]
mod command_line;
#[cfg(feature = "parallel")]
mod large;
mod scans;
mod solving;
