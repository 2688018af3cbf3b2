"""NumPy's and SciPy's own functions, on qeig, from within a script."""

from __future__ import annotations

import contextlib
import functools
import importlib
import os
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from numpy import ndarray
from numpy.linalg import LinAlgError

from ._library import context_with, figure
from ._routes import ROUTES

Function = Callable[..., Any]
THREAD_LIMITS = "OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"


def _lapacks_promise() -> dict[str, Any]:
    """The drop-in's options, but for those that the user's variables set."""
    limits = [os.environ.get(name, "") for name in THREAD_LIMITS]
    threads = min((int(each) for each in limits if each.isdecimal() and int(each)), default=None)
    options = {"give_way": 1, "attempts": 1, "sharp_edges": 1, "digits": 14, "threads": threads}
    return {k: v for k, v in options.items() if not os.environ.get(f"QEIG_{k.upper()}")}


def _record(log: str, name: str, outcome: str) -> None:
    with contextlib.suppress(OSError), open(log, "a") as file:
        file.write(f"{name} {outcome}\n")


def _served() -> str:
    figures = "largest_leaf", "residual", "orthogonality"
    return f"n={figure('n'):.0f} status=0 " + " ".join(f"{k}={figure(k):.3g}" for k in figures)


def _routed(name: str, original: Function, route: Function, options: dict[str, Any]) -> Function:
    """What qeig would not speed up or cannot answer is the original's to answer or to refuse."""
    log = os.environ.get("QEIG_LAPACK_LOG")
    too_small: set[tuple[Any, ...]] = set()  # of SVDs and pencils; asking takes microseconds
    fewest = 1 if name.endswith("svd") else 2

    @functools.wraps(original)
    def through_qeig(*positional: Any, **named: Any) -> Any:
        shapes = None
        if len(positional) >= fewest and not log:
            a, b = positional[0], positional[fewest - 1]
            shapes = (a.shape, b.shape) if type(a) is type(b) is ndarray else None
            if shapes in too_small:
                return original(*positional, **named)
        try:
            result = route(options, *positional, **named)
        except (ValueError, TypeError, AttributeError, ArithmeticError, LinAlgError) as reason:
            if shapes and str(reason) == "too small to gain":
                too_small.add(shapes)
            if log:
                _record(log, name, f"passed on: {reason}")
        else:
            if log:
                _record(log, name, _served())
            return result
        return original(*positional, **named)

    return through_qeig


def _replace_everywhere(replacements: dict[int, Function]) -> None:
    """Also in modules that have already done `from scipy.linalg import eigh`."""
    for module in list(sys.modules.values()):
        names = vars(module) if type(module) is ModuleType else {}
        for name, value in list(names.items()):
            if id(value) in replacements:
                names[name] = replacements[id(value)]


class patch:
    """Routes eigh, eigvalsh, eigh_tridiagonal and svd of numpy.linalg and scipy.linalg through qeig
    where that is faster, until ``undo()`` or the end of a ``with`` block. Keywords are qeig's
    options; ``give_way=False`` routes every call that qeig can answer."""

    def __init__(self, **options: Any) -> None:
        options = {**_lapacks_promise(), **options}
        context_with(options)  # a bad option is an error now, not a reason to pass every call on
        self._pairs: list[tuple[Function, Function]] = []
        for package, routes in ROUTES.items():
            try:
                module = importlib.import_module(package)
            except ImportError:
                continue
            for name, route in routes.items():
                original = getattr(module, name)
                self._pairs.append(
                    (original, _routed(f"{package}.{name}", original, route, options))
                )
        _replace_everywhere({id(original): routed for original, routed in self._pairs})

    def undo(self) -> None:
        _replace_everywhere({id(routed): original for original, routed in self._pairs})

    def __enter__(self) -> patch:
        return self

    def __exit__(self, *_failure: object) -> None:
        self.undo()
