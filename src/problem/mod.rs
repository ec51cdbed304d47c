//! The model, and the ways to split it into the template Σ fᵢ(Aᵢx) + g(x) + Σ hᵢ(x).
