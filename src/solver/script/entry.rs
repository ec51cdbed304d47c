//! The catalogue's entry for scripts.

use super::source::{SETUP, UPDATE};
use crate::error::{Error, Result};
use crate::solver::algorithm::{Algorithm, Family};
use crate::solver::need::Need;
use crate::solver::parameter::{PROX_ITERATIONS, SAMPLED};
use crate::solver::settings::Settings;
use crate::solver::setup::Setup;
use crate::solver::state::Solver;

type Build = fn(&Setup) -> Result<Box<dyn Solver>>;

pub(crate) const SCRIPT: Algorithm = Algorithm::new("script", "Script", Family::Own, build)
    .summary("Your own algorithm, typed as a few lines of maths.")
    .rule(&[r"x^{k+1} = \operatorname{update}(x^k)"])
    .condition("That is for you to find out.")
    .memory("Whatever it keeps.")
    .source("You")
    .needs(&[Need::Prox])
    .takes(&[&SAMPLED, &PROX_ITERATIONS, &SETUP, &UPDATE]);

/// Refuses a run of `script` that has none.
pub(crate) fn check(algorithm: &Algorithm, settings: &Settings) -> Result<()> {
    if *algorithm != SCRIPT || settings.get(UPDATE.key).is_some() {
        return Ok(());
    }
    let remedy = "Give one iteration, as in `update = \"x = prox(x - grad(x) / L, 1 / L);\"`";
    Err(Error::new("the script has no `update`", remedy))
}

fn build(setup: &Setup) -> Result<Box<dyn Solver>> {
    let lacking =
        || Error::new("this program runs no scripts", "Build it with the feature `script`");
    interpreter().ok_or_else(lacking)?(setup)
}

#[cfg(not(feature = "script"))]
fn interpreter() -> Option<Build> {
    None
}

#[cfg(all(feature = "script", not(feature = "worker")))]
fn interpreter() -> Option<Build> {
    Some(super::interpreter::build)
}

#[cfg(feature = "worker")]
static LINKED: std::sync::OnceLock<Build> = std::sync::OnceLock::new();

#[cfg(feature = "worker")]
fn interpreter() -> Option<Build> {
    LINKED.get().copied()
}

/// Lets a Web Worker run scripts. One that never calls this is linked without the interpreter.
#[cfg(feature = "worker")]
pub fn link_interpreter() {
    LINKED.get_or_init(|| super::interpreter::build);
}
