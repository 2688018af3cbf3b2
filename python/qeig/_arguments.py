"""Python's arguments as the library takes them. None is changed in silence."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
TYPES = frozenset(np.dtype(letter) for letter in "fdFD")


def common_type(*arrays: Array) -> str:
    """Single precision only if all of them are."""
    for each in arrays:
        if each.dtype.kind not in "biufc":
            raise ValueError(f"expected a dense array of numbers, not of {each.dtype}")
    single = all(each.dtype.char in "efF" for each in arrays)
    return ("dD", "fF")[single][any(each.dtype.kind == "c" for each in arrays)]


def matrices(*given: ArrayLike | None, square: bool = True) -> list[Any]:
    """The arguments in Fortran order and one type."""
    arrays = [None if each is None else np.asarray(each) for each in given]
    present = [each for each in arrays if each is not None]
    if arrays[0] is None:
        raise ValueError("expected a matrix, not None")
    dtype = common_type(*present)
    for each in present:
        if each.ndim != 2 or (square and each.shape != (len(present[0]),) * 2):
            wanted = "square matrices of one size" if square else "a matrix"
            raise ValueError(f"expected {wanted}, not shape {each.shape}")
    return [None if each is None else np.require(each, dtype, ["F", "A"]) for each in arrays]


def is_ready(a: Any) -> bool:
    """Is it one matrix that needs no conversion but perhaps for its order?"""
    return type(a) is np.ndarray and a.ndim == 2 and a.dtype in TYPES and a.flags.aligned


def is_own_adjoint(a: Any) -> bool:
    """A real matrix in C's order needs no copy: read by columns, it has its other triangle."""
    return is_ready(a) and a.dtype.kind == "f" and a.flags.c_contiguous


def _rounding(a: Array) -> float:
    """What two entries may differ by, even if the matrix was once held in single precision."""
    share = np.sqrt(np.finfo(a.dtype).eps) if a.dtype.char in "fF" else 1e-6
    return float(share * max(abs(a.real).max(), abs(a.imag).max()))


def require_real_diagonal(*given: Array | None) -> None:
    """No triangle of such a matrix belongs to a Hermitian one."""
    for a in given:
        if a is not None and a.dtype.kind == "c" and a.size:
            parts = a.diagonal(0, -2, -1).imag
            stray = abs(parts).max() if np.count_nonzero(parts) else 0
            if stray > 0 and stray > _rounding(a):
                raise ValueError(f"not Hermitian: the diagonal has an imaginary part of {stray:g}")


def triangle_of(lower: bool | None, *given: Array | None) -> bytes:
    """For functions whose namesakes in SciPy read the whole matrix. Unless `lower` names a
    triangle, the upper one must agree with the lower, or be empty."""
    require_real_diagonal(*given)
    for a in given:
        if lower is None and a is not None and a.size and not _mirrors_itself(a):
            raise ValueError("not Hermitian; lower=True or lower=False reads one triangle alone")
    return uplo(lower is None or lower)


def _mirrors_itself(a: Array, block: int = 128) -> bool:
    worst, filled = 0.0, False
    with np.errstate(invalid="ignore", over="ignore"):
        for j in range(0, len(a), block):
            for i in range(0, j + 1, block):
                upper = a[i : i + block, j : j + block]
                filled = filled or bool(np.triu(upper, 1 + i - j).any())
                difference = abs(upper - a[j : j + block, i : i + block].conj().T).max()
                worst = max(worst, difference)
    return not (filled and worst > 0 and worst > _rounding(a))


def uplo(lower: bool) -> bytes:
    return b"L" if lower else b"U"


def whole(number: int, name: str, highest: int) -> int:
    if not 0 <= operator.index(number) <= highest:
        raise ValueError(f"{name} must be from 0 to {highest}, not {number}")
    return int(number)


def real_number(number: Any, name: str) -> float:
    value = complex(number)
    if value.imag != 0:
        raise ValueError(f"{name} must be real, not {number}")
    return value.real


def real_like(values: Array, like: Array) -> Array:
    if like.dtype.char in "dD":
        return values
    dtype = like.real.dtype
    if values.size and np.fmax.reduce(abs(values), None) > np.finfo(dtype).max:
        raise LinAlgError(f"a value of the result is too large for {dtype}; rescale the matrix")
    return values.astype(dtype, copy=False)
