"""A progress bar for work that turns out to be long."""

import sys
import time

_PATIENCE_SECONDS = 1.0
_BETWEEN_REDRAWS = 0.2
_WIDTH = 30


class Progress:
    """`wanted` is None for a bar in a terminal or a notebook, once the work has taken a second."""

    def __init__(self, label: str, wanted: bool | None) -> None:
        is_watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self._is_on = is_watched if wanted is None else wanted
        self._label, self._began, self._is_drawn = label, time.monotonic(), False
        self._due = self._began + (0 if wanted else _PATIENCE_SECONDS)

    def show(self, share: float) -> None:
        now = time.monotonic()
        if self._is_on and (now >= self._due or (share >= 1 and self._is_drawn)):
            bar = ("#" * int(_WIDTH * share)).ljust(_WIDTH, ".")
            print(
                f"\r{self._label} [{bar}] {100 * share:3.0f} %  {now - self._began:.0f} s",
                end="",
                file=sys.stderr,
                flush=True,
            )
            self._due, self._is_drawn = now + _BETWEEN_REDRAWS, True

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_drawn:
            print(file=sys.stderr)
