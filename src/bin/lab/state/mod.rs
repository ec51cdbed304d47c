//! What the page shows, as signals and the rules for changing them. Nothing here draws, talks to a
//! worker or touches the address bar.

pub mod active_race;
pub mod context;
pub mod document;
pub mod examples;
pub mod import;
pub mod lab;
pub mod lesson_control;
pub mod mode;
pub mod notices;
pub mod problem_edits;
pub mod race;
pub mod route;
pub mod run_editor;
mod scripts;
pub mod sweep_keys;
pub mod sweep_plan;
pub mod view;
