//! The controls that edit a document's problem. They derive from the library's lists of keys and
//! choices, so whatever is added there appears here.

mod drawing;
mod example;
mod groups;
mod key_control;
mod model;
mod object;
mod sidebar;
mod text_editor;

pub use groups::main_keys;
pub use key_control::KeyControl;
pub use sidebar::Sidebar;
