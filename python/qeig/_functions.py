"""Matrices made from the eigenpairs: projectors, density matrices and f(A)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, matrices, real_number, triangle_of, whole
from ._library import call


def _of_pencil(
    job: str, pencil: list[Any], lower: bool | None, options: dict[str, Any], *numbers: float
) -> Array:
    matrix, overlap = pencil
    out = np.empty(matrix.shape, matrix.dtype, "F")
    inputs = triangle_of(lower, matrix, overlap), matrix, overlap
    call(job, options, *inputs, *numbers, out)
    return out


def projector(
    a: ArrayLike,
    b: ArrayLike | None = None,
    *,
    below: float | None = None,
    count: int | None = None,
    lower: bool | None = None,
    **options: Any,
) -> Array:
    """The density matrix V V^H of the eigenvalues at most ``below``, or of the lowest ``count``."""
    pencil = matrices(a, b)
    if below is not None and count is None:
        return _of_pencil("projector_below", pencil, lower, options, real_number(below, "below"))
    if count is not None and below is None:
        rank = whole(count, "count", len(pencil[0]))
        return _of_pencil("projector_count", pencil, lower, options, rank)
    raise ValueError("give one of below and count")


def density(
    a: ArrayLike,
    b: ArrayLike | None = None,
    *,
    temperature: float,
    level: float | None = None,
    electrons: float | None = None,
    lower: bool | None = None,
    **options: Any,
) -> Array:
    """V diag(f) V^H for Fermi occupations f from 0 to 1, at a ``level`` or summing to
    ``electrons``. ``last_report()["level"]`` is the level."""
    if (level is None) == (electrons is None):
        raise ValueError("give one of level and electrons")
    job, name = ("density_for", "electrons") if level is None else ("density_at", "level")
    target = real_number(electrons if level is None else level, name)
    heat = real_number(temperature, "temperature")
    return _of_pencil(job, matrices(a, b), lower, options, heat, target)


def expm(a: ArrayLike, time: float = 1.0, *, lower: bool | None = None, **options: Any) -> Array:
    """The unitary exp(i time A). Note the i: scipy.linalg.expm has none, like funm(a, "exp")."""
    (matrix,) = matrices(a)
    out = np.empty(matrix.shape, np.result_type(matrix.dtype, np.complex64), "F")
    inputs = triangle_of(lower, matrix), matrix, real_number(time, "time")
    call("exponential", options, *inputs, out)
    return out


class _Callback:
    """A Python function for the library to call. An exception waits until the call is over."""

    def __init__(self, f: Callable[[float], Any]) -> None:
        self.f = f
        self.failure: BaseException | None = None

    def __call__(self, value: float) -> float:
        try:
            with np.errstate(all="ignore"):
                return real_number(self.f(np.float64(value)), "the result")
        except (ValueError, ArithmeticError):
            return float("nan")  # the library then names the eigenvalue
        except BaseException as caught:
            self.failure = caught
            return float("nan")


def funm(
    a: ArrayLike,
    f: str | Callable[[float], Any],
    parameter: float = 1.0,
    *,
    lower: bool | None = None,
    **options: Any,
) -> Array:
    """V f(Λ) V^H, for a real function of one number, or for one of the names "sqrt", "invsqrt",
    "log", "power" (A to the ``parameter``) and "exp" (of ``parameter`` times A)."""
    (matrix,) = matrices(a)
    out = np.empty(matrix.shape, matrix.dtype, "F")
    inputs = triangle_of(lower, matrix), matrix
    if isinstance(f, str):
        named = f.encode(), real_number(parameter, "parameter")
        call("function", options, *inputs, *named, out)
        return out
    callback = _Callback(f)
    try:
        call("function_of", options, *inputs, callback, out)
    finally:
        if callback.failure:
            raise callback.failure from None
    return out


def sqrtm(a: ArrayLike, **options: Any) -> Array:
    """The square root of a positive semidefinite matrix."""
    return funm(a, "sqrt", **options)


def invsqrtm(a: ArrayLike, **options: Any) -> Array:
    """The inverse square root of a positive definite matrix."""
    return funm(a, "invsqrt", **options)


def logm(a: ArrayLike, **options: Any) -> Array:
    """The logarithm of a positive definite matrix."""
    return funm(a, "log", **options)


def powm(a: ArrayLike, power: float, **options: Any) -> Array:
    """A real power."""
    return funm(a, "power", power, **options)
