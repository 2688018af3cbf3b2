"""Scheduling policies, and the parallelism that the graph offers."""

from collections.abc import Iterator

from measure import Bench, bound, table

POLICIES = "lws", "eager", "prio", "dmda", "dmdas"


def policies(bench: Bench) -> None:
    path = bench.matrix("real", 2500)
    bench.eig(path, STARPU_SCHED="dmdas", STARPU_CALIBRATE=1)
    runs = bench.alternate(*(bound(bench.eig, path, STARPU_SCHED=name) for name in POLICIES))
    rows = (
        [run["scheduler"], run["seconds"], ", ".join(f"{w['busy']:.0%}" for w in run["workers"])]
        for run in runs
    )
    table("Policies (real, n = 2500)", "Policy | Seconds | Busy share of each worker", rows)


def span_rows(bench: Bench) -> Iterator[list[object]]:
    large = 1000, 2000, 4000
    for method, sizes in ("band", large), ("split", large), ("trials", (32, 64, 128)):
        for n in sizes:
            run = bench.eig(bench.matrix("real", n), "--method", method, "--parts", 13)
            yield [method, n, round(run["work"], 1), run["span"], round(run["work"] / run["span"])]


def span(bench: Bench) -> None:
    heading = "Method | n | Work (G) | Span (G) | Work over span"
    table("Work and span, with the tiles of a 64-core node", heading, span_rows(bench))
