"""The other jobs beside their LAPACK routines."""

from collections.abc import Iterator

from measure import VERSUS, Bench, bound, table, versus

N = 4000


def rows(bench: Bench) -> Iterator[list[object]]:
    a, b, general = (bench.matrix(kind, N) for kind in ("real", "overlap", "general"))
    out, second = bench.scratch / "out.npy", bench.scratch / "second.npy"
    cases: dict[str, tuple[list[object], list[object]]] = {
        "Lowest 1%, against dsyevr": (
            ["eig", a, "--index", f"0:{N // 100 - 1}", "--vectors", out],
            ["lowest", a, N // 100],
        ),
        "Lowest 10%, against dsyevr": (
            ["eig", a, "--index", f"0:{N // 10 - 1}", "--vectors", out],
            ["lowest", a, N // 10],
        ),
        "Projector at half filling, against dsyevd and dsyrk": (
            ["projector", a, "--count", N // 2, "--out", out],
            ["projector", a, N // 2],
        ),
        "Generalised problem, against dsygvd": (
            ["eig", a, "--overlap", b, "--vectors", out],
            ["pencil", a, b],
        ),
        "SVD, against dgesdd": (["svd", general, "--u", out, "--v", second], ["svd", general]),
    }
    for name, (ours, theirs) in cases.items():
        yield [
            name,
            *versus(*bench.alternate(bound(bench.qeig, *ours), bound(bench.lapack, *theirs))),
        ]


def jobs(bench: Bench) -> None:
    table(f"Jobs (real, n = {N})", f"Job | {VERSUS}", rows(bench))
