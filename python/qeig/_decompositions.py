"""Eigenpairs and singular values, with the arguments of NumPy's and SciPy's functions."""

from __future__ import annotations

from collections.abc import Sequence
from ctypes import byref, c_int64
from typing import Any, Literal, NamedTuple, overload

import numpy as np
from numpy.linalg import LinAlgError
from numpy.typing import ArrayLike

from ._arguments import (
    Array,
    common_type,
    matrices,
    real_like,
    real_number,
    require_real_diagonal,
    uplo,
    whole,
)
from ._library import Matrix, call, describe, figure, matrix_at


class EighResult(NamedTuple):
    eigenvalues: Array
    eigenvectors: Array


class SVDResult(NamedTuple):
    U: Array
    S: Array
    Vh: Array


class BatchError(LinAlgError):
    """Some matrices of a stack failed. The others' results are here, and theirs are NaN."""

    failed: Array
    eigenvalues: Array
    eigenvectors: Array | None


def _eigh_of_stack(a: Array, lower: bool, with_vectors: bool, options: dict[str, Any]) -> Any:
    """In C's order each matrix looks transposed, so the library finds the conjugate vectors."""
    stack = np.require(a, common_type(a), ["C", "A"])
    *batch, n, cols = stack.shape
    if n != cols:
        raise ValueError(f"expected square matrices, not shape {stack.shape}")
    require_real_diagonal(stack)
    values, statuses = np.full((*batch, n), np.nan), np.zeros(batch, np.intc)
    vectors = np.empty_like(stack) if with_vectors else None
    out: Matrix | None = None if vectors is None else matrix_at(vectors, n, n)
    inputs = uplo(not lower), matrix_at(stack, n, n), n * n, statuses.size, values.ctypes.data
    failure = None
    try:
        call("eig_batch", n * statuses.size, options, *inputs, out, n * n, statuses.ctypes.data)
    except (ValueError, LinAlgError) as error:
        if "of the batch" not in str(error):
            raise
        failure = BatchError(str(error))
    values = real_like(values, stack)
    if vectors is not None:
        vectors[statuses != 0] = np.nan
        vectors = (np.conj(vectors, vectors) if a.dtype.kind == "c" else vectors).swapaxes(-1, -2)
    if failure:
        failure.failed, failure.eigenvalues, failure.eigenvectors = statuses != 0, values, vectors
        raise failure
    return values if vectors is None else EighResult(values, vectors)


def _one_by_one(solve: Any, *stacks: ArrayLike | None) -> Any:
    """For stacks that the batch job does not take. Their leading dimensions broadcast."""
    arrays = [None if each is None else np.asarray(each) for each in stacks]
    shape = np.broadcast_shapes(*(each.shape[:-2] for each in arrays if each is not None))
    wide = [a if a is None else np.broadcast_to(a, shape + a.shape[-2:]) for a in arrays]
    results = [solve(*(a if a is None else a[at] for a in wide)) for at in np.ndindex(shape)]
    if not results:  # an identity shows the shapes and types
        results = [solve(*(a if a is None else np.eye(*a.shape[-2:], dtype=a.dtype) for a in wide))]

    def stacked(parts: Sequence[Array]) -> Array:
        return np.stack(parts)[: int(np.prod(shape))].reshape(shape + parts[0].shape)

    if isinstance(results[0], tuple):
        return type(results[0])(*(stacked(parts) for parts in zip(*results)))
    return stacked(results)


@overload
def eigh(
    a: ArrayLike,
    b: ArrayLike | str | None = None,
    *,
    eigvals_only: Literal[False] = False,
    **options: Any,
) -> EighResult: ...


@overload
def eigh(
    a: ArrayLike, b: ArrayLike | str | None = None, *, eigvals_only: Literal[True], **options: Any
) -> Array: ...


