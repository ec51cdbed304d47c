"""What the benchmarks share: the processes that time Sinoptic, ASTRA's pair, and tables."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import astra
import numpy as np
import tomllib

ROOT = Path(__file__).resolve().parent.parent
SIDES = {
    "Browser": ["node", "benches/worker.mjs"],
    "Native": ["cargo", "bench", "--quiet", "--bench", "native"],
}

Timings = dict[str, Any]


class Side:
    """A process that answers the path of an experiment with its timings."""

    def __init__(self, command: list[str], threads: int = 1) -> None:
        environment = {**os.environ, "RAYON_NUM_THREADS": str(threads)}
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, cwd=ROOT, env=environment, stdin=pipe, stdout=pipe, text=True)

    def time(self, experiment: Path) -> Timings:
        assert self.process.stdin and self.process.stdout
        print(experiment, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        if not answer.startswith("{"):
            sys.exit(f"{self.process.args!r} could not time {experiment}. {answer}")
        timings: Timings = json.loads(answer)
        return timings


def astra_geometry(experiment: Path) -> tuple[str, Any, Any]:
    """The kind of ASTRA's projector, its rays and its grid, with lengths in pixels."""
    document = tomllib.loads(experiment.read_text())
    image, scanner = document["image"], document["operator"]
    pixel, views = image.get("pixel", 1.0), scanner["views"]
    detector = (
        scanner.get("pitch", 1.0) / pixel,
        scanner["bins"],
        np.radians(scanner["span_deg"]) * np.arange(views) / views,
    )
    if scanner["kind"] == "fan":
        distances = (scanner["source_origin"] / pixel, scanner["origin_detector"] / pixel)
        kind, rays = "line_fanflat", astra.create_proj_geom("fanflat", *detector, *distances)
    else:
        kind, rays = "linear", astra.create_proj_geom("parallel", *detector)
    return kind, rays, astra.create_vol_geom(*image["size"][-2:])


def astra_pair(experiment: Path) -> Callable[[], float]:
    """Returns a function that times one forward and one back projection, without ASTRA's set-up."""
    kind, rays, grid = astra_geometry(experiment)
    shared = {
        "ProjectorId": astra.create_projector(kind, rays, grid),
        "ProjectionDataId": astra.data2d.create("-sino", rays),
    }
    forward = {"type": "FP", "VolumeDataId": astra.data2d.create("-vol", grid, 1.0), **shared}
    back = {"type": "BP", "ReconstructionDataId": astra.data2d.create("-vol", grid), **shared}
    algorithms = [astra.algorithm.create(forward), astra.algorithm.create(back)]

    def pair() -> float:
        began = time.perf_counter()
        for algorithm in algorithms:
            astra.algorithm.run(algorithm)
        return time.perf_counter() - began

    return pair


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
