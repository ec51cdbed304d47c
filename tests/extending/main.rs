//! What a researcher adds through the public API. It is a program of its own, since an entry stays in
//! the catalogue once it is registered.

#![cfg(not(target_arch = "wasm32"))]

mod algorithms;
mod grids;
mod support;
mod terms;
