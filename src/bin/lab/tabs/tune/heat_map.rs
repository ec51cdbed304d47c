//! Passes to the target over two keys: one table for each run, all on one scale of colour.

use std::sync::Arc;

use leptos::prelude::*;
use sinoptic::app::plot::extent;
use sinoptic::experiment::sweep::{Record, Sweep};

use crate::state::view::ColourMap;

/// Nothing, unless two keys vary.
#[component]
pub fn HeatMaps(sweep: Arc<Sweep>, records: Vec<Record>) -> impl IntoView {
    let [across, down, ..] = sweep.axes() else { return None };
    let spreads: Vec<_> =
        (0..sweep.runs().len()).map(|run| sweep.spreads(&records, run, &[0, 1])).collect();
    let medians = || {
        spreads
            .iter()
            .flat_map(|run| run.values())
            .map(|spread| spread.median.max(0.5))
            .filter(|median| median.is_finite())
    };
    let (fewest, most) = extent(medians());
    let colours = ColourMap::named("viridis").table();

    let cell = |median: Option<f64>| {
        let (text, style) = match median {
            None => (String::new(), String::new()),
            Some(f64::INFINITY) => ("never".into(), String::new()),
            Some(median) => {
                let level = (255.0 * (most / median.max(0.5)).ln() / (most / fewest).ln().max(1e-9))
                    as usize;
                let ([red, green, blue, _], colour) =
                    (colours[level.min(255)], if level > 110 { "#000" } else { "#fff" });
                (
                    format!("{median:.*}", usize::from(median < 9.95)),
                    format!("background: rgb({red} {green} {blue}); color: {colour}"),
                )
            }
        };
        view! { <td style=style>{text}</td> }
    };
    let table = |(run, name): (usize, &str)| {
        let row = |y| {
            let cells = (0..across.values.len())
                .map(|x| cell(spreads[run].get(&vec![x, y]).map(|spread| spread.median)));
            view! { <tr><th scope="row">{down.label(y)}</th>{cells.collect_view()}</tr> }
        };
        let heading = |x| view! { <th scope="col">{across.label(x)}</th> };
        view! {
            <table>
                <caption>{name.to_owned()}</caption>
                <tr><td></td>{(0..across.values.len()).map(heading).collect_view()}</tr>
                {(0..down.values.len()).map(row).collect_view()}
            </table>
        }
    };
    Some(view! {
        <h2>"Median passes to the target"</h2>
        <p class="help">
            "Across: " <code>{across.key.clone()}</code> ". Down: " <code>{down.key.clone()}</code> ". Brighter is faster."
        </p>
        <div class="heat-maps">{sweep.runs().enumerate().map(table).collect_view()}</div>
    })
}
