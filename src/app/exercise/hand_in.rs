//! A student's answers, as the page keeps them and as they are handed in.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::app::script::Script;
use crate::{Error, Result, io};

const FORMAT: i64 = 1;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HandIn {
    format: i64,
    #[serde(default)]
    pub student: String,
    /// By the names of their exercises.
    pub answers: BTreeMap<String, Script>,
}

impl Default for HandIn {
    fn default() -> Self {
        Self { format: FORMAT, student: String::new(), answers: BTreeMap::new() }
    }
}

impl HandIn {
    /// More than the answers to a hundred exercises can take.
    pub const MOST_BYTES: u64 = 4 << 20;

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let fault = |error: toml::de::Error| {
            let cause = format!("this is not a file of answers ({})", error.message().trim());
            Error::new(cause, "Save it with Hand in, under an exercise")
        };
        let table: toml::Table = io::decode_text(bytes)?.parse().map_err(fault)?;
        if table
            .get("format")
            .and_then(toml::Value::as_integer)
            .is_some_and(|format| format > FORMAT)
        {
            return Err(Error::new("these answers are from a newer release", "Update Sinoptic"));
        }
        table.try_into().map_err(fault)
    }

    pub fn to_toml(&self) -> String {
        let quoted = |text: &str| toml::Value::from(text).to_string();
        let answer = |(name, Script { setup, update }): (&String, &Script)| {
            let is_bare =
                !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
            let name =
                if is_bare { name.clone() } else { quoted(&name.replace(char::is_control, " ")) };
            format!("\n[answers.{name}]\nsetup = {}\nupdate = {}\n", quoted(setup), quoted(update))
        };
        let answers: String = self.answers.iter().map(answer).collect();
        format!("format = {FORMAT}\nstudent = {}\n{answers}", quoted(&self.student))
    }
}
