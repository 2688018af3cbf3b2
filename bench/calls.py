"""Times many calls from Python, in a process of its own.

usage: calls.py qeig|numpy|LIBRARY

It reads lines of JOB:KIND:N[:COUNT], and answers each with its best time.
A LIBRARY is a LAPACK, or has the one function peer_eigh. LAPACK's time is that of its best driver,
with a copy of the input, and with its workspace and its converted arguments at hand.
"""

from __future__ import annotations

import ctypes
import sys
import time
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any

import numpy as np
from matrices import make_matrix

from lapack import JOBS, Array, Library

SECONDS, LONGEST_REPEATED = 0.05, 2.0
Call = Callable[[], object]


@lru_cache(1)
def inputs_for(job: str, kind: str, n: int, count: int) -> list[Array]:
    a = np.asfortranarray(make_matrix(kind, n))
    if count:
        parts = np.random.default_rng(n).standard_normal((2, count, n, n))
        stack = parts[0] + 1j * parts[1] if kind == "complex" else parts[0]
        return [stack if job == "svd" else stack + stack.conj().swapaxes(1, 2)]
    if job == "tridiagonal":
        return [a.diagonal().copy(), np.append(a.diagonal(-1), 0)]
    return [a, np.asfortranarray(make_matrix("overlap", n))] if job == "pencil" else [a]


def by_package(name: str, job: str, inputs: list[Array]) -> Iterator[Call]:
    package: Any = __import__("qeig") if name == "qeig" else np.linalg
    if job == "tridiagonal":
        yield partial(package.eigh_tridiagonal, inputs[0], inputs[1][:-1])
    elif job in ("singular_values", "full_svd"):
        yield partial(package.svd, *inputs, job == "full_svd", job == "full_svd")
    else:
        function = {"values": "eigvalsh", "svd": "svd"}.get(job, "eigh")
        yield partial(getattr(package, function), *inputs)


def by_lapack(library: Library, job: str, inputs: list[Array]) -> Iterator[Call]:
    names = {"eig": "eig", "tridiagonal": "stevd stemr"}.get(job, job).split()
    if job == "eig" and len(inputs[0]) <= 500 and inputs[0].dtype.char in "dD":
        names += ["eig_by_mrrr", "eig_by_qr"][: 2 if len(inputs[0]) <= 64 else 1]
    for name in names:
        copies = [each.copy("F") for each in inputs]
        if job != "tridiagonal" and len(inputs[0]) > 3000:  # a rehearsal would take minutes
            yield partial(JOBS[name], library, *copies)
            library.kernel()
            continue
        library.steps = [partial(np.copyto, *pair) for pair in zip(copies, inputs)]
        JOBS[name](library, *copies)
        library.kernel()
        yield lambda: [step() for step in library.steps]


def by_peer(path: str, job: str, inputs: list[Array]) -> Iterator[Call]:
    (a,) = inputs
    outputs = np.empty(len(a)), np.empty_like(a)
    pointers = (each.ctypes.data_as(ctypes.c_void_p) for each in (a, *outputs))
    yield partial(ctypes.CDLL(path).peer_eigh, a.dtype.kind == "c", len(a), *pointers)
    if not abs(outputs[0].sum() - a.trace()) < 1e-8:
        raise SystemExit(f"{path} gave wrong values")


def best_time(call: Call) -> float:
    """A call that takes seconds is made once, so its time includes any start-up."""
    times: list[float] = []
    end = time.perf_counter() + SECONDS
    while not times or (
        times[0] < LONGEST_REPEATED and (len(times) < 3 or time.perf_counter() < end)
    ):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    who = sys.argv[1]
    calls: Callable[[str, list[Array]], Iterator[Call]]
    if who in ("qeig", "numpy"):
        calls = partial(by_package, who)
    else:
        calls = partial(by_peer, who) if "_peer" in who else partial(by_lapack, Library(who))
    for case in sys.stdin:
        job, kind, n, count = f"{case}:0".split(":")[:4]
        inputs = inputs_for(job, kind, int(n), int(count))
        print(min(best_time(call) for call in calls(job, inputs)), flush=True)


if __name__ == "__main__":
    main()
