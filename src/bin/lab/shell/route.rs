//! The address after `#`: a path that names the tab, and parameters. Being in the fragment, it
//! works on any static host and never reaches the server.

use std::cell::RefCell;

use leptos::prelude::*;
use wasm_bindgen::JsValue;

use crate::browser;

/// The address follows once a control has been still for this long, so that a drag is one step for Back.
const SETTLING_MILLISECONDS: i32 = 300;

thread_local! {
    /// The fragment as it was last read or written.
    static KNOWN: RefCell<String> = RefCell::default();
}

#[derive(Clone, Default, PartialEq)]
pub struct Route {
    /// The first part of the path: `lab`, `algorithms`. Empty for the opening page.
    pub tab: String,
    /// The rest of the path.
    pub page: String,
    parameters: Vec<(String, String)>,
}

impl Route {
    pub fn to_tab(tab: &str) -> Self {
        Self { tab: tab.into(), ..Self::default() }
    }

    fn of_window() -> Self {
        let fragment = window_fragment();
        KNOWN.set(fragment.clone());
        let fragment = fragment.trim_start_matches(['#', '/']);
        let (path, query) = fragment.split_once('?').unwrap_or((fragment, ""));
        let (tab, page) = path.split_once('/').unwrap_or((path, ""));
        let decode = |text: &str| {
            js_sys::decode_uri_component(text).map_or_else(|_| text.into(), String::from)
        };
        let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        let parameters = pairs.map(|(key, value)| (decode(key), decode(value))).collect();
        Self { tab: tab.into(), page: decode(page), parameters }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.parameters().find(|(name, _)| *name == key).map(|(_, value)| value)
    }

    pub fn set(&mut self, key: &str, value: impl Into<String>) {
        self.remove(key);
        self.parameters.push((key.into(), value.into()));
    }

    pub fn remove(&mut self, key: &str) {
        self.parameters.retain(|(name, _)| name != key);
    }

    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.parameters.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// For an `href`.
    pub fn fragment(&self) -> String {
        let encode =
            |text: &str| String::from(js_sys::encode_uri_component(text)).replace("%2C", ",");
        let mut fragment = format!("#/{}", self.tab);
        if !self.page.is_empty() {
            fragment += &format!("/{}", encode(&self.page));
        }
        for (index, (key, value)) in self.parameters().enumerate() {
            fragment +=
                &format!("{}{}={}", if index == 0 { '?' } else { '&' }, encode(key), encode(value));
        }
        fragment
    }

    /// The whole address, for use outside the page.
    pub fn address(&self) -> String {
        let here = window().location().href().unwrap_or_default();
        format!("{}{}", here.split('#').next().unwrap_or_default(), self.fragment())
    }

    /// Goes there, as a click on a link would.
    pub fn visit(&self) {
        let _ = window().location().set_hash(&self.fragment());
    }

    /// Records what the page already shows: as a step for Back, or in place of the present one.
    pub fn record(&self, as_step: bool) {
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
        let _ = write(&history, &JsValue::NULL, "", Some(&self.fragment()));
        KNOWN.set(window_fragment());
    }
}

fn window_fragment() -> String {
    window().location().hash().unwrap_or_default()
}

/// The route that the user last arrived at: by a link, Back or Forward.
pub fn current() -> ReadSignal<Route> {
    expect_context()
}

pub fn provide() {
    let (route, set_route) = signal(Route::of_window());
    browser::listen(leptos::ev::hashchange, move |_| set_route.set(Route::of_window()));
    provide_context(route);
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
