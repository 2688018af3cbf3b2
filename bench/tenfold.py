"""Batches and files of the usual size, and of ten times as many entries, under a cap on memory."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import scipy.io
from matrices import make_matrix
from measure import Bench, table

CAP = 2 << 30  # of address space
BATCHES = (3, 100000), (8, 10000), (32, 2000)
USUAL_ORDER = 1300
WRITERS: dict[str, Callable[..., object]] = {
    "npy": np.save,
    "mtx": scipy.io.mmwrite,
    "csv": lambda path, a: np.savetxt(path, a, "%.17g", ","),
}


def capped(bench: Bench, job: str, path: Path) -> list[object]:
    """The whole command, with reading and writing."""
    began = time.perf_counter()
    outputs = "--values", bench.scratch / "w.npy", "--vectors", bench.scratch / "v.npy"
    run = bench.qeig(job, path, *outputs, launcher=["prlimit", f"--as={CAP}"])
    seconds, size = time.perf_counter() - began, path.stat().st_size
    path.unlink()
    return [size / 1e6, seconds, run["seconds"], run["bytes"] / 1e6]


def rows(bench: Bench) -> Iterator[list[object]]:
    for n, usual in BATCHES:
        for count in usual, 10 * usual:
            g = np.random.default_rng(1).standard_normal((count, n, n))
            np.save(bench.scratch / "stack.npy", g + g.swapaxes(1, 2))
            yield [
                f"{count} matrices of order {n}",
                *capped(bench, "batch", bench.scratch / "stack.npy"),
            ]
    for extension, write in WRITERS.items():
        for n in USUAL_ORDER, round(USUAL_ORDER * 10**0.5):
            path = bench.scratch / f"matrix.{extension}"
            write(path, make_matrix("real", n))
            yield [f".{extension}, n = {n}", *capped(bench, "eig", path)]


def tenfold(bench: Bench) -> None:
    heading = "Input | File (MB) | Command (s) | Solve (s) | Peak (MB)"
    table(f"Under a cap of {CAP >> 30} GiB", heading, rows(bench))
