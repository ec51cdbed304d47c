"""The inner solvers, for proxes and linear systems that have no formula."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from terms import Data, Matrix, Prior, Problem, Step, Vector, norm, shrink


def beck_teboulle() -> Iterator[float]:
    """aₖ of the survey's box "FISTA"."""
    t = 1.0
    while True:
        t_next = (1 + np.sqrt(1 + 4 * t**2)) / 2
        yield (t - 1) / t_next
        t = t_next


def fgp(step: Callable[[Vector], Vector], p: Vector, iterations: int) -> Vector:
    """Beck and Teboulle's (2009) fast gradient projection, given its step on the dual."""
    r, a = p, beck_teboulle()
    for _ in range(iterations):
        before, p = p, step(r)
        r = p + next(a) * (p - before)
    return p


class Prox:
    """prox_{τg}, for g = λR within the bounds. Ours: each call starts from the dual of the last."""

    def __init__(self, problem: Problem, iterations: int) -> None:
        self.problem, self.iterations = problem, iterations
        self.p = np.zeros(len(problem.prior.A))

    def __call__(self, b: Vector, tau: Step) -> Vector:
        prior, clip, A = self.problem.prior, self.problem.clip, self.problem.prior.A
        if prior.name == "l1":
            return clip(shrink(b, tau * prior.weight))
        if prior.name in ("none", "tikhonov"):
            return clip(b / (1 + tau * prior.weight))
        sigma = self.dual_steps(tau)

        def step(r: Vector) -> Vector:
            return prior.prox_conjugate(r + sigma * (A @ clip(b - tau * (A.T @ r))), sigma)

        self.p = fgp(step, self.p, self.iterations)
        return clip(b - tau * (A.T @ self.p))

    def dual_steps(self, tau: Step) -> Vector:
        """1/8τ. Ours, for a step in each pixel: 8τ is 4 times its own plus the longer of its next neighbours'."""
        own = (tau + np.zeros_like(self.problem.start)).reshape(self.problem.prior.shape)
        below = np.vstack([own[1:], own[-1:]])
        right = np.pad(own[:, 1:], ((0, 0), (0, 1)))
        return np.tile(1 / (4 * (own + np.maximum(below, right))).ravel(), 2)


class Vigilant:
    """Ours: a prox that takes twice the iterations if its duality gap is over 2 % of what is left to gain.

    It looks after a pass, 8 calls or a fifth of the calls so far, whichever is most.
    """

    def __init__(self, inner: Prox, x0: Vector, in_a_pass: int) -> None:
        self.inner, self.then, self.least, self.most = inner, x0, max(in_a_pass, 8), 1500 // in_a_pass
        self.effort, self.calls, self.last_look = 1, 0, 0

    def __call__(self, b: Vector, tau: Step) -> Vector:
        asked = self.inner.iterations
        self.inner.iterations = min(asked * self.effort, max(self.most, asked))
        u, self.calls = self.inner(b, tau), self.calls + 1
        self.inner.iterations, window = asked, max(self.last_look // 5, self.least)
        if self.calls == self.last_look + window:
            left, gap = self.calls * np.sum((u - self.then) ** 2 / tau) / window**2, self.gap(u)
            if gap > 0.02 * left:
                self.effort = min(2 * self.effort, 32)
            elif gap < 0.002 * left:
                self.effort = max(self.effort // 2, 1)
            self.then, self.last_look = u, self.calls
        return u

    def gap(self, u: Vector) -> float:
        """f(Au) + f*(p) − ⟨p, Au⟩, less what is negligible or rounding."""
        prior, p = self.inner.problem.prior, self.inner.p
        if prior.name in ("none", "l1", "tikhonov"):
            return 0
        conjugate = (1 if prior.name == "smooth" else prior.gamma) * (p @ p) / (2 * prior.weight)
        gap = prior(u) + conjugate - len(u) * prior.gamma * prior.weight / 2 - p @ (prior.A @ u)
        return float(gap - 3e-6 * prior(u) - 2e-7 * prior.weight * np.sum(np.abs(u)))


def bounds_only(problem: Problem) -> Prox:
    return Prox(replace(problem, prior=Prior(problem.prior.shape)), 0)


class DataProx:
    """prox_{τh}. Ours: by the fast gradient projection, from the dual of the last call."""

    def __init__(self, h: Data, iterations: int) -> None:
        self.h, self.iterations, self.y = h, iterations, np.zeros_like(h.v)

    def __call__(self, b: Vector, tau: float) -> Vector:
        h, K, sigma = self.h, self.h.K, 1 / (tau * norm(self.h.K) ** 2)
        self.y = fgp(lambda r: h.prox_conjugate(r + sigma * K @ (b - tau * K.T @ r), sigma), self.y, self.iterations)
        return b - tau * K.T @ self.y


def conjugate_gradients(M: Matrix, b: Vector, x: Vector, iterations: int) -> Vector:
    """Hestenes and Stiefel (1952). With an iteration for each unknown, they solve Mx = b."""
    if iterations >= len(b):
        return np.linalg.solve(M, b)
    p = r = b - M @ x
    for _ in range(iterations):
        alpha = (r @ r) / (p @ M @ p)
        x, r_next = x + alpha * p, r - alpha * M @ p
        p, r = r_next + (r_next @ r_next) / (r @ r) * p, r_next
    return x
