//! Messages to the user. They float over the page and change nothing else.

use leptos::prelude::*;

use crate::browser;
use crate::widgets::{Icon, icon_button};

const MOST_SHOWN: usize = 3;
const REMARK_MILLISECONDS: i32 = 7000;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Notice {
    text: String,
    is_error: bool,
}

thread_local! {
    static NOTICES: ArcRwSignal<Vec<Notice>> = ArcRwSignal::default();
}

fn keep(wanted: impl Fn(&Notice) -> bool) {
    NOTICES.with(|notices| notices.write().retain(wanted));
}

fn show(notice: &Notice) {
    keep(|other| other != notice);
    NOTICES.with(|notices| {
        let mut notices = notices.write();
        if notices.len() == MOST_SHOWN {
            notices.remove(0);
        }
        notices.push(notice.clone());
    });
}

/// Stays until it is dismissed or the user's next change succeeds.
pub fn error(text: impl std::fmt::Display) {
    show(&Notice { text: text.to_string(), is_error: true });
}

/// Goes by itself.
pub fn remark(text: impl std::fmt::Display) {
    let notice = Notice { text: text.to_string(), is_error: false };
    show(&notice);
    leptos::task::spawn_local(async move {
        browser::sleep(REMARK_MILLISECONDS).await;
        keep(|other| *other != notice);
    });
}

pub fn clear_errors() {
    keep(|notice| !notice.is_error);
}

pub fn notices() -> AnyView {
    let one = |notice: Notice| {
        let Notice { text, is_error } = notice.clone();
        view! {
            <div class="notice" class:error=is_error role=is_error.then_some("alert")>
                <p>{with_code(&text)}</p>
                {icon_button(Icon::Close, "Dismiss", move || keep(|other| *other != notice))}
            </div>
        }
    };
    view! {
        <div class="notices" aria-live="polite">
            <For each=|| NOTICES.with(Get::get) key=Notice::clone children=one />
        </div>
    }
    .into_any()
}

/// Text with its `quoted` names set as code. It stays text, whoever wrote it.
pub fn with_code(text: &str) -> AnyView {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => part.to_owned().into_any(),
        _ => view! { <code>{part.to_owned()}</code> }.into_any(),
    };
    text.split('`').enumerate().map(part).collect_view().into_any()
}
