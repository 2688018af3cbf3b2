"""The other jobs beside their LAPACK routines."""

import os
import sys
import timeit
from collections.abc import Iterator
from typing import Any

import numpy as np
from measure import HERE, VERSUS, Bench, bound, table, versus

Case = tuple[list[object], str, list[object]]


def cases(bench: Bench) -> dict[str, Case]:
    """Our command, LAPACK's candidate jobs, and their arguments."""
    small, a, large = (bench.matrix("real", n) for n in (2000, 3000, 4000))
    b, general = bench.matrix("overlap", 3000), bench.matrix("general", 2000)
    out, second = bench.scratch / "out.npy", bench.scratch / "second.npy"

    def by_index(path: object, first: int, count: int) -> Case:
        ours = ["eig", path, "--index", f"{first}:{first + count - 1}", "--vectors", out]
        return ours, "by_index", [path, first, count]

    return {
        "Values alone, n = 3000": (["eig", a], "values values_in_two_stages", [a]),
        "The middle tenth, n = 3000": by_index(a, 1350, 300),
        "The lowest 10%, n = 4000": by_index(large, 0, 400),
        "The lowest 1%, n = 4000": by_index(large, 0, 40),
        "Projector at half filling, n = 3000": (
            ["projector", a, "--count", 1500, "--out", out],
            "projector",
            [a, 1500],
        ),
        "With an overlap, n = 3000": (
            ["eig", a, "--overlap", b, "--vectors", out],
            "pencil",
            [a, b],
        ),
        "SVD, n = 2000": (["svd", general, "--u", out, "--v", second], "svd", [general]),
        "expm, n = 2000, ‖TA‖ = 10": (["expm", small, "--time", 10, "--out", out], "expm", [small]),
        "expm, n = 2000, ‖TA‖ = 1000": (
            ["expm", small, "--time", 1000, "--out", out],
            "expm",
            [small],
        ),
    }


def batch_rows(bench: Bench) -> Iterator[list[object]]:
    os.environ["QEIG_LIBRARY"] = str(bench.build / ".libs/libqeig.so")
    sys.path.append(str(HERE.with_name("python")))
    import qeig

    def timed(solve: Any, stack: Any) -> dict[str, float]:
        return {"seconds": timeit.timeit(lambda: solve(stack), number=1)}

    for n in 3, 32:
        stack = np.random.default_rng(n).standard_normal((10000, n, n))
        both = (bound(timed, solve, stack) for solve in (qeig.eigh, np.linalg.eigh))
        ours, theirs = (run["seconds"] for run in bench.alternate(*both, repeats=3 * bench.repeats))
        yield [n, ours, theirs, ours / theirs]


def jobs(bench: Bench) -> None:
    rows = (
        [name, *versus(*bench.race([bound(bench.qeig, *ours)], theirs, *words))]
        for name, (ours, theirs, words) in cases(bench).items()
    )
    table("Jobs on random real matrices", f"Job | {VERSUS}", rows)
    table("10000 matrices in one call", "Order | qeig (s) | NumPy (s) | Ratio", batch_rows(bench))
