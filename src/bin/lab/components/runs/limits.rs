//! Where a run starts, and when it ends.

use leptos::prelude::*;
use sinoptic::experiment::file::Start;

use crate::components::widgets::{Checkbox, Slider, Stops};
use crate::state::run_editor::{Limit, RunEditor};

#[component]
pub fn LimitSlider(editor: RunEditor, limit: Limit) -> impl IntoView {
    let (label, unit, help) = match limit {
        Limit::Passes => ("Passes", "", "The run ends after this many readings of all the data."),
        Limit::Iterations => ("Iterations", "", "Or after this many steps."),
        Limit::Seconds => ("Time", "s", "Or after this much of the solver's own work."),
        Limit::Tolerance => ("Tolerance", "", "Or once it is this near the optimum."),
    };
    let stops = match limit {
        Limit::Passes => Stops::log(1.0, 1e4).whole(),
        Limit::Iterations => Stops::log(1.0, 1e6).whole(),
        Limit::Seconds => Stops::log(0.01, 100.0),
        Limit::Tolerance => Stops::log(1e-8, 0.1),
    };
    let on_change = move |value: Option<f64>| editor.set_limit(limit, value);
    view! { <Slider label unit help stops value=move || editor.limit(limit) on_change /> }
}

/// Nothing, unless the problem is a scan.
#[component]
pub fn StartControl(editor: RunEditor) -> impl IntoView {
    let on_change = move |on: bool| editor.set_start(if on { Start::Fbp } else { Start::Default });
    editor.document.experiment.read().outline().tomographic.then(|| {
        view! {
            <Checkbox
                label="Start from FBP"
                help="Begins at the filtered backprojection, not at a flat image."
                checked=move || editor.spec.read().start == Start::Fbp
                on_change
            />
        }
    })
}
