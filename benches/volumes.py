"""Times volumes beside RTK's Joseph projectors, and a stack beside ASTRA's."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
import tomllib
from sides import ROOT, SIDES, Side, astra_pair, print_head, print_row

CASES = ROOT / "benches/cases"
PASSES = 4
TV = 'regulariser = "tv"\nweight = 1.0\n'


def rtk_pair(experiment: Path) -> Callable[[], float]:
    """Returns a function that times one forward and one back projection on one thread, without RTK's set-up."""
    # It takes seconds to load, which the other parts need not wait for.
    import itk
    from itk import RTK as rtk

    itk.MultiThreaderBase.SetGlobalDefaultNumberOfThreads(1)
    document = tomllib.loads(experiment.read_text())
    size, scanner = document["image"]["size"], document["operator"]
    views, rows, bins, pitch = (scanner[key] for key in ("views", "detector_rows", "bins", "pitch"))
    geometry = rtk.ThreeDCircularProjectionGeometry.New()
    for view in range(views):
        source = scanner["source_origin"]
        geometry.AddProjection(source, source + scanner["origin_detector"], view * scanner["span_deg"] / views)

    def centred(shape: list[int], spacing: float, value: float) -> object:
        image = itk.image_from_array(np.full(shape, value, np.float32))
        image.SetSpacing([spacing] * 3)
        image.SetOrigin([-(count - 1) * spacing / 2 for count in reversed(shape)])
        return image

    def pair() -> float:
        kind, seconds = itk.Image[itk.F, 3], 0.0
        for projector, (volume, data) in [
            (rtk.JosephForwardProjectionImageFilter[kind, kind].New(), (1, 0)),
            (rtk.JosephBackProjectionImageFilter[kind, kind].New(), (0, 1)),
        ]:
            # Input 0 is what is written to, and starts as zeros.
            projector.SetInput(volume, centred(size, 1.0, volume))
            projector.SetInput(data, centred([views, rows, bins], pitch, data))
            projector.SetGeometry(geometry)
            began = time.perf_counter()
            projector.Update()
            seconds += time.perf_counter() - began
        return seconds

    return pair


def pass_seconds(side: Side, experiment: Path) -> float:
    """From the clock on the wall, so with the measurement of each sample."""
    return float(side.time(experiment)["wall"]) / PASSES


def page_pass_seconds() -> float:
    """From opening a link to the end of its race, so with all set-up and drawing."""
    said = subprocess.run(["node", "benches/page.mjs", "volume"], cwd=ROOT, check=True, capture_output=True)
    return float(json.loads(said.stdout)["seconds_a_pass_with_set_up"])


def time_volumes(sides: dict[str, Side], count: int) -> None:
    native, two_threads = sides["Native"], Side(SIDES["Native"], threads=2)
    rtk, astra = rtk_pair(CASES / "cone-128.toml"), astra_pair(CASES / "stack-280.toml")
    with tempfile.TemporaryDirectory() as scratch:

        def with_run(case: str, objective: str, algorithm: str, keys: str = "") -> Path:
            path = Path(scratch, f"{case}-{algorithm}-{len(objective)}.toml")
            run = f'[[run]]\nalgorithm = "{algorithm}"\npasses = {PASSES}\n{keys}\n'
            path.write_text(f"{(CASES / f'{case}.toml').read_text()}{objective}{run}")
            return path

        pgd, with_tv = with_run("cone-128", "", "pgd"), with_run("cone-128", TV, "pgd")
        sgd, large = with_run("cone-128", "", "sgd", "subsets = 60"), with_run("cone-256", "", "pgd")
        rows: dict[str, list[tuple[float, float]]] = {}
        for _ in range(count):
            peer, whole, pair = rtk(), pass_seconds(native, pgd), native.time(CASES / "cone-128.toml")
            regularised, stack = pass_seconds(native, with_tv), native.time(CASES / "stack-280.toml")["whole"] / 64
            solver = native.time(sgd)["samples"][-1]["seconds"] / PASSES
            threaded, larger = pass_seconds(two_threads, pgd), pass_seconds(native, large)
            page = [page_pass_seconds()] if "Browser" in sides else []
            measures = [
                ("RTK's pair", peer, 1.0),
                ("A PGD pass, × RTK's pair", whole, peer / whole),
                ("The same with TV", regularised, peer / regularised),
                *[("A PGD pass in the page, × RTK's pair", seconds, peer / seconds) for seconds in page],
                ("The pair in 60 subsets, × the whole pair's speed", pair["subsets"], pair["whole"] / pair["subsets"]),
                ("An SGD pass in 60 subsets, × PGD's speed", solver, whole / solver),
                ("A PGD pass on two threads, × one", threaded, whole / threaded),
                ("A PGD pass at 256³ × 360, × the time", larger, larger / whole),
                ("A slice of a stack of 64 × 280², × ASTRA's pair", stack, astra() / stack),
            ]
            for label, seconds, ratio in measures:
                rows.setdefault(label, []).append((seconds, ratio))
    two_threads.process.communicate()
    print_head("128³ × 180 views of 128²", "Time", "Ratio")
    for label, rounds in rows.items():
        seconds, ratio = (median(column) for column in zip(*rounds, strict=True))
        print_row(label, f"{1e3 * seconds:.{1 if seconds < 0.1 else 0}f} ms", f"**{ratio:.{2 if ratio < 2 else 1}f}**")
