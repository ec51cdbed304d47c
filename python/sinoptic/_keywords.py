"""From keywords to an experiment's document and its arrays."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._arrays import Array, Space, as_file, image_space, numbers

_TABLES = ("image", "operator", "data", "scan", "objective", "sweep", "noise", "data.noise")


@dataclass(frozen=True)
class Source:
    """A document, with the folder of its files and the arrays that stand in for some."""

    document: _core.Document
    folder: Path
    arrays: dict[str, Array] = field(default_factory=dict)
    allows_links: bool = False

    @property
    def images(self) -> Space:
        return image_space(self.document.image_shape, self.document.has_complex_image)

    def store(self, operator: tuple[str, _core.Map] | None = None) -> _core.Store:
        files = {name: as_file(array) for name, array in self.arrays.items()}
        return _core.Store(self.folder, files, operator, self.allows_links)


@dataclass
class Keys:
    """Keywords, by their dotted keys. An array stands there under the name of its file."""

    values: dict[str, Any]
    arrays: dict[str, Array]
    runs: list[dict[str, Any]] | None

    @classmethod
    def of(cls, keywords: Mapping[str, Any], regulariser: str = "none") -> "Keys":
        given = dict(keywords)
        runs = _take_runs(given)
        flat = dict(_flattened(given))
        named = (
            value for name, value in flat.items() if _core.route(name, False, "none")[0] == "objective.regulariser"
        )
        regulariser = next((value for value in named if isinstance(value, str)), regulariser)
        keys = cls({}, {}, runs)
        for name, value in flat.items():
            is_array = isinstance(value, list | tuple | os.PathLike) or np.ndim(value) > 0
            path, is_file = _core.route(name, is_array, regulariser)
            if path in keys.values:
                raise TypeError(f"`{path}` is given twice. Keep one of them.")
            keys.put(path, [1, *value] if path == "image.size" and np.shape(value) == (1,) else value, is_file)
        return keys

    def put(self, path: str, value: Any, is_file: bool) -> None:
        if not is_file or value is None:
            self.values[path] = plain(value)
        elif isinstance(value, str | os.PathLike):
            self.values[path] = os.path.abspath(value)
        else:
            name = path.removesuffix(".file").removesuffix("_file").split(".", 1)[-1]
            self.arrays[f"`{name}`"] = numbers(f"`{name}`", value)
            self.values[path] = f"`{name}`"

    def take(self, *prefixes: str) -> dict[str, Any]:
        return {path: self.values.pop(path) for path in list(self.values) if path.startswith(prefixes)}

    def new_document(self) -> _core.Document:
        """Of all but the runs' keys."""
        tables: dict[str, Any] = {"format": 1}
        for path, value in self.values.items():
            *names, last = path.split(".")
            if names[:1] != ["run"] and value is not None:
                table = tables
                for name in names:
                    table = table.setdefault(name, {})
                table[last] = value
        return _core.Document.of(tables)

    def edit(self, document: _core.Document, *prefixes: str) -> _core.Document:
        """With its runs, and its keys that start so."""
        document = document if self.runs is None else document.racing(self.runs)
        return document.edited([change for change in self.values.items() if change[0].startswith(prefixes)])


def plain(value: Any) -> Any:
    """In Python's own types, as TOML has them."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        return (array.astype(float) if array.dtype.char == "g" else array).tolist()
    return value


def _take_runs(keywords: dict[str, Any]) -> list[dict[str, Any]] | None:
    algorithm = keywords.pop("algorithm", None)
    if algorithm is None:
        return None
    runs = algorithm if isinstance(algorithm, list | tuple) else [algorithm]
    if not runs:
        raise ValueError("`algorithm` is an empty list. Name at least one.")
    return [plain(run) if isinstance(run, Mapping) else {"algorithm": plain(run)} for run in runs]


def _flattened(keywords: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in keywords.items():
        path = "data.noise" if prefix + name == "noise" else prefix + name
        if isinstance(value, Mapping) and path in (*_TABLES, "run"):
            yield from _flattened(value, f"{path}.")
        else:
            yield {"data": "data.file", "data.noise": "data.noise.kind"}.get(path, path), value
