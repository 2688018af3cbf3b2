"""The whole decomposition beside LAPACK's ?syevd and ?heevd."""

from __future__ import annotations

import statistics
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import small
from measure import VERSUS, Bench, Report, bound, output_of, table, versus

Rows = Iterator[list[object]]
CASES = [("real", 2000), ("real", 4000), ("complex", 2500), ("real single", 2800)]
CASES += [(kind, 2500) for kind in ("complex single", "low-rank", "kernel", "lattice")]


def dgemm(bench: Bench) -> Report:
    """Its "seconds" are those of one flop."""
    return {"seconds": 1 / float(output_of([bench.build / "bench/rate", len(bench.cores)]))}


def scalars(report: Report) -> float:
    """Peak memory in n^2 scalars."""
    size = (8 if "double" in report["type"] else 4) * (2 if "complex" in report["type"] else 1)
    return float(report["bytes"] / report["n"] ** 2 / size)


def core_rows(bench: Bench) -> Rows:
    for kind, n in CASES:
        path = bench.matrix(kind, n)
        ours, theirs = bench.race([bound(bench.eig, path)], "eig", path)
        yield [kind, n, *versus(ours, theirs), scalars(ours)]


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
    table("Against LAPACK", f"Input | n | {VERSUS} | Memory (n²)", core_rows(bench))


def stages(bench: Bench) -> None:
    """The leaf is lowered for n = 1000, whose one stage would hide its steps."""
    overlap = "--overlap", bench.matrix("overlap", 3000)
    for kind, n, words in [
        ("real", 1000, ("--leaf", 500)),
        ("real", 4000, ()),
        ("complex", 2500, ()),
        ("real", 3000, overlap),
    ]:
        solve = bound(bench.eig, bench.matrix(kind, n), *words)
        ours, rate = bench.alternate(solve, bound(dgemm, bench))
        title = f"{kind}, n = {n} {' '.join(map(str, words[:1]))}: {ours['seconds']:.3f} s"
        weight = 4 if kind == "complex" else 1
        stage_table(
            f"{title}, at {1e-9 / rate['seconds']:.0f} GFLOP/s", ours, weight * rate["seconds"]
        )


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


def hermitian_files(folder: Path) -> Iterator[tuple[str, Any]]:
    for path in sorted(folder.rglob("*.mtx")):
        with suppress(ValueError):  # a damaged file
            a = scipy.io.mmread(path)
            a = 1.0 * (a.toarray() if hasattr(a, "toarray") else a)
            if len(a) > 500 and a.shape == a.T.shape and np.array_equal(a, a.conj().T):
                yield path.stem, a


def file_rows(bench: Bench, folder: Path) -> Rows:
    ratios, dense = [], bench.scratch / "a.npy"
    for name, a in hermitian_files(folder):
        np.save(dense, a)
        ours, theirs = bench.race([bound(bench.eig, dense)], "eig", dense)
        ratios.append(ours["seconds"] / theirs["seconds"])
        yield [name, len(a), *versus(ours, theirs)]
    for name, ratio in ("median", statistics.median(ratios)), ("worst", max(ratios)):
        yield [name, "", "", "", "", ratio, ""]


def files(bench: Bench) -> None:
    if not bench.matrices:
        raise SystemExit("the suite files needs --matrices FOLDER")
    table("Matrix files with n > 500", f"Matrix | n | {VERSUS}", file_rows(bench, bench.matrices))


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
