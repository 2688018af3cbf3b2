"""MPI ranks on this machine beside ScaLAPACK and ELPA."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

from measure import HERE, Bench, Report, bound, output_of, table

N, LARGER = 4000, 7000
PERMISSIONS = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

BLOCKS = 16, 32, 64, 128


def mpirun(ranks: int) -> list[object]:
    return ["mpirun", "--oversubscribe", "-np", ranks]


def elpa_flags() -> list[str]:
    """Of the ELPA under ELPA_PREFIX, with its own MPI and BLAS."""
    prefix = os.environ["ELPA_PREFIX"]
    command = "pkg-config", "--cflags", "--libs", "elpa", "scalapack", "ompi-c"
    flags = output_of(command, PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig").split()
    return [*flags, f"-Wl,-rpath,{prefix}/lib"]


def build_peers(bench: Bench) -> None:
    """The second is the same program, relinked, and the third has the better ELPA."""
    flags = output_of(["pkg-config", "--cflags", "--libs", "elpa", "scalapack-openmpi"]).split()
    folder = bench.library.parent
    ours = [f"-L{folder}", f"-Wl,-rpath,{folder}", "-lqeig_scalapack"]
    source = ["-O2", f"-I{HERE.parent}/src", HERE / "cluster_peer.c"]
    for name, first in ("peer", []), ("relinked", ours):
        output_of(["mpicc", *source, "-o", bench.scratch / name, *first, *flags, "-lm"])
    output_of(["cc", *source, "-o", bench.scratch / "elpa", *elpa_flags(), "-lm"])


def peer(bench: Bench, program: str, solver: str, n: int, *settings: int) -> Report:
    launcher = mpirun(2)
    if solver.startswith("elpa"):
        program, launcher[0] = "elpa", f"{os.environ['ELPA_PREFIX']}/bin/mpirun"
    command = [*launcher, bench.scratch / program, solver, n, *settings]
    return {"seconds": float(output_of(command, OPENBLAS_NUM_THREADS=1, OMP_NUM_THREADS=1))}


def elpa_kernels() -> list[int]:
    """Those for this CPU's vector units. A race against generic ones would flatter us."""
    includes = [flag for flag in elpa_flags() if flag.startswith("-I")]
    macros = output_of(["cc", *includes, "-E", "-dM", "-include", "elpa/elpa.h", "-xc", os.devnull])
    built = re.findall(r"X\(ELPA_2STAGE_REAL_(AVX2|AVX512)_\w+, (\d+), 1,", macros)
    features = Path("/proc/cpuinfo").read_text()
    kernels = sorted({int(number) for unit, number in built if unit.lower() in features})
    if not kernels:
        raise SystemExit("this ELPA has no vector kernels for this CPU")
    return kernels


def best_settings(bench: Bench, solver: str) -> tuple[int, int]:
    """The block and then ELPA's kernel, each chosen at half the order."""

    def seconds(block: int, kernel: int = 0) -> float:
        return float(peer(bench, "peer", solver, N // 2, block, kernel)["seconds"])

    block = min(BLOCKS, key=seconds)
    kernels = elpa_kernels() if solver == "elpa2" else [0]
    return block, min(kernels, key=lambda kernel: seconds(block, kernel))


def grid_sides(ranks: int) -> tuple[int, int]:
    cols = max(side for side in range(1, math.isqrt(ranks) + 1) if ranks % side == 0)
    return ranks // cols, cols


def sent_scalars(run: Report) -> float:
    return float(run["bytes_sent"] / (8 * run["n"] ** 2))


def traffic_factor(run: Report) -> float:
    in_panels = sent_scalars(run) - (run["ranks"] - 1) / 2
    return float(in_panels / (sum(grid_sides(run["ranks"])) - 2))


def spread(run: Report, key: str, unit: float) -> str:
    figures = [rank[key] / unit for rank in run["by_rank"]]
    return f"{min(figures):.3g} to {max(figures):.3g}"


def growth(bench: Bench) -> Iterator[list[object]]:
    """With the same tiles for all, so that they share the same graph."""
    for ranks in 2, 4, 9, 16:
        run = bench.eig(bench.matrix("real", N), "--parts", 8, launcher=mpirun(ranks))
        each = (
            spread(run, "tasks", 1e3),
            spread(run, "submission_seconds", 1),
            spread(run, "bytes_sent", 1e6),
        )
        yield [ranks, *each, traffic_factor(run), round(run["bytes"] / 1e6)]


def traffic(bench: Bench) -> None:
    os.environ.update(PERMISSIONS)
    heading = "Ranks | Tasks (1000) | Submission (s) | Sent (MB) | K | Peak (MB)"
    table(f"For each rank (real, n = {N})", heading, growth(bench))
    path = bench.matrix("real", LARGER)
    rows = (
        [" ".join(options), sent_scalars(bench.eig(path, *options, launcher=mpirun(2)))]
        for options in ([], ["--parts", "13"])
    )
    table(f"Two ranks (real, n = {LARGER})", "Options | Sent (n² scalars)", rows)


def cluster(bench: Bench) -> None:
    os.environ.update(PERMISSIONS)
    build_peers(bench)
    path = bench.matrix("real", N)
    solvers = {
        "qeig, one process": bound(bench.eig, path),
        "qeig, two ranks": bound(bench.eig, path, launcher=mpirun(2)),
        "pdsyevd, relinked with qeig": bound(peer, bench, "relinked", "pdsyevd", N, 64),
    }
    for solver in "pdsyevd", "elpa1", "elpa2":
        best = best_settings(bench, solver)
        solvers[f"{solver} (block, kernel: {best})"] = bound(peer, bench, "peer", solver, N, *best)
    times = [run["seconds"] for run in bench.alternate(*solvers.values())]
    rows = ([name, time, time / min(times[3:])] for name, time in zip(solvers, times))
    table(f"Ranks (real, n = {N})", "Solver | Seconds | Over the best peer", rows)
