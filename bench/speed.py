"""The whole decomposition beside LAPACK's ?syevd and ?heevd."""

from __future__ import annotations

import ctypes
import statistics
import time
import timeit
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.io
from matplotlib.figure import Figure
from measure import VERSUS, Bench, Report, bound, make_matrix, output_of, table, versus

from lapack import Library

Rows = Iterator[list[object]]
CASES = [
    ("real", 4000, [1e-12, 1e-4]),
    ("complex", 2500, [1e-12]),
    ("real", 1000, [1e-12]),
    ("lattice", 2500, [1e-12]),
    ("kernel", 2500, [1e-12]),
    ("low-rank", 4000, [1e-12]),
    ("real single", 3000, [1e-4]),
]


def dgemm(bench: Bench) -> Report:
    """Its "seconds" are those of one flop."""
    return {"seconds": 1 / float(output_of([bench.build / "bench/rate", len(bench.cores)]))}


def scalars(report: Report) -> float:
    """Peak memory in n^2 scalars."""
    size = (8 if "double" in report["type"] else 4) * (2 if "complex" in report["type"] else 1)
    return float(report["bytes"] / report["n"] ** 2 / size)


def core_rows(bench: Bench, reports: list[Report]) -> Rows:
    for kind, n, deltas in CASES:
        path = bench.matrix(kind, n)
        solves = [bound(bench.eig, path, "--delta", delta) for delta in deltas]
        rate = [] if reports else [bound(dgemm, bench)]
        repeats = bench.repeats * (5 if n <= 1000 else 1)
        *runs, theirs = bench.race([*solves, *rate], "eig", path, repeats=repeats)
        reports += runs
        for delta, ours in zip(deltas, runs):
            yield [kind, n, f"{delta:.0e}", *versus(ours, theirs), scalars(ours)]


def stage_table(title: str, report: Report, flop_seconds: float) -> None:
    """A stage's floor is its flops at the rate of one large product."""
    workers, unit = len(report["workers"]), 2 * report["n"] ** 3 * flop_seconds
    rows = [
        [name, stage["work"], stage["worker_seconds"] / workers, stage["work"] * unit]
        for name, stage in report["stages"].items()
        if stage["worker_seconds"] / workers > report["seconds"] / 500
    ]
    idle = report["seconds"] - sum(row[2] for row in rows)
    table(title, "Stage | Work (G) | Seconds | Floor (s)", [*rows, ["waiting", "", idle, ""]])


def core(bench: Bench) -> None:
    reports: list[Report] = []
    table("Against LAPACK", f"Input | n | δ | {VERSUS} | Memory (n²)", core_rows(bench, reports))
    flop_seconds = reports[len(CASES[0][2])]["seconds"]
    print(f"\nBLIS dgemm runs at {1e-9 / flop_seconds:.0f} GFLOP/s.")
    stage_table("Stages of the first solve", reports[0], flop_seconds)


def warm_start(bench: Bench) -> list[object]:
    path, near, guess = bench.matrix("real", 4000), bench.scratch / "b.npy", bench.scratch / "g.npy"
    change = np.load(bench.matrix("general", 4000))
    np.save(near, np.load(path) + 1e-6 * (change + change.T) / (2 * np.sqrt(8000)))
    bench.qeig("eig", path, "--delta", 1e-8, "--vectors", guess)
    cold = bound(bench.eig, near, "--delta", 1e-8)
    return pair(
        "With a guess that is 1e-6 off, over cold",
        bench.alternate(bound(bench.eig, near, "--delta", 1e-8, "--guess", guess), cold),
    )


def speed_up(bench: Bench) -> list[object]:
    path, one_core = bench.matrix("real", 4000), ["taskset", "-c", bench.cores[0]]
    runs = bench.alternate(bound(bench.eig, path, launcher=one_core), bound(bench.eig, path))
    return pair(f"One core over {len(bench.cores)}", runs)


