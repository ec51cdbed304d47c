//! The glossary, as the course's last page.

use leptos::prelude::*;
use sinoptic::app::lesson::Term;

use crate::components::widgets::Prose;
use crate::state::context;

#[component]
pub fn GlossaryPage() -> impl IntoView {
    let route = context::route();
    let wanted = Memo::new(move |_| route.read().get("term").map(String::from));
    Effect::new(move || {
        let id = wanted.get().map(|slug| format!("term-{slug}")).unwrap_or_default();
        request_animation_frame(move || {
            document().get_element_by_id(&id).iter().for_each(|it| it.scroll_into_view())
        });
    });
    let entry = |term: &'static Term| {
        view! {
            <div id=format!("term-{}", term.slug()) class:wanted=move || wanted.get() == Some(term.slug())>
                <dt>{term.name.as_str()}</dt>
                <dd><Prose text=&term.means /></dd>
            </div>
        }
    };
    view! {
        <article class="glossary">
            <header><h2>"Glossary"</h2></header>
            <dl>{Term::all().iter().map(entry).collect_view()}</dl>
        </article>
    }
}
