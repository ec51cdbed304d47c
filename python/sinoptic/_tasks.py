"""Tasks here or on an executor, with what is finished kept."""

import concurrent.futures
from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any, TypeVar

from ._progress import Progress

# More would only fill the scheduler's memory.
_MOST_IN_FLIGHT = 1000

_Outcome = TypeVar("_Outcome")

# Of the latest call that did not end, by what it was asked: the same call goes on from there.
_unfinished: dict[str, dict[int, Any]] = {}


def finished(identity: str) -> dict[int, Any]:
    """Where a call keeps its outcomes until it calls `forget`."""
    kept = _unfinished.get(identity, {})
    _unfinished.clear()
    _unfinished[identity] = kept
    return kept


def forget(identity: str) -> None:
    _unfinished.pop(identity, None)


def perform(
    function: Callable[..., _Outcome],
    tasks: Mapping[int, tuple[Any, ...]],
    keep: Callable[[int, _Outcome], None],
    executor: Any,
    bar: Progress,
) -> None:
    """Calls the function with each task's arguments. Every outcome that arrives is kept, also if others fail."""
    if executor is None:
        for count, (index, arguments) in enumerate(tasks.items(), 1):
            keep(index, function(*arguments))
            bar.show(count / len(tasks))
        return
    # A Dask client's own futures are not those of the standard library.
    executor = executor.get_executor() if hasattr(executor, "get_executor") else executor
    if not hasattr(executor, "submit"):
        raise TypeError(
            f"`executor` cannot be {type(executor).__name__}. Give one of concurrent.futures, or a Dask client."
        )
    waiting, count = iter(tasks.items()), 0
    flying: dict[concurrent.futures.Future[_Outcome], int] = {}
    try:
        while count < len(tasks):
            for index, arguments in islice(waiting, _MOST_IN_FLIGHT - len(flying)):
                flying[executor.submit(function, *arguments)] = index
            # Without a timeout, Windows would not hear Ctrl-C.
            for future in concurrent.futures.wait(flying, 0.2, concurrent.futures.FIRST_COMPLETED).done:
                outcome = future.result()
                keep(flying.pop(future), outcome)
                count += 1
            bar.show(count / len(tasks))
    finally:
        for future, index in flying.items():
            if not future.cancel() and future.done() and future.exception() is None:
                keep(index, future.result())
