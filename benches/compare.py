"""Times ASTRA, the native build and the page's worker in turn, and prints medians and ratios."""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import astra
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
CASES = {
    "parallel-128": "128² × 240, parallel",
    "fan-280": "280² × 360, fan",
    "parallel-512": "512² × 720, parallel",
    "off-centre-280": "280² × 360, parallel, off centre",
}
SIDES = {
    "Browser": ["node", "benches/worker.mjs"],
    "Native": ["cargo", "bench", "--quiet", "--bench", "native"],
}
# The target is this share of the gap at the start.
TARGET = 1e-5
SOLVERS = {
    "SAGA, 60 subsets": 'algorithm = "saga"\nsubsets = 60\npasses = 24',
    "`auto`": 'algorithm = "auto"\npasses = 30',
}

Timings = dict[str, Any]
# The seconds of ASTRA's pair, and each side's timings just after it.
Round = tuple[float, dict[str, Timings]]


class Side:
    """A process that answers the path of an experiment with its timings."""

    def __init__(self, command: list[str]) -> None:
        one_thread = {**os.environ, "RAYON_NUM_THREADS": "1"}
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, cwd=ROOT, env=one_thread, stdin=pipe, stdout=pipe, text=True)

    def time(self, experiment: Path) -> Timings:
        assert self.process.stdin and self.process.stdout
        print(experiment, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        if not answer.startswith("{"):
            sys.exit(f"{self.process.args!r} could not time {experiment}. {answer}")
        timings: Timings = json.loads(answer)
        return timings


def astra_pair(experiment: Path) -> Callable[[], float]:
    """Returns a function that times one forward and one back projection, without ASTRA's set-up."""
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
    grid = astra.create_vol_geom(*image["size"])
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


def measure(experiment: Path, sides: dict[str, Side], count: int) -> list[Round]:
    pair = astra_pair(experiment)
    # The browser optimises a function only after it has run for a while.
    for side in sides.values():
        side.time(experiment)
    return [(pair(), {name: side.time(experiment) for name, side in sides.items()}) for _ in range(count)]


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def print_times(labels: list[str], rounds: list[Round], seconds: Callable[[Timings], float], in_pairs: bool) -> None:
    """Prints each side's median time, and the median of its ratios to the pair of the same round."""
    cells = [f"{1e3 * median(pair for pair, _ in rounds):.0f} ms"]
    for name in rounds[0][1]:
        own = median(seconds(timings[name]) for _, timings in rounds)
        share = median(seconds(timings[name]) / pair for pair, timings in rounds)
        ratio = f"{share:.2f} pairs" if in_pairs else f"{1 / share:.1f} ×"
        cells.append(f"{1e3 * own:.{1 if own < 0.1 else 0}f} ms, **{ratio}**")
    print_row(*labels, *cells)


def time_projector(sides: dict[str, Side], count: int) -> None:
    print_head("Projector pair", "Subsets", "ASTRA", *sides)
    for case, label in CASES.items():
        rounds = measure(ROOT / f"benches/cases/{case}.toml", sides, count)
        print_times([label, "1"], rounds, lambda timings: timings["whole"], in_pairs=False)
        print_times(["", "60"], rounds, lambda timings: timings["subsets"], in_pairs=False)


def time_walnut(folder: Path, sides: dict[str, Side], count: int) -> None:
    known = json.loads((folder / "walnut-250.json").read_text())
    goal = known["objective"] + TARGET * (known["objective_at_zero"] - known["objective"])

    def at_target(timings: Timings) -> Timings:
        reached: list[Timings] = [sample for sample in timings["samples"] if sample["objective"] <= goal]
        return reached[0] if reached else sys.exit("a run did not reach the target")

    print_head("`walnut-250`", "", "ASTRA's pair", *sides)
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(folder / "walnut-250.npy", scratch)
        experiment = Path(scratch, "walnut.toml")
        for label, run in SOLVERS.items():
            experiment.write_text(f"{(folder / 'walnut-250.toml').read_text()}\n[[run]]\n{run}\n")
            rounds = measure(experiment, sides, count)
            passes = at_target(rounds[0][1]["Native"])["passes"]
            goal_label = f"to the target, {passes:.0f} passes"
            print_times([label, goal_label], rounds, lambda timings: at_target(timings)["seconds"], in_pairs=True)
            print_times(["", "set-up"], rounds, lambda timings: timings["setup"], in_pairs=True)
            extra = [median(t[name]["wall"] / t[name]["samples"][-1]["seconds"] for _, t in rounds) for name in sides]
            print_row("", "monitoring adds", "", *[f"{100 * (ratio - 1):.0f} %" for ratio in extra])


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="how many times to take each measure (default: 5)")
    parser.add_argument("--only", choices=["projector", "walnut", "page"], help="print only this part")
    parser.add_argument("--native", action="store_true", help="leave the browser out")
    default = ROOT.parent / "shared/data/paper-walnut"
    parser.add_argument("--walnut", type=Path, default=default, help="the folder of walnut-250.{toml,npy,json}")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")

    print(f"{processor()}, one thread, ASTRA {astra.__version__}, medians of {options.rounds} rounds")
    names = [] if options.only == "page" else ["Native"] if options.native else list(SIDES)
    sides = {name: Side(SIDES[name]) for name in names}
    try:
        if options.only in (None, "projector"):
            time_projector(sides, options.rounds)
        if options.only in (None, "walnut") and (options.walnut / "walnut-250.json").exists():
            time_walnut(options.walnut, sides, options.rounds)
        elif options.only in (None, "walnut"):
            print(f"\nSkipped the walnut: it is not in {options.walnut}. Give its folder with --walnut.")
    finally:
        for side in sides.values():
            side.process.communicate()
    if options.only in (None, "page") and not options.native:
        print("\nThe page:", flush=True)
        everything = options.only == "page"
        subprocess.run(["node", "benches/page.mjs", *([] if everything else ["slider", "race"])], cwd=ROOT, check=True)


if __name__ == "__main__":
    main()
