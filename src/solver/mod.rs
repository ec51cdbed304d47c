//! Schemes, gradient estimators, samplers, step rules and preconditioners.
