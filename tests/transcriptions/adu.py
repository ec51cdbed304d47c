"""Alternating dual updates, as docs/auto.md states them. What that leaves open is marked as ours."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor

import numpy as np
from inner import Vigilant
from run import Iterates, Run
from terms import Data, Step, Vector, norm

# An iterate, and the passes so far.
Timed = Iterator[tuple[Vector, Fraction]]


def curvature(whole: Data, h: Data) -> Vector:
    if h.fidelity == "kl":
        return 1 / np.maximum(h.v, 0.1 * np.mean(whole.v))
    return np.full_like(h.v, whole.typical_curvature)


def metric(run: Run, subsets: list[Data]) -> tuple[float, Vector, list[Vector]]:
    """The size and the diagonal of τ, and each σᵢ, at t = 1.

    Ours: a row that sees nothing counts as seeing 10⁻⁵ of the longest.
    """
    whole, d = run.problem.h, np.ones_like(run.x0)
    if run.get("preconditioner", "diagonal" if whole.K.min() >= 0 else "none") == "none":
        sigma = [np.full_like(h.v, 1 / norm(h.K) ** 2) for h in subsets]
    else:
        sums, least = whole.K.T @ (curvature(whole, whole) * whole.K.sum(1)), 1e-5 * whole.K.sum(1).max()
        own = sums.mean() / np.maximum(sums, 0.001 * sums.mean())
        d, sigma = own if own.max() >= 4 * own.min() else d, []
        for h in subsets:
            u = 1 / np.maximum(h.K.sum(1), least)
            sigma.append(u / np.maximum(h.K @ (d * (h.K.T @ u)), least))
    stiffness = np.mean(np.concatenate([curvature(whole, h) / s for h, s in zip(subsets, sigma, strict=True)]))
    return float(1 / stiffness), d, [s * stiffness for s in sigma]


def prox_reach(run: Run, tau: Step, x: Vector) -> float:
    prior = run.problem.prior
    if prior.name in ("none", "l1", "tikhonov") or "prox_iterations" in run.keys:
        return 0
    return float(prior.weight * np.mean(tau) / (1 if prior.name == "smooth" else np.sqrt(np.mean(x**2))))


def timed_adu(run: Run, x: Vector, passes: Fraction) -> Timed:
    """McGaffin and Fessler (2015), with the centre of the outer step moved a little after every round.

    Ours: moves that grow are measured against the calmest pass, allowing for the change of t since then.
    """
    s = run.preset(sampling="shuffle", subsets=180).subsets()
    rounds, (size, d, sigma) = min(s.n, 24), metric(run, s.h)
    prox, y = Vigilant(run.prox(1), run.x0, rounds), [np.zeros_like(h.v) for h in s.h]
    k, correction, kept, x_then, dual_move, calmest, t_then = 0.0, 1.0, 1.0, x, 0.0, np.inf, 1.0
    while True:
        tau = size * d
        t, began = run.get("balance", correction * (k + 1) ** 1.1 / 4.8), passes
        m = run.get("outer_steps", kept * min(1.5 + 1.5 / (1 + t / 6), 1 + (s.n - 1) / 4))
        while floor(passes * rounds) == floor(began * rounds):
            i = s.draw()
            y_next = s.h[i].prox_conjugate(y[i] + sigma[i] / t * (s.h[i].K @ x), sigma[i] / t)
            x = x - t * tau * (s.h[i].K.T @ (y_next - y[i]))
            dual_move, y[i] = dual_move + np.sum((y_next - y[i]) ** 2 * t / sigma[i]), y_next
            passes += Fraction(len(y_next), len(run.problem.h.v))
        outer = min(m * float(passes - began), 1) * t * tau
        reach = prox_reach(run, outer, x)
        iterations = int(np.clip(30 * np.sqrt(reach), max(ceil(10 / rounds), 2), 200))
        prox.inner.iterations = run.get("prox_iterations", iterations)
        x, k = prox(x - outer * sum(h.K.T @ y_i for h, y_i in zip(s.h, y, strict=True)), outer), float(passes)
        if floor(passes) > floor(began):
            move = np.sum((x - x_then) ** 2 / (t * tau))
            share = np.sqrt(move / np.sum(x**2 / (t * tau)))
            if k > 1.5 and share > 1e-6:
                allowed, moves = calmest * max(t / t_then, t_then / t), move / m + dual_move
                grows = moves > 5 * allowed and share > 1e-3
                kept = 0.6 * kept if grows else kept
                calmest, t_then = (moves, t) if grows or moves < allowed else (calmest, t_then)
                ratio = np.sqrt(move / m / dual_move)
                factor = np.clip(ratio / np.clip(ratio, 0.45, 1.8), 0.2, 5) ** (1.4 / k**0.7)
                correction *= max(min(factor, 2 / reach if reach else np.inf), 0.2)
            x_then, dual_move = x, 0.0
            d = np.minimum(d, max(d.max() / 2, 4)) if prox.effort > 1 else d
        yield x, passes


def adu(run: Run) -> Iterates:
    return (x for x, _ in timed_adu(run, run.x0, Fraction(0)))
