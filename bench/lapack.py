"""Times one LAPACK job in a process of its own, and prints the result as JSON.

usage: lapack.py LIBRARY JOB MATRIX.npy [OVERLAP.npy | NUMBERS]
"""

from __future__ import annotations

import ctypes
import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Library:
    """Any BLAS and LAPACK with Fortran's interface. SciPy's copy has a prefix on its names."""

    def __init__(self, path: str) -> None:
        self.handle = ctypes.CDLL(path)
        self.prefix = "scipy_" if hasattr(self.handle, "scipy_dsyevd_") else ""

    def kernel(self) -> str:
        name = getattr(self.handle, f"{self.prefix}openblas_get_corename", None)
        if name is None:
            return "its own choice"
        name.restype = ctypes.c_char_p
        return str(name().decode())

    def bind(self, name: str, *arguments: str | int | float | Array) -> Callable[[], object]:
        """The call, with its arguments converted in advance."""
        kinds: dict[type, str] = {int: "i4", float: "f8", str: "S1"}
        held = [x if isinstance(x, np.ndarray) else np.array(x, kinds[type(x)]) for x in arguments]
        pointers = [x.ctypes.data_as(ctypes.c_void_p) for x in held]
        lengths = [ctypes.c_size_t(1) for x in arguments if isinstance(x, str)]
        routine = getattr(self.handle, f"{self.prefix}{name}_")
        return lambda: routine(*pointers, *lengths)

    def driver(self, name: str, spaces: str, *arguments: Any, tail: tuple[Any, ...] = ()) -> None:
        """Asks for the workspaces, whose NumPy type codes are in `spaces`, and then solves."""
        info = np.zeros(1, np.int32)
        work = [np.zeros(1, code) for code in spaces]
        for query in True, False:
            sized = [item for w in work for item in (w, -1 if query else len(w))]
            self.bind(name, *arguments, *sized, *tail, info)()
            if info[0]:
                raise RuntimeError(f"{name} gave INFO = {info[0]}")
            work = [np.empty(int(1.001 * w[0].real), w.dtype) for w in work] if query else work


def eig(library: Library, a: Array) -> Array:
    drivers = {"f": "ssyevd fi", "d": "dsyevd di", "F": "cheevd Ffi", "D": "zheevd Ddi"}
    name, spaces = drivers[a.dtype.char].split()
    found = np.empty(len(a), a.real.dtype)
    library.driver(name, spaces, "V", "L", len(a), a, len(a), found)
    return found


def band_of(a: Array, width: int) -> Array:
    return np.asfortranarray([np.pad(a.diagonal(-k), (0, k)) for k in range(width + 1)])


def banded(library: Library, a: Array, width: int) -> None:
    n, results = len(a), (np.empty(len(a)), a, len(a))
    library.driver("dsbevd", "di", "V", "L", n, width, band_of(a, width), width + 1, *results)


def tridiagonal(library: Library, a: Array, width: int) -> None:
    diagonals = (np.array(row) for row in band_of(a, width))
    library.driver("dstevd", "di", "V", len(a), *diagonals, a, len(a))


def values(library: Library, a: Array, driver: str = "dsyevd") -> None:
    library.driver(driver, "di", "N", "L", len(a), a, len(a), np.empty(len(a)))


def values_in_two_stages(library: Library, a: Array) -> None:
    values(library, a, "dsyevd_2stage")


def by_index(library: Library, a: Array, first: int, count: int) -> None:
    n, found, support = len(a), np.zeros(1, np.int32), np.empty(2 * len(a), np.int32)
    results = found, np.empty(n), np.empty((n, count), order="F"), n, support
    limits = 0.0, 0.0, first + 1, first + count, 0.0
    library.driver("dsyevr", "di", "V", "I", "L", n, a, n, *limits, *results)


def projector(library: Library, a: Array, count: int) -> None:
    n = len(a)
    eig(library, a)
    library.bind("dsyrk", "L", "N", n, count, 1.0, a, n, 0.0, np.empty_like(a), n)()


def expm(library: Library, a: Array) -> None:
    """cos A and sin A, as two real products."""
    n, angles = len(a), eig(library, a)
    for part in np.cos(angles), np.sin(angles):
        library.bind("dgemm", "N", "T", n, n, n, 1.0, a * part, n, a, n, 0.0, np.empty_like(a), n)()


def pencil(library: Library, a: Array, b: Array) -> None:
    n = len(a)
    library.driver("dsygvd", "di", 1, "V", "L", n, a, n, b, n, np.empty(n))


def svd(library: Library, a: Array) -> None:
    n = len(a)
    results = np.empty(n), np.empty_like(a), n, np.empty_like(a), n
    library.driver("dgesdd", "d", "S", n, n, a, n, *results, tail=(np.empty(8 * n, np.int32),))


def main() -> None:
    path, job, *words = sys.argv[1:]
    jobs: list[Callable[..., object]] = [eig, values, values_in_two_stages, by_index]
    jobs += [projector, expm, pencil, svd, banded, tridiagonal]
    library = Library(path)
    inputs = [int(word) if word.isdigit() else np.asfortranarray(np.load(word)) for word in words]
    eig(library, np.eye(200, order="F"))  # starts the library's threads
    start = time.perf_counter()
    next(each for each in jobs if each.__name__ == job)(library, *inputs)
    print(json.dumps({"seconds": time.perf_counter() - start, "kernel": library.kernel()}))


if __name__ == "__main__":
    main()
