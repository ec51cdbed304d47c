//! The choice of a tool, and the problem that it works on.

use leptos::prelude::*;
use sinoptic::Choice;

use super::advisor::Advisor;
use super::sweep::SweepPage;
use crate::services::links;
use crate::state::context;
use crate::state::mode::Mode;

#[component]
pub fn TuneTab() -> impl IntoView {
    let (lab, route) = (context::lab(), context::route());
    let sweeping = Memo::new(move |_| route.read().page == "sweep");
    let problem = move || {
        let experiment = lab.document.experiment.read();
        let ([rows, columns], scanner) =
            (experiment.image.size, experiment.operator.kind.describe().label);
        format!(
            "{scanner}, {rows} × {columns}, {}",
            experiment.objective.regulariser.describe().label
        )
    };
    let in_lab = move || links::lab::route(lab, &Mode::Normal).fragment();
    view! {
        <main class="tune">
            <header class="row">
                <nav aria-label="Tools">
                    <a href="#/tune" aria-current=move || (!sweeping.get()).then_some("page")>
                        "Advisor"
                    </a>
                    <a href="#/tune/sweep" aria-current=move || sweeping.get().then_some("page")>
                        "Sweep"
                    </a>
                </nav>
                <p class="muted">{problem} ". " <a href=in_lab>"Change it in the Lab"</a></p>
            </header>
            <Show when=move || sweeping.get() fallback=Advisor>
                <SweepPage />
            </Show>
        </main>
    }
}
