"""MPI ranks on this machine beside ScaLAPACK and ELPA, and a model of a large cluster."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator

from measure import HERE, Bench, Report, bound, output_of, table

N = 4000
PERMISSIONS = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

# The model: a product sends each tile of its left factor along a row of the grid, and each of its
# right factor down a column. MOVED, the n^2 doubles of factors in a solve, is fitted to small runs.
MOVED = 38.0
NODE_FLOPS, NODE_BYTES = 64 * 36e9 * 0.7, 12.5e9


def modelled_bytes(n: int, ranks: int) -> float:
    cols = max(side for side in range(1, math.isqrt(ranks) + 1) if ranks % side == 0)
    return MOVED * (ranks // cols + cols - 2) * 8 * n**2


def mpirun(ranks: int) -> list[object]:
    return ["mpirun", "--oversubscribe", "-np", ranks]


def build_peer(bench: Bench) -> None:
    flags = output_of(["pkg-config", "--cflags", "--libs", "elpa", "scalapack-openmpi"]).split()
    source = HERE / "cluster_peer.c"
    output_of(
        ["mpicc", "-O2", f"-I{HERE.parent}", source, "-o", bench.scratch / "peer", *flags, "-lm"]
    )


def peer(bench: Bench, name: str) -> Report:
    command = [*mpirun(2), bench.scratch / "peer", name, N]
    return {"seconds": float(output_of(command, OPENBLAS_NUM_THREADS=1, OMP_NUM_THREADS=1))}


def growth(bench: Bench, known: list[Report]) -> Iterator[list[object]]:
    more = (bench.eig(bench.matrix("real", N), launcher=mpirun(ranks)) for ranks in (3, 4, 6))
    for runs in known, more:
        for run in runs:
            sizes = run["bytes"], run["bytes_sent"], modelled_bytes(N, run["ranks"])
            yield [run["ranks"], *(round(size / 1e6) for size in sizes)]


def cluster(bench: Bench) -> None:
    os.environ.update(PERMISSIONS)
    build_peer(bench)
    path = bench.matrix("real", N)
    runs = bench.alternate(
        bound(bench.eig, path, "--method", "split"),
        bound(bench.eig, path, launcher=mpirun(2)),
        *(bound(peer, bench, name) for name in ("pdsyevd", "elpa1", "elpa2")),
    )
    names = "qeig, one process", "qeig, two ranks", "pdsyevd", "ELPA, one stage", "ELPA, two stages"
    rows = ([name, r["seconds"], r["seconds"] / runs[0]["seconds"]] for name, r in zip(names, runs))
    table(f"Ranks (real, n = {N})", "Solver | Seconds | Over one qeig process", rows)
    heading = "Ranks | Peak of a rank (MB) | Sent (MB) | Model (MB)"
    table("Memory and traffic", heading, growth(bench, runs[:2]))
    n, nodes = 100000, 64
    traffic, flops = modelled_bytes(n, nodes), runs[0]["work"] * 2 * n**3
    row = traffic / 1e12, traffic / nodes / NODE_BYTES, flops / nodes / NODE_FLOPS
    table(f"Model of n = {n} on {nodes} nodes", "Sent (TB) | Sending (s) | Computing (s)", [row])
