"""The whole decomposition beside LAPACK's ?syevd and ?heevd."""

from __future__ import annotations

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.io
from matplotlib.figure import Figure
from measure import VERSUS, Bench, Report, bound, output_of, table, versus

Rows = Iterator[list[object]]
SMALL_SIZES = [16, 32, 64, 100, 160, 256, 400, 500, 700, 1000]
CASES = [
    ("real", 4000, [1e-12, 1e-4]),
    ("complex", 2500, [1e-12]),
    ("lattice", 2500, [1e-12]),
    ("kernel", 2500, [1e-12]),
    ("low-rank", 4000, [1e-12]),
    ("real single", 4000, [1e-4]),
    ("complex single", 2500, [1e-4]),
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
        *runs, theirs = bench.race([*solves, *rate], "eig", path)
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
    change = np.random.default_rng(0).standard_normal((4000, 4000))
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


def start_up(bench: Bench, n: int = 1000) -> list[object]:
    forms = (bound(bench.calls, bench.library, form, n) for form in ("one_call", "kept"))
    return pair(f"qeig_eigh over a kept context, n = {n}", bench.alternate(*forms, repeats=7))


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
    rows = (each(bench) for each in (start_up, warm_start, speed_up, reading))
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


def narrow_rows(bench: Bench, n: int) -> Rows:
    for kind, width in ("chain", 1), ("band 1", 1), ("band 8", 8), ("band 32", 32):
        path, job = bench.matrix(kind, n), "banded" if width > 1 else "tridiagonal"
        yield [kind, *versus(*bench.race([bound(bench.eig, path)], job, path, width))]


def narrow(bench: Bench, n: int = 2000) -> None:
    table(f"Bands, against dstevd and dsbevd (n = {n})", f"Input | {VERSUS}", narrow_rows(bench, n))


def by_calls(bench: Bench, n: int) -> tuple[float, float]:
    """Many calls in one process, with a kept context and LAPACK's workspace at hand."""
    peers = (bound(bench.calls, library, "dsyevd", n) for library in bench.libraries)
    ours = bound(bench.calls, bench.library, "kept", n)
    first, *others = (run["seconds"] for run in bench.alternate(ours, *peers, repeats=5))
    return first, min(others)


def by_commands(bench: Bench, n: int) -> tuple[float, float]:
    path = bench.matrix("real", n)
    ours, theirs = bench.race([bound(bench.eig, path)], "eig", path, repeats=int(n > 4000))
    print(f"n = {n}: {ours['work']:.2f} G, and a peak memory of {scalars(ours):.1f} n²")
    return ours["seconds"], theirs["seconds"]


def against_n(bench: Bench, sizes: list[int]) -> list[float]:
    times = [(by_calls if n <= 1000 else by_commands)(bench, n) for n in sizes]
    rows = ([n, ours, theirs, ours / theirs] for n, (ours, theirs) in zip(sizes, times))
    table("Against n", "n | qeig (s) | LAPACK (s) | Ratio", rows)
    return [ours / theirs for ours, theirs in times]


def small(bench: Bench) -> None:
    against_n(bench, SMALL_SIZES)


def scaling(bench: Bench) -> None:
    sizes = [*SMALL_SIZES, 2000, 4000, 10000]
    figure = Figure((5.5, 2.6), layout="constrained")
    axes = figure.subplots()
    axes.semilogx(sizes, against_n(bench, sizes), "o-")
    axes.axhline(1, color="black", linestyle=":")
    axes.set(xlabel="n", ylabel="qeig's time over LAPACK's", ylim=(0, None))
    axes.set_title(f"All pairs of a random real matrix, on {len(bench.cores)} cores")
    ticks = [16, 64, 256, 1000, 4000, 10000]
    axes.set_xticks(ticks, map(str, ticks))
    axes.set_xticks([], minor=True)
    figure.savefig(bench.figures / "scaling.svg")
