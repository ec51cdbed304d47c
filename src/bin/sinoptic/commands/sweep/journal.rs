//! A sweep's finished trials, kept on disk as they come in.
//!
//! Each process appends to a file of its own, one line of JSON for each trial. The file's name starts
//! with a fingerprint of the experiment, so that results of different experiments never mix.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use sinoptic::experiment::sweep::Record;
use sinoptic::experiment::{Experiment, Files};

use crate::system::failure::{Failure, Outcome};
use crate::system::folder::unreadable;
use crate::system::output;

const FOLDER: &str = "journal";
const BLOCK: usize = 1 << 20;

pub struct Journal {
    fingerprint: String,
}

impl Journal {
    pub fn new(experiment: &Experiment, files: &dyn Files) -> Outcome<Self> {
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
    pub fn read(&self, folders: &[&PathBuf]) -> Outcome<BTreeMap<usize, Vec<Record>>> {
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

    pub fn append(&self, out: &Path) -> Outcome<Writer> {
        let folder = out.join(FOLDER);
        let name = |attempt| folder.join(format!("{}-{attempt}.jsonl", self.fingerprint));
        let created = fs::create_dir_all(&folder).and_then(|()| output::create_first_free(name));
        let (path, file) = created
            .map_err(|fault| Failure::other(format!("write in {}", folder.display()), fault))?;
        Ok(Writer { path, file: Mutex::new(file) })
    }
}

pub struct Writer {
    path: PathBuf,
    file: Mutex<File>,
}

impl Writer {
    pub fn write(&self, records: &[Record]) -> Outcome {
        let line = serde_json::to_string(records).map_err(std::io::Error::from);
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let written = line.and_then(|line| file.write_all((line + "\n").as_bytes()));
        written.map_err(|fault| Failure::other(format!("write {}", self.path.display()), fault))
    }
}
