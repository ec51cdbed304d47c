//! Phantoms and noise.
