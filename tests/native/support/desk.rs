//! The command line, in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use sinoptic::io::read_array;
use sinoptic::ndarray::ArrayD;

/// An empty folder to work in.
pub struct Desk(pub PathBuf);

pub struct Said {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Desk {
    pub fn new(name: &str) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).unwrap();
        Self(folder)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::write(self.0.join(name), bytes).unwrap();
        self
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    pub fn array(&self, name: &str) -> ArrayD<f32> {
        read_array(name, &fs::read(self.0.join(name)).unwrap(), None).unwrap()
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.join(folder)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The rows of a CSV file with no quotes, by the names of their columns.
    pub fn rows(&self, name: &str) -> Vec<std::collections::HashMap<String, String>> {
        let text = self.text(name);
        let cells = |line: &str| line.split(',').map(String::from).collect::<Vec<_>>();
        let header = cells(text.lines().next().unwrap());
        text.lines().skip(1).map(|line| header.iter().cloned().zip(cells(line)).collect()).collect()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sinoptic"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    pub fn attempt(&self, arguments: &str) -> Said {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Said { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Said {
        let said = self.attempt(arguments);
        assert_eq!(said.code, Some(0), "{}", said.err);
        said
    }

    #[track_caller]
    pub fn refuse(&self, arguments: &str, expected: &str) {
        let said = self.attempt(arguments);
        assert!(
            said.code == Some(2) && said.err.contains(expected) && said.out.is_empty(),
            "{:?}: {}",
            said.code,
            said.err
        );
    }
}

pub const PROBLEM: &str = "image.size = [16, 20]\noperator = { views = 12, bins = 26 }\n\
    data = { phantom = 'shepp-logan', noise = { kind = 'gaussian', sigma = 0.1 } }\n\
    objective = { regulariser = 'tv', weight = 0.1, lower = 0 }\n";
