"""Writes the fixtures that tests/native/transcriptions.rs replays. With --check, only compares them."""

import argparse
import json
import math
import sys
from itertools import islice, zip_longest
from pathlib import Path

from cases import FAMILIES, Case
from catalogue import METHODS
from problems import experiment, sinogram
from run import Run
from terms import Vector

FIXTURES = Path(__file__).parent / "fixtures"
HEADER = "# Written by tests/transcriptions/record.py.\n"


def iterates(case: Case) -> dict[int, Vector]:
    """By their number, and clipped to the bounds, as a run reports them."""
    every = islice(METHODS[case.algorithm](Run(case.problem, case.keys)), max(case.kept))
    return {k: case.problem.clip(x) for k, x in enumerate(every, 1) if k in case.kept}


def table(case: Case) -> str:
    keys = ", ".join(f"{key} = {json.dumps(value)}" for key, value in case.keys.items())
    lines = "".join(f"{k}: {' '.join(f'{pixel + 0:.6g}' for pixel in x)}\n" for k, x in iterates(case).items())
    return (
        f'\n[[case]]\nalgorithm = "{case.algorithm}"\nproblem = "{case.problem.name}"\n'
        f'keys = {{ {keys} }}\ntolerance = {case.tolerance}\niterates = """\n{lines}"""\n'
    )


def fixtures() -> dict[Path, str]:
    files = {}
    for family, cases in FAMILIES.items():
        files[FIXTURES / f"{family}.toml"] = HEADER + "".join(map(table, cases()))
        for case in cases():
            files[FIXTURES / "problems" / f"{case.problem.name}.toml"] = HEADER + experiment(case.problem)
            if case.problem.bins:
                files[FIXTURES / "problems" / f"{case.problem.name}.csv"] = sinogram(case.problem)
    return files


def agree(stored: str, fresh: str) -> bool:
    """Two words. Another machine may round a number's last digit the other way."""
    try:
        return math.isclose(float(stored), float(fresh), rel_tol=1.1e-5, abs_tol=1e-9)
    except ValueError:
        return stored == fresh


def first_difference(path: Path, fresh: str) -> str | None:
    stored = path.read_text(encoding="utf-8") if path.exists() else ""
    for number, (old, new) in enumerate(zip_longest(stored.splitlines(), fresh.splitlines(), fillvalue=""), 1):
        if not all(agree(*words) for words in zip_longest(old.split(), new.split(), fillvalue="")):
            return f"{path}:{number} should read: {new}"
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a fixture differs")
    check, files = parser.parse_args().check, fixtures()
    strays = sorted(set(FIXTURES.rglob("*.*")) - set(files))
    if check:
        faults = [fault for path, text in files.items() if (fault := first_difference(path, text))]
        faults += [f"{path} belongs to no case" for path in strays]
        if faults:
            sys.exit("\n".join([*faults, f"The fixtures are out of date. Run: {sys.executable} {__file__}"]))
        return
    for path in strays:
        path.unlink()
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
