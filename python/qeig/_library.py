"""libqeig through its extension: contexts, errors and reports."""

from __future__ import annotations

import atexit
import ctypes
import json
import os
import sysconfig
import threading
import warnings
from pathlib import Path
from typing import Any

import numpy as np

ARGUMENT, INPUT, ACCURACY, MEMORY, WIDENED = 1, 2, 3, 4, 64


def _load() -> Any:
    """The extension lies beside the library, wherever that was installed."""
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        raise ImportError("qeig needs the stable ABI, which a free-threaded Python lacks")
    bundled = Path(__file__).with_name("libqeig.so.0")
    path = os.environ.get("QEIG_LIBRARY") or (str(bundled) if bundled.exists() else bundled.name)
    ctypes.CDLL(path)
    folder = os.path.dirname(os.path.realpath(path)) if os.sep in path else ""
    initialise = ctypes.PyDLL(os.path.join(folder, "libqeig_python.so.0")).PyInit__core
    initialise.restype = ctypes.py_object
    return initialise()


core = _load()


class _Thread(threading.local):
    idle: Any = None  # a context that no call is using
    options: dict[str, Any] = {}  # which it has been given
    last: Any = None  # the context of the last call, which holds its report


_thread = _Thread()


@atexit.register
def _stop_workers() -> None:
    _thread.idle = _thread.last = None
    core.stop_workers()


class AccuracyWarning(UserWarning):
    """The default delta was widened to what the problem's own condition allows."""


def _message(context: Any) -> str:
    return str(core.message(context).decode(errors="replace"))


def _error(status: int, message: str) -> Exception:
    if status == MEMORY:
        return MemoryError(message)
    if status == ARGUMENT or (status == INPUT and "is not finite" in message):
        return ValueError(message)
    return np.linalg.LinAlgError(message)


def context_with(options: dict[str, Any]) -> Any:
    context = core.create()
    for name, value in options.items():
        if value is not None and core.set(context, name, str(value)):
            raise ValueError(_message(context))
    return context


def call(job: str, options: dict[str, Any], *arguments: Any) -> None:
    """Runs one of the extension's jobs without the GIL."""
    thread = _thread
    context = thread.idle
    if context is None or options != thread.options:
        context = context_with(options)
    thread.idle = None  # a callback or a signal handler may call qeig meanwhile
    try:
        outcome = core.call(context, job, arguments)
    finally:
        thread.idle = thread.last = context
        thread.options = options
    if outcome % WIDENED:
        raise _error(outcome % WIDENED, _message(context))
    if outcome and not options.get("give_way"):
        note = "the default delta was widened to {:.1e}, as the problem's condition needs"
        warnings.warn(note.format(figure("delta")), AccuracyWarning, stacklevel=3)


def last_report() -> dict[str, Any]:
    """The report of this thread's last call, with its certificate; see docs/command.md."""
    report: dict[str, Any] = json.loads(core.report(_thread.last)) if _thread.last else {}
    return report


def figure(name: str) -> float:
    """One number of that report, without the cost of making it all."""
    return float(core.figure(_thread.last, name))
