"""`auto`, as docs/auto.md states it. What that leaves open is marked as ours."""

from dataclasses import replace
from fractions import Fraction
from itertools import count
from math import ceil

import numpy as np
from classical import fbp
from gradient import fista, petric
from primal_dual import Spdhg
from run import Iterates, Run, mean_eigenvalue
from second_order import lbfgs
from terms import norm


def useful_subsets(run: Run) -> tuple[int, float]:
    """n and Υ. Ours: n is lowered as far as the size of its largest subset allows."""

    def measured(most: int) -> tuple[int, float]:
        n = ceil(run.problem.views / ceil(run.problem.views / most))
        return n, (norm(run.problem.h.K) / max(norm(h.K) for h in run.preset(subsets=n).subsets().h)) ** 2

    n, upsilon = measured(180)
    return measured(int(2 * upsilon)) if 4 <= upsilon < n / 4 else (n, upsilon)


def prox_iterations(run: Run, tau: float, typical_pixel: float, n: int) -> int:
    effort, least = (20, 2) if n > 1 else (3 * 20, 10)
    return int(np.clip(effort * np.sqrt(run.problem.prior.weight * tau / typical_pixel), least, 200))


def auto(run: Run) -> Iterates:
    h, (n, upsilon) = run.problem.h, useful_subsets(run)
    pay = upsilon >= 4
    if not run.problem.prior.has_prox:
        return guarded_petric(run) if pay and h.fidelity == "kl" else lbfgs(run)
    if pay or h.fidelity == "absolute":
        return balanced_spdhg(run, n if pay else 1)
    iterations = prox_iterations(run, 1 / h.L, run.typical_pixel, 1)
    return fista(run.preset(restart=True, backtracking=h.fidelity == "kl", prox_iterations=iterations))


def balanced_spdhg(run: Run, n: int) -> Iterates:
    """Ours: for other fidelities than least squares the first γ is multiplied by their typical curvature. The first
    pass is left out of the calmest, moves are weighed by √γ, and those below 1 % of x halve no step.
    """
    problem, h = run.problem, run.problem.h
    diagonal = {"preconditioner": "diagonal"} if h.fidelity == "kl" else {}
    spdhg = Spdhg(run.preset(subsets=n, sampling="shuffle", gamma=1, **diagonal))
    if h.fidelity == "least-squares" and problem.bins and not run.x0.any():
        spdhg.x = problem.clip(next(fbp(run.preset(filter="hann"))))
    gamma = 1.5 * h.typical_curvature * np.sqrt(n * mean_eigenvalue(spdhg.f[0].A))
    shortened, calmest, window_end = 1.0, np.inf, 1

    def set_effort() -> None:
        # Ours: a typical pixel is the image's root mean square, or at zero what the first subset's data suggest.
        size = norm(spdhg.x) or norm(h.v[::n]) / spdhg.f[0].norm
        tau = spdhg.scalar_tau * shortened / gamma
        spdhg.prox_g.iterations = prox_iterations(run, tau, size / np.sqrt(len(spdhg.x)), n)

    set_effort()
    x_then, y_then = spdhg.x, np.concatenate(spdhg.y)
    for passes in count(1):
        before = spdhg.x
        for _ in range(n):
            yield spdhg.step(shortened / gamma, gamma)
        x, y = spdhg.x, np.concatenate(spdhg.y)
        move = np.sqrt(gamma) * norm(x - before)
        if n > 1 and move > 3 * calmest and norm(x - before) > 0.01 * norm(x):
            shortened, calmest = shortened / 2, move
        if passes > 1:
            calmest = min(calmest, move)
        if passes == window_end:
            if passes > 1:
                gamma = np.sqrt(gamma * 0.7 * norm(y - y_then) / norm(x - x_then))
                set_effort()
            x_then, y_then, window_end = x, y, window_end + max(int(0.3 * window_end), 1)


def guarded_petric(run: Run) -> Iterates:
    """Ours: it looks at Φ every 6 passes, at the price of half a pass, and the first look only sets the mark.

    An image a thousand times the size of the best has blown up, and is never shown.
    """
    phi, s = run.problem, run.preset(subsets=25, sampling="shuffle").subsets()
    passes, next_look, best, best_x = Fraction(0), Fraction(6), np.inf, run.x0
    for k, x in enumerate(petric(run)):
        passes += (k % (2 * s.n) == 0) + Fraction(len(s.h[s.draw()].v), len(phi.h.v))
        if norm(x) > 1000 * norm(best_x):
            break
        if passes >= next_look:
            passes, next_look = passes + Fraction(1, 2), passes + 6
            if phi(x) > best:
                break
            best, best_x = phi(x), x
        yield x
    yield best_x
    yield from lbfgs(replace(run, keys={"start": best_x}))
