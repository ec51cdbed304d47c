"""Solving: to the end, step by step, or in a race."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _notices
from ._arrays import Array
from ._experiment import Experiment
from ._progress import Progress
from ._results import Race, Result


@dataclass(frozen=True, eq=False)
class State:
    """A run at its start or after a pass. The image is the receiver's own. What is not known is None."""

    image: Array = field(repr=False)
    iteration: int
    passes: float
    seconds: float
    objective: float | None
    psnr: float | None
    ssim: float | None
    distance: float | None
    prox_calls: int
    gap_bound: float | None
    residual: float | None


class Solver:
    """A run to step by hand. It takes what `solve` takes, and gives a `State` for the start and after each pass.

    >>> import sinoptic
    >>> solver = sinoptic.Solver([[1, 0], [0, 2]], [3, 4], algorithm="gd", passes=100)
    >>> next(state.iteration for state in solver if state.objective < 1)
    3
    >>> solver.result().status
    'stopped'
    """

    def __init__(self, operator: Any, data: ArrayLike | None = None, **keys: Any) -> None:
        experiment = _single(operator, data, keys)
        prepared, self._notices = experiment._ready()
        self._images, self._stepper, self._share = experiment._source.images, prepared.start(), 0.0

    def __iter__(self) -> "Solver":
        return self

    def __next__(self) -> State:
        if (advanced := self._stepper.advance()) is None:
            raise StopIteration
        image, columns, self._share = advanced
        sample = {name: None if math.isnan(value) else value.item() for name, (value,) in columns.items()}
        return State(image=self._images.unpack(image), **sample)  # type: ignore[arg-type]

    def result(self) -> Result:
        """The run as it stands. It can still go on."""
        outcome = self._stepper.outcome()
        _notices.give(outcome["notices"])
        return Result._of(outcome, self._images, self._notices)


def solve(
    operator: Any,
    data: ArrayLike | None = None,
    *,
    callback: Callable[[State], Any] | None = None,
    progress: bool | None = None,
    **keys: Any,
) -> Result:
    """Minimises Φ(x) = D(Kx + r, data) + weight · R(x) within bounds.

    Parameters
    ----------
    operator
        K: one of Sinoptic's, a dense or sparse matrix, any `LinearOperator`, or a list of those as ready-made subsets.
        Or an `Experiment`, whose data it then takes.
    data
        The measurements, with the views along the first axis. For a list of operators it may be a list too.
    callback
        Gets a `State` at the start and after each pass. It stops the run by returning True, or by raising
        `StopIteration`.
    progress
        Whether to show a bar. By default a long run has one in a terminal or a notebook.
    **keys
        The keys of the experiment file, such as `size`, `fidelity`, `regulariser`, `weight`, `lower`, `algorithm`
        ("auto" by default), `subsets`, `passes`, `tolerance`, `start` and `truth`. Besides those:

        prox
            prox(x, tau) gives the u that minimises tau · R(u) + ½‖u − x‖². tau includes the `weight`.
        penalty
            penalty(x) gives R(x). Without it a `prox` has no objective, and so fewer algorithms take it.
        denoiser
            denoiser(x) takes the place of the prox: plug-and-play.
        nonnegative
            Whether a `LinearOperator` has no negative entry, as `kl` and `sirt` need. By default it is probed.

    Raises
    ------
    ValueError, TypeError
        For input that cannot be used. An exception in one of your functions comes back as itself.

    Examples
    --------
    >>> import numpy as np, scipy.sparse, sinoptic
    >>> K = scipy.sparse.eye(4)
    >>> sinoptic.solve(K, [3, 0.5, -2, 0], size=(2, 2), regulariser="l1", weight=1).image.round(3) + 0
    array([[ 2.,  0.],
           [-1.,  0.]], dtype=float32)

    The same with a prox of one's own:

    >>> def shrink(x, tau):
    ...     return x - x.clip(-tau, tau)
    >>> sinoptic.solve(K, [3, 0.5, -2, 0], prox=shrink, penalty=lambda x: abs(x).sum()).image.round(3) + 0
    array([ 2.,  0., -1.,  0.], dtype=float32)
    """
    if callback is None:
        (result,) = _race(_single(operator, data, keys), False, progress).values()
        return result
    if not callable(callback):
        raise TypeError(f"`callback` cannot be {type(callback).__name__}. Give a function.")
    solver = Solver(operator, data, **keys)
    with Progress("Solving", progress) as bar:
        for state in solver:
            bar.show(solver._share)
            try:
                # Something that a lambda happens to return, such as a plot's lines, is no order to stop.
                answer = callback(state)
                if answer is True or answer is np.True_:
                    break
            except StopIteration:
                break
    return solver.result()


def run(
    experiment: str | os.PathLike[str] | Experiment,
    /,
    *,
    reference: bool = False,
    progress: bool | None = None,
    **keys: Any,
) -> Race:
    """Races an experiment's runs, side by side on the cores.

    Parameters
    ----------
    experiment
        An experiment file, the name of a built-in experiment, or an `Experiment`.
    reference
        Whether to find the minimiser first. The chart then shows Φ − Φ*, and the curves have a `distance`.
    **keys
        Change the experiment. `algorithm` takes a name or a list, in place of its runs.

    Examples
    --------
    >>> import sinoptic
    >>> race = sinoptic.run("shepp-logan", size=32, algorithm=["fista", "saga", "auto"], passes=10)
    >>> min(race, key=lambda name: race[name].objective)
    'auto'
    """
    return _race(Experiment(experiment, **keys), reference, progress)


def fbp(operator: Any, data: ArrayLike | None = None, **keys: Any) -> Array:
    """The filtered backprojection, or FDK for a cone, with one of Sinoptic's scanners or an `Experiment`.

    >>> import sinoptic
    >>> K = sinoptic.operator(size=32, views=60)
    >>> disc = sinoptic.Experiment(operator=K, phantom="walnut")
    >>> sinoptic.fbp(K, disc.data, filter="hann").shape
    (32, 32)
    """
    return solve(operator, data, algorithm="fbp", **keys).image


def _single(operator: Any, data: ArrayLike | None, keys: dict[str, Any]) -> Experiment:
    keys = {**keys, "algorithm": keys.get("algorithm") or "auto"}
    if isinstance(keys["algorithm"], list | tuple):
        raise TypeError("`algorithm` must be one name here. To race several, give an Experiment to run().")
    if data is not None:
        keys["data"] = data
    if isinstance(operator, Experiment):
        return Experiment(operator, **keys)
    if operator is None or isinstance(operator, dict):
        raise TypeError("the operator is missing. Give a matrix, a LinearOperator or sinoptic.operator().")
    return Experiment(operator=operator, **keys)


def _race(experiment: Experiment, with_reference: bool, progress: bool | None) -> Race:
    prepared, notices = experiment._ready()
    with Progress("Solving", progress) as bar:
        outcomes, chart, optimum = prepared.race(bool(with_reference), bar.show)
    for outcome in outcomes:
        _notices.give(f"`{outcome['name']}`: {notice}" for notice in outcome["notices"])
    return Race([Result._of(outcome, experiment._source.images, notices) for outcome in outcomes], chart, optimum)
