//! What the tests share.

#[cfg(feature = "cli")]
pub mod desk;
pub mod racing;
pub mod random;
pub mod roll;
pub mod scanners;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sinoptic::experiment::Experiment;
use sinoptic::ndarray::{Array, Dimension};

/// Files in memory.
pub type Folder = BTreeMap<String, Arc<[u8]>>;

/// A path under `tests`.
pub fn fixture(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(path)
}

/// A path under the shared data. A test that reads it is ignored unless `cfg(shared_data)`.
pub fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(path)
}

#[test]
fn no_test_is_ignored_for_want_of_data_that_is_there() {
    let unnoticed = shared("").is_dir() && !cfg!(shared_data);
    assert!(!unnoticed, "../shared/data has arrived since the build: run `touch build.rs`");
}

/// The files of `tests/files` whose names start so.
pub fn samples(prefix: &str) -> Vec<(String, Vec<u8>)> {
    let folder = fixture("files");
    let mut names: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|file| file.unwrap().file_name().into_string().unwrap())
        .collect();
    names.retain(|name| name.starts_with(prefix));
    names.sort();
    assert!(!names.is_empty());
    names
        .into_iter()
        .map(|name| (name.clone(), std::fs::read(folder.join(name)).unwrap()))
        .collect()
}

pub fn parse(text: &str) -> Experiment {
    Experiment::parse(text.as_bytes()).unwrap()
}

pub fn relative_error<D: Dimension>(found: &Array<f32, D>, expected: &Array<f32, D>) -> f64 {
    assert_eq!(found.shape(), expected.shape());
    f64::from((found - expected).pow2().sum() / expected.pow2().sum()).sqrt()
}
