//! A script's two parts, each with its fault, and the names that it may use.

use leptos::prelude::*;
use sinoptic::app::protocol::Termination;
use sinoptic::app::script::{Part, Script};
use sinoptic::solver::script::{NAMES, Name};

use super::field::CodeField;
use crate::components::widgets::CodeText;
use crate::state::document::Document;
use crate::state::race::Race;

/// Edits the script of the document's run with this name.
#[component]
pub fn ScriptEditor(document: Document, race: Race, name: String) -> impl IntoView {
    let name = StoredValue::new(name);
    let script = Memo::new(move |_| document.script(&name.read_value()).unwrap_or_default());
    let fault = Memo::new(move |_| {
        race.watch();
        let run =
            race.runs.read().iter().find(|run| run.spec.read().name == *name.read_value())?.clone();
        match &run.history.read_value().info.termination {
            Some(Termination::Failed(message)) => Some(message.clone()),
            _ => None,
        }
    });
    let field = move |part: Part| {
        let (label, help) = match part {
            Part::Setup => ("Set-up", "runs once"),
            Part::Update => ("Update", "runs in each iteration"),
        };
        let text = Memo::new(move |_| script.read().part(part).trim_end_matches('\n').to_owned());
        // A fault that names no line is shown with the update.
        let fault = Memo::new(move |_| {
            let message = fault.get()?;
            let (at, line, rest) = Part::locate(&message).unwrap_or((Part::Update, 0, &message));
            (at == part).then(|| (line, rest.to_owned()))
        });
        let on_edit = move |text: String| {
            let mut changed: Script = script.get_untracked();
            *changed.part_mut(part) = text + "\n";
            document.set_script(&name.read_value(), &changed);
        };
        let message = |(line, text): (usize, String)| {
            view! { <b>{(line > 0).then(|| format!("Line {line}: "))}</b> <CodeText text /> }
        };
        view! {
            <div class="part">
                <p><b>{label}</b> " " <span class="muted">{help}</span></p>
                <CodeField label text fault on_edit />
                <div class="fault" aria-live="polite">{move || fault.get().map(message)}</div>
            </div>
        }
    };
    view! { <div class="script">{Part::ALL.map(field)}</div> }
}

#[component]
pub fn NameList(#[prop(optional)] open: bool) -> impl IntoView {
    let entry = |name: &Name| view! { <dt><code>{name.usage}</code></dt> <dd>{name.meaning}</dd> };
    view! {
        <details class="names" open=open>
            <summary>"Names that a script can use"</summary>
            <p class="help">
                <CodeText text="Numbers and arrays mix with `+ - * /`, entry by entry; `**` is a power and `%` a remainder. \
                    Declare with `let`, end with `;`, and comment with `//`. There are `if a < b { … } else { … }` and `for i in 0..n { … }`." />
            </p>
            <dl>{NAMES.iter().map(entry).collect_view()}</dl>
        </details>
    }
}
