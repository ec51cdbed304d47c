//! Ctrl-C, which lets a race save what it has.

use std::sync::atomic::{AtomicBool, Ordering};

use super::failure::INTERRUPTED;
use super::terminal;

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on the first Ctrl-C only asks to stop. Until now there was nothing to save.
pub fn defer() {
    // It fails if it was called before, or where there are no signals. Either is fine.
    let _ = ctrlc::set_handler(|| {
        if REQUESTED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
        terminal::info(
            "\nStopping after this step, to save the images. Press Ctrl-C again to quit without them.",
        );
    });
}

pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
