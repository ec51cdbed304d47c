//! How far a race has come, and the time left.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar};

use crate::system::terminal;

/// The bar's steps for each run.
const TICKS: f64 = 10_000.0;
const FIRST_LINE: Duration = Duration::from_secs(1);
const LINE_EVERY: Duration = Duration::from_secs(10);

/// A bar on a terminal. In a log, a volume's race gets a line now and then.
pub struct Progress {
    bar: ProgressBar,
    runs: usize,
    next_line: Option<Mutex<Instant>>,
}

impl Progress {
    pub fn new(runs: usize, is_volume: bool) -> Self {
        let writes_lines = is_volume && !std::io::stderr().is_terminal();
        let next_line = writes_lines.then(|| Mutex::new(Instant::now() + FIRST_LINE));
        Self { bar: terminal::progress("Racing", runs as u64 * TICKS as u64), runs, next_line }
    }

    /// Takes one run's progress, from 0 to 1, as it goes on from `first`.
    pub fn follower(&self, name: &str, first: f64) -> impl FnMut(f64) {
        let (mut ticks, began) = (0, Instant::now());
        move |share| {
            let due = ticks.max((share * TICKS) as u64);
            if due == ticks {
                return;
            }
            self.bar.inc(due - std::mem::replace(&mut ticks, due));
            let Some(mut next) = self.next_line.as_ref().and_then(|next| next.lock().ok()) else {
                return;
            };
            if Instant::now() >= *next && share < 1.0 && share > first {
                *next = Instant::now() + LINE_EVERY;
                let left = began.elapsed().mul_f64((1.0 - share) / (share - first));
                let of = if self.runs > 1 { format!("`{name}`: ") } else { String::new() };
                terminal::info(format!(
                    "{of}{:.0} % done, about {} left.",
                    100.0 * share,
                    HumanDuration(left)
                ));
            }
        }
    }

    /// Says something without spoiling the bar.
    pub fn notice(&self, text: &str) {
        self.bar.suspend(|| terminal::warn("notice", text));
    }
}
