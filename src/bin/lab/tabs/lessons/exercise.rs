//! An exercise's editor, its check and its hint.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::exercise::{Exercise, Verdict};
use sinoptic::app::lesson::Lesson;
use sinoptic::app::script::Script;

use super::hand_in::HandInSheet;
use crate::components::script::{NameList, ScriptEditor};
use crate::components::widgets::{Button, CodeText, Dialog};
use crate::services::answers;
use crate::state::document::Document;
use crate::state::race::Race;

#[component]
pub fn ExercisePanel(
    lesson: &'static Lesson,
    exercise: &'static Exercise,
    /// As the lesson writes it. The student's kept answer is put into it.
    document: Document,
    race: Race,
) -> impl IntoView {
    let name =
        StoredValue::new(document.experiment.read_untracked().contenders().first()?.name.clone());
    let script = Memo::new(move |_| document.script(&name.read_value()).unwrap_or_default());
    let starter = StoredValue::new(script.get_untracked());
    let set = move |script: &Script| document.set_script(&name.read_value(), script);
    let restore = move || answers::all().answers.get(&lesson.name).into_iter().for_each(set);
    restore();

    let (verdict, is_checking) = (RwSignal::new(None::<Verdict>), RwSignal::new(false));
    Effect::new(move |has_run: Option<()>| {
        let script = script.get();
        if has_run.is_some() {
            verdict.set(None);
            answers::change(|work| _ = work.answers.insert(lesson.name.clone(), script));
        }
    });
    let check = move |_| {
        let (checked, experiment) = (script.get_untracked(), document.experiment.get_untracked());
        is_checking.set(true);
        verdict.set(None);
        spawn_local(async move {
            let found = answers::check(exercise.clone(), experiment).await;
            is_checking.try_set(false);
            if script.try_get_untracked() == Some(checked) {
                verdict.set(Some(found));
            }
        });
    };
    let say = |Verdict { passed, message }| {
        view! {
            <p class="mark" class:passed=passed>
                <b>{if passed { "Passed. " } else { "Not yet. " }}</b> <CodeText text=message />
            </p>
        }
    };
    let handing_in = RwSignal::new(false);
    Some(view! {
        <div class="work">
            <ScriptEditor document race name=name.get_value() />
            <div class="row">
                <button type="button" class="button primary" disabled=move || is_checking.get() on:click=check>
                    {move || if is_checking.get() { "Checking…" } else { "Check" }}
                </button>
                <div class="row outlined">
                    <Button label="Start again" on_click=move || set(&starter.get_value()) />
                    <Button label="Hand in" on_click=move || handing_in.set(true) />
                </div>
            </div>
            <div aria-live="polite">{move || verdict.get().map(say)}</div>
            <details><summary>"Hint"</summary><p><CodeText text=&exercise.hint /></p></details>
            <NameList />
            <Dialog title="Hand in" open=handing_in>
                <HandInSheet on_opened=restore />
            </Dialog>
        </div>
    })
}
