"""Imports and runs random scans, clean and faulty, and counts the wrong images and the alarms.

usage: survey.py BINARY [COUNT] [FIRST_SEED] [--verbose]

It fails if an image is wrong without a message, or if 5 % of the clean scans raise an alarm.
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import objects
import scanner
import tomllib
from scipy import ndimage, optimize

ALARM = re.compile(r"^(?:error:|warning:|notice:|.*CHECK).*", re.MULTILINE)
RUN = ["--passes", "8", "--reference", "none", "--quiet"]
# An image is wrong if its error is above both this, and this many times that of the same scan without faults.
SMALL_ERROR, WORSE = 0.08, 1.5


def error(folder: Path, name: str, scan: scanner.Scan) -> float:
    """The relative error of an experiment's image, after a slight blur and the best scale."""
    image = np.load(folder / name / "auto.npy").astype(float)
    experiment = tomllib.loads((folder / f"{name}.toml").read_text("utf-8"))
    pixel = experiment["image"].get("pixel", 1)
    y, x = (np.indices(image.shape) - (len(image) - 1) / 2) * pixel
    points, blur = x - 1j * y, max(1, scan.sound.shape[1] / 100 / pixel)
    # Only the measured circle of a wide object can be known, and only up to a level.
    is_wide = "wide-object" in scan.faults
    inside = abs(points) < scan.radius * (0.7 if is_wide else 1)
    truth = np.mean([objects.picture(scan.shapes, points + pixel * 1j**k * (0.25 + 0.25j)) for k in range(4)], axis=0)
    truth, image = ndimage.gaussian_filter(truth, blur)[inside], ndimage.gaussian_filter(image, blur)

    def misfit(shift: np.ndarray) -> float:
        found = ndimage.shift(image, shift, order=1)[inside]
        terms = np.stack([found, np.ones_like(found)][: 1 + is_wide], axis=1)
        weights = np.linalg.lstsq(terms, truth)[0]
        return float(np.linalg.norm(terms @ weights - truth) / np.linalg.norm(truth)) if weights[0] > 0 else 1.0

    # Views that jump about do not tell where the object was.
    if "jitter" not in scan.faults:
        return misfit(np.zeros(2))
    start = np.subtract(*(ndimage.center_of_mass(a) for a in (objects.picture(scan.shapes, points), image + 1e-12)))
    simplex = start + np.array([[0, 0], [1, 0], [0, 1]])
    return optimize.minimize(
        misfit, start, method="Nelder-Mead", options={"initial_simplex": simplex, "maxfev": 40}
    ).fun


def say(binary: Path, folder: Path, *words: str) -> tuple[bool, str]:
    done = subprocess.run([binary, *words], cwd=folder, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode in (0, 2), done.stderr
    return done.returncode == 0, done.stderr


def error_without_faults(binary: Path, folder: Path, scan: scanner.Scan) -> float:
    """What the same views give when the data is sound and the geometry is known."""
    order = np.argsort(scan.angles % 360)
    np.save(folder / "sound.npy", scan.sound[order])
    angles = ",".join(f"{angle:.5f}" for angle in scan.angles[order] % 360)
    known = ["--axes", "view-bin", "--values", "attenuation", "--negate", "false", "--angles", angles]
    known += ["--angle-unit", "degrees", "--reverse", "false", "--centre", f"{scan.centre}", "--align", "false"]
    known += ["--air", "0", "--margins", "0", "--padding", "0", "--skip-views", "none", "--zingers", "false"]
    for words in (
        ["import", "sound.npy", "--out", "sound.toml", "--rings", "0", *known, *scan.options],
        ["run", "sound.toml", "--out", "sound", *RUN],
    ):
        succeeded, said = say(binary, folder, *words)
        assert succeeded, said
    return error(folder, "sound", scan)


def judge(binary: Path, folder: Path, seed: int, fault_count: int) -> tuple[bool, bool, str]:
    """Whether the image is right, whether there was an alarm, and an account."""
    scan = scanner.make(seed, fault_count, folder / "scan.npz")
    succeeded, said = say(binary, folder, "import", "scan.npz", "--out", "scan.toml", *scan.options)
    if succeeded:
        succeeded, more = say(binary, folder, "run", "scan.toml", "--out", "scan", *RUN)
        said += more
    found = error(folder, "scan", scan) if succeeded else 1.0
    is_right = found < SMALL_ERROR or succeeded and found < WORSE * error_without_faults(binary, folder, scan)
    alarms = [f"\n    {alarm.strip()[:150]}" for alarm in ALARM.findall(said)]
    return is_right, bool(alarms), f"seed {seed}: {scan.summary}: error {found:.3f}{''.join(alarms)}"


def main() -> int:
    words = [word for word in sys.argv[1:] if word != "--verbose"]
    binary, count, first = Path(words[0]).resolve(), int((words + ["60"])[1]), int((words[2:] + ["0"])[0])
    tally: Counter[tuple[bool, bool, bool]] = Counter()
    for seed in range(first, first + count):
        for fault_count in (0, 1 + seed % 3):
            with tempfile.TemporaryDirectory() as folder:
                is_right, has_alarm, account = judge(binary, Path(folder), seed, fault_count)
            tally[fault_count > 0, is_right, has_alarm] += 1
            if not is_right and not has_alarm:
                print("SILENTLY WRONG", account, flush=True)
            elif has_alarm and fault_count == 0 or not is_right and "--verbose" in sys.argv:
                print("alarm" if is_right else "wrong", account, flush=True)
    for is_faulty in (False, True):
        print(
            f"{count} {'faulty' if is_faulty else 'clean'} scans: {tally[is_faulty, True, False]} right,",
            f"{tally[is_faulty, True, True]} right with an alarm, {tally[is_faulty, False, True]} wrong with one,",
            f"{tally[is_faulty, False, False]} wrong without one",
        )
    silent = tally[False, False, False] + tally[True, False, False]
    return int(silent > 0 or tally[False, True, True] + tally[False, False, True] >= 0.05 * count)


if __name__ == "__main__":
    sys.exit(main())
