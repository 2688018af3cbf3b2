"""libqeig through ctypes: contexts, matrices, errors and Ctrl-C."""

from __future__ import annotations

import atexit
import ctypes
import json
import os
import threading
import warnings
from ctypes import POINTER, c_char, c_char_p, c_double, c_int, c_int64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

DTYPES = [np.dtype(name) for name in ("float32", "float64", "complex64", "complex128")]
ARGUMENT, INPUT, ACCURACY, MEMORY = 1, 2, 3, 4


class Matrix(ctypes.Structure):
    _fields_ = [
        ("type", c_int),
        ("rows", c_int64),
        ("cols", c_int64),
        ("data", c_void_p),
        ("ld", c_int64),
    ]


Progress = ctypes.CFUNCTYPE(c_int, c_void_p, c_char_p, c_double)
ScalarFunction = ctypes.CFUNCTYPE(c_double, c_void_p, c_double)


def _load() -> ctypes.CDLL:
    bundled = Path(__file__).with_name("libqeig.so.0")
    default = str(bundled) if bundled.exists() else "libqeig.so.0"
    library = ctypes.CDLL(os.environ.get("QEIG_LIBRARY") or default)
    matrix = POINTER(Matrix)
    hermitian: list[Any] = [c_void_p, c_char, matrix]
    signatures: dict[str, tuple[Any, list[Any]]] = {
        "version": (c_char_p, []),
        "create": (c_void_p, []),
        "destroy": (None, [c_void_p]),
        "set": (c_int, [c_void_p, c_char_p, c_char_p]),
        "on_progress": (None, [c_void_p, Progress, c_void_p]),
        "message": (c_char_p, [c_void_p]),
        "report": (c_char_p, [c_void_p]),
        "eig_from": (c_int, [*hermitian, matrix, matrix, c_void_p, matrix]),
        "eig_index": (c_int, [*hermitian, matrix, c_int64, c_int64, c_void_p, matrix]),
        "eig_range": (c_int, [*hermitian, matrix, c_double, c_double, c_void_p, c_void_p, matrix]),
        "sample": (c_int, [*hermitian, c_int64, c_void_p, matrix]),
        "expm": (c_int, [*hermitian, c_double, matrix]),
        "projector_below": (c_int, [*hermitian, matrix, c_double, matrix]),
        "projector_count": (c_int, [*hermitian, matrix, c_int64, matrix]),
        "density_at": (c_int, [*hermitian, matrix, c_double, c_double, matrix]),
        "density_for": (c_int, [*hermitian, matrix, c_double, c_double, matrix]),
        "function": (c_int, [*hermitian, c_char_p, c_double, matrix]),
        "function_of": (c_int, [*hermitian, ScalarFunction, c_void_p, matrix]),
        "eig_batch": (c_int, [*hermitian, c_int64, c_int64, c_void_p, matrix, c_int64, c_void_p]),
        "svd": (c_int, [c_void_p, matrix, c_void_p, matrix, matrix]),
        "svd_full": (c_int, [c_void_p, matrix, c_void_p, matrix, matrix]),
    }
    for name, (result, arguments) in signatures.items():
        function = getattr(library, f"qeig_{name}")
        function.restype, function.argtypes = result, arguments
    return library


library = _load()
_last = threading.local()
_keeper: list[int] = []  # the last context that used the workers, which keeps them asleep
_keeper_lock = threading.Lock()


def _keep(context: int | None) -> None:
    with _keeper_lock:
        old, _keeper[:] = list(_keeper), [context] if context else []
    for unused in old:
        library.qeig_destroy(unused)


atexit.register(_keep, None)


def matrix_at(array: NDArray[Any], rows: int, cols: int) -> Matrix:
    """A view of the start of an array's memory, which keeps the array alive."""
    matrix = Matrix(DTYPES.index(array.dtype), rows, cols, array.ctypes.data, max(1, rows))
    matrix.array = array
    return matrix


def describe(array: NDArray[Any] | None) -> Matrix | None:
    """A view of a Fortran-ordered matrix."""
    return None if array is None else matrix_at(array, *array.shape)


class AccuracyWarning(UserWarning):
    """The default delta was widened to what the problem's own condition allows."""


def _error(status: int, message: str) -> Exception:
    if status == MEMORY:
        return MemoryError(message)
    if status == ARGUMENT or (status == INPUT and "is not finite" in message):
        return ValueError(message)
    return np.linalg.LinAlgError(message)


def _run_interruptibly(context: int, job: str, arguments: tuple[Any, ...]) -> int:
    """Python handles signals only between its own steps, so the call gets a thread of its own."""
    stop, done, status = threading.Event(), threading.Event(), []
    callback = Progress(lambda _user, _stage, _fraction: stop.is_set())
    library.qeig_on_progress(context, callback, None)

    def work() -> None:
        try:
            status.append(getattr(library, job)(context, *arguments))
        finally:
            done.set()

    threading.Thread(target=work, daemon=True).start()
    interruption: BaseException | None = None
    while not done.is_set():
        try:
            done.wait()
        except BaseException as caught:  # the arrays must outlive the call, so keep waiting
            interruption = caught
            stop.set()
    if interruption:
        raise interruption
    return int(status[0])


def call(job: str, size: int, options: dict[str, Any], *arguments: Any) -> None:
    """Runs qeig_<job> without the GIL. `size` is the larger dimension of all the input."""
    context = library.qeig_create()
    if not context:
        raise MemoryError("no memory for a qeig context")
    used_workers = False
    try:
        for name, value in options.items():
            if value is not None and library.qeig_set(context, name.encode(), str(value).encode()):
                raise ValueError(library.qeig_message(context).decode(errors="replace"))
        if size <= 16 and not options:
            status = getattr(library, f"qeig_{job}")(context, *arguments)
        else:
            status = _run_interruptibly(context, f"qeig_{job}", arguments)
        _last.report = library.qeig_report(context)
        used_workers = b'"scheduler": "none"' not in _last.report and not status
        if status:
            raise _error(status, library.qeig_message(context).decode(errors="replace"))
        if b'"delta_widened": 1' in _last.report:
            delta = last_report()["delta"]
            note = f"the default delta was widened to {delta:.1e}, as the problem's condition needs"
            warnings.warn(note, AccuracyWarning, stacklevel=3)
    finally:
        (_keep if used_workers else library.qeig_destroy)(context)


def last_report() -> dict[str, Any]:
    """The report of this thread's last call, with its certificate; see docs/command.md."""
    report: dict[str, Any] = json.loads(getattr(_last, "report", b"{}"))
    return report


def figure(name: str) -> float:
    """One number of that report, without the cost of reading it all."""
    return float(_last.report.partition(f'"{name}": '.encode())[2].partition(b",")[0])
