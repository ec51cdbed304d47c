//! Why a command stops, and the exit code that says so.

use std::fmt::Display;
use std::process::ExitCode;

/// The exit code that a shell reports for a process that Ctrl-C ended.
pub const INTERRUPTED: u8 = 130;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    BadInput(#[from] sinoptic::Error),
    #[error("{0}")]
    Other(String),
    #[error("{0}")]
    Interrupted(String),
}

impl Failure {
    /// The machine would not let us `act`.
    pub fn other(act: impl Display, fault: impl Display) -> Self {
        Self::Other(format!("cannot {act}: {fault}."))
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::BadInput(_) => 2,
            Self::Other(_) => 1,
            Self::Interrupted(_) => INTERRUPTED,
        })
    }
}
