"""Times ASTRA and RTK, the native build and the page's worker in turn, and prints medians and ratios."""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import takewhile
from pathlib import Path
from statistics import median

import astra
from sides import ROOT, SIDES, Side, Timings, astra_pair, print_head, print_row
from volumes import time_volumes

CASES = {
    "parallel-128": "128² × 240, parallel",
    "fan-280": "280² × 360, fan",
    "parallel-512": "512² × 720, parallel",
    "off-centre-280": "280² × 360, parallel, off centre",
}
# The paper's target is this share of the gap at the start. Ours is this share of the minimiser's norm.
TARGET = 1e-5
NEAR = 0.01
SOLVERS = {
    "SAGA, 60 subsets": 'algorithm = "saga"\nsubsets = 60\npasses = 32',
    "The same as a script": 'algorithm = "script"\nsubsets = 60\npasses = 32\n'
    + (ROOT / "assets/scripts/saga.toml").read_text(),
    "`auto`": 'algorithm = "auto"\npasses = 10',
}

# The seconds of ASTRA's pair, and each side's timings just after it.
Round = tuple[float, dict[str, Timings]]


def measure(experiment: Path, sides: dict[str, Side], count: int) -> list[Round]:
    pair = astra_pair(experiment)
    # The browser optimises a function only after it has run for a while.
    for side in sides.values():
        side.time(experiment)
    return [(pair(), {name: side.time(experiment) for name, side in sides.items()}) for _ in range(count)]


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

    def when_near(timings: Timings) -> Timings:
        staying: list[Timings] = list(takewhile(lambda sample: sample["distance"] <= NEAR, timings["samples"][::-1]))
        return staying[-1] if staying else sys.exit("a run did not come near the minimiser")

    def seconds_until_near(timings: Timings) -> float:
        return float(timings["setup"] + when_near(timings)["seconds"])

    print_head("`walnut-250`", "", "ASTRA's pair", *sides)
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("walnut-250.npy", "walnut-250-solution.npy"):
            shutil.copy(folder / name, scratch)
        experiment = Path(scratch, "walnut.toml")
        problem = (folder / "walnut-250.toml").read_text()
        problem = problem.replace("[data]", '[data]\ntruth_file = "walnut-250-solution.npy"')
        for label, run in SOLVERS.items():
            experiment.write_text(f'{problem}\n[[run]]\nname = "timed"\n{run}\n')
            rounds = measure(experiment, sides, count)
            near, target = (when(rounds[0][1]["Native"])["passes"] for when in (when_near, at_target))
            print_times(
                [label, f"within 1 %, with set-up, {near:.0f} passes"], rounds, seconds_until_near, in_pairs=True
            )
            goal_label = f"to the paper's target, without it, {target:.0f} passes"
            print_times(["", goal_label], rounds, lambda timings: at_target(timings)["seconds"], in_pairs=True)
            print_times(["", "set-up"], rounds, lambda timings: timings["setup"], in_pairs=True)
            extra = [median(t[name]["wall"] / t[name]["samples"][-1]["seconds"] for _, t in rounds) for name in sides]
            print_row("", "monitoring adds", "", *[f"{100 * (ratio - 1):.0f} %" for ratio in extra])
            if "Browser" in sides:
                page = Side(["node", "benches/walnut.mjs"])
                rounds = measure(experiment, {"Page": page}, count)
                page.process.communicate()
                in_page = ["", "to the paper's target in the real page, by its exported curve"]
                print_times(in_page, rounds, lambda timings: at_target(timings)["seconds"], in_pairs=True)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="how many times to take each measure (default: 5)")
    parser.add_argument(
        "--only", choices=["projector", "walnut", "volumes", "python", "page"], help="print only this part"
    )
    parser.add_argument("--native", action="store_true", help="leave the browser out")
    default = ROOT.parent / "shared/data/paper-walnut"
    parser.add_argument("--walnut", type=Path, default=default, help="the folder of walnut-250.toml and its files")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")

    print(f"{processor()}, one thread, ASTRA {astra.__version__}, medians of {options.rounds} rounds")
    names = [] if options.only in ("page", "python") else ["Native"] if options.native else list(SIDES)
    sides = {name: Side(SIDES[name]) for name in names}
    try:
        if options.only in (None, "projector"):
            time_projector(sides, options.rounds)
        if options.only in (None, "walnut") and (options.walnut / "walnut-250.json").exists():
            time_walnut(options.walnut, sides, options.rounds)
        elif options.only in (None, "walnut"):
            print(f"\nSkipped the walnut: it is not in {options.walnut}. Give its folder with --walnut.")
        if options.only in (None, "volumes"):
            time_volumes(sides, options.rounds)
    finally:
        for side in sides.values():
            side.process.communicate()
    if options.only in (None, "python") and (options.walnut / "walnut-250.json").exists():
        script = [sys.executable, "benches/package.py", options.walnut.resolve(), str(options.rounds)]
        subprocess.run(
            script, cwd=ROOT, env={**os.environ, "RAYON_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}, check=True
        )
    if options.only in (None, "page") and not options.native:
        print("\nThe page:", flush=True)
        everything = options.only == "page"
        subprocess.run(
            ["node", "benches/page.mjs", *([] if everything else ["visit", "slider", "race"])], cwd=ROOT, check=True
        )


if __name__ == "__main__":
    main()
