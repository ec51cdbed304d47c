"""Shows that the fixtures can fail: spoils the transcriptions in one place at a time, and lists what no case notices.

A mutant drops a term, changes a sign or a constant, or leaves out a clip or a prox. It is caught if it moves an iterate
by more than the case's tolerance, and so would fail the native test. Name modules to mutate only those.
"""

import ast
import importlib
import signal
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

import numpy as np

FOLDER = Path(__file__).resolve().parent
NOT_METHODS = {"cases", "catalogue", "draws", "record", "mutate", "problems"}
MODULES = [path.stem for path in sorted(FOLDER.glob("*.py"))]


def replacements(node: ast.AST) -> list[ast.expr]:
    match node:
        case ast.BinOp(left, ast.Add() | ast.Sub() as op, right):
            return [left, ast.BinOp(left, ast.Sub() if isinstance(op, ast.Add) else ast.Add(), right)]
        case ast.BinOp(left, ast.Mult(), right):
            return [left, right]
        case ast.BinOp(left, ast.Div(), _):
            return [left]
        case ast.Constant(int(value) | float(value)) if not isinstance(value, bool) and repr(value) != "0.0":
            return [ast.Constant(value + 1 if isinstance(value, int) else 1.1 * value)]
        case ast.Call(function, [first, *_]) if any(word in ast.unparse(function) for word in ("clip", "prox")):
            return [first]
    return []


def mutants(source: bytes) -> Iterator[tuple[int, str, bytes]]:
    """The line, the change and the changed source."""
    starts = np.cumsum([0, *map(len, source.splitlines(keepends=True))])
    for node in ast.walk(ast.parse(source)):
        for new in replacements(node):
            assert isinstance(node, ast.expr) and node.end_lineno and node.end_col_offset
            start, end = starts[node.lineno - 1] + node.col_offset, starts[node.end_lineno - 1] + node.end_col_offset
            text = ast.unparse(new)
            yield node.lineno, f"{ast.unparse(node)} → {text}", source[:start] + f"({text})".encode() + source[end:]


def load(mutated: str | None = None, source: bytes = b"") -> tuple[Any, list[Any]]:
    """A fresh `record.iterates`, and the cases."""
    for name in MODULES:
        sys.modules.pop(name, None)
    if mutated:
        sys.modules[mutated] = ModuleType(mutated)
        exec(source, vars(sys.modules[mutated]))
    record = importlib.import_module("record")
    return record.iterates, [case for family in record.FAMILIES.values() for case in family()]


def baseline() -> tuple[list[Any], dict[tuple[str, int], set[int]]]:
    """Each case's iterates, and the cases that reach each line."""
    (iterates, cases), reach = load(), defaultdict(set)
    expected: list[Any] = []

    def trace(frame: FrameType, event: str, argument: Any) -> Any:
        reach[frame.f_globals["__name__"], frame.f_lineno].add(len(expected))
        return trace if frame.f_globals["__name__"] in MODULES else None

    sys.settrace(trace)
    for case in cases:
        expected.append(iterates(case))
    sys.settrace(None)
    return expected, reach


def is_caught(name: str, source: bytes, expected: list[Any], suspects: set[int]) -> bool:
    # A mutant may loop for ever. The alarm interrupts it.
    signal.alarm(20)
    try:
        iterates, cases = load(name, source)
        for i in sorted(suspects) + sorted(set(range(len(cases))) - suspects) * (name == "terms" or not suspects):
            found = iterates(cases[i])
            for k, x in expected[i].items():
                if not np.linalg.norm(found[k] - x) <= cases[i].tolerance * np.linalg.norm(x):
                    return True
        return False
    except Exception:
        return True
    finally:
        signal.alarm(0)


def time_out(number: int, frame: FrameType | None) -> None:
    raise TimeoutError


def main() -> None:
    signal.signal(signal.SIGALRM, time_out)
    np.seterr(all="ignore")
    (expected, reach), caught, total = baseline(), 0, 0
    for name in sys.argv[1:] or sorted(set(MODULES) - NOT_METHODS):
        for line, change, source in mutants((FOLDER / f"{name}.py").read_bytes()):
            total += 1
            if is_caught(name, source, expected, reach[name, line]):
                caught += 1
            else:
                print(f"{name}.py:{line}: {change}", flush=True)
    print(f"{caught} of {total} mutants were caught.")


if __name__ == "__main__":
    main()
