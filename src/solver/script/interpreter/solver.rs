//! A script as a [`Solver`].

use std::sync::Arc;

use rhai::{AST, Dynamic, Engine, Scope};

use super::budget::Budget;
use super::engine::{Machine, SharedMachine, engine};
use super::terms::{Terms, grid_of};
use super::text::Text;
use super::value::{Shared, Space, Value};
use super::wording;
use crate::array::Array;
use crate::error::Result;
use crate::solver::script::memory::memory_limit;
use crate::solver::script::names::NAMES;
use crate::solver::setup::Setup;
use crate::solver::state::Solver;

struct Script {
    text: Text,
    engine: Engine,
    machine: SharedMachine,
    setup: AST,
    update: AST,
    /// `x`, and the variables of the set-up.
    scope: Scope<'static>,
    x: Arc<Array>,
}

impl Solver for Script {
    fn begin(&mut self) -> Result<()> {
        self.run(false)
    }

    fn step(&mut self) -> Result<()> {
        self.run(true)?;
        self.machine.lock().k += 1;
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }
}

impl Script {
    fn run(&mut self, is_update: bool) -> Result<()> {
        let (program, lasting) =
            (if is_update { &self.update } else { &self.setup }, self.scope.len());
        self.machine.lock().budget.begin_iteration();
        let outcome = self.engine.run_ast_with_scope(&mut self.scope, program);
        if is_update {
            end_iteration(&mut self.scope, lasting);
        }
        let mut machine = self.machine.lock();
        machine.budget.end_iteration();
        let (text, subsets) = (&self.text, machine.terms.subsets.len());
        outcome.map_err(|fault| {
            wording::of_running(text, subsets, *fault, text.last_line(is_update))
        })?;
        let x = Value::from(self.scope.get("x").cloned().unwrap_or_default());
        let x = machine
            .terms
            .image("x", x)
            .map_err(|error| text.locate(error, text.line_that_sets_x(is_update)))?;
        self.x = x;
        Ok(())
    }
}

/// Drops the update's own variables. One that repeats a lasting name, as `let x = …` does, was meant to change that.
fn end_iteration(scope: &mut Scope, lasting: usize) {
    let own = scope.iter_raw().take(scope.len() - lasting);
    let repeats =
        |name: &str| scope.iter_raw().skip(scope.len() - lasting).any(|old| old.0 == name);
    let changes: Vec<(String, Dynamic)> = own
        .filter(|new| repeats(new.0))
        .map(|(name, _, value)| (name.into(), value.clone()))
        .collect();
    scope.rewind(lasting);
    for (name, value) in changes.into_iter().rev() {
        if let Some(old) = scope.get_mut(&name) {
            *old = value;
        }
    }
}

pub(in crate::solver::script) fn build(setup: &Setup) -> Result<Box<dyn Solver>> {
    let text = Text::of(setup);
    let (terms, x) = (Terms::new(setup, &text)?, Arc::new(setup.x0()));
    let [image, data] = [x.grid(), grid_of(&terms.whole)].map(|grid| 4 * grid.values() as u64);
    let n = terms.subsets.len();
    let budget =
        Budget::new(setup.meter.clone(), setup.model.views(), n, memory_limit(image, data, n));
    let machine = SharedMachine::new(Machine { terms, budget, constants: Vec::new(), k: 0 });
    let mut engine = engine(&machine);
    let (once, update) =
        compile(&mut engine, &text).map_err(|fault| wording::of_syntax(&text, fault))?;
    {
        let mut machine = machine.lock();
        machine.constants = machine.terms.constants(setup, &text);
    }
    let mut scope = Scope::new();
    scope.push("x", Shared { space: Space::Image, array: x.clone() });
    Ok(Box::new(Script { text, engine, machine, setup: once, update, scope, x }))
}

/// The set-up and the update. A misspelt variable is found now, even on a line that seldom runs.
fn compile(engine: &mut Engine, text: &Text) -> Result<(AST, AST), rhai::ParseError> {
    let mut given = Scope::new();
    for name in NAMES.iter().filter(|name| !name.is_function()) {
        given.push(name.word(), ());
    }
    engine.set_strict_variables(true);
    let setup = engine.compile_with_scope(&given, &text.setup)?;
    engine.compile_with_scope(&given, text.whole())?;
    engine.set_strict_variables(false);
    let update = setup.clone_functions_only().merge(&engine.compile(text.update_in_place())?);
    Ok((setup, update))
}
