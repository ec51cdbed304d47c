//! Editing a script.

mod drawer;
mod editor;
mod field;

pub use drawer::ScriptDrawer;
pub use editor::{NameList, ScriptEditor};