def eigh(  # type: ignore[misc,unused-ignore]
    a: ArrayLike,
    b: ArrayLike | str | None = None,
    *,
    lower: bool = True,
    UPLO: str | None = None,
    eigvals_only: bool = False,
    subset_by_index: Sequence[int] | None = None,
    subset_by_value: Sequence[float] | None = None,
    guess: ArrayLike | None = None,
    overwrite_a: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
    driver: str | None = None,
    type: int = 1,
    **options: Any,
) -> Any:
    """Solves A x = lambda B x, as NumPy's and SciPy's eigh do, reading one triangle.

    ``a`` may be a stack of matrices. ``guess`` holds vectors that may already be the answer. Inputs
    are never overwritten and always checked, so the flags for that change nothing, nor does
    ``driver``.
    """
    if isinstance(b, str):  # NumPy's second argument
        b, UPLO = None, b
    if UPLO is not None and UPLO.upper() not in ("L", "U"):
        raise ValueError("UPLO must be 'L' or 'U'")
    if driver not in (None, "ev", "evd", "evr", "evx", "gv", "gvd", "gvx"):
        raise ValueError(f"there is no driver {driver!r}")
    if type not in (1, 2, 3):
        raise ValueError("type must be 1, 2 or 3")
    choices = subset_by_index, subset_by_value
    if sum(each is not None for each in (*choices, guess)) > 1:
        raise ValueError("give only one of subset_by_index, subset_by_value and guess")
    lower = lower if UPLO is None else UPLO.upper() == "L"
    options = options if type == 1 else {**options, "overlap_type": type}

    def solve(*given: ArrayLike | None) -> Any:
        return _eigh_of_one(matrices(*given), lower, not eigvals_only, *choices, options)

    if max(np.ndim(each) for each in (a, b, guess)) <= 2:  # type: ignore[arg-type]
        return solve(a, b, guess)
    if all(each is None for each in (b, guess, *choices)):
        return _eigh_of_stack(np.asarray(a), lower, not eigvals_only, options)
    return _one_by_one(solve, a, b, guess)


def _eigh_of_one(
    given: list[Any],
    lower: bool,
    with_vectors: bool,
    by_index: Sequence[int] | None,
    by_value: Sequence[float] | None,
    options: dict[str, Any],
) -> Any:
    matrix, overlap, start = given
    require_real_diagonal(matrix, overlap)
    n = room = len(matrix)
    job = "eig_from"
    choice: list[Any] = [describe(start)]
    if by_index is not None:
        first, last = (whole(index, "an index", n - 1) for index in by_index)
        job, choice, room = "eig_index", [first, last], max(0, last - first + 1)
    elif by_value is not None:
        low, high = (real_number(edge, "an edge") for edge in by_value)
        job, choice = "eig_range", [low, high, byref(c_int64())]
    values = np.empty(n)
    vectors = np.empty((n, room), matrix.dtype, "F") if with_vectors else None
    inputs = uplo(lower), describe(matrix), describe(overlap)
    call(job, n, options, *inputs, *choice, values.ctypes.data, describe(vectors))
    found = real_like(values[: int(figure("count"))], matrix)
    if vectors is None:
        return found
    return EighResult(found, vectors if room == len(found) else vectors[:, : len(found)].copy("F"))


def eigvalsh(a: ArrayLike, b: ArrayLike | str | None = None, **options: Any) -> Array:
    """The eigenvalues alone; takes the keywords of eigh."""
    return eigh(a, b, eigvals_only=True, **options)


def svd(
    a: ArrayLike,
    full_matrices: bool = False,
    compute_uv: bool = True,
    hermitian: bool = False,
    *,
    overwrite_a: bool = False,
    check_finite: bool = True,
    lapack_driver: str = "gesdd",
    **options: Any,
) -> Any:
    """The SVD as (U, S, Vh), with a = U @ diag(S) @ Vh; or S alone. Unlike NumPy's and SciPy's it
    is thin by default. Their other flags are accepted, and change nothing."""
    if lapack_driver not in ("gesdd", "gesvd"):
        raise ValueError(f"there is no lapack_driver {lapack_driver!r}")
    if np.ndim(a) > 2:
        return _one_by_one(lambda each: svd(each, full_matrices, compute_uv, **options), a)
    (matrix,) = matrices(a, square=False)
    values = np.empty(min(matrix.shape))
    full = full_matrices and compute_uv
    widths = matrix.shape if full else (len(values) * bool(compute_uv),) * 2
    u, v = (np.empty(shape, matrix.dtype, "F") for shape in zip(matrix.shape, widths))
    outputs = [describe(each if compute_uv else None) for each in (u, v)]
    job = "svd_full" if full else "svd"
    call(job, max(matrix.shape), options, describe(matrix), values.ctypes.data, *outputs)
    values = real_like(values, matrix)
    return SVDResult(u, values, v.conj().T) if compute_uv else values


def sample(a: ArrayLike, count: int = 1, *, lower: bool = True, **options: Any) -> EighResult:
    """``count`` distinct eigenpairs, chosen at random. Another ``seed`` gives others."""
    (matrix,) = matrices(a)
    require_real_diagonal(matrix)
    values = np.empty(whole(count, "count", len(matrix)))
    vectors = np.empty((len(matrix), count), matrix.dtype, "F")
    inputs = uplo(lower), describe(matrix), count
    call("sample", len(matrix), options, *inputs, values.ctypes.data, describe(vectors))
    return EighResult(real_like(values, matrix), vectors)
