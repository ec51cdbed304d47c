//! A Rhai engine with none of Rhai's own library, and with ours.

use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rhai::{Dynamic, Engine, EvalAltResult, Position, Scope};

use super::budget::Budget;
use super::functions::{ARITHMETIC, LOGIC, call, usage};
use super::terms::Terms;
use super::value::Value;
use crate::error::{Error, Result};
use crate::solver::script::names::NAMES;

pub(super) const MOST_CALL_DEPTH: usize = 12;
pub(super) const MOST_VARIABLES: usize = 128;
/// In the script itself, and in its functions.
const MOST_NESTING: (usize, usize) = (96, 40);

/// Whatever could reach outside the script, hide an error or nest without limit. `^` is not a power in Rhai.
const DISABLED: [&str; 13] = [
    "^", "^=", "#{", "this", "try", "throw", "print", "debug", "eval", "Fn", "call", "curry",
    "type_of",
];

pub(super) type Fault = Box<EvalAltResult>;

/// What a running script reaches besides its variables.
pub(super) struct Machine {
    pub terms: Terms,
    pub budget: Budget,
    pub constants: Vec<(&'static str, Result<f64>)>,
    pub k: u64,
}

#[derive(Clone)]
pub(super) struct SharedMachine(Arc<Mutex<Machine>>);

impl SharedMachine {
    pub fn new(machine: Machine) -> Self {
        Self(Arc::new(Mutex::new(machine)))
    }

    pub fn lock(&self) -> MutexGuard<'_, Machine> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn call(&self, name: &str, arguments: Vec<Dynamic>) -> Result<Dynamic, Fault> {
        let arguments = arguments.into_iter().map(Value::from).collect();
        call(&self.lock().terms, name, arguments).map(Value::into).map_err(fault)
    }

    /// `k` and the constants, unless the script has a variable of that name.
    fn variable(&self, name: &str, scope: &Scope) -> Result<Option<Dynamic>> {
        if let Some(own) = scope.get(name) {
            // Lists in lists could nest deeply enough to overflow the stack.
            let is_nested =
                own.as_array_ref().is_ok_and(|items| items.iter().any(Dynamic::is_array));
            let nested = || {
                Error::new(format!("`{name}` is a list of lists"), "Keep two lists side by side")
            };
            return if is_nested { Err(nested()) } else { Ok(None) };
        }
        let machine = self.lock();
        let constant =
            || machine.constants.iter().find(|known| known.0 == name).map(|known| known.1.clone());
        let number = (name == "k").then_some(Ok(machine.k as f64)).or_else(constant).transpose()?;
        Ok(number.map(|number| Value::Number(number).into()))
    }
}

fn fault(error: Error) -> Fault {
    EvalAltResult::ErrorRuntime(Dynamic::from(error), Position::NONE).into()
}

pub(super) fn most_items(subsets: usize) -> usize {
    (4 * subsets).clamp(2048, 32_768)
}

pub(super) fn engine(machine: &SharedMachine) -> Engine {
    let mut engine = Engine::new_raw();
    restrict(&mut engine, machine);
    engine.register_iterator::<Range<i64>>();
    engine.register_iterator::<RangeInclusive<i64>>();
    engine.register_iterator::<rhai::Array>();
    engine.register_fn("push", |list: &mut Dynamic, item: Dynamic| -> Result<(), Fault> {
        list.as_array_mut().map(|mut list| list.push(item)).map_err(|_| fault(usage("push")))
    });

    let functions = NAMES.iter().filter(|name| name.is_function()).map(|name| name.word());
    for name in functions.filter(|name| *name != "push").chain(ARITHMETIC).chain(LOGIC) {
        let [m0, m1, m2, m3] = std::array::from_fn(|_| machine.clone());
        engine.register_fn(name, move || m0.call(name, vec![]));
        engine.register_fn(name, move |a| m1.call(name, vec![a]));
        engine.register_fn(name, move |a, b| m2.call(name, vec![a, b]));
        engine.register_fn(name, move |a, b, c| m3.call(name, vec![a, b, c]));
    }
    for name in ARITHMETIC {
        let machine = machine.clone();
        engine.register_fn(format!("{name}="), move |a: &mut Dynamic, b: Dynamic| {
            machine.call(name, vec![a.take(), b]).map(|result| *a = result)
        });
    }
    engine
}

fn restrict(engine: &mut Engine, machine: &SharedMachine) {
    // Rhai's own operators would make 1 / n zero.
    engine.set_fast_operators(false);
    engine.set_allow_anonymous_fn(false);
    engine.set_max_call_levels(MOST_CALL_DEPTH);
    engine.set_max_expr_depths(MOST_NESTING.0, MOST_NESTING.1);
    engine.set_max_variables(MOST_VARIABLES);
    engine.set_max_array_size(most_items(machine.lock().terms.subsets.len()));
    engine.set_max_string_size(1);
    for symbol in DISABLED {
        engine.disable_symbol(symbol);
    }
    let (for_budget, for_variables) = (machine.clone(), machine.clone());
    engine.on_progress(move |_| for_budget.lock().budget.spend().err().map(Dynamic::from));
    #[expect(deprecated, reason = "Rhai marks this as open to change, not as outdated")]
    engine.on_var(move |name, _, context| {
        for_variables.variable(name, context.scope()).map_err(fault)
    });
}
