//! From bytes to an [`Experiment`], forgiving the ways in which people type and editors save.

use toml::{Table, Value};

use super::document::{Experiment, FORMAT};
use super::key::Key;
use super::keys::misplaced;
use super::read_run::read_all;
use super::terms::TERMS;
use super::value::{lookup, quoted, respell, spelling, tables};
use crate::error::excerpt;
use crate::{Error, Kind, Result, io};

const MAX_BYTES: usize = 2 << 20;

impl Experiment {
    /// Reads a document in UTF-8 or UTF-16, and checks each key and the limits on size.
    ///
    /// That is all that projecting needs. [`Self::validate`] also checks that the parts fit together.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        if bytes.len() > MAX_BYTES {
            let cause = format!(
                "the experiment is {} bytes long, and the limit is {MAX_BYTES}",
                bytes.len()
            );
            return Err(Error::new(
                cause,
                "Give the TOML document, and keep its arrays in files of their own",
            ));
        }
        let text = io::decode_text(bytes)?;
        // Word processors and web pages bend quotes and spaces. A valid document is never touched.
        let straightened = || {
            text.replace(['“', '”'], "\"")
                .replace(['‘', '’'], "'")
                .replace('\u{a0}', " ")
                .replace('−', "-")
        };
        let table = text
            .parse::<Table>()
            .or_else(|fault| straightened().parse().map_err(|_| syntax(&text, &fault)))?;
        if table.is_empty() {
            return Err(Error::new(
                "the experiment is empty",
                "Give it [image], [operator], [data] and [objective] tables",
            ));
        }
        let experiment = Self::from_table(&table)?;
        experiment.check_sizes()?;
        Ok(experiment)
    }

    pub(super) fn from_table(table: &Table) -> Result<Self> {
        // A newer file may hold keys that this release would only report as unknown.
        let format = table
            .iter()
            .find(|(name, _)| spelling(name) == "format")
            .and_then(|(_, value)| value.as_integer());
        if let Some(format) = format.filter(|&format| format > FORMAT.into()) {
            let cause = format!(
                "the experiment has `format = {format}`, and this release reads up to {FORMAT}"
            );
            return Err(Error::new(cause, "Update Sinoptic"));
        }
        let mut table = respell(table)?;
        let runs = table.remove("run").map_or(Ok(Vec::new()), |runs| read_all(&runs))?;
        let table = standardise("", &table)?;
        let states_attenuation = lookup(&table, "operator.attenuation").is_some();
        let mut terms = lookup(&table, TERMS).and_then(Value::as_array).into_iter().flatten();
        if let Some(index) = terms.position(|term| term.get("regulariser").is_none()) {
            let error =
                Error::new("`regulariser` is missing", "Name one, as in `regulariser = \"l1\"`");
            return Err(error.at(format!("[[objective.term]] number {}", index + 1)));
        }
        let mut experiment: Self = table.try_into().map_err(|fault: toml::de::Error| {
            Error::new(fault.message(), "See the reference of the experiment file")
        })?;
        if !states_attenuation {
            experiment.operator.attenuation = experiment.defaults().operator.attenuation;
        }
        Ok(Self { runs, ..experiment })
    }
}

fn syntax(text: &str, fault: &toml::de::Error) -> Error {
    let before = fault.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    let index = before.matches('\n').count();
    let line = excerpt(text.lines().nth(index).unwrap_or_default().trim());
    let remedy = if line.contains('\\') {
        "Write a path with forward slashes, or in 'single quotes'"
    } else {
        "Write TOML: `key = value`, each key once, with text in \"quotes\" and a point in numbers such as 0.5"
    };
    Error::new(
        format!(
            "line {} (`{}`): {}",
            index + 1,
            line.replace(char::is_control, "?"),
            fault.message().trim()
        ),
        remedy,
    )
}

/// Checks the keys under `prefix`, which is empty or ends in a dot, and puts their values in standard form.
fn standardise(prefix: &str, table: &Table) -> Result<Table> {
    let mut standard = Table::new();
    for (name, value) in respell(table)? {
        let path = format!("{prefix}{name}");
        let inner = format!("{path}.");
        let holds = |inner: &str| Key::all().any(|key| key.path.starts_with(inner));
        let value = match (Key::all().find(|key| key.path == path && !name.contains('.')), value) {
            (Some(key), value) if key.kind == Kind::Tables => {
                let each = tables(&path, &value)?
                    .into_iter()
                    .map(|table| standardise(&inner, table).map(Value::Table));
                Value::Array(each.collect::<Result<_>>()?)
            }
            (Some(key), value) => key.kind.accept(&path, &value)?,
            (None, _) if name.contains('.') || !holds(&inner) => {
                return Err(unknown(prefix, &name));
            }
            (None, Value::Table(table)) => standardise(&inner, &table)?.into(),
            // `noise = "poisson"` is short for `noise = { kind = "poisson" }`.
            (None, kind @ Value::String(_)) if holds(&format!("{inner}kind")) => {
                standardise(&inner, &Table::from_iter([("kind".into(), kind)]))?.into()
            }
            (None, value) => {
                return Err(Error::new(
                    format!("`{path}` cannot be {}", quoted(&value)),
                    format!("Make it a table, [{path}]"),
                ));
            }
        };
        standard.insert(name, value);
    }
    Ok(standard)
}

fn unknown(prefix: &str, name: &str) -> Error {
    let below = Key::all().filter_map(|key| key.path.strip_prefix(prefix)?.split('.').next());
    let mut known: Vec<&str> = below.chain(prefix.is_empty().then_some("run")).collect();
    let mut seen = std::collections::BTreeSet::new();
    known.retain(|name| seen.insert(*name));
    let error =
        misplaced(name).unwrap_or_else(|| Error::unknown("key", name, known.iter().copied()));
    prefix.strip_suffix('.').map_or(error.clone(), |table| error.at(format!("[{table}]")))
}
