"""Certified dense Hermitian eigenproblems on a task graph.

Every function takes the library's options as keywords, such as ``delta=1e-8``, ``seed=7`` or
``verify=True``. Bad arguments raise ValueError; a matrix that does not suit the job, or a result
that misses delta, raises numpy.linalg.LinAlgError. ``last_report()`` holds the certificate.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from ctypes import byref, c_int64
from typing import Any, Literal, overload

import numpy as np
from numpy.linalg import LinAlgError
from numpy.typing import ArrayLike, NDArray

from ._library import call, describe, last_report, library

__all__ = ["LinAlgError", "eigh", "eigvalsh", "expm", "last_report", "projector", "sample", "svd"]
__version__: str = library.qeig_version().decode()

Array = NDArray[Any]


def _matrices(*given: ArrayLike | None, square: bool = True) -> list[Any]:
    """The arguments in Fortran order and one type; single precision only if all of them are."""
    arrays = [None if each is None else np.asarray(each) for each in given]
    present = [each for each in arrays if each is not None]
    if arrays[0] is None:
        raise ValueError("expected a matrix, not None")
    for each in present:
        if each.dtype.kind not in "biufc":
            raise ValueError(f"expected a dense array of numbers, not of {each.dtype}")
        if each.ndim != 2 or (square and each.shape != (len(present[0]),) * 2):
            wanted = "square matrices of one size" if square else "a matrix"
            raise ValueError(f"expected {wanted}, not shape {each.shape}")
    single = all(each.dtype.char in "efF" for each in present)
    dtype = ("dD", "fF")[single][any(each.dtype.kind == "c" for each in present)]
    return [None if each is None else np.require(each, dtype, ["F", "A"]) for each in arrays]


def _uplo(lower: bool) -> bytes:
    return b"L" if lower else b"U"


def _whole(number: int, name: str, highest: int) -> int:
    if not 0 <= operator.index(number) <= highest:
        raise ValueError(f"{name} must be from 0 to {highest}, not {number}")
    return int(number)


def _real(values: Array, like: Array) -> Array:
    dtype = like.real.dtype
    if values.size and abs(values).max() > np.finfo(dtype).max:
        raise LinAlgError(f"a value of the result is too large for {dtype}; rescale the matrix")
    return values.astype(dtype, copy=False)


@overload
def eigh(
    a: ArrayLike,
    b: ArrayLike | None = None,
    *,
    eigvals_only: Literal[False] = False,
    **options: Any,
) -> tuple[Array, Array]: ...


@overload
def eigh(
    a: ArrayLike, b: ArrayLike | None = None, *, eigvals_only: Literal[True], **options: Any
) -> Array: ...


def eigh(  # type: ignore[misc,unused-ignore]
    a: ArrayLike,
    b: ArrayLike | None = None,
    *,
    lower: bool = True,
    eigvals_only: bool = False,
    subset_by_index: Sequence[int] | None = None,
    subset_by_value: Sequence[float] | None = None,
    guess: ArrayLike | None = None,
    overwrite_a: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
    type: int = 1,
    **options: Any,
) -> Array | tuple[Array, Array]:
    """Solves A x = lambda B x, as scipy.linalg.eigh does, reading one triangle.

    ``guess`` holds the vectors of a nearby problem. Inputs are never overwritten and always
    checked, so the three flags for that change nothing.
    """
    if type != 1:
        raise ValueError("only type=1, A x = lambda B x, is supported")
    if sum(each is not None for each in (subset_by_index, subset_by_value, guess)) > 1:
        raise ValueError("give only one of subset_by_index, subset_by_value and guess")
    matrix, overlap, start = _matrices(a, b, guess)
    n = len(matrix)
    count = c_int64(n)
    job = "eig_from"
    choice: list[Any] = [describe(start)]
    if subset_by_index is not None:
        first, last = (_whole(index, "an index", n - 1) for index in subset_by_index)
        job, choice, count = "eig_index", [first, last], c_int64(max(0, last - first + 1))
    elif subset_by_value is not None:
        low, high = subset_by_value
        job, choice = "eig_range", [float(low), float(high), byref(count)]
    values = np.empty(n)
    vectors = None if eigvals_only else np.empty((n, count.value), matrix.dtype, "F")
    inputs = _uplo(lower), describe(matrix), describe(overlap)
    call(job, n, options, *inputs, *choice, values.ctypes.data, describe(vectors))
    found = _real(values[: count.value], matrix)
    if vectors is None:
        return found
    return found, vectors if vectors.shape[1] == len(found) else vectors[:, : len(found)].copy("F")


def eigvalsh(a: ArrayLike, b: ArrayLike | None = None, **options: Any) -> Array:
    """The eigenvalues alone; takes the keywords of eigh."""
    return eigh(a, b, eigvals_only=True, **options)


def svd(
    a: ArrayLike, full_matrices: bool = False, compute_uv: bool = True, **options: Any
) -> Array | tuple[Array, Array, Array]:
    """The thin SVD as (u, s, vh), with a = u @ diag(s) @ vh; or s alone."""
    (matrix,) = _matrices(a, square=False)
    if full_matrices and compute_uv and matrix.shape[0] != matrix.shape[1]:
        raise ValueError("only the thin SVD is supported: use full_matrices=False")
    values = np.empty(min(matrix.shape))
    u, v = (np.empty((rows, len(values)), matrix.dtype, "F") for rows in matrix.shape)
    outputs = [describe(each if compute_uv else None) for each in (u, v)]
    call("svd", max(matrix.shape), options, describe(matrix), values.ctypes.data, *outputs)
    return (u, _real(values, matrix), v.conj().T) if compute_uv else _real(values, matrix)


def projector(
    a: ArrayLike,
    b: ArrayLike | None = None,
    *,
    below: float | None = None,
    count: int | None = None,
    lower: bool = True,
    **options: Any,
) -> Array:
    """The density matrix V V^H of the eigenvalues at most ``below``, or of the lowest ``count``."""
    matrix, overlap = _matrices(a, b)
    edge: float
    if below is not None and count is None:
        job, edge = "projector_below", float(below)
    elif count is not None and below is None:
        job, edge = "projector_count", _whole(count, "count", len(matrix))
    else:
        raise ValueError("give one of below and count")
    out = np.empty(matrix.shape, matrix.dtype, "F")
    inputs = _uplo(lower), describe(matrix), describe(overlap)
    call(job, len(matrix), options, *inputs, edge, describe(out))
    return out


def expm(a: ArrayLike, time: float = 1.0, *, lower: bool = True, **options: Any) -> Array:
    """The unitary exp(i time A). Note the i: scipy.linalg.expm has none."""
    (matrix,) = _matrices(a)
    out = np.empty(matrix.shape, np.result_type(matrix.dtype, np.complex64), "F")
    call("expm", len(matrix), options, _uplo(lower), describe(matrix), float(time), describe(out))
    return out


def sample(
    a: ArrayLike, count: int = 1, *, lower: bool = True, **options: Any
) -> tuple[Array, Array]:
    """``count`` distinct eigenpairs, chosen at random. Another ``seed`` gives others."""
    (matrix,) = _matrices(a)
    values = np.empty(_whole(count, "count", len(matrix)))
    vectors = np.empty((len(matrix), count), matrix.dtype, "F")
    inputs = _uplo(lower), describe(matrix), count
    call("sample", len(matrix), options, *inputs, values.ctypes.data, describe(vectors))
    return _real(values, matrix), vectors
