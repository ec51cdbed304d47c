"""What runs give."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _display
from ._arrays import Array, Space, describe

if TYPE_CHECKING:
    from ._core import Chart, Outcome


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The end of one run.

    Attributes
    ----------
    image
        The reconstruction, as float32 or complex64.
    curves
        The columns of `curves.csv`, with a row for the start and for each pass. What is missing is NaN.
    status
        "finished", "stopped" or "diverged".
    notices
        What it warned of.
    explanations
        What it chose, and why.
    setup_seconds
        The time before its first step, which `curves["seconds"]` leaves out.

    Examples
    --------
    >>> import sinoptic
    >>> result = sinoptic.solve([[1, 0], [0, 2]], [3, 4], regulariser="l1", weight=1, tolerance=1e-6)
    >>> result.image.round(2), round(result.objective, 3), result.certificate < 1e-5
    (array([2.  , 1.75], dtype=float32), 4.375, True)
    """

    name: str
    algorithm: str
    status: str
    image: Array
    curves: dict[str, Array]
    notices: list[str]
    explanations: list[str]
    setup_seconds: float
    _chart: "Chart" = field(compare=False)

    @classmethod
    def _of(cls, outcome: "Outcome", images: Space, notices: list[str]) -> "Result":
        return cls(
            name=outcome["name"],
            algorithm=outcome["algorithm"],
            status=outcome["status"],
            image=images.unpack(outcome["image"]),
            curves=outcome["curves"],
            notices=notices + outcome["notices"],
            explanations=outcome["explanations"],
            setup_seconds=outcome["setup_seconds"],
            _chart=outcome["chart"],
        )

    def _last(self, column: str) -> float | None:
        values = self.curves[column]
        return None if not len(values) or math.isnan(values[-1]) else float(values[-1])

    @property
    def objective(self) -> float | None:
        """Φ of the image. With a denoiser there is none."""
        return self._last("objective")

    @property
    def certificate(self) -> float | None:
        """A proven bound on how far `objective` is above its minimum, if the problem has one."""
        return self._last("gap_bound")

    @property
    def passes(self) -> float:
        """How often it applied all of the operator and its adjoint."""
        return self._last("passes") or 0.0

    def plot(self) -> Any:
        """A matplotlib figure of the image and its convergence."""
        return _display.figure({self.name: self.image}, _display.window(self.image), self._chart)

    def _summary(self) -> str:
        facts = [f"{self.name}: {self.status} at pass {self.passes:.4g}"]
        facts += [] if self.objective is None else [f"Φ = {self.objective:.7g}"]
        facts += [] if self.certificate is None else [f"at most {self.certificate:.2g} above its minimum"]
        return ", ".join(facts)

    def __repr__(self) -> str:
        return f"<sinoptic.Result {self._summary()}; image {describe(self.image.shape)}>"

    def _repr_html_(self) -> str:
        lines = [self._summary(), *self.explanations, *self.notices]
        return _display.page({self.name: self.image}, _display.window(self.image), self._chart, lines)


class Race(Mapping[str, Result]):
    """The results of an experiment's runs, by name.

    Attributes
    ----------
    optimum
        The least Φ, if the experiment states it or a reference run has looked for it.

    Examples
    --------
    >>> import sinoptic
    >>> race = sinoptic.run("denoise", algorithm=["pgd", "pdhg"], passes=2)
    >>> list(race), race.curves["run"].tolist()
    (['pgd', 'pdhg'], ['pgd', 'pgd', 'pgd', 'pdhg', 'pdhg', 'pdhg'])
    """

    def __init__(self, results: list[Result], chart: "Chart", optimum: float | None) -> None:
        self._results, self._chart, self.optimum = {result.name: result for result in results}, chart, optimum

    def __getitem__(self, name: str) -> Result:
        if name not in self._results:
            raise KeyError(f"there is no run `{name}`. Choose from {', '.join(self)}.")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def curves(self) -> dict[str, Array]:
        """Those of all runs, one after another, with a column "run"."""
        tables = [{"run": np.full(len(run.curves["passes"]), name), **run.curves} for name, run in self.items()]
        return {column: np.concatenate([table[column] for table in tables]) for column in tables[0]}

    def _images(self) -> tuple[dict[str, Array], tuple[float, float]]:
        """All have the greys of the best."""
        best = min(self.values(), key=lambda run: math.inf if run.objective is None else run.objective)
        return {name: run.image for name, run in self.items()}, _display.window(best.image)

    def plot(self) -> Any:
        """A matplotlib figure of the images and their convergence."""
        return _display.figure(*self._images(), self._chart)

    def __repr__(self) -> str:
        return "<sinoptic.Race\n" + "".join(f"  {run._summary()}\n" for run in self.values()) + ">"

    def _repr_html_(self) -> str:
        return _display.page(*self._images(), self._chart, [run._summary() for run in self.values()])
