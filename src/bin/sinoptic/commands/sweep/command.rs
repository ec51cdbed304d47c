//! The arguments of `sweep`, and the trials that they ask for.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use sinoptic::app::plot;
use sinoptic::experiment::Workbench;
use sinoptic::experiment::sweep::{Sweep, Trial};
use sinoptic::{Error, Result};

use crate::system::failure::{Failure, Outcome};
use crate::system::input::Input;
use crate::system::output::{self, Batch};
use crate::system::terminal;
use sinoptic::app::native::folder::Folder;
use sinoptic::app::native::journal::Journal;
use sinoptic::app::native::{cores, memory};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The folder for sweep.csv, sweep.svg and the journal. Trials that it already holds are not run again
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Run only share I of N, counted from 1 or from 0. Shards may use one folder at the same time
    #[arg(long, value_name = "I/N", value_parser = Shard::parse)]
    shard: Option<Shard>,
    /// Run nothing, and join the shards in --out and in these folders
    #[arg(long, value_name = "DIR", num_args = 0.., conflicts_with = "shard")]
    merge: Option<Vec<PathBuf>>,
}

#[derive(Clone, Copy)]
struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    fn parse(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()));
        let shard = numbers
            .map(|(index, count)| Self { index, count })
            .filter(|shard| shard.count > 0 && shard.index <= shard.count);
        shard.ok_or_else(|| {
            Error::new("this is not a shard", "Give I/N with I from 1 to N, such as 3/8")
        })
    }

    /// Neighbouring trials cost about the same, so they are dealt out in turn.
    fn holds(self, trial: usize) -> bool {
        (trial + 1) % self.count == self.index % self.count
    }
}

pub fn sweep(Arguments { input, out, shard, merge }: &Arguments) -> Outcome {
    let (experiment, folder) = input.load()?;
    let sweep = Sweep::new(&experiment).map_err(|error| input.locate(error))?;
    let mut at_once = 1;
    if merge.is_none() {
        at_once = sweep.fit(&folder, memory::available()).map_err(|error| input.locate(error))?;
        terminal::notices(&sweep.check(&folder).map_err(|error| input.locate(error))?);
    }
    let journal = Journal::new(&experiment, &folder)?;
    let table = out.join(shard.map_or("sweep.csv".into(), |Shard { index, count }| {
        format!("shard-{index}-of-{count}.csv")
    }));
    output::protect_inputs(
        [table.clone(), out.join("sweep.csv")],
        input.paths(&experiment, &folder),
    )?;
    output::make_folder(out)?;

    let folders: Vec<_> = merge.iter().flatten().chain([out]).collect();
    let mine = |trial: &usize| shard.is_none_or(|shard| shard.holds(*trial));
    let done = journal.read(&folders)?;
    let waiting: Vec<usize> =
        (0..sweep.trials()).filter(|trial| mine(trial) && !done.contains_key(trial)).collect();
    if merge.is_some() && !waiting.is_empty() {
        let cause = format!(
            "{} of the {} trials of this experiment are in no folder",
            waiting.len(),
            sweep.trials()
        );
        return Err(Error::new(
            cause,
            "Finish the other shards, or run without --merge to do the rest here",
        )
        .into());
    }
    if merge.is_none() && !done.is_empty() {
        terminal::info(format!("Resuming: {} of {} trials are done.", done.len(), sweep.trials()));
    }
    run_trials(&sweep, &waiting, at_once, &folder, &journal, out)?;

    // Other shards may have finished meanwhile. Whichever is last writes the whole.
    let done = journal.read(&folders)?;
    let records = |keep: &dyn Fn(&usize) -> bool| -> Vec<_> {
        done.iter()
            .filter(|(trial, _)| keep(trial))
            .flat_map(|(_, records)| records.clone())
            .collect()
    };
    let mut batch = Batch::default();
    if shard.is_some() {
        batch.add(&table, sweep.csv(&records(&mine)).as_bytes())?;
    }
    let missing = (0..sweep.trials()).filter(|trial| !done.contains_key(trial)).count();
    let all = records(&|_| true);
    if missing == 0 {
        batch.add(&out.join("sweep.csv"), sweep.csv(&all).as_bytes())?;
        batch.add(&out.join("sweep.svg"), plot::passes_to_target(&sweep, &all).svg().as_bytes())?;
    }
    batch.commit()?;
    let reached = all.iter().filter(|record| record.passes_to_target().is_some()).count();
    terminal::info(match missing {
        0 => format!(
            "{reached} of {} runs reached the target. Wrote sweep.csv and sweep.svg in {}.",
            all.len(),
            out.display()
        ),
        _ => format!("Wrote {}. Other shards have {missing} trials to go.", table.display()),
    });
    Ok(())
}

fn run_trials(
    sweep: &Sweep,
    waiting: &[usize],
    at_once: usize,
    folder: &Folder,
    journal: &Journal,
    out: &Path,
) -> Outcome {
    if waiting.is_empty() {
        return Ok(());
    }
    let unwritable =
        |fault| Failure::other(format!("write the journal in {}", out.display()), fault);
    let (writer, bar) = (
        journal.append(out).map_err(unwritable)?,
        terminal::progress("Sweeping", waiting.len() as u64),
    );
    let failed = AtomicBool::new(false);
    let outcomes = cores::map(waiting.len(), at_once, Workbench::default, |workbench, job| {
        // Once the disk has refused a result, more work would be lost too.
        if failed.load(Ordering::Relaxed) {
            return Ok(());
        }
        let mut trial = Trial::new(sweep, waiting[job], workbench, folder);
        while trial.advance() {}
        bar.inc(1);
        writer.write(trial.records()).inspect_err(|_| failed.store(true, Ordering::Relaxed))
    });
    outcomes.into_iter().try_for_each(|outcome| outcome.map_err(unwritable))
}
