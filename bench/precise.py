"""Products and spectral references with 19 digits or more, in long double."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg

from lapack import Array

SPLIT_BITS = 19  # two such parts, and a sum over 8192 terms, fit a double exactly


def wide(a: Array) -> Array:
    return np.asarray(a, np.result_type(a, float))


def long(a: Array) -> Array:
    return np.asarray(a, np.result_type(a, np.longdouble))


def leading_part(a: Array, axis: int) -> Array:
    unit = np.ldexp(1.0, np.frexp(abs(a).max(axis, keepdims=True))[1] - SPLIT_BITS)
    return np.asarray(np.round(a / unit) * unit)


def times(a: Array, b: Array) -> Array:
    """Large ones by the splitting of Ozaki, Ogita, Oishi and Rump, Numer. Algorithms 59 (2012)."""
    if a.size * b.shape[1] <= 8000:
        return np.asarray(long(a).dot(long(b)))
    left, right = (np.asarray(x, complex if x.dtype.kind == "c" else float) for x in (a, b))
    high_a, high_b = leading_part(left, 1), leading_part(right, 0)
    low_a, low_b = (a - high_a).astype(left.dtype), (b - high_b).astype(right.dtype)
    return np.asarray(long(high_a @ high_b) + (high_a @ low_b + low_a @ right))


def adjoint(a: Array) -> Array:
    return a.conj().T


def values_of(a: Array) -> Array:
    """The Rayleigh quotients of vectors in double precision."""
    v = np.linalg.eigh(wide(a))[1]
    return np.sort(((v.conj() * times(a, v)).sum(0) / (abs(long(v)) ** 2).sum(0)).real)


def singular_values_of(a: Array) -> Array:
    u, _, vh = np.linalg.svd(wide(a), full_matrices=False)
    lengths = (abs(long(u)) ** 2).sum(0) * (abs(long(vh)) ** 2).sum(1)
    return np.sort(abs((u.conj() * times(a, adjoint(vh))).sum(0)) / np.sqrt(lengths))[::-1]


def graded_values_of(a: Array) -> Array:
    """Of a definite matrix, each to nearly all digits of double: Jacobi's SVD of its factor."""
    factor = np.linalg.cholesky(wide(a))
    if factor.dtype.kind == "c":
        factor = np.block([[factor.real, -factor.imag], [factor.imag, factor.real]])
    s, _, _, work, _, _ = scipy.linalg.lapack.dgejsv(
        factor.T, joba=0, jobu=3, jobv=3, jobr=0, jobp=0
    )
    return np.asarray(np.sort(long(s) * work[0] / work[1])[:: len(factor) // len(a)] ** 2)


def function_of(a: Array, f: Callable[[Array], Array], scale: float) -> Array:
    """With V^-1 A V = diag(w) + E, f(A) has E times f's divided differences as its next term.
    f must be smooth over lengths of `scale`."""
    w, v = np.linalg.eigh(wide(a))
    inverse = 2 * adjoint(v) - times(times(adjoint(v), v), adjoint(v))
    e, x = times(inverse, times(a, v)) - np.diag(w), long(w)
    step = x[:, None] - x
    step[abs(step) < 1e-9 * scale] = 1e-9 * scale
    slopes: Any = (f(x + step) - f(x)) / step
    return times(times(v, np.diag(f(x)) + e * slopes), inverse)
