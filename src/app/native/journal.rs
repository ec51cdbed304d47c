//! A sweep's finished trials, kept on disk as they come in.
//!
//! Each process appends to a file of its own, one line of JSON for each trial. The file's name starts
//! with a fingerprint of the experiment, so that results of different experiments never mix.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::folder::{create_first_free, unreadable};
use crate::Result;
use crate::experiment::sweep::Record;
use crate::experiment::{Experiment, Files};

const FOLDER: &str = "journal";
const BLOCK: usize = 1 << 20;

pub struct Journal {
    pub fingerprint: String,
}

impl Journal {
    pub fn new(experiment: &Experiment, files: &dyn Files) -> Result<Self> {
        // FNV-1a, because every machine of a cluster must find the same number.
        let digest = |hash, bytes: &[u8]| {
            bytes.iter().fold(hash, |hash: u64, &byte| {
                (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3)
            })
        };
        let document = experiment.without("title")?.to_toml() + env!("CARGO_PKG_VERSION");
        let mut hash = digest(0xCBF2_9CE4_8422_2325, document.as_bytes());
        for name in experiment.files() {
            for name in files.container(&name)?.files() {
                // A scan may be larger than memory.
                let (source, mut block) = (files.open(name)?, vec![0; BLOCK]);
                for offset in (0..source.size()).step_by(BLOCK) {
                    block.truncate((source.size() - offset).min(BLOCK as u64) as usize);
                    source
                        .read_at(offset, &mut block)
                        .map_err(|fault| unreadable(Path::new(name), &fault))?;
                    hash = digest(hash, &block);
                }
            }
        }
        Ok(Self { fingerprint: format!("{hash:016x}") })
    }

    /// The records of each finished trial in these folders.
    pub fn read(&self, folders: &[&PathBuf]) -> Result<BTreeMap<usize, Vec<Record>>> {
        let mut trials = BTreeMap::new();
        for folder in folders {
            folder.metadata().map_err(|fault| unreadable(folder, &fault))?;
            let entries = fs::read_dir(folder.join(FOLDER)).into_iter().flatten().flatten();
            for entry in entries
                .filter(|entry| entry.file_name().to_string_lossy().starts_with(&self.fingerprint))
            {
                let bytes =
                    fs::read(entry.path()).map_err(|fault| unreadable(&entry.path(), &fault))?;
                // A line that an interruption cut short is not JSON, and its trial is run again.
                let lines = bytes
                    .split(|&byte| byte == b'\n')
                    .filter_map(|line| serde_json::from_slice(line).ok());
                trials
                    .extend(lines.filter_map(|records: Vec<Record>| {
                        Some((records.first()?.trial, records))
                    }));
            }
        }
        Ok(trials)
    }

    pub fn append(&self, out: &Path) -> io::Result<Writer> {
        let folder = out.join(FOLDER);
        let name = |attempt| folder.join(format!("{}-{attempt}.jsonl", self.fingerprint));
        fs::create_dir_all(&folder)?;
        Ok(Writer(Mutex::new(create_first_free(name)?.1)))
    }
}

pub struct Writer(Mutex<File>);

impl Writer {
    pub fn write(&self, records: &[Record]) -> io::Result<()> {
        let line = serde_json::to_string(records)? + "\n";
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write_all(line.as_bytes())
    }
}
