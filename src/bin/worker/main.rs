//! The Web Worker that the page starts with. It solves simulated problems, and carries no parser and no interpreter.

fn main() {
    sinoptic::app::worker::serve::<false>();
}
