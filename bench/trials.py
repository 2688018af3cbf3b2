"""The cost of the method trials."""

from collections.abc import Iterator

from measure import Bench, bound, table

TRIALS = "--method", "trials", "--delta", 1e-10


def rows(bench: Bench) -> Iterator[list[object]]:
    one_core = ["taskset", "-c", bench.cores[0]]
    for n in 16, 32, 64, 128, 256:
        path = bench.matrix("real", n)
        runs = bound(bench.eig, path, *TRIALS), bound(bench.eig, path, *TRIALS, launcher=one_core)
        every, one = bench.alternate(*runs, repeats=0 if n > 128 else 3 * bench.repeats)
        cost = every["trials"], round(every["work"]), round(every["span"])
        yield [n, *cost, every["seconds"], one["seconds"] / every["seconds"]]


def trials(bench: Bench) -> None:
    heading = "n | Trials | Work (G) | Span (G) | Seconds | Speed-up over one core"
    table("The method trials (real, δ = 1e-10)", heading, rows(bench))
