"""Times one LAPACK job in a process of its own, and prints the result as JSON.

usage: lapack.py LIBRARY JOB MATRIX.npy [OVERLAP.npy | NUMBERS]
"""

from __future__ import annotations

import ctypes
import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
GENERIC_KERNELS = "Katmai", "Prescott", "Core2", "Nehalem", "Barcelona", "Opteron"


class Library:
    """Any BLAS and LAPACK with Fortran's interface. SciPy's copy has a prefix on its names."""

    def __init__(self, path: str) -> None:
        self.is_mkl = "mkl" in Path(path).name
        if self.is_mkl:
            ctypes.CDLL(os.environ["MKL_VENDOR_CHECK"], ctypes.RTLD_GLOBAL)
        self.handle = ctypes.CDLL(path, ctypes.RTLD_GLOBAL if self.is_mkl else ctypes.RTLD_LOCAL)
        self.prefix = "scipy_" if hasattr(self.handle, "scipy_dsyevd_") else ""
        self.steps: list[Callable[[], object]] = []  # of the last job, to be taken again

    def kernel(self) -> str:
        """After a call. A race against generic kernels would flatter us, so it ends here."""
        if self.is_mkl:
            mapped = Path("/proc/self/maps").read_text()
            found = [name for name in ("avx512", "avx2") if f"libmkl_{name}." in mapped]
        elif name := getattr(self.handle, f"{self.prefix}openblas_get_corename", None):
            name.restype = ctypes.c_char_p
            found = [each for each in [name().decode()] if each not in GENERIC_KERNELS]
        else:
            found = ["its own choice"]
        if not found:
            raise SystemExit(f"{self.handle._name} runs its generic kernels")
        return str(found[0])

    def call(self, name: str, *arguments: str | int | float | Array) -> None:
        self.steps.append(self.bind(name, *arguments))
        self.steps[-1]()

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
            self.call(name, *arguments, *sized, *tail, info)
            if info[0]:
                raise RuntimeError(f"{name} gave INFO = {info[0]}")
            if query:  # a size that comes back in a float may have been rounded down
                work = [np.empty(int(1.001 * w[0].real), w.dtype) for w in work]
                self.steps.pop()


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


def stevd(library: Library, d: Array, e: Array) -> None:
    library.driver("dstevd", "di", "V", len(d), d, e, np.empty((len(d),) * 2, order="F"), len(d))


def stemr(library: Library, d: Array, e: Array) -> None:
    n, found, support = len(d), np.zeros(1, np.int32), np.empty(2 * len(d), np.int32)
    results = found, np.empty(n), np.empty((n, n), order="F"), n, n, support, 0
    library.driver("dstemr", "di", "V", "A", n, d, e, 0.0, 0.0, 0, 0, *results)


def tridiagonal(library: Library, a: Array, width: int) -> None:
    stevd(library, *(np.array(row) for row in band_of(a, width)))


def tridiagonal_by_mrrr(library: Library, a: Array, width: int) -> None:
    stemr(library, *(np.array(row) for row in band_of(a, width)))


def as_full(library: Library, a: Array, width: int) -> None:
    eig(library, a)


def eig_by_qr(library: Library, a: Array) -> None:
    """The fastest driver for the smallest matrices."""
    n, real = len(a), a.dtype.kind == "f"
    name, tail = ("dsyev", ()) if real else ("zheev", (np.empty(3 * n),))
    library.driver(name, a.dtype.char, "V", "L", n, a, n, np.empty(n), tail=tail)


def eig_by_mrrr(library: Library, a: Array) -> None:
    by_index(library, a, 0, len(a))


def values(library: Library, a: Array, driver: str = "dsyevd") -> None:
    library.driver(driver, "di", "N", "L", len(a), a, len(a), np.empty(len(a)))


def values_in_two_stages(library: Library, a: Array) -> None:
    values(library, a, "dsyevd_2stage")


def by_index(library: Library, a: Array, first: int, count: int) -> None:
    n, found, support = len(a), np.zeros(1, np.int32), np.empty(2 * len(a), np.int32)
    results = found, np.empty(n), np.empty((n, count), a.dtype, "F"), n, support
    name, spaces = ("dsyevr", "di") if a.dtype.kind == "f" else ("zheevr", "Ddi")
    limits = 0.0, 0.0, first + 1, first + count, 0.0
    library.driver(name, spaces, "V", "I", "L", n, a, n, *limits, *results)


def projector(library: Library, a: Array, count: int) -> None:
    n = len(a)
    eig(library, a)
    library.call("dsyrk", "L", "N", n, count, 1.0, a, n, 0.0, np.empty_like(a), n)


def expm(library: Library, a: Array) -> None:
    """cos A and sin A, as two real products."""
    n, angles = len(a), eig(library, a)
    for part in np.cos(angles), np.sin(angles):
        library.call("dgemm", "N", "T", n, n, n, 1.0, a * part, n, a, n, 0.0, np.empty_like(a), n)


def pencil(library: Library, a: Array, b: Array) -> None:
    n = len(a)
    library.driver("dsygvd", "di", 1, "V", "L", n, a, n, b, n, np.empty(n))


def svd(library: Library, a: Array, job: str = "S") -> None:
    """Of a real matrix with at least as many rows as columns."""
    (m, n), code = a.shape, a.dtype.char
    u = np.empty((m, m if job == "A" else n), code, "F")
    results = np.empty(n, code), u, m, np.empty((n, n), code), n
    name, room = "dgesdd" if code == "d" else "sgesdd", np.empty(8 * n, np.int32)
    library.driver(name, code, job, m, n, a, m, *results, tail=(room,))


def singular_values(library: Library, a: Array) -> None:
    svd(library, a, "N")


def full_svd(library: Library, a: Array) -> None:
    svd(library, a, "A")


JOBS: dict[str, Callable[..., object]] = {
    each.__name__: each
    for each in (
        eig,
        eig_by_qr,
        eig_by_mrrr,
        values,
        values_in_two_stages,
        by_index,
        projector,
        expm,
        pencil,
        svd,
        singular_values,
        full_svd,
        banded,
        as_full,
        tridiagonal,
        tridiagonal_by_mrrr,
        stevd,
        stemr,
    )
}


def main() -> None:
    """The peer's time leaves out the start of its threads. qeig's includes that of its workers."""
    path, job, *words = sys.argv[1:]
    library = Library(path)
    inputs = [int(word) if word.isdigit() else np.asfortranarray(np.load(word)) for word in words]
    eig(library, np.eye(200, order="F"))
    start = time.perf_counter()
    JOBS[job](library, *inputs)
    print(json.dumps({"seconds": time.perf_counter() - start, "kernel": library.kernel()}))


if __name__ == "__main__":
    main()
