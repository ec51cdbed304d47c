//! The page: the Lab, where runs race, and the tabs beside it. Solvers run only in the workers.
//!
//! Each layer imports only from those before it:
//!
//! | Layer | Job |
//! |---|---|
//! | [`browser`] | Timers, blobs, canvases and events |
//! | [`state`] | The document, the race and the rest of what is on show, as signals |
//! | [`services`] | Workers, links and files, which read and write that state |
//! | [`components`] | The parts that tabs are made of |
//! | [`tabs`] | The Lab, the lessons, tuning and the catalogue |
//! | [`shell`] | Makes the state, provides it, and shows the header and a tab |

mod browser;
mod components;
mod services;
mod shell;
mod state;
mod tabs;

use leptos::prelude::document;

fn main() {
    std::panic::set_hook(Box::new(|panic| {
        leptos::logging::error!("{panic}");
        if let Some(body) = document().body() {
            body.set_inner_html(r#"<p id="loading" role="alert">Sinoptic has stopped on a fault of its own. <a href=".">Start again</a></p>"#);
        }
    }));
    if let Some(placeholder) = document().get_element_by_id("loading") {
        placeholder.remove();
    }
    leptos::mount::mount_to_body(shell::App);
    services::release::keep_for_offline_use();
}
