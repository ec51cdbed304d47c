//! The address bar and the history behind it.

use std::cell::RefCell;

use leptos::prelude::*;
use wasm_bindgen::JsValue;

use crate::browser;
use crate::state::route::Route;

/// The address follows once a control has been still for this long, so that a drag is one step for Back.
const SETTLING_MILLISECONDS: i32 = 300;

thread_local! {
    /// The fragment as it was last read or written.
    static KNOWN: RefCell<String> = RefCell::default();
}

/// The route that the user last arrived at: by a link, Back or Forward.
pub fn follow() -> ReadSignal<Route> {
    let (route, set_route) = signal(read());
    browser::listen(leptos::ev::hashchange, move |_| set_route.set(read()));
    route
}

fn read() -> Route {
    let fragment = window_fragment();
    let route = Route::parse(&fragment);
    KNOWN.set(fragment);
    route
}

/// The whole address, for use outside the page.
pub fn absolute(route: &Route) -> String {
    let here = window().location().href().unwrap_or_default();
    format!("{}{}", here.split('#').next().unwrap_or_default(), route.fragment())
}

/// Goes there, as a click on a link would.
pub fn visit(route: &Route) {
    let _ = window().location().set_hash(&route.fragment());
}

/// Records what the page already shows: as a step for Back, or in place of the present one.
pub fn record(route: &Route, as_step: bool) {
    // If the user has just gone elsewhere, the news of it is still on its way and must not be overwritten.
    let (Ok(history), true) =
        (window().history(), KNOWN.with_borrow(|known| *known == window_fragment()))
    else {
        return;
    };
    let write = if as_step {
        web_sys::History::push_state_with_url
    } else {
        web_sys::History::replace_state_with_url
    };
    let _ = write(&history, &JsValue::NULL, "", Some(&route.fragment()));
    KNOWN.set(window_fragment());
}

fn window_fragment() -> String {
    window().location().hash().unwrap_or_default()
}

/// Calls `record` whenever what `track` reads has changed and come to rest, for as long as the
/// calling component lives.
pub fn once_settled(track: impl Fn() + 'static, record: impl Fn() + Copy + 'static) {
    let changes = StoredValue::new(0_u32);
    Effect::new(move || {
        track();
        *changes.write_value() += 1;
        let change = changes.get_value();
        leptos::task::spawn_local(async move {
            browser::sleep(SETTLING_MILLISECONDS).await;
            if changes.try_get_value() == Some(change) {
                untrack(record);
            }
        });
    });
}
