//! `advise`: whether subsets will pay on a problem, and what weight to give its regulariser.

use sinoptic::app::format;
use sinoptic::experiment::{Workbench, advice};

use crate::system::failure::Outcome;
use crate::system::input::Input;
use crate::system::terminal::{self, print, table};
use sinoptic::app::native::memory;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Do not propose a weight, which takes a few hundred data passes
    #[arg(long)]
    no_weight: bool,
}

pub fn advise(Arguments { input, no_weight }: &Arguments) -> Outcome {
    let (stated, folder) = input.load()?;
    advice::fit(&stated, &folder, memory::available()).map_err(|error| input.locate(error))?;
    let problem =
        Workbench::default().prepare(&stated, &folder).map_err(|error| input.locate(error))?;
    terminal::notices(&problem.notices);

    let advice = advice::advise(&problem);
    let factors = advice
        .factors
        .iter()
        .map(|(subsets, factor)| vec![subsets.to_string(), format!("{factor:.1}")]);
    let costs = [("gradient", advice.gradient_seconds), ("prox", advice.prox_seconds)];
    let costs = costs
        .map(|(what, seconds)| vec![what.into(), format!("{} ms", format::number(1e3 * seconds))]);
    let memory =
        advice.memory.iter().map(|(label, bytes)| vec![label.clone(), format::bytes(*bytes)]);
    print(&format!("{}\n", advice.recommendation))?;
    section("The acceleration factor", &["subsets", "Υ = L / L_max"], factors)?;
    section("The cost of one call on this machine", &[], costs.into_iter())?;
    section("Memory", &[], memory)?;
    if *no_weight {
        return Ok(());
    }

    terminal::info("\nTrying weights. --no-weight skips this.");
    let Some(weight) = advice::propose_weight(&problem) else {
        return print("\nThere is no regularisation weight to choose.\n");
    };
    let trials = weight.trials.iter().map(|trial| {
        [trial.weight, trial.misfit, trial.penalty].map(|x| format!("{x:.3e}")).to_vec()
    });
    section("The weights that were tried", &["weight", "‖Kx + r − v‖", "R(x)"], trials)?;
    print(&format!("\n{}\nweight = {:.2e}\n", weight.reason, weight.weight))
}

fn section(title: &str, header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Outcome {
    let header = (!header.is_empty()).then(|| header.iter().map(|&cell| cell.into()).collect());
    print(&format!("\n{title}\n{}", table(&header.into_iter().chain(rows).collect::<Vec<_>>())))
}
