//! From the experiment file to a problem, its runs and their samples.
