"""Checks that the imports in src point one way. Usage: python3 scripts/check_imports.py

A file imports the file of each module that one of its paths names, in a `use` or inline. Re-exports are not
followed, so `use super::Grid` imports the parent's mod.rs. Declaring a module imports nothing, and code that is
compiled only for tests is left out.

Within each folder, the files and subfolders must not import each other in a circle. That rules out circles of
files and of folders alike. In practice a mod.rs only declares and re-exports, and its children name each other
directly: `use super::grid::Grid`.
"""

from __future__ import annotations

import re
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

# The subfolders of a folder, lowest first. Each may import only those before it.
LAYERS = {
    "src": ["simd", "array", "operator", "function", "problem", "solver", "simulate", "io", "experiment", "app"],
    "src/app": ["plot", "exercise", "lesson", "native", "protocol", "worker"],
    "src/bin/lab": ["browser", "state", "services", "components", "tabs", "shell"],
    "src/bin/sinoptic": ["system", "commands"],
}

TOKEN = re.compile(
    r"""
    (?P<skip> //[^\n]* | /\*.*?\*/ | \s+
      | [bc]?r(?P<hashes>\#*)".*?"(?P=hashes) | [bc]?"(?:\\.|[^"\\])*" | b?'(?:\\.[^']*|[^'\\])'
      | pub\s*\(\s*(?:crate|super|self|in\s[^)]*)\s*\) )
    | \w+ | :: | .
    """,
    re.VERBOSE | re.DOTALL,
)
ONLY_FOR_TESTS = re.compile(r"#\[cfg\((test\)|all\(test,)")
CLOSING = {"(": ")", "[": "]", "{": "}"}

Names = tuple[str, ...]


@dataclass(frozen=True)
class Import:
    source: Path
    line: int
    target: Path

    def __str__(self) -> str:
        return f"{self.source.as_posix()}:{self.line} imports {self.target.as_posix()}"


@dataclass
class Module:
    """A file's module, or one that is written inside a file."""

    file: Path
    parent: Module | None
    children: dict[str, Module] = field(default_factory=dict)
    # Each path with its line, and the name that a `use` gives it.
    paths: list[tuple[Names, int, str | None]] = field(default_factory=list)


class Tokens:
    """Rust source without its comments, literals and restricted visibilities."""

    def __init__(self, source: str):
        self.words: list[str] = []
        self.lines: list[int] = []
        self.at = 0
        line = 1
        for match in TOKEN.finditer(source):
            if match["skip"] is None:
                self.words.append(match[0])
                self.lines.append(line)
            line += match[0].count("\n")

    def peek(self, ahead: int = 0) -> str:
        return self.words[self.at + ahead] if self.at + ahead < len(self.words) else ""

    def take(self) -> str:
        word = self.peek()
        self.at += 1
        return word

    def skip_group(self) -> None:
        """Passes over one word, or over a bracket and all that it holds."""
        closing = CLOSING.get(self.take())
        if closing:
            while self.peek() not in (closing, ""):
                self.skip_group()
            self.take()

    def skip_item(self) -> None:
        """Passes over an item or a statement, with its attributes."""
        while self.peek() not in ("}", ""):
            first = self.peek()
            self.skip_group()
            if first in ("{", ";"):
                return

    def take_path(self) -> Names:
        names = [self.take()]
        while self.peek() == "::" and self.peek(1).isidentifier():
            self.take()
            names.append(self.take())
        return tuple(names)

    def take_use_tree(self, prefix: Names = ()) -> Iterator[tuple[Names, str]]:
        """Each path of the tree, and the name that it gets."""
        if self.peek() == "{":
            self.take()
            while self.peek() not in ("}", ""):
                yield from self.take_use_tree(prefix)
                if self.peek() == ",":
                    self.take()
            self.take()
            return
        path = prefix + self.take_path()
        if self.peek() == "::":
            self.take()
            yield from self.take_use_tree(path)
            return
        if path[-1] == "self":
            path = path[:-1]
        name = path[-1]
        if self.peek() == "as":
            self.take()
            name = self.take()
        yield path, name


def read_module(root: Path, file: Path, folder: Path, parent: Module | None) -> Module:
    """`folder` holds the files of its children."""
    module = Module(file, parent)
    read_items(root, Tokens((root / file).read_text(encoding="utf-8")), folder, module)
    return module