def tiny(bench: Bench, n: int = 32) -> list[object]:
    a, v, w = np.asfortranarray(make_matrix("real", n)), np.empty((n, n), order="F"), np.empty(n)
    qeig, size = ctypes.CDLL(str(bench.build / ".libs/libqeig.so")), ctypes.c_int64(n)
    a_at, v_at, w_at = (x.ctypes.data_as(ctypes.c_void_p) for x in (a, v, w))
    spaces = np.empty(9999), 9999, np.empty(999, np.int32), 999, 0
    dsyevd = Library(bench.libraries[0]).bind("dsyevd", "V", "L", n, v, n, w, *spaces)

    def ours() -> None:
        if qeig.qeig_eigh(1, ord("L"), size, a_at, size, w_at, v_at, size, None):
            raise RuntimeError("qeig_eigh failed")

    def theirs() -> None:
        v[:] = a
        dsyevd()

    timers = (
        bound(lambda f: {"seconds": timeit.timeit(f, number=200) / 200}, f) for f in (ours, theirs)
    )
    return pair(f"qeig over LAPACK at n = {n}", bench.alternate(*timers, repeats=15))


def reading(bench: Bench) -> list[object]:
    path, text = bench.matrix("real", 4000), bench.scratch / "a.csv"
    np.savetxt(text, np.load(path), "%.17g", ",")

    def read() -> Report:
        start = time.perf_counter()
        solve = bench.qeig("eig", text)["seconds"]
        return {"seconds": time.perf_counter() - start - solve}

    return pair(
        "Reading CSV over the solve", bench.alternate(read, bound(bench.eig, path), repeats=1)
    )


def pair(name: str, runs: list[Report]) -> list[object]:
    return [name, runs[0]["seconds"], runs[1]["seconds"], runs[0]["seconds"] / runs[1]["seconds"]]


def details(bench: Bench) -> None:
    rows = (each(bench) for each in (tiny, warm_start, speed_up, reading))
    table("Details (real, n = 4000 unless given)", "Measure | First (s) | Second (s) | Ratio", rows)


def file_rows(bench: Bench, folder: Path) -> Rows:
    ratios, dense = [], bench.scratch / "a.npy"
    for path in sorted(folder.glob("*.mtx")):
        rows, cols = scipy.io.mminfo(path)[:2]
        if rows != cols or rows < 1000:
            continue
        a = scipy.io.mmread(path)
        np.save(dense, 1.0 * (a.toarray() if hasattr(a, "toarray") else a))
        ours, theirs = bench.race([bound(bench.eig, dense)], "eig", dense)
        ratios.append(ours["seconds"] / theirs["seconds"])
        yield [path.stem, rows, *versus(ours, theirs)]
    yield ["geometric mean", "", "", "", "", statistics.geometric_mean(ratios), ""]


def files(bench: Bench) -> None:
    if not bench.matrices:
        raise SystemExit("the suite files needs --matrices FOLDER")
    table("Matrix files with n ≥ 1000", f"Matrix | n | {VERSUS}", file_rows(bench, bench.matrices))


def scaling(bench: Bench) -> None:
    sizes, runs = [100, 250, 500, 1000, 2000, 4000, 10000], []
    for n in sizes:
        path, repeats = bench.matrix("real", n), bench.repeats * (3 if n < 2000 else 1)
        runs.append(
            bench.race([bound(bench.eig, path)], "eig", path, repeats=repeats if n <= 4000 else 1)
        )
    rows = ([n, *versus(*run), scalars(run[0])] for n, run in zip(sizes, runs))
    table("Against n", f"n | {VERSUS} | Memory (n²)", rows)
    figure = Figure((5.5, 3.2), layout="constrained")
    axes = figure.subplots()
    axes.semilogx(sizes, [ours["seconds"] / theirs["seconds"] for ours, theirs in runs], "o-")
    axes.axhline(1, color="black", linestyle=":")
    axes.set(xlabel="n", ylabel="qeig's time over LAPACK's", ylim=(0, None))
    axes.set_title(f"All pairs of a random real matrix, on {len(bench.cores)} cores")
    axes.set_xticks(sizes, map(str, sizes))
    axes.set_xticks([], minor=True)
    figure.savefig(bench.figures / "scaling.svg")
