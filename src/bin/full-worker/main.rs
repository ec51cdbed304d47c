//! The Web Worker that takes over once there is a file or a script. It has the parsers and the interpreter.

fn main() {
    sinoptic::app::worker::serve::<true>();
}
