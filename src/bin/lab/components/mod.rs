//! The parts that tabs are made of.

pub mod chart;
pub mod exchange;
pub mod glossary;
pub mod import;
pub mod picture;
pub mod problem;
pub mod race;
pub mod runs;
pub mod script;
pub mod welcome;
pub mod widgets;
