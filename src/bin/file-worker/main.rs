//! The Web Worker that takes over once the user has opened a file. It reads every format.

fn main() {
    sinoptic::app::worker::serve::<true>();
}
