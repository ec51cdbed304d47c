//! The controls that edit a document's runs. They derive from the library's catalogue, so whatever
//! is added there appears here.

mod drawer;
mod limits;
mod parameter;
mod picker;
mod search;
mod tiles;

pub use search::{NothingFound, Search, SearchBox, members};
pub use tiles::EditableTiles;
