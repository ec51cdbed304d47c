//! Results go to standard output; messages and progress go to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::failure::{Failure, Outcome};

static QUIET: AtomicBool = AtomicBool::new(false);

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

/// Prints a result. A reader that stops early, as `head` does, is no fault.
pub fn print(text: &str) -> Outcome {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(fault) if fault.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::other("write the output", fault))
        }
        _ => Ok(()),
    }
}

/// Tells how things are going, unless asked to be quiet.
pub fn info(message: impl Display) {
    if !QUIET.load(Ordering::Relaxed) {
        write_line(&message.to_string());
    }
}

pub fn warn(label: &str, message: impl Display) {
    write_line(&format!("{label}: {message}"));
}

pub fn notices(notices: &[String]) {
    notices.iter().for_each(|notice| warn("notice", notice));
}

fn write_line(text: &str) {
    // Messages quote files, whose text must not steer the terminal.
    let text = text.replace(|c: char| c.is_control() && c != '\n', "?");
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// A bar that shows only on a terminal, and goes when it is dropped.
pub fn progress(label: &str, length: u64) -> ProgressBar {
    if QUIET.load(Ordering::Relaxed) {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(
        "{prefix} {wide_bar:.cyan/dim} {percent:>3}%  {elapsed}, about {eta} left",
    );
    ProgressBar::new(length)
        .with_style(style.expect("the template is valid").progress_chars("━╸─"))
        .with_prefix(label.to_owned())
        .with_finish(ProgressFinish::AndClear)
}

/// The same, for work of unknown length.
pub fn spinner(label: &str) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} {spinner:.cyan} {elapsed}  {msg}");
    progress(label, 0).with_style(style.expect("the template is valid"))
}

/// Rows of text in aligned columns.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("  {cell:0$}", width(column).unwrap_or(0)));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
