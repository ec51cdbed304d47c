//! Fidelities and regularisers: value, gradient, prox and conjugate prox.

mod fgp;
