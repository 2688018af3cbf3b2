"""Arrays of many matrices, and the types of the results."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import LinAlgError
from numpy.typing import ArrayLike

from ._arguments import Array, common_type, real_like, require_real_diagonal, uplo
from ._library import call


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


def eigh_of_stack(a: Array, lower: bool, with_vectors: bool, options: dict[str, Any]) -> Any:
    """In C's order each matrix looks transposed, so the library finds the conjugate vectors."""
    *batch, n, cols = a.shape
    if n != cols:
        raise ValueError(f"expected square matrices, not shape {a.shape}")
    stack = np.require(a, common_type(a), ["C", "A"]).reshape(math.prod(batch), n, n)
    require_real_diagonal(stack)
    values, statuses = np.empty((*batch, n)), np.zeros(batch, np.intc)
    vectors = np.empty_like(stack) if with_vectors else None
    failure = None
    try:
        call("eig_batch", options, uplo(not lower), stack, values, vectors, statuses)
    except (ValueError, LinAlgError) as error:
        if "of the batch" not in str(error):
            raise
        failure = BatchError(str(error))
        values[statuses != 0] = np.nan
    values = real_like(values, stack)
    if vectors is not None:
        vectors = _conjugated(vectors).reshape(a.shape).swapaxes(-1, -2)
    if failure:
        failure.failed, failure.eigenvalues, failure.eigenvectors = statuses != 0, values, vectors
        if vectors is not None:
            vectors[failure.failed] = np.nan
        raise failure
    return values if vectors is None else EighResult(values, vectors)


def _conjugated(a: Array) -> Array:
    return np.conj(a, a) if a.dtype.kind == "c" else a


def svd_of_stack(a: Array, full: bool, with_vectors: bool, options: dict[str, Any]) -> Any:
    *batch, rows, cols = a.shape
    count, shorter = math.prod(batch), min(rows, cols)
    flipped = np.require(a.swapaxes(-1, -2), common_type(a), ["C", "A"])
    stack = flipped.reshape(count, cols, rows).swapaxes(1, 2)
    values = np.empty((*batch, shorter))
    if not with_vectors:
        call("svd_batch", options, stack, values, None, None, None)
        return real_like(values, stack)
    ut, vt = (np.empty((count, n if full else shorter, n), stack.dtype) for n in (rows, cols))
    call("svd_batch", options, stack, values, ut.swapaxes(1, 2), vt.swapaxes(1, 2), None)
    ut, vh = (each.reshape(*batch, *each.shape[1:]) for each in (ut, _conjugated(vt)))
    return SVDResult(ut.swapaxes(-1, -2), real_like(values, stack), vh)


def one_by_one(solve: Any, *stacks: ArrayLike | None) -> Any:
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
