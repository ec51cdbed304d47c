"""Estimates of ∇h. Each is a coroutine that is sent xᵏ and answers with its estimate there.

Where a source multiplies by n, 1/pᵢ stands here, which is the same but for importance sampling.
"""

from collections.abc import Generator
from itertools import count
from math import ceil, sqrt

import numpy as np
from draws import Draws, Stream
from inner import Prox, Vigilant, bounds_only
from run import Run, Subsets
from terms import Prior, Vector

Estimates = Generator[Vector, Vector, None]
NOTHING = np.zeros(0)


def total(s: Subsets, x: Vector) -> Vector:
    return sum(h.grad(x) for h in s.h)


def full(run: Run, s: Subsets) -> Estimates:
    x = yield NOTHING
    while True:
        x = yield run.problem.h.grad(x)


def sgd(run: Run, s: Subsets) -> Estimates:
    """The survey's box "SGD"."""
    x = yield NOTHING
    while True:
        i = s.draw()
        x = yield s.h[i].grad(x) / s.p[i]


def growing(run: Run, s: Subsets) -> Estimates:
    """Byrd, Chin, Nocedal and Wu (2012), with the geometric sizes of their analysis. Ours: the growth is per pass."""
    x = yield NOTHING
    read = 0
    while True:
        size = min(int(run.get("growth", 1.3) ** (read / s.n)), s.n)
        read += size
        batch = [s.draw() for _ in range(size)] if size < s.n else []
        x = yield sum(s.h[i].grad(x) / s.p[i] for i in batch) / size if batch else total(s, x)


def sag(run: Run, s: Subsets) -> Estimates:
    """Le Roux, Schmidt and Bach (2012). Ours: the table starts full, as in the survey's box "Modified SAGA"."""
    x = yield NOTHING
    gamma = [h.grad(x) for h in s.h]
    while True:
        i = s.draw()
        gamma[i] = s.h[i].grad(x)
        x = yield sum(gamma)


def saga(run: Run, s: Subsets) -> Estimates:
    """The survey's box "SAGA". The table starts full, as in its box "Modified SAGA"."""
    x = yield NOTHING
    gamma = [h.grad(x) for h in s.h]
    while True:
        i = s.draw()
        estimate = (s.h[i].grad(x) - gamma[i]) / s.p[i] + sum(gamma)
        gamma[i] = s.h[i].grad(x)
        x = yield estimate


def svrg(run: Run, s: Subsets) -> Estimates:
    """The survey's box "SVRG"."""
    x = yield NOTHING
    while True:
        x_bar, gamma_bar = x, total(s, x)
        for _ in range(run.get("inner_loop", 2 * s.n)):
            i = s.draw()
            x = yield (s.h[i].grad(x) - s.h[i].grad(x_bar)) / s.p[i] + gamma_bar


def lsvrg(run: Run, s: Subsets) -> Estimates:
    """Kovalev, Horváth and Richtárik (2020).

    Ours, as the survey describes it: the coin moves the snapshot to the new iterate, and not to the one before.
    """
    coin = Draws(Stream.COIN)
    x = w = yield NOTHING
    while True:
        i = s.draw()
        x = yield (s.h[i].grad(x) - s.h[i].grad(w)) / s.p[i] + total(s, w)
        if coin.toss(1 / run.get("inner_loop", 2 * s.n)):
            w = x


def sarah(run: Run, s: Subsets) -> Estimates:
    """Nguyen, Liu, Scheinberg and Takáč (2017). Ours: each loop starts from the last iterate."""
    x = yield NOTHING
    while True:
        v = total(s, x)
        before, x = x, (yield v)
        for _ in range(1, run.get("inner_loop", 2 * s.n)):
            i = s.draw()
            v = (s.h[i].grad(x) - s.h[i].grad(before)) / s.p[i] + v
            before, x = x, (yield v)


def spider(run: Run, s: Subsets) -> Estimates:
    """Wang, Ji, Zhou, Liang and Tarokh (2019), Prox-SpiderBoost."""
    size = ceil(sqrt(s.n))
    q = run.get("inner_loop", size)
    x = before = yield NOTHING
    for k in count():
        if k % q == 0:
            v = total(s, x)
        else:
            batch = [s.draw() for _ in range(size)]
            v = sum((s.h[i].grad(x) - s.h[i].grad(before)) / s.p[i] for i in batch) / size + v
        before, x = x, (yield v)


def sarge(run: Run, s: Subsets) -> Estimates:
    """Driggs, Liang and Schönlieb (2022). Ours: it starts from a full gradient, with ψ at its fixed point."""
    x = yield NOTHING
    psi = [h.grad(x) / s.n for h in s.h]
    estimate = total(s, x)
    while True:
        before, x = x, (yield estimate)
        i = s.draw()
        psi_next = s.h[i].grad(x) - (1 - 1 / s.n) * s.h[i].grad(before)
        estimate = (psi_next - psi[i]) / s.p[i] + sum(psi) + (1 - 1 / s.n) * estimate
        psi[i] = psi_next


ESTIMATORS = {f.__name__: f for f in (full, sgd, growing, sag, saga, svrg, lsvrg, sarah, spider, sarge)}


class Smooth:
    """h: the data term through the run's estimator, and the regulariser if it is `whole` or has no prox."""

    def __init__(self, run: Run, whole: bool = False) -> None:
        self.run, self.name = run, run.get("estimator", "full")
        self.is_exact = self.name == "full"
        self.subsets = s = run.preset(subsets=1).subsets() if self.is_exact else run.subsets()
        self.n = s.n
        self.has_prior = whole or not run.problem.prior.has_prox
        self.prior = run.problem.prior if self.has_prior else Prior(run.problem.prior.shape)
        # 1 over the default step.
        self.L = {"full": 1, "sgd": 2, "growing": 2, "spider": 2}.get(self.name, 3) * s.nL_max + self.prior.L
        self.prox_iterations = 20 if self.is_exact else min(max(ceil(120 / s.n), 2), 5)
        # The survey's warm start: SGD first, and then the estimator. Ours: each starts the sequence of subsets.
        self.warm_steps = round(run.get("warm_start", 0) * s.n)
        self.warm, self.own = sgd(run, run.subsets()), ESTIMATORS[self.name](run, s)
        next(self.warm)
        next(self.own)

    def __call__(self, x: Vector) -> float:
        return self.run.problem.h(x) + self.prior(x)

    def grad(self, x: Vector) -> Vector:
        self.warm_steps -= 1
        return (self.own if self.warm_steps < 0 else self.warm).send(x) + self.prior.grad(x)

    def remainder(self, iterations: int | None = None) -> Prox | Vigilant:
        """The prox of what is left of Φ."""
        prox = bounds_only(self.run.problem) if self.has_prior else self.run.prox(iterations or self.prox_iterations)
        return prox if self.name == "sgd" else Vigilant(prox, self.run.x0, self.n)
