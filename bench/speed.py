"""The whole decomposition beside LAPACK's ?syevd and ?heevd."""

from __future__ import annotations

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.io
import small
from measure import VERSUS, Bench, Report, bound, output_of, table, versus

Rows = Iterator[list[object]]
CASES = [
    ("real", 4000, [1e-12]),
    ("real", 2000, [1e-12]),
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


def speed_up(bench: Bench) -> list[object]:
    path, one_core = bench.matrix("real", 4000), ["taskset", "-c", bench.cores[0]]
    runs = bench.alternate(bound(bench.eig, path, launcher=one_core), bound(bench.eig, path))
    return pair(f"One core over {len(bench.cores)}", runs)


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
    rows = (each(bench) for each in (speed_up, reading))
    table("Details (real, n = 4000)", "Measure | First (s) | Second (s) | Ratio", rows)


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
        path = bench.matrix(kind, n)
        job = "banded as_full" if width > 1 else "tridiagonal tridiagonal_by_mrrr"
        yield [kind, *versus(*bench.race([bound(bench.eig, path)], job, path, width))]


def narrow(bench: Bench, n: int = 2000) -> None:
    table(f"Bands, against the best driver (n = {n})", f"Input | {VERSUS}", narrow_rows(bench, n))


def quick(bench: Bench) -> None:
    """For tuning: a few sizes of each path, and where the time of the large ones goes."""
    small.singles(bench, [*(f"eig:real:{n}" for n in (8, 32, 100, 500)), "eig:complex:300"])
    flop_seconds = dgemm(bench)["seconds"]
    for kind, n in ("real", 1000), ("real", 3000), ("complex", 1500), ("kernel", 1500):
        path = bench.matrix(kind, n)
        ours, theirs = bench.race([bound(bench.eig, path)], "eig", path)
        ratio = f"{ours['seconds'] / theirs['seconds']:.2f} of the time of {theirs['peer']}"
        weight = 4 if kind == "complex" else 1
        stage_table(
            f"{kind}, n = {n}: {ours['seconds']:.3f} s, {ratio}", ours, weight * flop_seconds
        )
