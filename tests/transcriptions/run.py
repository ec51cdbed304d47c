"""A run's keys, and what every method makes of them in the same way."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from draws import indices, partition, probe
from inner import Prox
from terms import Data, Matrix, Problem, Vector, norm

Iterates = Iterator[Vector]


def mean_eigenvalue(K: Matrix) -> float:
    """Of KᵀK, from one random probe."""
    u = probe(len(K.T))
    return norm(K @ u) ** 2 / norm(u) ** 2


@dataclass
class Subsets:
    """h = Σhᵢ, and the random indices, each with its probability pᵢ."""

    h: list[Data]
    p: Vector
    order: Iterator[int]

    @property
    def n(self) -> int:
        return len(self.h)

    def draw(self) -> int:
        return next(self.order)

    @property
    def nL_max(self) -> float:
        """The largest Lᵢ/pᵢ, which is nL_max if all pᵢ are 1/n."""
        return max(h.L / p for h, p in zip(self.h, self.p, strict=True))


@dataclass
class Run:
    problem: Problem
    keys: dict[str, Any]

    def get(self, key: str, default: Any = None) -> Any:
        return self.keys.get(key, default)

    def preset(self, **keys: Any) -> "Run":
        return replace(self, keys=keys | self.keys)

    @cached_property
    def typical_pixel(self) -> float:
        """Ours: the flat image that gives the data's sum or, if K has both signs, the noise that gives their norm."""
        h = self.problem.h
        signal = h.v - h.r
        if h.K.min() < 0:
            return norm(signal) / np.sqrt(mean_eigenvalue(h.K) * len(h.K.T))
        return float(np.sum(signal if h.fidelity == "kl" else np.abs(signal)) / np.sum(h.K))

    @cached_property
    def x0(self) -> Vector:
        flat = self.typical_pixel if self.problem.h.fidelity == "kl" else 0.0
        return self.problem.clip(np.zeros_like(self.problem.start) + self.get("start", flat))

    def step(self, default: float) -> float:
        return self.get("step", self.get("step_scale", 1) * default)

    def prox(self, iterations: int) -> Prox:
        return Prox(self.problem, self.get("prox_iterations", iterations))

    def subsets(self, importance: Callable[[Data], float] = lambda h: h.L) -> Subsets:
        views, bins = self.problem.views, self.problem.bins or 1
        n = min(self.get("subsets", min(max(views // 4, 8), 60)), views)
        parts = partition(views, n, self.get("partition", "staggered"))
        h = [self.problem.h.rows([view * bins + j for view in part for j in range(bins)]) for part in parts]
        sampling = self.get("sampling", "uniform")
        weights = np.array([importance(h_i) if sampling == "importance" else 1.0 for h_i in h])
        return Subsets(h, weights / weights.sum(), indices(sampling, weights / weights.sum()))


Method = Callable[[Run], Iterates]
