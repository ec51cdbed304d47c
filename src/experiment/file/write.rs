//! From an [`Experiment`] to the document that a person would write.

use std::fmt::Write;

use toml::{Table, Value};

use super::document::Experiment;
use super::key::Key;
use super::terms::TERMS;
use super::value::{lookup, remove};

impl Experiment {
    /// The document, which [`Self::parse`] reads back to an equal experiment.
    pub fn to_toml(&self) -> String {
        let (mut table, defaults) = (self.to_table(), self.defaults().to_table());
        for key in Key::all().filter(|key| key.advanced || !key.applies(self)) {
            if lookup(&table, key.path) == lookup(&defaults, key.path) {
                remove(&mut table, key.path);
            }
        }
        let terms = lookup(&table, TERMS).and_then(Value::as_array).cloned().unwrap_or_default();
        remove(&mut table, TERMS);
        let mut text = String::new();
        for (name, value) in in_order("", &table) {
            // Writing to a `String` cannot fail.
            let _ = match value {
                Value::Table(table) => {
                    write!(text, "\n[{name}]\n{}", lines(&format!("{name}."), table))
                }
                Value::Array(_) => Ok(()),
                _ => writeln!(text, "{name} = {}", inline(name, value)),
            };
            for term in terms.iter().filter(|_| name == "objective").filter_map(Value::as_table) {
                text += &format!("\n[[{TERMS}]]\n{}", lines(&format!("{TERMS}."), term));
            }
        }
        for run in &self.runs {
            text += "\n[[run]]\n";
            text.extend(
                run.entries()
                    .iter()
                    .map(|(name, value)| format!("{name} = {}\n", inline(name, value))),
            );
        }
        text
    }

    pub(super) fn to_table(&self) -> Table {
        // The only value that TOML cannot hold is a seed past 2⁶³.
        Table::try_from(Self { seed: self.seed & i64::MAX as u64, ..self.clone() })
            .unwrap_or_default()
    }
}

fn in_order<'a>(prefix: &str, table: &'a Table) -> Vec<(&'a String, &'a Value)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_cached_key(|(name, _)| {
        Key::all().position(|key| {
            key.path.strip_prefix(prefix).and_then(|rest| rest.split('.').next()) == Some(name)
        })
    });
    entries
}

fn lines(prefix: &str, table: &Table) -> String {
    let line = |(name, value)| format!("{name} = {}\n", inline(&format!("{prefix}{name}"), value));
    in_order(prefix, table).into_iter().map(line).collect()
}

fn inline(path: &str, value: &Value) -> String {
    match value {
        Value::Float(float) if float.is_finite() => format!("{float:?}"),
        Value::Table(table) => {
            format!("{{ {} }}", lines(&format!("{path}."), table).trim_end().replace('\n', ", "))
        }
        Value::Array(items) if items.iter().any(Value::is_table) => {
            format!(
                "[\n{}]",
                items
                    .iter()
                    .map(|item| format!("    {},\n", inline(path, item)))
                    .collect::<String>()
            )
        }
        Value::Array(items) => format!(
            "[{}]",
            items.iter().map(|item| inline(path, item)).collect::<Vec<_>>().join(", ")
        ),
        other => other.to_string(),
    }
}
