"""Between the user's arrays and the core's, which are flat float32.

A complex image has its real plane and then its imaginary one. Complex data has the two parts of each value in turn.
"""

import io
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

Array = NDArray[Any]
Flat = NDArray[np.float32]


def numbers(name: str, value: Any) -> Array:
    """As an array, with no copy if it is one. Masked entries become NaN."""
    if scipy.sparse.issparse(value):
        value = value.toarray()
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is no array: its rows differ in length. Give rows of one length.") from error
    if array.dtype.kind not in "biufc":
        found = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise TypeError(f"{name} cannot be {found}. Give an array of numbers.")
    if np.ma.is_masked(value):
        return np.where(np.ma.getmaskarray(value), np.nan, array)
    return array


def single(array: Array) -> Array:
    """Contiguous, in single precision. What is too large for that becomes infinite."""
    with np.errstate(over="ignore"):
        return np.require(array, np.complex64 if np.iscomplexobj(array) else np.float32, ["C", "A"])


def as_file(array: Array) -> tuple[bytes, NDArray[np.uint8]]:
    """The header and the bytes of its NPY file. Those of a contiguous array are its own memory."""
    if array.dtype.char in "gG":
        array = single(array)
    header = io.BytesIO()
    description = np.lib.format.header_data_from_array_1_0(array)
    np.lib.format.write_array_header_1_0(header, description)
    return header.getvalue(), array.ravel("F" if description["fortran_order"] else "C").view(np.uint8)


def describe(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape)) or "a single number"


@dataclass(frozen=True)
class Space:
    """The images, or the data, of a problem."""

    shape: tuple[int, ...]
    is_complex: bool
    in_planes: bool = False

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def pack(self, array: Array) -> Flat:
        """A real space drops the imaginary part."""
        if not self.is_complex:
            return single(array.real).ravel()
        pairs = single(array).astype(np.complex64, copy=False).ravel().view(np.float32)
        return pairs.reshape(-1, 2).T.ravel() if self.in_planes else pairs

    def unpack(self, flat: Flat) -> Array:
        if not self.is_complex:
            return flat.reshape(self.shape)
        pairs = flat.reshape(2, -1).T.ravel() if self.in_planes else flat
        return pairs.view(np.complex64).reshape(self.shape)

    def admit(self, name: str, value: Any) -> Array:
        """In this shape, from this shape or a flat one."""
        array = numbers(name, value)
        long_axes = [length for length in array.shape if length != 1]
        if array.size != self.size or (len(long_axes) > 1 and long_axes != [n for n in self.shape if n != 1]):
            raise ValueError(
                f"{name} has the shape {array.shape}, where {self.shape} is due. Give it that shape, or flatten it."
            )
        return array.reshape(self.shape)


def image_space(shape: list[int], is_complex: bool) -> Space:
    """One row is a signal."""
    return Space(tuple(shape[1:] if len(shape) == 2 and shape[0] == 1 else shape), is_complex, in_planes=True)
