"""NumPy's and SciPy's own functions, on qeig. No preload reaches their wheels' LAPACK."""

from __future__ import annotations

import functools
import importlib
import inspect
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

from . import _decompositions as ours

Function = Callable[..., Any]


def _hermitian(a: Any) -> Any:
    """LAPACK never reads the imaginary part of a diagonal."""
    a = np.asarray(a)
    if a.dtype.kind == "c" and a.ndim >= 2 and np.diagonal(a, 0, -2, -1).imag.any():
        a, k = a.copy("K"), np.arange(min(a.shape[-2:]))
        a.imag[..., k, k] = 0
    return a


def _for_numpy(a: Any) -> Any:
    if np.asarray(a).dtype.char in "egG":
        raise TypeError("this type is unsupported in linalg")
    return a


def _like(given: Any, array: Any) -> Any:
    """NumPy keeps a subclass such as numpy.matrix."""
    return array.view(type(given)) if isinstance(given, np.ndarray) else array


def _numpy_eigh(a: Any, UPLO: str, **options: Any) -> Any:
    w, v = ours.eigh(_hermitian(_for_numpy(a)), UPLO=UPLO, **options)
    return _numpy_result("EighResult", w, _like(a, v))


def _numpy_eigvalsh(a: Any, UPLO: str, **options: Any) -> Any:
    return ours.eigvalsh(_hermitian(_for_numpy(a)), UPLO=UPLO, **options)


def _numpy_svd(a: Any, hermitian: bool, **options: Any) -> Any:
    matrix = _for_numpy(a)
    if hermitian:  # only the lower triangle counts
        below = np.tril(_hermitian(a))
        matrix = below + np.tril(below, -1).conj().swapaxes(-1, -2)
    result = ours.svd(matrix, **options)
    if not options["compute_uv"]:
        return result
    return _numpy_result("SVDResult", _like(a, result.U), result.S, _like(a, result.Vh))


def _numpy_result(name: str, *parts: Any) -> Any:
    module = sys.modules.get("numpy.linalg._linalg") or sys.modules["numpy.linalg.linalg"]
    return getattr(module, name, getattr(ours, name))(*parts)


def _scipy_eigh(a: Any, b: Any, driver: str | None, **options: Any) -> Any:
    sliced = options["subset_by_index"] is not None or options["subset_by_value"] is not None
    if driver and (driver[:2] == "gv") != (b is not None):
        raise ValueError(f"the driver {driver} does not suit this problem")
    if sliced and driver in ("ev", "evd", "gv", "gvd"):
        raise ValueError(f"the driver {driver} computes no subset")
    if options.pop("turbo", None) is True or not np.isscalar(options.pop("eigvals", 0) or 0):
        raise ValueError("turbo and eigvals are gone from SciPy; use driver and subset_by_index")
    result = ours.eigh(_hermitian(a), b if b is None else _hermitian(b), driver=driver, **options)
    return tuple(result) if isinstance(result, tuple) else result


def _scipy_eigvalsh(**arguments: Any) -> Any:
    return _scipy_eigh(eigvals_only=True, **arguments)


def _scipy_svd(**arguments: Any) -> Any:
    result = ours.svd(**arguments)
    return tuple(result) if isinstance(result, tuple) else result


ROUTES: dict[str, dict[str, Function]] = {
    "numpy.linalg": {"eigh": _numpy_eigh, "eigvalsh": _numpy_eigvalsh, "svd": _numpy_svd},
    "scipy.linalg": {"eigh": _scipy_eigh, "eigvalsh": _scipy_eigvalsh, "svd": _scipy_svd},
}


def _routed(original: Function, route: Function, options: dict[str, Any]) -> Function:
    """The original gives its signature with its defaults, and its own words for bad arguments."""
    signature = inspect.signature(original)

    @functools.wraps(original)
    def through_qeig(*positional: Any, **named: Any) -> Any:
        bound = signature.bind(*positional, **named)
        bound.apply_defaults()
        given = bound.arguments["a"]
        if hasattr(given, "__array_function__") and not isinstance(given, (np.ndarray, np.generic)):
            return original(*positional, **named)  # another library's array, with its own function
        try:
            return route(**bound.arguments, **options)
        except (ValueError, TypeError, AttributeError) as error:
            if isinstance(error, np.linalg.LinAlgError):
                raise
            failure = error
        original(*positional, **named)
        raise failure

    return through_qeig


def _replace_everywhere(replacements: dict[int, Function]) -> None:
    """Also in modules that have already done `from scipy.linalg import eigh`."""
    for module in list(sys.modules.values()):
        names = vars(module) if type(module) is ModuleType else {}
        for name, value in list(names.items()):
            if id(value) in replacements:
                names[name] = replacements[id(value)]


class patch:
    """Routes eigh, eigvalsh and svd of numpy.linalg and scipy.linalg through qeig, with their own
    defaults, until ``undo()`` or the end of a ``with`` block. Keywords are qeig's options."""

    def __init__(self, **options: Any) -> None:
        self._pairs: list[tuple[Function, Function]] = []
        for package, routes in ROUTES.items():
            try:
                module = importlib.import_module(package)
            except ImportError:
                continue
            for name, route in routes.items():
                original = getattr(module, name)
                self._pairs.append((original, _routed(original, route, options)))
        _replace_everywhere({id(original): routed for original, routed in self._pairs})

    def undo(self) -> None:
        _replace_everywhere({id(routed): original for original, routed in self._pairs})

    def __enter__(self) -> patch:
        return self

    def __exit__(self, *_failure: object) -> None:
        self.undo()
