"""Other people's operators: matrices, `LinearOperator`s, and lists of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse

from . import _core
from ._arrays import Array, Flat, Space, describe, numbers, single
from ._operator import Operator

# An adjoint that is off by less than this is exact to rounding. Past the other, it is refused.
_ROUNDING = 1e-3
# For a positive image and for white noise, on which the unmatched projectors of a GPU differ most.
_UNMATCHED = (0.1, 0.5)


@dataclass(frozen=True)
class Foreign:
    """An operator as its parts, which are several if it came as a list."""

    parts: list[Any]
    is_list: bool
    has_complex_data: bool = False
    nonnegative: bool | None = None
    # As the user shaped the data.
    data_shape: tuple[int, ...] | None = None

    @classmethod
    def of(cls, given: Any) -> "Foreign":
        is_list = isinstance(given, list | tuple) and all(_is_operator(part) for part in given)
        parts = [_admit(part) for part in (given if is_list else [given])]
        if not parts or not all(math.prod(part.shape) for part in parts):
            raise ValueError("the operator is empty. Give it at least one row and one column in each subset.")
        if len(columns := sorted({part.shape[1] for part in parts})) > 1:
            raise ValueError(f"the subsets have {columns} columns. Give each one column for each pixel.")
        return cls(parts, is_list, any(_dtype(part).kind == "c" for part in parts))

    @property
    def rows(self) -> list[int]:
        return [int(part.shape[0]) for part in self.parts]

    @property
    def columns(self) -> int:
        return int(self.parts[0].shape[1])

    @property
    def fixed_subsets(self) -> int | None:
        """How many subsets it has, unless it can be split at will."""
        return len(self.parts) if self.is_list or not _is_matrix(self.parts[0]) else None

    def image_shape(self) -> tuple[int, ...] | None:
        """As Sinoptic, ASTRA or PyLops has it."""
        return _stated(self.parts[0], ("image_shape", "vshape", "dims"), self.columns)

    @property
    def data(self) -> Space:
        return Space(self.data_shape or (sum(self.rows),), self.has_complex_data)

    @property
    def views(self) -> int:
        """The data's first axis, unless the subsets are fixed."""
        return self.fixed_subsets or next((length for length in self.data.shape if length > 1), 1)

    def with_data(self, array: Array) -> "Foreign":
        return replace(self, has_complex_data=self.has_complex_data or np.iscomplexobj(array), data_shape=array.shape)

    def joined(self, name: str, value: Any) -> Any:
        """One array, if it was given subset by subset."""
        if not (self.is_list and isinstance(value, list | tuple) and len(value) == len(self.parts)):
            return value
        pieces = [numbers(name, piece).ravel() for piece in value]
        if (found := [piece.size for piece in pieces]) != self.rows:
            raise ValueError(f"the subsets of {name} have {found} values, but the operators give {self.rows}.")
        return np.concatenate(pieces)

    def table(self, name: str, array: Array, padding: float) -> Flat:
        """An array like the data, as the core's (views, bins)."""
        stated = None if self.is_list else _stated(self.parts[0], ("sshape", "dimsd"), self.rows[0])
        if stated is not None:
            array = Space(stated, self.has_complex_data).admit(name, array)
        if array.size != sum(self.rows):
            raise ValueError(
                f"{name} is {describe(array.shape)}, but the operator gives {sum(self.rows)} values. "
                "Give one for each of its rows."
            )
        flat = self.data.pack(array)
        if len(set(self.rows)) == 1:
            return flat.reshape(self.views, -1)
        lengths = np.array(self.rows) * (1 + self.has_complex_data)
        table = np.full((self.views, lengths.max()), padding, np.float32)
        table[np.arange(lengths.max()) < lengths[:, None]] = flat
        return table

    def unpadded(self, flat: Flat) -> Flat:
        lengths = np.array(self.rows) * (1 + self.has_complex_data)
        return flat[(np.arange(lengths.max()) < lengths[:, None]).ravel()]

    def build(self, document: _core.Document, images: Space) -> tuple[_core.Map, list[str]]:
        """With the notices of its dot tests."""
        names = [f"subset {index}" if self.is_list else "the operator" for index in range(len(self.parts))]
        built = [self._build(name, part, document, images) for name, part in zip(names, self.parts, strict=True)]
        maps, notices = [each for each, _ in built], [notice for _, notice in built if notice][:1]
        if self.fixed_subsets is None:
            return maps[0].grouped(self.rows[0] * (1 + self.has_complex_data) // self.views), notices
        return (_core.Map.stacked(document, maps) if self.is_list else maps[0]), notices

    def _build(self, name: str, part: Any, document: _core.Document, images: Space) -> tuple[_core.Map, str | None]:
        data = Space((part.shape[0],), self.has_complex_data)
        if _is_matrix(part):
            return _matrix(_over_reals(part, images, data), document), None
        if isinstance(part, Operator) and part._images == images and part._data.is_complex == data.is_complex:
            return part._map, None
        columns = Space((images.size,), images.is_complex, in_planes=True)
        forward = _checked(f"`matvec` of {name}", part.matvec, _dtype(part), columns, data)
        adjoint = _checked(f"`rmatvec` of {name}", part.rmatvec, _dtype(part), data, columns)
        width, height = (space.size * (1 + space.is_complex) for space in (columns, data))
        notice = _dot_test(name, forward, adjoint, width, height)
        nonnegative = _seems_nonnegative(forward, width) if self.nonnegative is None else self.nonnegative
        return _core.Map.foreign(document, height, forward, adjoint, bool(nonnegative)), notice


def _stated(part: Any, names: tuple[str, ...], size: int) -> tuple[int, ...] | None:
    """The shape that an operator holds under one of these names."""
    shapes = (getattr(part, name, None) for name in names)
    return next(
        (shape for shape in shapes if isinstance(shape, tuple) and len(shape) > 1 and math.prod(shape) == size), None
    )


def _is_matrix(part: Any) -> bool:
    return isinstance(part, np.ndarray) or scipy.sparse.issparse(part)


def _is_operator(part: Any) -> bool:
    return len(getattr(part, "shape", ())) == 2


def _dtype(part: Any) -> np.dtype[Any]:
    dtype = np.dtype(getattr(part, "dtype", None) or np.float32)
    return dtype if dtype.kind in "fc" else np.dtype(np.float32)


def _admit(part: Any) -> Any:
    if _is_operator(part) and (scipy.sparse.issparse(part) or hasattr(part, "matvec")):
        if not _is_matrix(part) and not hasattr(part, "rmatvec"):
            raise TypeError("the operator has no adjoint. Give it an `rmatvec`.")
        return part
    if not isinstance(part, list | tuple) and not hasattr(part, "__array__"):
        raise TypeError(
            f"the operator cannot be {type(part).__name__}. "
            "Give a matrix, a LinearOperator, a list of them, or the result of sinoptic.operator()."
        )
    matrix = numbers("the operator", part)
    if matrix.ndim != 2:
        raise ValueError(f"the operator has the shape {matrix.shape}. Give a matrix, with a column for each pixel.")
    return matrix


def _over_reals(matrix: Any, images: Space, data: Space) -> Any:
    """The real matrix that does the same to the core's layouts."""
    if not data.is_complex:
        return matrix
    kron, hstack = (np.kron, np.hstack) if isinstance(matrix, np.ndarray) else (scipy.sparse.kron, scipy.sparse.hstack)
    real, imaginary = np.array([[1], [0]], np.float32), np.array([[0], [1]], np.float32)
    matrix = matrix.astype(np.complex64)
    of_real_parts = kron(matrix.real, real) + kron(matrix.imag, imaginary)
    if not images.is_complex:
        return of_real_parts
    return hstack([of_real_parts, kron(matrix.real, imaginary) - kron(matrix.imag, real)])


def _matrix(matrix: Any, document: _core.Document) -> _core.Map:
    if isinstance(matrix, np.ndarray):
        return _core.Map.dense(document, single(matrix).ravel())
    rows = matrix.tocsr()
    if not rows.has_canonical_format:
        rows = rows.astype(np.float64, copy=True)
        rows.sum_duplicates()
    columns = rows.indices.view(np.uint32) if rows.indices.dtype == np.int32 else rows.indices.astype(np.uint32)
    return _core.Map.sparse(document, rows.indptr.astype(np.uintp), np.ascontiguousarray(columns), single(rows.data))


def _checked(
    name: str, function: Callable[[Array], Any], dtype: np.dtype[Any], source: Space, target: Space
) -> Callable[[Flat], Flat]:
    def call(array: Array) -> Array:
        try:
            result = function(array.astype(dtype, copy=False))
        except ValueError as error:
            # SciPy itself reshapes what the user's function gives.
            if "reshape" in str(error) and _raised_by_scipy(error):
                raise ValueError(f"{name} gave the wrong shape: {error}. Return {target.size} values.") from error
            raise
        except NotImplementedError as error:
            if _raised_by_scipy(error):
                raise TypeError(f"{name} is missing. The solvers need the adjoint.") from error
            raise
        result = numbers(f"the result of {name}", result)
        if result.size != target.size:
            raise ValueError(f"{name} gave the wrong shape, {result.shape}. Return {target.size} values.")
        if np.iscomplexobj(result) and not (source.is_complex or target.is_complex):
            raise ValueError(f"{name} gave complex values, but its dtype is real. Give it a complex dtype.")
        return result.ravel()

    def apply(flat: Flat) -> Flat:
        array = source.unpack(flat)
        if source.is_complex and dtype.kind != "c":
            # It may give its own buffer each time.
            return target.pack(call(array.real.copy()).copy() + 1j * call(array.imag.copy()))
        return target.pack(call(array))

    return apply


def _raised_by_scipy(error: BaseException) -> bool:
    """Whether it never passed through the user's code."""
    trace, modules = error.__traceback__, set()
    while trace is not None:
        modules.add(trace.tb_frame.f_globals.get("__name__", "").split(".")[0])
        trace = trace.tb_next
    return modules <= {"sinoptic", "scipy", "numpy"}


def _dot_test(
    name: str, forward: Callable[[Flat], Flat], adjoint: Callable[[Flat], Flat], columns: int, rows: int
) -> str | None:
    """Compares ⟨Kx, y⟩ with ⟨x, Kᵀy⟩. y is Kx and as much noise, so that these are large."""
    random, worst = np.random.default_rng(1), 0.0
    probes = random.random(columns, np.float32), random.standard_normal(columns, np.float32)
    for x, limit in zip(probes, _UNMATCHED, strict=True):
        image = forward(x.copy()).astype(np.float64)
        with np.errstate(all="ignore"):
            y = (image + np.sqrt(np.mean(image**2)) * random.uniform(-0.9, 0.9, rows)).astype(np.float32)
            there, back = float(image @ y), float(x.astype(np.float64) @ adjoint(y.copy()))
        if not math.isfinite(there + back):
            raise ValueError(f"{name} gave NaN or infinite values for a finite input. Check it, and its units.")
        mismatch = abs(there - back) / (max(abs(there), abs(back)) or 1.0)
        if mismatch > limit:
            raise ValueError(
                f"{name} fails the dot test: ⟨Kx, y⟩ = {there:.6g}, but ⟨x, Kᵀy⟩ = {back:.6g}. "
                "Make `rmatvec` the adjoint of `matvec`."
            )
        worst = max(worst, mismatch)
    if worst <= _ROUNDING:
        return None
    return (
        f"The adjoint of {name} misses the dot test by {100 * worst:.2g} %. "
        "The run may not reach the minimiser, and its certificate is no proof."
    )


def _seems_nonnegative(forward: Callable[[Flat], Flat], columns: int) -> bool:
    """Whether ever fewer positive pixels give nothing negative, beyond the rounding of an FFT."""
    random = np.random.default_rng(2)
    for power in (0.9, 0.7, 0.5, 0.25, 0.0):
        x = np.zeros(columns, np.float32)
        x[random.integers(columns, size=round(columns**power))] = 1
        y = forward(x)
        if y.min() < -1e-5 * y.max():
            return False
    return True
