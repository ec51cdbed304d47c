"""Step rules and preconditioners. A rule that is more than a schedule is written out as a whole method."""

from collections.abc import Iterator
from itertools import count

import numpy as np
from estimators import Smooth
from run import Iterates, Run
from terms import Step, Vector


def schedule(run: Run, tau: float, n: int) -> Iterator[float]:
    """τₖ, by the rules of docs/algorithms.md."""
    decays = run.get("estimator") == "sgd" and "step" not in run.keys
    rule, c = run.get("step_rule", "linear-decay" if decays else "constant"), run.get("decay", 0.01)
    for k in count():
        yield {
            "constant": tau,
            "linear-decay": tau / (1 + c * k / n),
            "sqrt-decay": tau / (1 + c * np.sqrt(k) / n),
            "settling": tau / 6 + (tau - tau / 6) / (1 + k / n),
        }[rule]


class Steps:
    """τₖD. `diagonal` is De Pierro's (1995) separable bound, and `em` that of Ehrhardt, Kereta and Schramm (2025).

    Ours: δ, the curvature r″ renewed only once a pass, and a default τ that is L times the one without D.
    """

    def __init__(self, run: Run, h: Smooth) -> None:
        self.run, self.h, self.kind, self.k = run, h, run.get("preconditioner", "none"), count()
        default = 1 / h.L if self.kind == "none" else run.problem.h.L / (h.L - h.prior.L)
        self.taus, self.largest = schedule(run, run.step(default), h.n), 0.0

    def at(self, x: Vector) -> Step:
        K, tau = self.run.problem.h.K, next(self.taus)
        self.size = tau
        if next(self.k) % self.h.n == 0:
            self.curvature = self.h.prior.curvature(x)
        if self.kind == "diagonal":
            return tau / (K.T @ (self.run.problem.h.curvatures * K.sum(1)) + 2 * self.curvature)
        if self.kind == "em":
            lifted = x + 0.01 * self.run.typical_pixel
            return tau * lifted / (K.sum(0) + 1.5 * self.curvature * lifted)
        return tau

    def restrained(self, x: Vector, tau: Step, g: Vector) -> tuple[Step, Vector]:
        """Ours: settling EM steps with next to no background change no pixel by more than its size, or take half."""
        run, h = self.run, self.run.problem.h
        if not (self.kind == "em" and run.get("step_rule") == "settling" and h.r < 0.01 * np.mean(h.v)):
            return tau, g
        change = np.max(np.abs(tau / self.size * g) / (x + 0.01 * run.typical_pixel))
        self.largest = max(change, (1 - 1 / (2 * self.h.n)) * self.largest)
        tau = tau * min(1, 1 / (self.largest * self.size))
        return tau, np.minimum(g, x / (2 * tau))


def shortest_step(run: Run, h: Smooth) -> float:
    """Ours: no search goes below 1/L, or below a hundredth of it for KL, whose L is no bound."""
    return (0.01 if run.problem.h.fidelity == "kl" else 1) / h.L


def line_search(run: Run, h: Smooth) -> Iterates:
    """Wright, Nowak and Figueiredo's (2009) SpaRSA, which tries Barzilai and Borwein's (1988) step first.

    With a memory of one it is Armijo's rule. Ours: σ = 0.1, a memory of 10, and Armijo's first try of 1.25τ.
    """
    phi, prox, x, tau = run.problem, h.remainder(), run.x0, run.step(1 / h.L)
    spectral, shortest = run.get("step_rule") == "barzilai-borwein", min(shortest_step(run, h), tau)
    values, sigma = [], 0.1
    while True:
        values.append(phi(x))
        reference = max(values[-10:]) if spectral else values[-1]
        while True:
            x_next = prox(x - tau * h.grad(x), tau)
            s = x_next - x
            if phi(x_next) <= reference - sigma / (2 * tau) * s @ s or tau <= shortest:
                break
            tau = max(tau / 2, shortest)
        y = h.grad(x_next) - h.grad(x)
        x, tau = x_next, max(s @ s / (s @ y) if spectral else 1.25 * tau, shortest)
        yield x


def epsilon(run: Run, h: Smooth) -> float:
    """Ours: the ε² that joins every squared gradient, with ε in units of L, or nL_max, times a typical pixel."""
    return (1e-5 * h.subsets.nL_max * run.typical_pixel) ** 2


def adagrad(run: Run, h: Smooth) -> Iterates:
    """Duchi, Hazan and Singer (2011), the diagonal composite mirror descent."""
    x, prox, s, eta = run.x0, h.remainder(), 0.0, run.step(run.typical_pixel / 2)
    while True:
        g = h.grad(x)
        s = s + g**2 + epsilon(run, h)
        T = eta / np.sqrt(s)
        x = prox(x - T * g, T)
        yield x


def rmsprop(run: Run, h: Smooth) -> Iterates:
    """Tieleman and Hinton (2012), with AdaGrad's prox. Ours: ρ is 0.95, where they take 0.9."""
    x, prox, s, rho, eta = run.x0, h.remainder(), 0.0, 0.95, run.step(0.04 * run.typical_pixel)
    while True:
        g = h.grad(x)
        s = rho * s + (1 - rho) * (g**2 + epsilon(run, h))
        T = eta / np.sqrt(s)
        x = prox(x - T * g, T)
        yield x


def adadelta(run: Run, h: Smooth) -> Iterates:
    """Zeiler (2012), with AdaGrad's prox. Ours: the moves' ε, and a factor τ that they do not see."""
    x, prox, gradients, moves, rho, tau = run.x0, h.remainder(), 0.0, 0.0, 0.95, run.step(1)
    while True:
        g = h.grad(x)
        gradients = rho * gradients + (1 - rho) * (g**2 + epsilon(run, h))
        T = np.sqrt(moves + 1e-5 * run.typical_pixel**2) / np.sqrt(gradients)
        moves = rho * moves + (1 - rho) * (T * g) ** 2
        x = prox(x - tau * T * g, tau * T)
        yield x


def adam(run: Run, h: Smooth) -> Iterates:
    """Kingma and Ba (2015), with AdaGrad's prox."""
    x, prox, m, v, beta_1, beta_2 = run.x0, h.remainder(), 0.0, 0.0, 0.9, 0.999
    alpha = run.step(0.04 * run.typical_pixel)
    for t in count(1):
        g = h.grad(x)
        m = beta_1 * m + (1 - beta_1) * g
        v = beta_2 * v + (1 - beta_2) * (g**2 + epsilon(run, h))
        m_hat, v_hat = m / (1 - beta_1**t), v / (1 - beta_2**t)
        T = alpha / np.sqrt(v_hat)
        x = prox(x - T * m_hat, T)
        yield x


RULES = {"armijo": line_search, "barzilai-borwein": line_search} | {
    rule.__name__: rule for rule in (adagrad, rmsprop, adadelta, adam)
}
