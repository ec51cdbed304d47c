"""Times the Python package beside the command line, and beside a script of SciPy and ASTRA. scripts/bench runs it."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median
from typing import Any

import astra
import numpy as np
import sinoptic
from scipy.sparse.linalg import eigsh
from sides import ROOT, astra_geometry, print_head, print_row

NEAR = 0.01
MOST_ITERATIONS = 1000
COMMAND = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"), "release/sinoptic")


def gradient(x: Any) -> Any:
    return np.stack([np.diff(x, axis=0, append=x[-1:]), np.diff(x, axis=1, append=x[:, -1:])])


def divergence(p: Any) -> Any:
    return np.diff(p[0], axis=0, prepend=np.float32(0)) + np.diff(p[1], axis=1, prepend=np.float32(0))


def fista(operator: Any, data: Any, weight: float) -> Iterator[Any]:
    """What a careful user would write: the norm by SciPy, and TV's prox by ten warm steps on its dual."""
    step = 1 / float(eigsh(operator.T @ operator, 1, tol=1e-2, ncv=4, v0=np.ones(operator.shape[1]))[0][0])
    x = y = np.zeros(operator.vshape, np.float32)
    p, t = gradient(x), 1.0
    while True:
        z = y - step * operator.BP(operator.FP(y) - data)
        for _ in range(10):
            p += gradient(np.maximum(z + step * weight * divergence(p), 0)) / (8 * step * weight)
            p /= np.maximum(1, np.hypot(*p))
        x_old, x = x, np.maximum(z + step * weight * divergence(p), 0)
        t_old, t = t, (1 + (1 + 4 * t * t) ** 0.5) / 2
        y = x + (t_old - 1) / t * (x - x_old)
        yield x


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def race_to_the_minimiser(path: Path, solution: Any, rounds: int) -> None:
    """ASTRA's fan projectors are not Joseph's, so each of its runs is held to the minimiser of its own matrix."""
    walnut = sinoptic.Experiment(path)
    data, pixel = walnut.data, walnut["pixel"]
    operator = astra.OpTomo(astra.create_projector(*astra_geometry(path)))
    # ASTRA's lengths are in pixels, so its unknown is the attenuation of a pixel.
    weight = walnut["weight"] / pixel
    keys = {"regulariser": "tv", "weight": weight, "lower": 0}
    matrix = astra.matrix.get(astra.projector.matrix(operator.proj_id))
    theirs = sinoptic.solve(matrix, data, size=operator.vshape, **keys, passes=60).image
    views = [astra.OpTomo(projector) for projector in astra_subsets(path, 60)]

    def states(*given: Any, **more: Any) -> Iterator[Any]:
        return (state.image for state in sinoptic.Solver(*given, **more, passes=MOST_ITERATIONS))

    contenders: dict[str, tuple[Callable[[], Iterator[Any]], Any]] = {
        "`solve`, with its own operator": (partial(states, walnut), solution),
        "`solve`, with ASTRA's sparse matrix": (partial(states, matrix, data, size=operator.vshape, **keys), theirs),
        "`solve`, with a list of 60 `OpTomo`s": (
            partial(states, views, [data[i::60] for i in range(60)], **keys),
            theirs,
        ),
        "`solve`, with one `OpTomo`": (partial(states, operator, data, **keys, nonnegative=True), theirs),
        "FISTA in NumPy, with SciPy and `OpTomo`": (partial(fista, operator, data, weight), theirs),
    }

    def until_near(images: Callable[[], Iterator[Any]], goal: Any) -> None:
        if not any(np.linalg.norm(x - goal) <= NEAR * np.linalg.norm(goal) for x in islice(images(), MOST_ITERATIONS)):
            sys.exit("a run did not come near the minimiser")

    times = [[seconds(partial(until_near, *each)) for each in contenders.values()] for _ in range(rounds)]
    print_head("`walnut-250` to within 1 %, with set-up", "Seconds", "Times as fast as the script")
    for index, label in enumerate(contenders):
        print_row(
            label, f"{median(row[index] for row in times):.2f}", f"{median(row[-1] / row[index] for row in times):.1f}"
        )


def astra_subsets(path: Path, count: int) -> Iterator[int]:
    kind, rays, grid = astra_geometry(path)
    for first in range(count):
        yield astra.create_projector(
            kind, {**rays, "ProjectionAngles": rays["ProjectionAngles"][first::count].copy()}, grid
        )


def beside_the_command_line(path: Path, rounds: int) -> None:
    print_head("The same file", "Command line", "`run`", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        for algorithm, passes in (("auto", 50), ("saga", 50)):
            experiment = Path(scratch, "walnut.toml")
            experiment.write_text(
                sinoptic.Experiment(path, data=path.with_suffix(".npy"), algorithm=algorithm, passes=passes).to_toml()
            )
            command = [
                str(part) for part in (COMMAND, "run", experiment, "--quiet", "--reference", "none", "--out", scratch)
            ]
            pairs = [
                (seconds(partial(subprocess.run, command, check=True)), seconds(partial(sinoptic.run, experiment)))
                for _ in range(3 * rounds)
            ]
            cells = [f"{median(pair[side] for pair in pairs):.2f} s" for side in (0, 1)]
            print_row(f"`{algorithm}`, {passes} passes", *cells, f"{median(ours / own for own, ours in pairs):.2f}")


if __name__ == "__main__":
    folder, count = Path(sys.argv[1]), int(sys.argv[2])
    beside_the_command_line(folder / "walnut-250.toml", count)
    race_to_the_minimiser(folder / "walnut-250.toml", np.load(folder / "walnut-250-solution.npy"), min(count, 3))
