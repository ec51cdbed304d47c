//! The choice of object: a phantom, a drawing or a photograph.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::Choice;
use sinoptic::simulate::Phantom;
use web_sys::File;

use super::drawing::DrawingPad;
use crate::components::picture::{PictureCanvas, fitted};
use crate::components::widgets::{Button, Dialog, DialogKind, FileButton, Icon};
use crate::services::files::photograph::use_photograph;
use crate::services::thumbnail;
use crate::state::document::Document;
use crate::state::notices;
use crate::state::problem_edits::with_phantom;

#[component]
pub fn ObjectPicker(document: Document) -> impl IntoView {
    let drawing = RwSignal::new(false);
    let take_photograph = move |files: Vec<File>| {
        spawn_local(async move {
            use_photograph(document, &files[0]).await.unwrap_or_else(notices::error)
        });
    };
    let phantoms = Phantom::ALL.iter().filter(|&&phantom| phantom != Phantom::Blank);
    view! {
        <div class="object">
            <span>"Object"</span>
            <Button label="Draw" icon=Icon::Draw on_click=move || drawing.set(true) />
            <FileButton
                label="Photo"
                icon=Icon::Photograph
                accept="image/*"
                on_files=take_photograph
            />
            <div class="thumbnails" role="group" aria-label="Phantom">
                {phantoms.map(|&phantom| view! { <Thumbnail document phantom /> }).collect_view()}
            </div>
            <Dialog title="Draw" kind=DialogKind::Drawer open=drawing>
                <DrawingPad document />
            </Dialog>
        </div>
    }
}

#[component]
fn Thumbnail(document: Document, phantom: Phantom) -> impl IntoView {
    let shown = RwSignal::new(None);
    spawn_local(async move {
        shown.try_set(thumbnail::render(phantom).await.map(fitted));
    });
    let about = phantom.describe();
    let is_chosen = move || {
        let data = &document.experiment.read().data;
        (data.phantom == Some(phantom) && data.phantom_file.is_none()).to_string()
    };
    view! {
        <button
            type="button"
            title=format!("{}. {}", about.label, about.summary)
            aria-pressed=is_chosen
            on:click=move |_| document.change_problem(|problem| with_phantom(&problem, phantom))
        >
            <PictureCanvas shown label=about.label />
        </button>
    }
}
