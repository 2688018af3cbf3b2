"""Whole calls from Python, where their own cost counts: small matrices and batches."""

from __future__ import annotations

from dataclasses import replace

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
SIZES = [2, 3, 4, 6, 8, 16, 32, 64, 100, 160, 256, 400, 640, 1000, 1400, 2000, 4000, 10000]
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


def ratios_by_peer(bench: Bench, kind: str, sizes: list[int]) -> dict[str, dict[int, float]]:
    """Eigen runs as far as it takes seconds. A size that takes longer has one turn."""
    peers = {name_of(library): library for library in bench.libraries}
    ratios: dict[str, dict[int, float]] = {name: {} for name in [*peers, "Eigen"]}
    eigen = {"Eigen": str(bench.build / "bench/libeigen_peer.so")}
    for low, high in (0, 1000), (1000, 2000), (2000, max(sizes)):
        cases = {n: f"eig:{kind}:{n}" for n in sizes if low < n <= high}
        racing = peers | (eigen if low == 0 else {})
        turns = replace(bench, repeats=1) if low == 2000 else bench
        if cases:
            ours, *others = turns.calls(["qeig", *racing.values()], [*cases.values()])
            for name, times in zip(racing, others):
                ratios[name] |= {n: ours[case] / times[case] for n, case in cases.items()}
    return ratios


def scaling(bench: Bench) -> None:
    """Complex input takes four times the work, and stops at half of `--largest`."""
    figure = Figure((8, 3), layout="constrained")
    for axes, kind in zip(figure.subplots(1, 2, sharey=True), ("real", "complex")):
        sizes = [n for n in SIZES if n <= bench.largest // (2 if kind == "complex" else 1)]
        ratios = ratios_by_peer(bench, kind, sizes)
        rows = ([n, *(each.get(n, "") for each in ratios.values())] for n in sizes)
        table(f"qeig's time over each peer's, {kind}", f"n | {' | '.join(ratios)}", rows)
        for name, points in ratios.items():
            axes.loglog(list(points), list(points.values()), ".-", label=name)
        axes.axhline(1, color="black", linestyle=":")
        axes.set(xlabel="n", title=f"All pairs, {kind}, on {len(bench.cores)} cores")
        axes.set_yticks([0.1, 0.2, 0.5, 1, 2], ["0.1", "0.2", "0.5", "1", "2"])
    figure.axes[0].set_ylabel("qeig's time over the peer's")
    figure.axes[0].legend()
    figure.savefig(bench.figures / "scaling.svg")
