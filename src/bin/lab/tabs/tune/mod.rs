//! The "Tune" tab: advice on the Lab's problem, and sweeps over its keys.

mod advisor;
mod heat_map;
mod plan;
mod sweep;

use leptos::prelude::*;
use sinoptic::Choice;

use crate::shell::route;
use crate::tabs::laboratory::Laboratory;

pub fn tab(lab: Laboratory) -> AnyView {
    let route = route::current();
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
    view! {
        <main class="tune">
            <header class="row">
                <nav aria-label="Tools">
                    <a href="#/tune" aria-current=move || (!sweeping.get()).then_some("page")>"Advisor"</a>
                    <a href="#/tune/sweep" aria-current=move || sweeping.get().then_some("page")>"Sweep"</a>
                </nav>
                <p class="muted">{problem} ". " <a href=move || lab.link(&crate::shell::mode::Mode::Normal).fragment()>"Change it in the Lab"</a></p>
            </header>
            {move || {
                let page = if sweeping.get() { sweep::page } else { advisor::page };
                untrack(|| page(lab))
            }}
        </main>
    }
    .into_any()
}
