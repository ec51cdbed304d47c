//! The two keys that hold a script.

use crate::kind::Kind;
use crate::parameter::Parameter;

pub(crate) const SETUP: Parameter<String> = Parameter::new("setup", "Set-up", Kind::Script)
    .described("nothing", "Runs once. Its variables last for the whole run.");

pub(crate) const UPDATE: Parameter<String> = Parameter::new("update", "Update", Kind::Script)
    .described(
        "none; a script needs it",
        "Runs once in each iteration, and gives `x` its next value.",
    );
