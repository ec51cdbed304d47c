//! Bytes to arrays and scan metadata, and back.
