"""The ways into qeig, and LAPACK, behind one interface. The drop-in must be preloaded."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, TextIO

import numpy as np
import qeig
import scipy.linalg

from lapack import Array

SHARED = "eigh", "eigvalsh", "eigh_tridiagonal", "svd"


class Package:
    """The C library, through the package's extension."""

    def __init__(self, **options: Any) -> None:
        self.options = options

    def __getattr__(self, name: str) -> Any:
        return lambda *given, **named: getattr(qeig, name)(*given, **named, **self.options)

    def eigh_of_each(self, stack: Array) -> tuple[Any, ...]:
        try:
            return np.zeros(len(stack)), *qeig.eigh(stack, **self.options)
        except qeig.BatchError as error:
            return error.failed, error.eigenvalues, error.eigenvectors


class Lapack:
    """Divide and conquer where LAPACK has it, and the other jobs as its users compose them."""

    def __init__(self) -> None:
        self.functions = {name: getattr(scipy.linalg, name) for name in SHARED}
        self.eigvalsh = self.functions["eigvalsh"]
        self.eigh_tridiagonal = self.functions["eigh_tridiagonal"]

    def eigh(self, *matrices: Array, guess: object = None, **named: Any) -> Any:
        whole = len(matrices) == 1 and not any(name.startswith("subset") for name in named)
        return self.functions["eigh"](*matrices, driver="evd" if whole else None, **named)

    def svd(self, a: Array, **named: Any) -> Any:
        if a.ndim == 2:
            return self.functions["svd"](a, **named)
        return list(zip(*(self.svd(each, **named) for each in a)))

    def eigh_of_each(self, stack: Array) -> tuple[Any, ...]:
        failed = [not np.isfinite(a).all() for a in stack]
        return failed, *zip(
            *((None, None) if bad else self.eigh(a) for bad, a in zip(failed, stack))
        )

    def sample(self, a: Array, count: int) -> Any:
        return self.eigh(a, subset_by_index=(0, count - 1))

    def composed(self, a: Array, f: Callable[[Array], Array]) -> Array:
        w, v = self.eigh(a)
        return np.asarray(v * f(w) @ v.conj().T)

    def projector(self, a: Array, count: int) -> Array:
        return self.composed(a, lambda w: np.arange(len(w)) < count)

    def density(self, a: Array, temperature: float, level: float) -> Array:
        return self.composed(a, lambda w: 1 / (1 + np.exp((w - level) / temperature)))

    def funm(self, a: Array, name: str, factor: float) -> Array:
        return self.composed(a, lambda w: getattr(np, name)(factor * w))

    def expm(self, a: Array, time: float) -> Array:
        return self.composed(a, lambda w: np.exp(1j * time * w))


class Switches:
    """The drop-in and patch(), which are off between their calls, and the log that they write."""

    def __init__(self, log: TextIO) -> None:
        self.log, self.lapack = log, Lapack()
        os.environ.update(QEIG_LAPACK_PASS="all", QEIG_LAPACK_LOG=log.name)
        with qeig.patch():
            self.patched = Lapack()
        del os.environ["QEIG_LAPACK_LOG"]

    def through_drop_in(self, solve: Callable[[Any], Any]) -> Any:
        os.environ.update(QEIG_LAPACK_PASS="on", QEIG_LAPACK_LOG=self.log.name)
        try:
            return solve(self.lapack)
        finally:
            os.environ["QEIG_LAPACK_PASS"] = "all"
            del os.environ["QEIG_LAPACK_LOG"]

    def last_line(self) -> str:
        return "".join(self.log.readlines()[-1:])
