//! The "Algorithms" tab: the catalogue, typeset, with a button that races each entry.

use leptos::prelude::*;
use sinoptic::app::script::{self, Script};
use sinoptic::experiment::Experiment;
use sinoptic::solver::{Algorithm, Family, Settings};
use sinoptic::{Choice, Error};

use crate::components::glossary::Glossed;
use crate::components::runs::{NothingFound, Search, SearchBox, members};
use crate::components::widgets::{Button, Formula, Icon, Prose};
use crate::services::links;
use crate::state::document::run_like;
use crate::state::lab::Lab;
use crate::state::{context, examples, notices};

const LEAD: &str = r"Each method minimises $\Phi(x) = D(Kx + r, v) + \lambda R(x)$, split as $f(Ax) + g(x) + h(x)$: the term $h$ is used through its gradient, $g$ through its prox, and $f$ through the prox of its conjugate $f^*$. With subsets, $h$ or $f$ is a sum of $n$ parts, and a step reads one of them.";

#[component]
pub fn AlgorithmsTab() -> impl IntoView {
    let (route, search) = (context::route(), Search::default());
    Effect::new(move || {
        let wanted = format!("about-{}", route.read().page);
        search.clear();
        request_animation_frame(move || {
            document().get_element_by_id(&wanted).iter().for_each(|part| part.scroll_into_view())
        });
    });
    let link = |family: &Family| {
        view! {
            <a href=format!("#/algorithms/{}-methods", family.name())>{family.describe().label}</a>
        }
    };
    let section = |&family: &Family| {
        view! {
            <section
                id=format!("about-{}-methods", family.name())
                hidden=move || !search.finds_in(family)
            >
                <h2>{family.describe().label}</h2>
                <p class="muted">{family.describe().summary}</p>
                {members(family).map(|algorithm| view! { <Card algorithm search /> }).collect_view()}
            </section>
        }
    };

    view! {
        <main class="algorithms">
            <nav aria-label="Families">
                <SearchBox search /> {Family::ALL.iter().map(link).collect_view()}
            </nav>
            <div class="catalogue">
                <p class="lead"><Prose text=LEAD /></p>
                <NothingFound search />
                {Family::ALL.iter().map(section).collect_view()}
            </div>
        </main>
    }
}

#[component]
fn Card(algorithm: &'static Algorithm, search: Search) -> impl IntoView {
    let (lab, Algorithm { name, label, .. }) = (context::lab(), *algorithm);
    let race = move || {
        bring(lab, algorithm, || match name {
            script::ALGORITHM => lab.write_script(),
            _ => is_racing(lab, algorithm) || lab.document.add_run(algorithm),
        })
    };
    let copy = move || {
        let last = || lab.document.experiment.read().contenders().pop();
        bring(lab, algorithm, || lab.edit_copy(&run_like(algorithm, last().as_ref())))
    };
    let fact =
        |(name, text): (&'static str, &str)| view! { <dt>{name}</dt> <dd><Prose text /></dd> };
    let facts = [
        ("Converges", algorithm.condition),
        ("Memory", algorithm.memory),
        ("Source", algorithm.source),
    ];
    view! {
        <article
            id=format!("about-{name}")
            aria-label=label
            hidden=move || !search.finds(algorithm)
        >
            <div class="title outlined">
                <h3>{label}</h3>
                <code>{name}</code>
                {Script::has_copy(name).then(|| view! { <Button label="Edit a copy" icon=Icon::Code on_click=copy /> })}
                <Button label="Race it" icon=Icon::Play on_click=race />
            </div>
            <div class="about">
                <p><Glossed text=algorithm.summary /></p>
                <dl>{facts.into_iter().map(fact).collect_view()}</dl>
            </div>
            <div class="rule" tabindex="0" role="group" aria-label="Update rule">
                {algorithm.rule.iter().map(|&latex| view! { <Formula latex /> }).collect_view()}
            </div>
        </article>
    }
}

fn is_racing(lab: Lab, algorithm: &Algorithm) -> bool {
    lab.document.experiment.read().contenders().iter().any(|run| run.algorithm == algorithm.name)
}

/// Goes to the Lab once `add` has put it in the race, on another example if it cannot solve the present problem.
fn bring(lab: Lab, algorithm: &'static Algorithm, add: impl FnOnce() -> bool) {
    let document = lab.document;
    let check =
        |experiment: &Experiment| algorithm.check(&experiment.outline(), &Settings::default());
    let checked: Result<(), Error> = check(&document.experiment.read());
    if let Err(error) = checked {
        let Some(example) = examples::problems().find(|example| check(example).is_ok()) else {
            return notices::error(error);
        };
        document.load(example, Vec::new());
        notices::info(format!("{}, so it races on a problem that suits it.", error.cause()));
    }
    if add() {
        links::lab::show(lab);
    }
}
