//! `run --slices`: a range of a stack's slices, reconstructed into one TIFF stack for each run.

use std::io::Seek;
use std::ops::Range;
use std::path::Path;

use sinoptic::experiment::{Experiment, Footprint, Workbench};
use sinoptic::io::TiffStack;
use sinoptic::{Error, Result};

use crate::system::failure::{Failure, Outcome};
use crate::system::input::Input;
use crate::system::{output, terminal};
use sinoptic::app::native::folder::Folder;
use sinoptic::app::native::repeats::Repeats;
use sinoptic::app::native::unpacked::Unpacked;
use sinoptic::app::native::{cores, memory, race};

pub fn reconstruct(
    input: &Input,
    experiment: &Experiment,
    folder: &Folder,
    range: &str,
    out: &Path,
) -> Outcome {
    let count = experiment
        .validate()
        .and_then(|()| experiment.slices(folder))
        .map_err(|error| input.locate(error))?;
    if experiment.has_detector_rows() {
        let error = Error::new(
            "--slices is for a scan that is solved slice by slice",
            "Leave it out, or import the scan without --volume",
        );
        return Err(input.locate(error).into());
    }
    if experiment.scan.is_none() {
        let error = Error::new(
            "--slices needs a [scan] table",
            "Write the experiment with `sinoptic import`",
        );
        return Err(input.locate(error).into());
    }
    let slices = parse(range, count)?;
    let specs = experiment.contenders();
    let (footprint, available) = (Footprint::new(experiment, folder), memory::available());
    footprint.fit(&specs, available).map_err(|error| input.locate(error))?;
    // Each thread has a problem of its own.
    let shares = |threads: &usize| footprint.fit(&specs, available / *threads as u64).is_ok();
    let at_once = (1..=rayon::current_num_threads()).rfind(shares).unwrap_or(1);
    let stems = output::file_stems(specs.iter().map(|spec| spec.name.as_str()));
    let paths: Vec<_> = stems.iter().map(|stem| out.join(format!("{stem}.tif"))).collect();
    output::protect_inputs(paths.iter().cloned(), input.paths(experiment, folder))?;
    output::make_folder(out)?;

    let fail = |fault| Failure::other(format!("write in {}", out.display()), fault);
    let folder = &Unpacked::new(folder, slices.clone(), output::scratch_file(out).map_err(fail)?);
    let files = paths.iter().map(|_| output::scratch_file(out));
    let mut files: Vec<_> = files.collect::<std::io::Result<_>>().map_err(fail)?;
    let values = slices.len() as u64 * experiment.grid().pixels() as u64;
    let stacks = files.iter_mut().map(|file| TiffStack::new(file, values));
    let mut stacks: Vec<_> = stacks.collect::<std::io::Result<_>>().map_err(fail)?;

    // A few slices for each core at a time keep the cores busy and the memory small.
    let (bar, round) = (terminal::progress("Slices", slices.len() as u64), 8 * at_once);
    let mut repeats = Repeats::default();
    for first in slices.clone().step_by(round) {
        let job = |workbench: &mut Workbench, index: usize| {
            let problem = workbench
                .prepare(&experiment.with("scan.slice", (first + index) as i64)?, folder)?;
            race::in_turn(&problem, &specs, &|| true).inspect(|_| bar.inc(1))
        };
        for (slice, result) in (first..).zip(cores::map(
            round.min(slices.end - first),
            at_once,
            Workbench::default,
            job,
        )) {
            let (images, notices) =
                result.map_err(|error| input.locate(error.at(format!("slice {slice}"))))?;
            for notice in notices.iter().filter(|notice| repeats.is_new(slice, notice)) {
                bar.suspend(|| terminal::warn("notice", format!("slice {slice}: {notice}")));
            }
            stacks
                .iter_mut()
                .zip(images)
                .try_for_each(|(stack, image)| stack.push(image.view()))
                .map_err(fail)?;
        }
    }
    drop((stacks, bar));
    repeats.summaries().for_each(|summary| terminal::warn("notice", summary));
    let mut batch = output::Batch::default();
    for (path, mut file) in paths.iter().zip(files) {
        file.rewind().map_err(fail)?;
        batch.add_from(path, &mut file)?;
    }
    batch.commit()?;
    let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    terminal::info(format!(
        "Wrote slices {} to {} as {}.",
        slices.start,
        slices.end - 1,
        names.join(", ")
    ));
    Ok(())
}

/// `FIRST:END` as in Python, one slice, or `all`.
fn parse(text: &str, count: usize) -> Result<Range<usize>> {
    let bound = |word: &str, default| {
        if word.trim().is_empty() { Some(default) } else { word.trim().parse().ok() }
    };
    let range = match text.split_once(':').or(text.split_once("..")) {
        _ if text.eq_ignore_ascii_case("all") => Some(0..count),
        Some((first, end)) => bound(first, 0).zip(bound(end, count)).map(|(first, end)| first..end),
        None => text.parse().ok().map(|slice: usize| slice..slice.saturating_add(1)),
    };
    range.filter(|range| !range.is_empty() && range.end <= count).ok_or_else(|| {
        let cause = format!("--slices cannot be `{text}`: the scan has slices 0 to {}", count - 1);
        Error::new(cause, format!("Give FIRST:END without END, such as 0:{count}, or `all`"))
    })
}
