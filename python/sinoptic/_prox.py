"""The user's prox, penalty and denoiser."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Array, Flat, Space, numbers

Prox = Callable[[Array, Any], Any]
Penalty = Callable[[Array], Any]
Denoiser = Callable[[Array], Any]


@dataclass(frozen=True)
class OwnRegulariser:
    prox: Prox | None
    penalty: Penalty | None
    denoiser: Denoiser | None
    weight: Any

    def __post_init__(self) -> None:
        for name in ("prox", "penalty", "denoiser"):
            if getattr(self, name) is not None and not callable(getattr(self, name)):
                raise TypeError(f"`{name}` cannot be {type(getattr(self, name)).__name__}. Give a function.")
        if (self.prox is None) == (self.denoiser is None) or (self.penalty is not None and self.prox is None):
            raise TypeError("give `prox`, with its `penalty` if you have it, or else `denoiser`.")
        if self.denoiser is not None and self.weight is not None:
            raise TypeError("a `denoiser` has no `weight`. Set its strength in the function.")
        if self.weight is not None and not (isinstance(self.weight, int | float) and 1e-30 <= self.weight <= 1e30):
            raise ValueError(f"`weight` cannot be {self.weight!r}. Give a positive number.")

    def bind(self, images: Space) -> tuple[Callable[[Flat, Flat], Flat], Callable[[Flat], float] | None, float]:
        """As the core calls them."""
        name = "the result of `prox`" if self.denoiser is None else "the result of `denoiser`"

        def prox(x: Flat, steps: Flat) -> Flat:
            if self.denoiser is not None:
                result = self.denoiser(images.unpack(x))
            elif self.prox is not None:
                tau = float(steps[0]) if steps.size == 1 else images.unpack(steps).real
                result = self.prox(images.unpack(x), tau)
            image = images.admit(name, result)
            if np.iscomplexobj(image) and not images.is_complex:
                raise ValueError(f"{name} is complex, but the image is real. Return its real part.")
            return images.pack(image)

        def penalty(x: Flat) -> float:
            value = numbers("the result of `penalty`", self.penalty(images.unpack(x)) if self.penalty else math.nan)
            if value.size != 1 or np.iscomplexobj(value):
                raise ValueError(f"`penalty` gave {value.dtype} of the shape {value.shape}. Return one real number.")
            return float(value.item())

        return prox, None if self.penalty is None else penalty, float(self.weight or 1)
