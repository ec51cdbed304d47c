//! A run's controls: its subsets on its tile, and every other parameter in a drawer.

use std::sync::Arc;

use leptos::prelude::*;
use sinoptic::Result;
use sinoptic::experiment::RunSpec;
use sinoptic::experiment::file::Start;
use sinoptic::solver::{Algorithm, Parameter, Value};

use super::picker;
use crate::document::Document;
use crate::format;
use crate::race::{Entrant, Race, TileExtras, Viewing};
use crate::shell::notice;
use crate::widgets::maths;
use crate::widgets::{self, Caption, Entry, Icon, Stops};
use sinoptic::Kind;

/// A parameter whose range is wider than this is typed, with a slider over these values only.
const WIDEST_SLIDER: (f64, f64) = (1e-6, 1e3);
const DEFAULT: &str = "default";

/// One run of a document.
#[derive(Clone, Copy)]
struct Editor {
    document: Document,
    spec: Memo<RunSpec>,
    views: Memo<Option<usize>>,
}

impl Editor {
    fn algorithm(self) -> Option<&'static Algorithm> {
        Algorithm::find(&self.spec.read().algorithm).ok()
    }

    fn change(self, change: impl FnOnce(&mut RunSpec) -> Result<()>) {
        let name = self.spec.get_untracked().name;
        self.document.change_runs(|runs| {
            runs.iter_mut().find(|run| run.name == name).map_or(Ok(()), change)
        });
    }

    fn set(self, key: &str, value: Option<Value>) {
        self.change(|run| {
            run.settings.remove(key);
            value.map_or(Ok(()), |value| run.settings.set(key, value))
        });
    }

    /// As it is set, or as the algorithm presets it.
    fn get(self, key: &str) -> Option<Value> {
        self.algorithm()?.resolve(&self.spec.read().settings, self.views.get()).get(key).cloned()
    }

    fn parameters(self) -> Vec<&'static Parameter> {
        let Some(algorithm) = self.algorithm() else { return Vec::new() };
        algorithm
            .parameters()
            .filter(|parameter| algorithm.uses(parameter, &self.spec.read().settings))
            .collect()
    }
}

pub fn run_controls(document: Document, race: Race, viewing: Viewing) -> TileExtras {
    let views = Memo::new(move |_| {
        document
            .experiment
            .read()
            .outline()
            .views
            .or_else(|| Some(race.scene.read().as_ref()?.views))
    });
    Arc::new(move |entrant: Entrant| {
        let spec = entrant.spec.clone();
        let editor = Editor { document, spec: Memo::new(move |_| spec.get()), views };
        let (open, swapping) = (RwSignal::new(false), RwSignal::new(false));
        let swap = move |algorithm: &Algorithm| {
            editor.change(|run| {
                *run = picker::run_like(algorithm, Some(run));
                Ok(())
            });
        };
        let drawer = move || drawer(editor, race, viewing, entrant.clone(), [open, swapping]);
        let beside_name = vec![
            widgets::icon_button(Icon::More, "Change the algorithm", move || swapping.set(true)),
            widgets::icon_button(Icon::Settings, "Settings of this run", move || open.set(true)),
            widgets::dialog("Run", "drawer", open, drawer.into()),
            picker::picker("Change the algorithm", document, swapping, Arc::new(swap)),
        ];
        let subsets = Memo::new(move |_| {
            editor.parameters().into_iter().find(|parameter| parameter.key == "subsets")
        });
        let below = view! { <div class="subsets">{move || subsets.get().map(|subsets| untrack(|| control(editor, subsets)))}</div> };
        (beside_name.into_any(), below.into_any())
    })
}

fn drawer(
    editor: Editor,
    race: Race,
    viewing: Viewing,
    entrant: Entrant,
    [open, swapping]: [RwSignal<bool>; 2],
) -> AnyView {
    let (history, name) = (entrant.history.clone(), entrant.name());
    let costs = move || {
        race.watch();
        let history = history.read_value();
        let last = history.samples.last()?;
        let (memory, seconds) =
            (format::bytes(history.info.memory_bytes), format::number(last.seconds));
        Some(format!(
            "So far: {} iterations, {} prox calls, {seconds} s, {memory}.",
            last.iteration, last.prox_calls
        ))
    };
    let swap = move || {
        open.set(false);
        swapping.set(true);
    };
    let pin = move || {
        race.pin(&entrant, viewing);
        open.set(false);
    };
    let remove = move || {
        let name = editor.spec.get_untracked().name;
        open.set(false);
        if race.entrants.read_untracked().len() == 1 {
            return notice::remark(
                "A race needs a run. Change this one's algorithm, or add another first.",
            );
        }
        editor.document.change_runs(|runs| {
            runs.retain(|run| run.name != name);
            Ok(())
        });
    };
    view! {
        <div>
            <h3>{name}</h3>
            <p class="muted">{editor.algorithm().map(|algorithm| maths::prose(algorithm.summary))}</p>
        </div>
        <div class="row outlined">
            {widgets::button("Change", swap)}
            {widgets::labelled_icon_button(Icon::Pin, "Pin curve", pin)}
            {widgets::button("Remove", remove)}
        </div>
        <p class="help">{costs}</p>
        {passes(editor)}
        <For each=move || editor.parameters() key=|parameter| parameter.key children=move |parameter| control(editor, parameter) />
        {limits_and_start(editor)}
    }
    .into_any()
}

