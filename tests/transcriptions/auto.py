"""`auto`, as docs/auto.md states it. What that leaves open is marked as ours."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor

import numpy as np
from adu import Timed, timed_adu
from classical import fbp
from gradient import petric
from run import Iterates, Run
from second_order import lbfgs
from terms import Vector, norm


def even(run: Run, most: int) -> int:
    """Ours: n is lowered as far as the size of its largest subset allows."""
    return ceil(run.problem.views / ceil(run.problem.views / most))


def rough_upsilon(run: Run, n: int) -> float:
    """Ours: from three of the subsets, and for a nonnegative K from their projections of a flat image."""
    K, some = run.problem.h.K, [h.K for h in run.preset(subsets=n).subsets().h[:: ceil(n / 3)]]
    L = np.mean(np.vstack(some).sum(1) ** 2) * len(K) / len(K.T) if K.min() >= 0 else norm(K) ** 2
    return float(np.clip(L / max(map(norm, some)) ** 2, 1, n))


def auto(run: Run) -> Iterates:
    """It shows the best of its start, its iterate at the end of each pass, and its latest."""
    best, last = run.x0, Fraction(0)
    for x, passes in chosen(run):
        shown = min(x, best, key=run.problem)
        best, last = shown if floor(passes) > floor(last) else best, passes
        yield shown


def chosen(run: Run) -> Timed:
    problem, n = run.problem, even(run, 256)
    if not problem.prior.has_prox:
        pay = problem.h.fidelity == "kl" and rough_upsilon(run, n) >= 4
        return guarded_petric(run) if pay else each_a_pass(lbfgs(run), Fraction(0))
    if n > 12 and not problem.bins:
        n = even(run, int(np.clip(4 * rough_upsilon(run, n), 12, n)))
    K = problem.h.K
    if "start" in run.keys or K.min() < 0:
        return timed_adu(run.preset(subsets=n), run.x0, Fraction(0))
    if problem.bins:
        x = next(fbp(run.preset(filter="hann")))
    else:
        x = K.T @ ((problem.h.v - problem.h.r) / K.sum(1)) / K.sum(0)
    return timed_adu(run.preset(subsets=n), problem.clip(x), Fraction(1, 2))


def each_a_pass(iterates: Iterator[Vector], passes: Fraction) -> Timed:
    return ((x, passes + k) for k, x in enumerate(iterates, 1))


def guarded_petric(run: Run) -> Timed:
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
        yield x, passes
    yield best_x, passes
    yield from each_a_pass(lbfgs(replace(run, keys={"start": best_x})), passes)
