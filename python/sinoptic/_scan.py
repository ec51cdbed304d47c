"""From a bare scan to an experiment."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from . import _core, _display, _notices
from ._arrays import Array, as_file, numbers
from ._experiment import Experiment
from ._keywords import Source, plain
from ._solve import fbp


class Scan(Experiment):
    """The experiment that `import_scan` proposes: FBP, and `auto` with total variation.

    Attributes
    ----------
    guesses
        What was read from the file or guessed, each with its reason. Check them.
    notices
        What it warned of.
    """

    guesses: list[str]
    notices: list[str]

    @property
    def slices(self) -> int:
        """How many slices the scan has. `replace(slice=...)` chooses one, and `sinoptic.slices` solves many."""
        return self._source.store().slices(self._source.document)

    def _repr_html_(self) -> str:
        image = fbp(self)
        return _display.page({"FBP": image}, _display.window(image), None, self.guesses + self.notices)


def import_scan(scan: Any, /, *, allow_links: bool = False, **answers: Any) -> Scan:
    """Reads a scan as the scanner left it, and works out its geometry and corrections.

    Parameters
    ----------
    scan
        A file, a folder of images, or an array.
    **answers
        The options of `sinoptic import`, in place of its guesses: `centre`, `binning`, `angles`, `volume=True` and so
        on. `flat`, `dark` and `angles` take arrays too.

    Examples
    --------
    >>> import numpy as np, sinoptic
    >>> sinogram = sinoptic.Experiment(size=64, views=90, offset=3, phantom="walnut", pixel=0.05).data
    >>> scan = sinoptic.import_scan(np.exp(-sinogram))
    >>> scan["scan.values"], round(scan["offset"])
    ('transmission', 3)
    >>> list(sinoptic.run(scan))
    ['fbp', 'auto']
    """
    arrays: dict[str, Array] = {}

    def as_typed(name: str, value: Any) -> str:
        if isinstance(value, os.PathLike) or (isinstance(value, str) and (name == "scan" or os.path.isfile(value))):
            return os.path.abspath(value)
        if name in ("scan", "flat", "dark") and not isinstance(value, str):
            arrays[f"`{name}`"] = numbers(f"`{name}`", value)
            return f"`{name}`"
        if np.ndim(value) > 0:
            return (":" if name.startswith("crop") else ",").join(map(str, plain(np.ravel(value))))
        return str(plain(value))

    name = as_typed("scan", scan)
    given = [
        ({"center": "centre"}.get(key, key), as_typed(key, value))
        for key, value in answers.items()
        if value is not None
    ]
    store = _core.Store(Path.cwd(), {key: as_file(array) for key, array in arrays.items()}, None, allow_links)
    document, guesses, notices = _core.import_scan(name, store, given)
    guesses = [re.sub(r"^--([a-z-]+)", lambda option: f"{option[1].replace('-', '_')} =", guess) for guess in guesses]
    made = Scan.__new__(Scan)
    made._source, made.guesses, made.notices = Source(document, Path.cwd(), arrays, allow_links), guesses, notices
    _notices.give(notices)
    return made
