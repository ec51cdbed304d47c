//! A script's two parts, and the words in them.

use crate::error::Error;
use crate::solver::script::source::{SETUP, UPDATE};
use crate::solver::setup::Setup;

pub(super) struct Text {
    pub setup: String,
    pub update: String,
}

impl Text {
    pub fn of(setup: &Setup) -> Self {
        let [setup, update] = [SETUP, UPDATE].map(|key| setup.get(key).unwrap_or_default());
        Self { setup, update }
    }

    /// The names and keywords outside its line comments.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        let lines = self.setup.lines().chain(self.update.lines());
        let code = lines.filter_map(|line| line.split("//").next());
        let words = code.flat_map(|code| code.split(|c: char| !c.is_alphanumeric() && c != '_'));
        words.filter(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_'))
    }

    pub fn mentions(&self, names: &[&str]) -> bool {
        self.words().any(|word| names.contains(&word))
    }

    fn setup_lines(&self) -> usize {
        self.setup.split('\n').count()
    }

    /// Both parts as one program. Its line numbers are the ones that [`Self::locate`] takes.
    pub fn whole(&self) -> String {
        format!("{}\n;{}", self.setup, self.update)
    }

    /// The update alone, on the lines that it has in the whole.
    pub fn update_in_place(&self) -> String {
        "\n".repeat(self.setup_lines()) + &self.update
    }

    /// Says in which part, and on which of its lines, a fault is.
    pub fn locate(&self, error: Error, line: usize) -> Error {
        let (key, part, line) = match line.checked_sub(self.setup_lines()) {
            Some(line @ 1..) => (UPDATE.key, &self.update, line),
            _ => (SETUP.key, &self.setup, line),
        };
        // What is missing at the end belongs to the last line that says anything.
        error.at(format!("`{key}`, line {}", line.min(part.trim_end().lines().count()).max(1)))
    }

    pub fn last_line(&self, of_update: bool) -> usize {
        if of_update { usize::MAX } else { self.setup_lines() }
    }

    /// The last that seems to, in one of the parts.
    pub fn line_that_sets_x(&self, of_update: bool) -> usize {
        let (before, part) =
            if of_update { (self.setup_lines(), &self.update) } else { (0, &self.setup) };
        let sets_x = |statement: &str| {
            let target = statement.split_once('=').map_or("", |(target, _)| target);
            target.trim().trim_start_matches("let ").trim_end_matches(['+', '-', '*', '/', ' '])
                == "x"
        };
        let lines = part.lines().enumerate().filter(|(_, line)| line.split([';', '{']).any(sets_x));
        lines.last().map_or(self.last_line(of_update), |(index, _)| before + index + 1)
    }

    /// The last line up to this place that has code before it.
    pub fn line_before(&self, line: usize, column: usize) -> usize {
        let whole = self.whole();
        let has_code = |&(index, text): &(usize, &str)| {
            let before = text.chars().take(if index + 1 == line {
                column.saturating_sub(1)
            } else {
                usize::MAX
            });
            let code = String::from_iter(before);
            !code
                .split("//")
                .next()
                .unwrap_or_default()
                .trim_matches([' ', '\t', '\r', ';'])
                .is_empty()
        };
        whole
            .split('\n')
            .enumerate()
            .take(line)
            .filter(has_code)
            .last()
            .map_or(line, |(index, _)| index + 1)
    }
}
