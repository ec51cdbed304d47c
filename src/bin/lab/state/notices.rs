//! Messages to the user. Anything may raise one, even a worker's pool that outlives every
//! component, so they are global.

use leptos::prelude::*;

use crate::browser;

const MOST_SHOWN: usize = 3;
const INFO_MILLISECONDS: i32 = 7000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Notice {
    pub text: String,
    pub is_error: bool,
}

thread_local! {
    static NOTICES: ArcRwSignal<Vec<Notice>> = ArcRwSignal::default();
}

pub fn all() -> Vec<Notice> {
    NOTICES.with(Get::get)
}

/// Stays until it is dismissed or the user's next change succeeds.
pub fn error(text: impl std::fmt::Display) {
    show(&Notice { text: text.to_string(), is_error: true });
}

/// Goes by itself.
pub fn info(text: impl std::fmt::Display) {
    let notice = Notice { text: text.to_string(), is_error: false };
    show(&notice);
    leptos::task::spawn_local(async move {
        browser::sleep(INFO_MILLISECONDS).await;
        dismiss(&notice);
    });
}

pub fn dismiss(notice: &Notice) {
    NOTICES.with(|notices| notices.write().retain(|other| other != notice));
}

pub fn clear_errors() {
    NOTICES.with(|notices| notices.write().retain(|notice| !notice.is_error));
}

fn show(notice: &Notice) {
    dismiss(notice);
    NOTICES.with(|notices| {
        let mut notices = notices.write();
        if notices.len() == MOST_SHOWN {
            notices.remove(0);
        }
        notices.push(notice.clone());
    });
}
