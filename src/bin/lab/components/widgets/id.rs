//! Ids that tie a control to its label and its help.

use std::cell::Cell;

/// An id that no other element has.
pub fn unique_id() -> String {
    thread_local!(static ISSUED: Cell<u32> = const { Cell::new(0) });
    format!("control-{}", ISSUED.replace(ISSUED.get() + 1))
}
