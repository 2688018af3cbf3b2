"""NumPy's and SciPy's functions in terms of qeig's. Each takes the options and then the original's
arguments. For a call that it cannot answer just as the original would, it raises an exception."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import _decompositions as ours
from ._arguments import TYPES, Array
from ._stacks import one_by_one

Options = dict[str, Any]
_linalg = sys.modules.get("numpy.linalg._linalg") or sys.modules["numpy.linalg.linalg"]


def _plain(*parts: Any) -> tuple[Any, ...]:
    return parts


_NumpyEigh = getattr(_linalg, "EighResult", _plain)
_NumpySVD = getattr(_linalg, "SVDResult", _plain)
_WIDER = {np.dtype("f"): np.dtype("d"), np.dtype("F"): np.dtype("D")}


def _array(given: Any, check_finite: bool = False) -> Array:
    """SciPy solves short integers in single precision, and both refuse some other types."""
    if type(given) not in (np.ndarray, list, tuple, np.memmap):
        raise TypeError("an array with its own functions or its own kind of result")
    a = np.asarray(given)
    if not a.size or (a.dtype not in TYPES and (a.dtype.kind not in "iu" or a.itemsize < 4)):
        raise TypeError("an empty array, or an unusual type")
    if check_finite and np.count_nonzero(np.isfinite(a)) < a.size:
        raise ValueError("not finite")
    return a


def _widened(a: Array) -> Array:
    """NumPy solves in double, and rounds the result."""
    return a.astype(_WIDER[a.dtype]) if a.dtype in _WIDER else a


def _as_numpy_gives(result: Array, a: Array) -> Array:
    single = "f" if result.dtype.kind == "f" else "F"
    return np.ascontiguousarray(result, single if a.dtype in _WIDER else None)


def _is_lower(UPLO: str) -> bool:
    return bool(("U", "L").index(UPLO.upper()))


def numpy_eigh(options: Options, /, a: Any, UPLO: str = "L") -> Any:
    a = _array(a)
    w, v = ours.all_pairs(_widened(a), _is_lower(UPLO), True, options)
    return _NumpyEigh(_as_numpy_gives(w, a), _as_numpy_gives(v, a))


def numpy_eigvalsh(options: Options, /, a: Any, UPLO: str = "L") -> Any:
    a = _array(a)
    return _as_numpy_gives(ours.all_pairs(_widened(a), _is_lower(UPLO), False, options), a)


def numpy_svd(
    options: Options,
    /,
    a: Any,
    full_matrices: bool = True,
    compute_uv: bool = True,
    hermitian: bool = False,
) -> Any:
    if hermitian:
        raise ValueError("NumPy makes it from eigh")
    a = _array(a)
    result = ours.svd(_widened(a), full_matrices, compute_uv, **options)
    if not compute_uv:
        return _as_numpy_gives(result, a)
    return _NumpySVD(*(_as_numpy_gives(each, a) for each in result))


def scipy_eigh(
    options: Options,
    /,
    a: Any,
    b: Any = None,
    *,
    lower: bool = True,
    eigvals_only: bool = False,
    overwrite_a: bool = False,
    overwrite_b: bool = False,
    type: int = 1,
    check_finite: bool = True,
    subset_by_index: Any = None,
    subset_by_value: Any = None,
    driver: str | None = None,
) -> Any:
    sliced = subset_by_index is not None or subset_by_value is not None
    drivers = ("evr", "evx", "ev", "evd") if b is None else ("gvx", "gvx", "gv", "gvd")
    a = _array(a, check_finite)
    if type not in (1, 2, 3) or driver not in (None, *drivers[: 2 if sliced else 4]):
        raise ValueError("a choice that does not suit the problem")
    if b is None and not sliced and a.ndim == 2:
        result = ours.all_pairs(a, lower, not eigvals_only, options)
    else:
        indices = None if subset_by_index is None else [int(each) for each in subset_by_index]
        choice: Options = {
            "subset_by_index": indices,
            "subset_by_value": subset_by_value,
            "type": type,
        }
        overlap = None if b is None else _array(b, check_finite)
        solve = partial(ours.eigh, lower=lower, eigvals_only=eigvals_only, **choice, **options)
        single = a.ndim == 2 and np.ndim(b) <= 2
        result = solve(a, overlap) if single else one_by_one(solve, a, overlap)  # as SciPy does
    return result if eigvals_only else tuple(result)


def scipy_eigvalsh(options: Options, /, a: Any, b: Any = None, **named: Any) -> Any:
    return scipy_eigh(options, a, b, eigvals_only=True, **named)


def scipy_svd(
    options: Options,
    /,
    a: Any,
    full_matrices: bool = True,
    compute_uv: bool = True,
    overwrite_a: bool = False,
    check_finite: bool = True,
    lapack_driver: str = "gesdd",
) -> Any:
    a = _array(a)
    result = ours.svd(a, full_matrices, compute_uv, lapack_driver=lapack_driver, **options)
    return tuple(result) if compute_uv else result


def scipy_eigh_tridiagonal(
    options: Options,
    /,
    d: Any,
    e: Any,
    eigvals_only: bool = False,
    select: Any = "a",
    select_range: Any = None,
    check_finite: bool = True,
    tol: float = 0.0,
    lapack_driver: str = "auto",
) -> Any:
    drivers = ("auto", "stemr", "stebz", "stev", "stevd")[: 5 if select == "a" else 3]
    if tol != 0 or lapack_driver not in drivers:
        raise ValueError("a tolerance, or a driver that does not suit the problem")

    def solve(*rows: Array) -> Any:
        diagonal, beside = (each[0] for each in rows)
        return ours.eigh_tridiagonal(
            diagonal, beside, eigvals_only, select, select_range, **options
        )

    rows = [np.expand_dims(_array(each), -2) for each in (d, e)]
    result = solve(*rows) if rows[0].ndim == rows[1].ndim == 2 else one_by_one(solve, *rows)
    return result if eigvals_only else tuple(result)


# SciPy's eigvalsh_tridiagonal and svdvals call these.
ROUTES: dict[str, dict[str, Callable[..., Any]]] = {
    "numpy.linalg": {"eigh": numpy_eigh, "eigvalsh": numpy_eigvalsh, "svd": numpy_svd},
    "scipy.linalg": {
        "eigh": scipy_eigh,
        "eigvalsh": scipy_eigvalsh,
        "eigh_tridiagonal": scipy_eigh_tridiagonal,
        "svd": scipy_svd,
    },
}
