"""Whole calls from Python, where their own cost counts: small matrices and batches."""

from __future__ import annotations

from matplotlib.figure import Figure
from measure import Bench, name_of, table

SINGLES = [f"eig:real:{n}" for n in (3, 8, 32, 100, 256, 500, 1000, 1400)]
SINGLES += [f"eig:complex:{n}" for n in (8, 100, 300, 1000)]
SINGLES += ["eig:real single:100", "values:real:200", "svd:general:200"]
SINGLES += [f"pencil:real:{n}" for n in (200, 1000)]
SINGLES += [
    f"eig:{kind}:{n}" for kind in ("clustered", "lattice", "low-rank") for n in (16, 36, 256)
]
SINGLES += ["tridiagonal:band 1:4000", "tridiagonal:chain:4000"]
STACKS = ["eig:real:3:100000", "eig:real:8:10000", "eig:real:32:2000", "svd:real:3:100000"]
STACKS += ["eig:complex:2:100000"]


def singles(bench: Bench, cases: list[str]) -> None:
    ours, *peers = bench.calls(["qeig", *bench.libraries], cases)
    rows = (
        [
            *case.split(":"),
            *(1e6 * each[case] for each in (ours, *peers)),
            ours[case] / min(peer[case] for peer in peers),
        ]
        for case in cases
    )
    names = " | ".join(f"{name_of(library)} (µs)" for library in bench.libraries)
    table("One matrix", f"Job | Input | n | qeig (µs) | {names} | Ratio", rows)


def stacks(bench: Bench) -> None:
    ours, numpy = bench.calls(["qeig", "numpy"], STACKS)
    rows = ([*c.split(":"), 1e3 * ours[c], 1e3 * numpy[c], ours[c] / numpy[c]] for c in STACKS)
    table("Stacks", "Job | Input | n | Matrices | qeig (ms) | NumPy (ms) | Ratio", rows)


def small(bench: Bench) -> None:
    singles(bench, SINGLES)
    stacks(bench)


def scaling(bench: Bench) -> None:
    """Eigen runs as far as it takes seconds, and LAPACK as far as `--largest`."""
    sizes = [2, 3, 4, 6, 8, 16, 32, 64, 100, 160, 256, 400, 640, 1000, 1400, 2000, 4000, 10000]
    peers = {name_of(library): (library, bench.largest) for library in bench.libraries}
    peers["Eigen"] = str(bench.build / "bench/libeigen_peer.so"), min(1000, bench.largest)
    figure = Figure((8, 3), layout="constrained")
    for axes, kind in zip(figure.subplots(1, 2, sharey=True), ("real", "complex")):
        ratios: dict[str, dict[int, float]] = {name: {} for name in peers}
        for low, high in [(0, 1000), (1000, 2000), (2000, 10000)][
            : 1 + (bench.largest >= 2000) + (bench.largest >= 4000)
        ]:
            cases = {n: f"eig:{kind}:{n}" for n in sizes if low < n <= min(high, bench.largest)}
            names = [name for name, (_, reach) in peers.items() if cases and reach >= max(cases)]
            ours, *others = bench.calls(
                ["qeig", *(peers[name][0] for name in names)], [*cases.values()]
            )
            for name, times in zip(names, others):
                ratios[name] |= {n: ours[case] / times[case] for n, case in cases.items()}
        rows = (
            [n, *(each.get(n, "") for each in ratios.values())] for n in sizes if n <= bench.largest
        )
        table(f"qeig's time over each peer's, {kind}", f"n | {' | '.join(peers)}", rows)
        for name, points in ratios.items():
            axes.loglog(list(points), list(points.values()), ".-", label=name)
        axes.axhline(1, color="black", linestyle=":")
        axes.set(xlabel="n", title=f"All pairs, {kind}, on {len(bench.cores)} cores")
        axes.set_yticks([0.1, 0.2, 0.5, 1, 2], ["0.1", "0.2", "0.5", "1", "2"])
    figure.axes[0].set_ylabel("qeig's time over the peer's")
    figure.axes[0].legend()
    figure.savefig(bench.figures / "scaling.svg")
