//! One part of a script, in an editor that is loaded when it is first needed.

use js_sys::Array;
use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::solver::script::{NAMES, Name};
use wasm_bindgen::prelude::*;

use crate::browser::{Editor, EditorModule, load_editor};
use crate::components::widgets::Button;

struct Mounted {
    editor: Editor,
    _on_edit: Closure<dyn Fn(String)>,
}

impl Drop for Mounted {
    fn drop(&mut self) {
        self.editor.destroy();
    }
}

#[component]
pub fn CodeField(
    label: &'static str,
    text: Memo<String>,
    /// A line, and what is wrong with it.
    fault: Memo<Option<(usize, String)>>,
    #[prop(into)] on_edit: Callback<String>,
) -> impl IntoView {
    let parent = NodeRef::<leptos::html::Div>::new();
    let (mounted, has_failed) = (RwSignal::new_local(None::<Mounted>), RwSignal::new(false));
    let load = move || {
        has_failed.set(false);
        spawn_local(async move {
            let Ok(module) = load_editor().await else {
                has_failed.try_set(true);
                return;
            };
            let Some(parent) = parent.try_get_untracked().flatten() else { return };
            let name = |name: &Name| {
                Array::from_iter([name.word(), name.usage, name.meaning].map(JsValue::from))
            };
            let report = Closure::new(move |text: String| _ = on_edit.try_run(text));
            let editor = module.unchecked_into::<EditorModule>().mount(
                &parent,
                label,
                &NAMES.iter().map(name).collect(),
                &text.get_untracked(),
                report.as_ref().unchecked_ref(),
            );
            mounted.set(Some(Mounted { editor, _on_edit: report }));
        });
    };
    load();
    Effect::new(move || mounted.read().iter().for_each(|it| it.editor.set_text(&text.read())));
    Effect::new(move || {
        let (line, message) = fault.get().unwrap_or_default();
        mounted.read().iter().for_each(|it| it.editor.set_fault(line, &message.replace('`', "")));
    });
    view! {
        <div class="code" node_ref=parent></div>
        <Show when=move || mounted.read().is_none()>
            <pre class="code">{move || text.get()}</pre>
        </Show>
        <Show when=move || has_failed.get()>
            <p class="warning row outlined" role="alert">
                "The editor did not load. Check the connection." <Button label="Try again" on_click=load />
            </p>
        </Show>
    }
}
