//! What surrounds every tab: the header, the address, the theme and the notices.

pub mod app;
pub mod mode;
pub mod notice;
pub mod release;
pub mod route;
pub mod theme;
