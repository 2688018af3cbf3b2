"""Times many calls on one small matrix in a process of its own, and prints the median as JSON.

usage: calls.py LIBRARY kept|one_call|dsyevd N
"""

from __future__ import annotations

import ctypes
import json
import statistics
import sys
import time
from collections.abc import Callable
from ctypes import c_int, c_int64, c_void_p

import numpy as np

from lapack import Array, Library

SECONDS, LEAST_CALLS, DOUBLE = 0.4, 7, 1


class Matrix(ctypes.Structure):
    _fields_ = (
        ("type", c_int),
        ("rows", c_int64),
        ("cols", c_int64),
        ("data", c_void_p),
        ("ld", c_int64),
    )


def kept(path: str, a: Array, w: Array) -> Callable[[], object]:
    qeig, n = ctypes.CDLL(path), len(a)
    qeig.qeig_create.restype = c_void_p
    context, values = c_void_p(qeig.qeig_create()), c_void_p(w.ctypes.data)
    matrix = ctypes.pointer(Matrix(DOUBLE, n, n, a.ctypes.data, n))
    return lambda: qeig.qeig_eig(context, ord("L"), matrix, None, values, matrix)


def one_call(path: str, a: Array, w: Array) -> Callable[[], object]:
    qeig, n = ctypes.CDLL(path), c_int64(len(a))
    matrix, values = c_void_p(a.ctypes.data), c_void_p(w.ctypes.data)
    return lambda: qeig.qeig_eigh(DOUBLE, ord("L"), n, matrix, n, values, matrix, n, None)


def dsyevd(path: str, a: Array, w: Array) -> Callable[[], object]:
    n, room = len(a), 2 * len(a) ** 2 + 200 * len(a)
    spaces = np.empty(room), room, np.empty(room, np.int32), room, 0
    return Library(path).bind("dsyevd", "V", "L", n, a, n, w, *spaces)


def main() -> None:
    path, form, n = sys.argv[1], sys.argv[2], int(sys.argv[3])
    given = np.random.default_rng(n).standard_normal((n, n))
    a, w, times = np.empty((n, n), order="F"), np.empty(n), list[float]()
    call = {each.__name__: each for each in (kept, one_call, dsyevd)}[form](path, a, w)
    while sum(times[1:]) < SECONDS or len(times) < LEAST_CALLS:
        a[:], w[:] = given, np.nan
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
        if not abs(w.sum() - given.trace()) < 1e-8:
            raise SystemExit(f"{form} gave wrong values")
    print(json.dumps({"seconds": statistics.median(times), "first": times[0]}))


if __name__ == "__main__":
    main()
