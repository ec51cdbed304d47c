//! Saves a student's answers as a file, and takes them back from one.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::exercise::HandIn;
use web_sys::File;

use super::course::LESSONS;
use crate::components::widgets::{Button, CodeText, FileButton, Icon};
use crate::services::answers;
use crate::services::files::{export, store};

#[component]
pub fn HandInSheet(#[prop(into)] on_opened: Callback<()>) -> impl IntoView {
    let (work, fault) = (RwSignal::new(answers::all()), RwSignal::new(String::new()));
    let change = move |change: &dyn Fn(&mut HandIn)| {
        answers::change(change);
        work.try_set(answers::all());
    };
    let contents = move || {
        let answered =
            LESSONS.iter().filter(|lesson| work.read().answers.contains_key(&lesson.name));
        match Vec::from_iter(answered.map(|lesson| lesson.topic.as_str())).join(", ") {
            topics if topics.is_empty() => "You have not changed any script yet.".into(),
            topics => format!("The file holds your answers to: {topics}."),
        }
    };
    let save = move || {
        let work = answers::all();
        let words =
            work.student.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let stem: String = Vec::from_iter(["answers"].into_iter().chain(words))
            .join("-")
            .chars()
            .take(60)
            .collect();
        export::save(&format!("{stem}.toml"), work.to_toml().as_bytes(), "application/toml");
    };
    let open = move |files: Vec<File>| {
        spawn_local(async move {
            match read(&files[0]).await {
                Ok(opened) => {
                    fault.try_set(String::new());
                    change(&|work| {
                        work.answers.extend(opened.answers.clone());
                        work.student.clone_from(&opened.student);
                    });
                    on_opened.try_run(());
                }
                Err(message) => _ = fault.try_set(message),
            }
        });
    };
    view! {
        <label class="stack">
            "Your name"
            <input
                type="text"
                maxlength="100"
                prop:value=move || work.read().student.clone()
                on:input=move |event| change(&|work| work.student = event_target_value(&event))
            />
        </label>
        <p class="muted">{contents}</p>
        <div class="row outlined">
            <Button label="Save the file" icon=Icon::Download on_click=save />
            <FileButton label="Go on from a file" icon=Icon::Open accept=".toml" on_files=open />
        </div>
        <p class="help">"Going on from a file replaces your answers to the exercises that it holds."</p>
        <p class="warning" aria-live="assertive">{move || view! { <CodeText text=fault.get() /> }}</p>
    }
}

async fn read(file: &File) -> Result<HandIn, String> {
    if file.size() > HandIn::MOST_BYTES as f64 {
        return Err(format!(
            "`{}` is too large to be a file of answers. Choose one that Hand in saved.",
            file.name()
        ));
    }
    HandIn::parse(&store::read(file).await?)
        .map_err(|error| error.at(format!("`{}`", file.name())).to_string())
}
