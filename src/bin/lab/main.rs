//! The page: the Lab, where runs race, and the tabs beside it. Solvers run only in the workers.
//!
//! `controls` edit a `document`. A `race` follows that document on the workers of the `pool`, and
//! shows itself through `picture` and `widgets`. The `tabs` put these together inside the `shell`.

mod browser;

mod controls;
mod document;

mod picture;
mod pool;
mod race;

mod exchange;
mod shell;
mod tabs;
mod widgets;

use leptos::prelude::document;
use sinoptic::app::{format, lesson, plot, protocol};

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
    leptos::mount::mount_to_body(shell::app::app);
    shell::release::keep_for_offline_use();
}
