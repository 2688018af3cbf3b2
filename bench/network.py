"""A model of what a network costs, checked on slow links, and taken to 64 nodes."""

from __future__ import annotations

from collections.abc import Iterator

from cluster import grid_sides
from links import launcher_over_links
from measure import Bench, table

N, WIDTH = 2000, 16
FAST_LINK, SLOW_LINKS = (1e10, 0.0), [(25e6, 0.0), (1e10, 2e-3), (25e6, 2e-3)]  # B/s, and seconds

TRAFFIC = 4.5  # K, from the suite cluster
DELAYS_IN_PANEL = 8  # the messages on the chain between two passes
WORK, NODE_FLOPS, NODE_LINK = 1.75, 64 * 36e9 * 0.7, (12.5e9, 2e-5)
CHASE_FLOPS = 64 * 13e9 * 0.5  # of the one node that chases


def sent_bytes(n: int, ranks: int) -> float:
    return TRAFFIC * (sum(grid_sides(ranks)) - 2) * 8 * n**2


def network_seconds(n: int, width: int, ranks: int, rate: float, delay: float) -> float:
    """As if no message travelled behind a product."""
    return sent_bytes(n, ranks) / ranks / rate + DELAYS_IN_PANEL * n / width * delay


def seconds_over(bench: Bench, ranks: int, rate: float, delay: float) -> float:
    with launcher_over_links(ranks, rate, delay) as launcher:
        run = bench.eig(bench.matrix("real", N), "--width", WIDTH, launcher=launcher)
    return float(run["seconds"])


def rows(bench: Bench) -> Iterator[list[object]]:
    for ranks in 2, 4:
        fast = seconds_over(bench, ranks, *FAST_LINK)
        yield [ranks, "no limit", 0, fast, ""]
        for rate, delay in SLOW_LINKS:
            model = fast + network_seconds(N, WIDTH, ranks, rate, delay)
            limit = rate / 1e6 if rate < FAST_LINK[0] else "no limit"
            yield [ranks, limit, delay * 1e3, seconds_over(bench, ranks, rate, delay), model]


def network(bench: Bench) -> None:
    table(
        f"Over TCP (real, n = {N})", "Ranks | MB/s | Delay (ms) | Seconds | Model (s)", rows(bench)
    )
    n, nodes, width = 100000, 64, 32
    computing, chasing = WORK * 2 * n**3 / nodes / NODE_FLOPS, 6 * n**2 * width / CHASE_FLOPS
    row = (
        sent_bytes(n, nodes) / 1e12,
        network_seconds(n, width, nodes, *NODE_LINK),
        computing,
        chasing,
    )
    heading = "Sent (TB) | Network (s) | Products (s) | Chase (s)"
    table(f"Model of n = {n} on {nodes} nodes", heading, [row])
