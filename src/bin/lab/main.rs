//! The page: the Lab, where runs race, and the tabs beside it. Solvers run only in the workers.

mod algorithms;
mod app;
mod browser;
mod chart;
mod controls;
mod document;
mod export;
mod import;
mod laboratory;
#[path = "../lesson/mod.rs"]
mod lesson;
mod lessons;
mod link;
mod maths;
mod mode;
mod notice;
mod open;
mod picture;
#[path = "../plot/mod.rs"]
mod plot;
mod pool;
#[path = "../worker/protocol/mod.rs"]
mod protocol;
mod race;
mod release;
mod route;
mod share;
mod theme;
mod tune;
mod widgets;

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
    leptos::mount::mount_to_body(app::app);
    release::keep_for_offline_use();
}
