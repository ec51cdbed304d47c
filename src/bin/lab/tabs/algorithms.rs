//! The "Algorithms" tab: the catalogue, typeset, with a button that races each entry.

use leptos::prelude::*;
use sinoptic::experiment::Experiment;
use sinoptic::solver::{Algorithm, Family, Settings, catalogue};
use sinoptic::{Choice, Error};

use crate::controls;
use crate::shell::{notice, route};
use crate::tabs::laboratory::Laboratory;
use crate::widgets::maths;
use crate::widgets::{self, Icon};

pub fn tab(lab: Laboratory) -> AnyView {
    let query = RwSignal::new(String::new());
    let route = route::current();
    Effect::new(move || {
        let wanted = format!("about-{}", route.read().page);
        query.set(String::new());
        request_animation_frame(move || {
            document().get_element_by_id(&wanted).iter().for_each(|part| part.scroll_into_view())
        });
    });
    let link = |family: &Family| view! { <a href=format!("#/algorithms/{}-methods", family.name())>{family.describe().label}</a> };
    let section = |&family: &Family| {
        let members =
            move || catalogue().iter().filter(move |algorithm| algorithm.family == family);
        let is_empty =
            move || !members().any(|algorithm| controls::matches(algorithm, &query.read()));
        view! {
            <section id=format!("about-{}-methods", family.name()) hidden=is_empty>
                <h2>{family.describe().label}</h2>
                <p class="muted">{family.describe().summary}</p>
                {members().map(|algorithm| card(lab, algorithm, query)).collect_view()}
            </section>
        }
    };

    view! {
        <main class="algorithms">
            <nav aria-label="Families">{controls::search_box(query)} {Family::ALL.iter().map(link).collect_view()}</nav>
            <div class="catalogue">
                <p class="lead">
                    {maths::prose(r"Each method minimises $\Phi(x) = D(Kx + r, v) + \lambda R(x)$, split as $f(Ax) + g(x) + h(x)$: the term $h$ is used through its gradient, $g$ through its prox, and $f$ through the prox of its conjugate $f^*$. With subsets, $h$ or $f$ is a sum of $n$ parts, and a step reads one of them.")}
                </p>
                {controls::nothing_found(query)}
                {Family::ALL.iter().map(section).collect_view()}
            </div>
        </main>
    }
    .into_any()
}

fn card(lab: Laboratory, algorithm: &'static Algorithm, query: RwSignal<String>) -> AnyView {
    let fact = |(name, text): (&'static str, &str)| view! { <dt>{name}</dt> <dd>{maths::prose(text)}</dd> };
    let facts = [
        ("Converges", algorithm.condition),
        ("Memory", algorithm.memory),
        ("Source", algorithm.source),
    ];
    view! {
        <article id=format!("about-{}", algorithm.name) aria-label=algorithm.label hidden=move || !controls::matches(algorithm, &query.read())>
            <div class="title outlined">
                <h3>{algorithm.label}</h3>
                <code>{algorithm.name}</code>
                {widgets::labelled_icon_button(Icon::Play, "Race it", move || untrack(|| race(lab, algorithm)))}
            </div>
            <div class="about">
                <p>{maths::prose(algorithm.summary)}</p>
                <dl>{facts.map(fact).into_iter().collect_view()}</dl>
            </div>
            <div class="rule" tabindex="0" role="group" aria-label="Update rule">
                {algorithm.rule.iter().map(|line| maths::formula(line)).collect_view()}
            </div>
        </article>
    }
    .into_any()
}

/// Adds it to the Lab's race, on another example if it cannot solve the present problem.
fn race(lab: Laboratory, algorithm: &'static Algorithm) {
    let document = lab.document;
    let check =
        |experiment: &Experiment| algorithm.check(&experiment.outline(), &Settings::default());
    let verdict: Result<(), Error> = check(&document.experiment.read());
    if let Err(error) = verdict {
        let Some(example) = controls::problems().find(|example| check(example).is_ok()) else {
            return notice::error(error);
        };
        document.load(example, Vec::new());
        notice::remark(format!("{}, so it races on a problem that suits it.", error.cause()));
    }
    let is_racing =
        document.experiment.read().contenders().iter().any(|run| run.algorithm == algorithm.name);
    if is_racing || controls::enter(document, algorithm) {
        lab.show();
    }
}
