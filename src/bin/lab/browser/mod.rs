//! The few browser facilities that the page needs, behind plain functions.

mod blobs;
mod boot;
mod canvas;
mod events;
mod folders;
mod page;
mod storage;
mod time;

pub use blobs::{blob, blob_of, bytes_of, copy_of, download, png_of};
pub use boot::{Editor, EditorModule, load_editor, start_worker};
pub use canvas::{Size, fresh_context, watch_size};
pub use events::{capture_pointer, listen, pointer_position};
pub use folders::{Dropped, in_folder, listed_files};
pub use page::{
    create, fresh_seed, mark_root, media_matches, page_scrolls, prefers_reduced_motion,
};
pub use storage::{store, stored};
pub use time::{next_frame, now_seconds, sleep};
