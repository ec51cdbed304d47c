"""Accelerated variance reduction, and the proximal point methods."""

from itertools import count

import numpy as np
from estimators import Smooth, total
from inner import DataProx
from run import Iterates, Run
from steps import schedule
from terms import Vector, norm


def accelerated(run: Run) -> Iterates:
    """The survey's box "Universal Scheme", with the ηₖ and the step τ/ηₖ of Driggs, Ehrhardt and Schönlieb (2022).

    Ours: with subsets k restarts every 20 passes, and the default τ is the estimator's over n, or for SAG over n².
    """
    h = Smooth(run.preset(estimator="svrg"))
    y, prox, tau = run.x0, h.remainder(), run.step(1 / (h.L * h.n ** (2 if h.name == "sag" else 1)))
    while True:
        z = y
        for k in range(20 * h.n) if h.n > 1 else count():
            eta = 2 / (k + 2)
            x = eta * z + (1 - eta) * y
            z = prox(z - tau / eta * h.grad(x), tau / eta)
            y = eta * z + (1 - eta) * y
            yield y


def katyusha(run: Run) -> Iterates:
    """Allen-Zhu (2017), for an objective that is not strongly convex, with option II."""
    h = Smooth(run.preset(estimator="svrg"))
    s, prox, tau = h.subsets, h.remainder(5), run.step(1 / h.L)
    x_tilde = y = z = run.x0
    for epoch in count():
        tau_1, tau_2 = 2 / (epoch + 4), 1 / 2
        alpha, mu, ys = tau / tau_1, total(s, x_tilde), []
        for _ in range(run.get("inner_loop", 2 * s.n)):
            x = tau_1 * z + tau_2 * x_tilde + (1 - tau_1 - tau_2) * y
            i = s.draw()
            estimate = mu + (s.h[i].grad(x) - s.h[i].grad(x_tilde)) / s.p[i] + h.prior.grad(x)
            z_next = prox(z - alpha * estimate, alpha)
            y, z = x + tau_1 * (z_next - z), z_next
            ys.append(y)
            yield y
        x_tilde = np.mean(ys, axis=0)


class InexactProx:
    """prox_{τΦ}. Ours: proximal gradient from its argument, with Nesterov's momentum if the gradient is exact."""

    def __init__(self, run: Run) -> None:
        self.h = h = Smooth(run)
        self.prox, self.iterations = h.remainder(), run.get("inner_iterations", 15 if h.is_exact else h.n)
        self.tau = run.step((max(self.iterations / 3, 1) ** 2 if h.is_exact else self.iterations) / h.L)

    def __call__(self, centre: Vector) -> Vector:
        step = 1 / (self.h.L + 1 / self.tau)
        root = np.sqrt(step / self.tau)
        beta = (1 - root) / (1 + root) if self.h.is_exact else 0
        x = y = centre
        for _ in range(self.iterations):
            before, x = x, self.prox(y - step * (self.h.grad(y) + (y - centre) / self.tau), step)
            y = x + beta * (x - before)
        return x


def ppa(run: Run) -> Iterates:
    """The survey's proximal point algorithm."""
    x, prox = run.x0, InexactProx(run)
    while True:
        x = prox(x)
        yield x


def catalyst(run: Run) -> Iterates:
    """Lin, Mairal and Harchaoui (2015), with q = 0. Ours: it starts again when the momentum points uphill."""
    x, prox = run.x0, InexactProx(run.preset(estimator="saga"))
    while True:
        y, alpha = x, (np.sqrt(5) - 1) / 2
        while True:
            before, x = x, prox(y)
            yield x
            if (y - x) @ (x - before) > 0:
                break
            # The root in (0, 1) of α² = (1 − α)α²_before.
            alpha_next = (np.sqrt(alpha**4 + 4 * alpha**2) - alpha**2) / 2
            beta = alpha * (1 - alpha) / (alpha**2 + alpha_next)
            y, alpha = x + beta * (x - before), alpha_next


def sppa(run: Run) -> Iterates:
    """Bertsekas (2011), the incremental proximal method."""
    s, x, prox_g = run.subsets(lambda h: norm(h.K) ** 2), run.x0, run.prox(5)
    prox_h = [DataProx(h, run.get("inner_iterations", 3)) for h in s.h]
    nL_max = run.problem.h.typical_curvature * max(norm(h.K) ** 2 / p for h, p in zip(s.h, s.p, strict=True))
    for tau in schedule(run.preset(estimator="sgd", decay=0.05), run.step(1 / nL_max), s.n):
        i = s.draw()
        x = prox_g(prox_h[i](x, tau / s.p[i]), tau)
        yield x
