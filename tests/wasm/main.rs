//! The solvers and the worker's protocol, as WebAssembly in a real Web Worker.

#![cfg(target_arch = "wasm32")]

mod conversation;
mod solvers;
mod support;

wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_dedicated_worker);