def read_items(root: Path, tokens: Tokens, folder: Path, module: Module) -> None:
    """Reads to the end of the file, or of the present braces."""
    while tokens.peek() not in ("}", ""):
        word, line = tokens.peek(), tokens.lines[tokens.at]
        if word == "#" and ONLY_FOR_TESTS.match("".join(tokens.peek(ahead) for ahead in range(8))):
            tokens.skip_item()
        elif word == "mod" and tokens.peek(2) in (";", "{"):
            _, name, opening = tokens.take(), tokens.take(), tokens.take()
            if opening == "{":
                module.children[name] = Module(module.file, module)
                read_items(root, tokens, folder / name, module.children[name])
            else:
                flat = folder / f"{name}.rs"
                file = flat if (root / flat).exists() else folder / name / "mod.rs"
                module.children[name] = read_module(root, file, folder / name, module)
        elif word == "use" and tokens.peek(1) not in ("<", ":", "::"):
            tokens.take()
            module.paths += [(path, line, name) for path, name in tokens.take_use_tree()]
        elif word.isidentifier() and tokens.peek(1) == "::":
            module.paths.append((tokens.take_path(), line, None))
        elif tokens.take() == "{":
            read_items(root, tokens, folder, module)
    tokens.take()


def imports_of(module: Module, crate: Module) -> Iterator[Import]:
    """Those of a module and of all below it."""
    in_scope = {**module.children, "self": module, "crate": crate}
    if module.parent:
        in_scope["super"] = module.parent
    # The `use`s go first, since they bring modules into scope for the rest.
    for path, line, name in sorted(module.paths, key=lambda entry: entry[2] is None):
        target = in_scope.get(path[0])
        if target is None:
            continue
        for part in path[1:]:
            inner = target.parent if part == "super" else target.children.get(part)
            if inner is None:
                break
            target = inner
        else:
            if name:
                in_scope[name] = target
        if target.file != module.file:
            yield Import(module.file, line, target.file)
    for child in module.children.values():
        yield from imports_of(child, crate)


def read_imports(root: Path) -> Iterator[Import]:
    for file in sorted([*root.glob("src/lib.rs"), *root.glob("src/bin/*/main.rs")]):
        file = file.relative_to(root)
        crate = read_module(root, file, file.parent, None)
        yield from imports_of(crate, crate)


def parting(edge: Import) -> tuple[str, str, str]:
    """The deepest folder that holds both files, and the entry of it that each is in."""
    source, target = edge.source.parts, edge.target.parts
    depth = next(depth for depth in range(len(source)) if source[depth] != target[depth])
    return "/".join(source[:depth]), source[depth], target[depth]


def circles(edges: Mapping[tuple[str, str], Import]) -> Iterator[list[Import]]:
    """Enough circles that none is left once the first import of each has gone."""
    left = dict(edges)
    while True:
        sorter: TopologicalSorter[str] = TopologicalSorter()
        for source, target in left:
            sorter.add(target, source)
        try:
            sorter.prepare()
            return
        except CycleError as error:
            entries = error.args[1]
        steps = [(entries[index], entries[index + 1]) for index in range(len(entries) - 1)]
        yield [left[step] for step in steps]
        del left[steps[0]]


def faults(root: Path, layers: Mapping[str, Sequence[str]]) -> list[str]:
    by_folder: dict[str, dict[tuple[str, str], Import]] = defaultdict(dict)
    for edge in read_imports(root):
        folder, source, target = parting(edge)
        by_folder[folder].setdefault((source, target), edge)

    found = []
    for folder, order in layers.items():
        for subfolder in sorted(file.parent.relative_to(root) for file in (root / folder).glob("*/mod.rs")):
            if subfolder.name not in order:
                found.append(f"{subfolder.as_posix()} has no place in LAYERS")
        for (source, target), edge in by_folder[folder].items():
            if source in order and target in order and order.index(source) < order.index(target):
                found.append(f"{edge}, but {source} is below {target}")
    for folder, edges in by_folder.items():
        found += ["\n  ".join([f"A circle in {folder}:", *map(str, circle)]) for circle in circles(edges)]
    return found


if __name__ == "__main__":
    checkout = Path(__file__).resolve().parent.parent
    sys.exit("\n".join(faults(checkout, LAYERS) + faults(checkout / "python", {})) or None)
