"""Writes `unregularised/` and `sketching/` beside this script. Nothing here calls Sinoptic.

The matrices are ASTRA's, the minimisers are CVXPY's with Clarabel, and what a method with no minimiser settles on
comes from a long run of its published formula in double precision.

    pip install astra-toolbox==2.5.0 clarabel==0.11.1 cvxpy==1.9.4
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import astra
import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Step: TypeAlias = Callable[[Array, int], Array]

HERE = Path(__file__).parent
ROWS, COLUMNS, VIEWS, BINS, PITCH = 8, 10, 24, 19, 0.7
SCANNER = f"""[image]
size = [{ROWS}, {COLUMNS}]

[operator]
kind = "parallel"
views = {VIEWS}
bins = {BINS}
pitch = {PITCH}
"""


def projector() -> Array:
    angles = np.arange(VIEWS) * np.pi / VIEWS
    rays = astra.create_proj_geom("parallel", PITCH, BINS, angles)
    scanner = astra.create_projector("linear", rays, astra.create_vol_geom(ROWS, COLUMNS))
    return astra.matrix.get(astra.projector.matrix(scanner)).toarray().astype(np.float64)


def phantom() -> Array:
    """A ring and a spot, with empty corners where x ≥ 0 binds."""
    y, x = np.meshgrid(np.linspace(-1, 1, ROWS), np.linspace(-1, 1, COLUMNS), indexing="ij")
    return (1.0 * (np.hypot(x, y) < 1.1) - 0.5 * (np.hypot(x, y) < 0.6) + (np.hypot(x - 0.3, y + 0.1) < 0.25)).ravel()


def stored(values: Array) -> Array:
    """As they will be read back."""
    return values.astype(np.float32).astype(np.float64)


def minimise(objective: Callable[[cp.Variable], cp.Expression], size: int, nonneg: bool) -> tuple[Array, float]:
    x = cp.Variable(size, nonneg=nonneg)
    problem = cp.Problem(cp.Minimize(objective(x)))
    problem.solve(solver=cp.CLARABEL)
    assert problem.status == cp.OPTIMAL, problem.status
    return x.value, float(problem.value)


def inverse(sums: Array) -> Array:
    return np.divide(1.0, sums, out=np.zeros_like(sums), where=sums > 0)


def limit_cycle(step: Step, x: Array) -> Array:
    """The image that a sweep over the views, in order, leaves as it is."""
    for _ in range(100_000):
        before = x
        for view in range(VIEWS):
            x = step(x, view)
        if np.linalg.norm(x - before) < 1e-12 * np.linalg.norm(x):
            return x
    raise AssertionError("no limit cycle")


def write(folder: str, tables: str, figures: dict[str, float], arrays: dict[str, Array]) -> None:
    path = HERE / folder
    path.mkdir(parents=True, exist_ok=True)
    (path / "experiment.toml").write_text(f"format = 1\n\n{tables}")
    (path / "expected.json").write_text(json.dumps(figures) + "\n")
    for name, values in arrays.items():
        np.save(path / f"{name}.npy", values.astype(np.float32))


def write_scan(name: str, keys: str, v: Array, figures: dict[str, float], images: dict[str, Array]) -> None:
    arrays = {key: image.reshape(ROWS, COLUMNS) for key, image in images.items()} | {"data": v.reshape(VIEWS, BINS)}
    write(f"unregularised/{name}", f'{SCANNER}\n[data]\nfile = "data.npy"\n{keys}', figures, arrays)


def least_squares(name: str, k: Array, nonneg: bool, seed: int) -> None:
    random = np.random.default_rng(seed)
    v = stored(k @ phantom() + 0.3 * random.standard_normal(len(k)))
    blocks, data, zero = k.reshape(VIEWS, BINS, -1), v.reshape(VIEWS, BINS), np.zeros(k.shape[1])
    squared_norms = np.linalg.norm(blocks, 2, axis=(1, 2)) ** 2
    lower = 0.0 if nonneg else -np.inf

    def sart(x: Array, i: int) -> Array:
        weighted = inverse(blocks[i].sum(1)) * (data[i] - blocks[i] @ x)
        return np.maximum(x + inverse(blocks[i].sum(0)) * (blocks[i].T @ weighted), lower)

    def kaczmarz(x: Array, i: int) -> Array:
        return np.maximum(x + blocks[i].T @ (data[i] - blocks[i] @ x) / squared_norms[i], lower)

    # Drawn at random, the views keep x moving for ever, and only the mean of Φ settles.
    x, objectives = zero, []
    for sweep in random.choice(VIEWS, (20_000, VIEWS), p=squared_norms / squared_norms.sum()):
        for view in sweep:
            x = kaczmarz(x, view)
        objectives.append(0.5 * np.sum((k @ x - v) ** 2))

    solution, objective = minimise(lambda x: 0.5 * cp.sum_squares(k @ x - v), len(zero), nonneg)
    weighted, _ = minimise(lambda x: inverse(k.sum(1)) @ cp.square(k @ x - v), len(zero), nonneg)
    figures = {"objective": objective, "randomised-kaczmarz": float(np.mean(objectives[1000:]))}
    limits = {"sirt": weighted, "sart": limit_cycle(sart, zero), "kaczmarz": limit_cycle(kaczmarz, zero)}
    write_scan(name, "\n[objective]\nlower = 0.0\n" if nonneg else "", v, figures, {"solution": solution} | limits)


def poisson(name: str, k: Array, seed: int) -> None:
    background = 2.0
    v = np.random.default_rng(seed).poisson(k @ (10 * phantom()) + background).astype(np.float64)
    blocks, data = k.reshape(VIEWS, BINS, -1), v.reshape(VIEWS, BINS)

    def osem(x: Array, i: int) -> Array:
        return x / blocks[i].sum(0) * (blocks[i].T @ (data[i] / (blocks[i] @ x + background)))

    solution, objective = minimise(lambda x: cp.sum(cp.kl_div(v, k @ x + background)), k.shape[1], True)
    keys = f'background = {background}\n\n[objective]\nfidelity = "kl"\nlower = 0.0\n'
    images = {"solution": solution, "osem": limit_cycle(osem, np.ones(k.shape[1]))}
    write_scan(name, keys, v, {"objective": objective}, images)


def sketching(seed: int) -> None:
    """Noisy equations, so that each sketch has a solution of its own."""
    equations, unknowns, n, weight = 160, 6, 4, 8.0
    random = np.random.default_rng(seed)
    k = stored(random.standard_normal((equations, unknowns)))
    v = stored(k @ np.array([1.0, 0.0, -2.0, 0.5, 0.0, 1.5]) + random.standard_normal(equations))

    def lasso(a: Array, b: Array) -> tuple[Array, float]:
        return minimise(lambda x: 0.5 * cp.sum_squares(a @ x - b) + weight * cp.norm1(x), unknowns, False)

    def sparse_sketch_objective() -> float:
        """Φ at the solution of a sketch that adds up random groups of n equations with random signs."""
        signed = random.permutation(np.column_stack([k, v])) * random.choice([-1.0, 1.0], (equations, 1))
        sums = signed.reshape(-1, n, unknowns + 1).sum(1)
        x, _ = lasso(sums[:, :-1], sums[:, -1])
        return float(0.5 * np.sum((k @ x - v) ** 2) + weight * np.abs(x).sum())

    solution, objective = lasso(k, v)
    subsampled = np.stack([lasso(np.sqrt(n) * k[i::n], np.sqrt(n) * v[i::n])[0] for i in range(n)])
    figures = {"objective": objective, "sparse": float(np.mean([sparse_sketch_objective() for _ in range(2000)]))}
    tables = (
        f'[image]\nsize = [1, {unknowns}]\n\n[operator]\nkind = "matrix"\nfile = "matrix.npy"\n\n'
        f'[data]\nfile = "data.npy"\n\n[objective]\nregulariser = "l1"\nweight = {weight}\n'
    )
    write("sketching", tables, figures, {"matrix": k, "data": v, "solution": solution[None], "subsampled": subsampled})


if __name__ == "__main__":
    matrix = projector()
    least_squares("parallel-free", matrix, nonneg=False, seed=1)
    least_squares("parallel-nonnegative", matrix, nonneg=True, seed=2)
    poisson("pet", matrix, seed=3)
    sketching(seed=4)
