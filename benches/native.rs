//! The native side of `scripts/bench`: for each line of input, the path of an experiment, it prints
//! a line of timings.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::{fs, io};

use sinoptic::app::timing;
use sinoptic::experiment::Experiment;

fn main() -> Result<(), Box<dyn Error>> {
    for line in io::stdin().lines() {
        let path = PathBuf::from(line?);
        let experiment = Experiment::parse(&fs::read(&path)?)?;
        let mut files = BTreeMap::<String, Arc<[u8]>>::new();
        for name in experiment.files() {
            let bytes = fs::read(path.with_file_name(&name))?;
            files.insert(name, bytes.into());
        }
        println!("{}", timing::timings(&experiment, &files)?);
    }
    Ok(())
}