fn control(editor: Editor, parameter: &'static Parameter) -> AnyView {
    let Parameter { key, label, help, kind, .. } = *parameter;
    let (caption, value) = (Caption::new(label, help), Memo::new(move |_| editor.get(key)));
    let slider = |stops: Signal<Stops>| {
        let number =
            move || if let Value::Number(number) = value.get()? { Some(number) } else { None };
        widgets::slider(
            caption,
            stops,
            Signal::derive(number),
            Arc::new(move |number| editor.set(key, number.map(Value::from))),
        )
    };
    match kind {
        Kind::Count(min, max) => slider(Signal::derive(move || {
            let most = if key == "subsets" {
                editor.views.get().map_or(max as f64, |views| views as f64)
            } else {
                WIDEST_SLIDER.1.min(max as f64)
            };
            Stops::log(min as f64, most).whole()
        })),
        Kind::Number(min, max) => slider(Signal::stored(match max {
            ..=10.0 if min == 0.0 || min >= 1.0 => Stops::linear(min, max),
            _ => Stops::log(min.max(WIDEST_SLIDER.0), max.min(WIDEST_SLIDER.1)),
        })),
        Kind::Flag => widgets::checkbox(
            caption,
            Signal::derive(move || value.get() == Some(Value::Flag(true))),
            Arc::new(move |on| editor.set(key, Some(on.into()))),
        ),
        Kind::Choice(alternatives) => {
            let entries = Memo::new(move |_| {
                let (run, outline) =
                    (editor.spec.get(), editor.document.experiment.read().outline());
                let entry = |alternative: &sinoptic::Alternative| {
                    let trial =
                        run.settings.clone().with(key, alternative.name).and_then(|settings| {
                            Algorithm::find(&run.algorithm)?.check(&outline, &settings)
                        });
                    Entry::tried(alternative, trial)
                };
                let usual =
                    alternatives.iter().find(|alternative| alternative.name == parameter.default);
                let default = usual.is_none().then(|| Entry::new(DEFAULT, "Default"));
                default.into_iter().chain(alternatives.iter().map(entry)).collect::<Vec<_>>()
            });
            let unset = if entries.read_untracked()[0].name == DEFAULT {
                DEFAULT
            } else {
                parameter.default
            };
            let chosen =
                Signal::derive(move || value.get().map_or(unset.into(), |value| value.to_string()));
            let set = move |name: String| {
                editor.set(key, (name != DEFAULT).then(|| name.as_str().into()))
            };
            widgets::select(caption, entries.into(), chosen, Arc::new(set))
        }
        _ => ().into_any(),
    }
}

/// A slider for one of the keys that end a run.
fn limit(
    editor: Editor,
    key: &'static str,
    caption: Caption,
    stops: Stops,
    field: fn(&RunSpec) -> Option<f64>,
) -> AnyView {
    let set = move |number: Option<f64>| {
        let path = format!("run.{}.{key}", editor.spec.get_untracked().name);
        let experiment = editor.document.experiment.get_untracked();
        editor.document.change_runs(|runs| {
            *runs = number
                .map_or_else(|| experiment.without(&path), |number| experiment.with(&path, number))?
                .runs;
            Ok(())
        });
    };
    widgets::slider(
        caption,
        Signal::stored(stops),
        Signal::derive(move || field(&editor.spec.read())),
        Arc::new(set),
    )
}

fn passes(editor: Editor) -> AnyView {
    let caption = Caption::new("Passes", "The run ends after this many readings of all the data.");
    limit(editor, "passes", caption, Stops::log(1.0, 1e4).whole(), |run| run.passes)
}

fn limits_and_start(editor: Editor) -> AnyView {
    let iterations = Caption::new("Iterations", "Or after this many steps.");
    let seconds = Caption {
        unit: "s",
        ..Caption::new("Time", "Or after this much of the solver's own work.")
    };
    let tolerance = Caption::new("Tolerance", "Or once it is this near the optimum.");
    let from_fbp = Caption::new(
        "Start from FBP",
        "Begins at the filtered backprojection, not at a flat image.",
    );
    let set_start = move |on| {
        editor.change(|run| {
            run.start = if on { Start::Fbp } else { Start::Default };
            Ok(())
        });
    };
    let is_scan = editor.document.experiment.read().outline().tomographic;
    view! {
        {limit(editor, "iterations", iterations, Stops::log(1.0, 1e6).whole(), |run| Some(run.iterations? as f64))}
        {limit(editor, "seconds", seconds, Stops::log(0.01, 100.0), |run| run.seconds)}
        {limit(editor, "tolerance", tolerance, Stops::log(1e-8, 0.1), |run| run.tolerance)}
        {is_scan.then(|| widgets::checkbox(from_fbp, Signal::derive(move || editor.spec.read().start == Start::Fbp), Arc::new(set_start)))}
    }
    .into_any()
}
