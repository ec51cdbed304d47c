//! The page's state in its address.

pub mod address;
pub mod experiment;
pub mod lab;
pub mod lesson;
pub mod mode;
mod pins;
pub mod view;
