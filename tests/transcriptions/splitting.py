"""ADMM, and the splittings of Douglas and Rachford and of Davis and Yin."""

from dataclasses import replace

import numpy as np
from composite import RHO, data, regulariser_and_bounds, stacked
from estimators import Smooth
from inner import DataProx, conjugate_gradients
from primal_dual import balance
from run import Iterates, Run, mean_eigenvalue
from terms import norm


def admm(run: Run) -> Iterates:
    """The survey's box "ADMM", with the z that minimises the Lagrangian. g is least squares, or else zero.

    Ours: conjugate gradients from the last x, the default penalty, and the scale of the terms beside a fidelity in f.
    """
    h, f, mu = run.problem.h, regulariser_and_bounds(run.problem), mean_eigenvalue(run.problem.h.K)
    if h.fidelity == "least-squares":
        H, b, tau = h.K.T @ h.K, h.K.T @ (h.v - h.r), run.step(mu)
    else:
        H, b, tau, f = 0, 0, run.step(h.typical_curvature), stacked(data(h), f.scaled(np.sqrt(mu)))
    A, x, y = f.A, run.x0, np.zeros(len(f.A))
    while True:
        z = f.prox(A @ x + y / tau, 1 / tau)
        x = conjugate_gradients(H + tau * A.T @ A, b + A.T @ (tau * z - y), x, run.get("inner_iterations", 5))
        y = y + tau * (A @ x - z)
        yield x


def linearised_admm(run: Run) -> Iterates:
    """Zhang, Burger and Osher (2011): one proximal gradient step on the Lagrangian in x. Ours: the default penalty."""
    f, prox_g = data(run.problem.h), run.prox(20)
    A, x, y, tau = f.A, run.x0, np.zeros(len(f.A)), run.step(balance(run, f.norm) / f.norm)
    mu = RHO / (tau * f.norm**2)
    while True:
        z = f.prox(A @ x + y / tau, 1 / tau)
        x = prox_g(x - mu * tau * A.T @ (A @ x - z + y / tau), mu)
        y = y + tau * (A @ x - z)
        yield x


def douglas_rachford(run: Run) -> Iterates:
    """Lions and Mercier (1979), with the data in f. Ours: x₀ is z₀, and not its prox."""
    h, size = run.problem.h, norm(run.problem.h.K)
    prox_f, prox_g = DataProx(h, run.get("inner_iterations", 10)), run.prox(20)
    tau = run.step(max(2 / (balance(run, size) * size), 10 / (h.typical_curvature * size**2)))
    x = z = run.x0
    while True:
        z = z + prox_f(2 * x - z, tau) - x
        x = prox_g(z, tau)
        yield x


def davis_yin(run: Run) -> Iterates:
    """Davis and Yin (2017), without relaxation. g is the bounds and f the regulariser."""
    h, prox_g = Smooth(run), run.problem.clip
    prox_f = Smooth(Run(replace(run.problem, lower=-np.inf, upper=np.inf), run.keys)).remainder()
    z, gamma = run.x0, run.step(1 / h.L)
    while True:
        x_g = prox_g(z)
        x_f = prox_f(2 * x_g - z - gamma * h.grad(x_g), gamma)
        z = z + x_f - x_g
        yield prox_g(z)
