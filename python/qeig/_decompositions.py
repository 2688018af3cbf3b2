"""Eigenpairs and singular values, with the arguments of NumPy's and SciPy's functions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import (
    Array,
    common_type,
    is_own_adjoint,
    is_ready,
    matrices,
    real_like,
    real_number,
    require_real_diagonal,
    uplo,
    whole,
)
from ._library import call, figure
from ._stacks import EighResult, SVDResult, eigh_of_stack, one_by_one, svd_of_stack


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
    lower = lower if UPLO is None else UPLO.upper() == "L"
    options = options if type == 1 else {**options, "overlap_type": type}
    if b is None and guess is None and subset_by_index is None and subset_by_value is None:
        return all_pairs(a, lower, not eigvals_only, options)
    choices = subset_by_index, subset_by_value
    if sum(each is not None for each in (*choices, guess)) > 1:
        raise ValueError("give only one of subset_by_index, subset_by_value and guess")

    def solve(*given: ArrayLike | None) -> Any:
        turned = given[2] is None and all(x is None or is_own_adjoint(x) for x in given)
        pair = matrices(*(np.transpose(x) if turned and x is not None else x for x in given))
        return _eigh_of_one(pair, lower != turned, not eigvals_only, *choices, options)

    if max(np.ndim(each) for each in (a, b, guess) if each is not None) <= 2:
        return solve(a, b, guess)
    return one_by_one(solve, a, b, guess)


def all_pairs(a: Any, lower: bool, with_vectors: bool, options: dict[str, Any]) -> Any:
    """The commonest call, in the fewest steps."""
    if not is_ready(a) or len(a) != a.shape[1]:
        if np.ndim(a) > 2:
            return eigh_of_stack(np.asarray(a), lower, with_vectors, options)
        (a,) = matrices(a)
    n, dtype = len(a), a.dtype
    if dtype.kind == "c":
        require_real_diagonal(a)
    if not a.flags.f_contiguous:
        a, lower = (a, not lower) if is_own_adjoint(a) else (np.asfortranarray(a), lower)
    values = np.empty(n)
    vectors = np.empty((n, n), dtype, "F") if with_vectors else None
    call("eig", options, b"L" if lower else b"U", a, None, None, values, vectors)
    values = real_like(values, a)
    return tuple.__new__(EighResult, (values, vectors)) if with_vectors else values


def _found(values: Array, vectors: Array | None, like: Array) -> Any:
    values = real_like(values[: int(figure("count"))], like)
    if vectors is None:
        return values
    fits = vectors.shape[1] == len(values)
    return EighResult(values, vectors if fits else vectors[:, : len(values)].copy("F"))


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
    job, choice = "eig", [start]
    if by_index is not None:
        first, last = (whole(index, "an index", n - 1) for index in by_index)
        job, choice, room = "eig_index", [first, last], max(0, last - first + 1)
    elif by_value is not None:
        low, high = (real_number(edge, "an edge") for edge in by_value)
        job, choice = "eig_range", [low, high]
    values = np.empty(n)
    vectors = np.empty((n, room), matrix.dtype, "F") if with_vectors else None
    call(job, options, uplo(lower), matrix, overlap, *choice, values, vectors)
    return _found(values, vectors, matrix)


def eigvalsh(a: ArrayLike, b: ArrayLike | str | None = None, **options: Any) -> Array:
    """The eigenvalues alone; takes the keywords of eigh."""
    return eigh(a, b, eigvals_only=True, **options)


PARTS: dict[Any, bytes] = {"a": b"A", "v": b"V", "i": b"I", 0: b"A", 1: b"V", 2: b"I"}
PARTS.update(all=b"A", value=b"V", index=b"I")


def eigh_tridiagonal(
    d: ArrayLike,
    e: ArrayLike,
    eigvals_only: bool = False,
    select: str | int = "a",
    select_range: Sequence[Any] | None = None,
    check_finite: bool = True,
    tol: float = 0.0,
    lapack_driver: str = "auto",
    **options: Any,
) -> Any:
    """The pairs of the real matrix with the diagonal ``d`` and ``e`` beside it, as in SciPy: all,
    those with values ("v") in (low, high], or those with indices ("i") from first to last. The last
    three arguments change nothing."""
    arrays = np.asarray(d), np.asarray(e)
    dtype, n = common_type(*arrays), arrays[0].size
    if dtype in "FD" or arrays[0].shape != (n,) or arrays[1].shape != (max(0, n - 1),):
        raise ValueError("expected two real vectors, the second with one entry fewer")
    part = PARTS.get(select.lower() if isinstance(select, str) else select)
    if part is None or (part != b"A" and select_range is None):
        raise ValueError("select must be 'a', or else 'v' or 'i' with a select_range")
    edges, room = [0.0, 0.0], n
    if part == b"V" and select_range is not None:
        edges = [real_number(edge, "an edge") for edge in select_range]
    elif part == b"I" and select_range is not None:
        edges = [whole(index, "an index", n - 1) for index in select_range]
        room = max(0, int(edges[-1] - edges[0]) + 1)
    low, high = edges
    diagonal, below = (np.require(each, dtype, ["C", "A"]) for each in arrays)
    values = np.empty(n)
    vectors = None if eigvals_only else np.empty((n, room), dtype, "F")
    call("eig_tridiagonal", options, diagonal, below, part, low, high, values, vectors)
    return _found(values, vectors, diagonal)


def eigvalsh_tridiagonal(d: ArrayLike, e: ArrayLike, *choice: Any, **options: Any) -> Array:
    """The eigenvalues alone; takes the other arguments of eigh_tridiagonal."""
    values: Array = eigh_tridiagonal(d, e, True, *choice, **options)
    return values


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
    if not is_ready(a) and np.ndim(a) > 2:
        return svd_of_stack(np.asarray(a), full_matrices, compute_uv, options)
    matrix = np.asfortranarray(a) if is_ready(a) else matrices(a, square=False)[0]
    values = np.empty(min(matrix.shape))
    if not compute_uv:
        call("svd", options, matrix, values, None, None)
        return real_like(values, matrix)
    u, v = (
        np.empty((n, n if full_matrices else len(values)), matrix.dtype, "F") for n in matrix.shape
    )
    call("svd_full" if full_matrices else "svd", options, matrix, values, u, v)
    return SVDResult(u, real_like(values, matrix), v.conj().T)


def sample(a: ArrayLike, count: int = 1, *, lower: bool = True, **options: Any) -> EighResult:
    """``count`` distinct eigenpairs, chosen at random. Another ``seed`` gives others."""
    (matrix,) = matrices(a)
    require_real_diagonal(matrix)
    values = np.empty(whole(count, "count", len(matrix)))
    vectors = np.empty((len(matrix), count), matrix.dtype, "F")
    call("sample", options, uplo(lower), matrix, count, values, vectors)
    return EighResult(real_like(values, matrix), vectors)
