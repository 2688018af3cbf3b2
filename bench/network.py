"""A model of what a network costs, checked on slow links, and taken to 1024 nodes."""

from __future__ import annotations

import math
from collections.abc import Iterator

from cluster import grid_sides
from links import launcher_over_links
from measure import Bench, table

N, WIDTH = 2000, 16
FAST_LINK, SLOW_LINKS = (1e10, 0.0), [(25e6, 0.0), (1e10, 2e-3), (25e6, 2e-3)]  # B/s, and seconds

TRAFFIC = 3.4  # K, from the suite traffic
DELAYS_IN_PANEL = 8  # the messages on the chain between two passes
WALK = 7e-7  # seconds for each of another rank's tasks, from the same suite

# ELPA 2 on Hydra in 2017: real n = 20000, all vectors, 20 cores in a node. From its authors' file
# utils/scaling_scripts/results/2017_08/results_sorted.txt.
ELPA_SECONDS = {1: 170.1, 4: 49.4, 16: 17.1, 64: 7.9, 256: 5.6, 1024: 5.5}
ORDER, NODE_CORES, CORE_FLOPS = 20000, 20, 17.8e9  # the rate of its last step on one node
NODE_LINK = 6e9, 2e-5


def sent_bytes(n: int, ranks: int) -> float:
    """Panels go along the rows and columns of the grid, and the reflectors to every rank."""
    return (TRAFFIC * (sum(grid_sides(ranks)) - 2) + (ranks - 1) / 2) * 8 * n**2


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


def stages_on(nodes: int, n: int = ORDER, b: int = 32) -> tuple[dict[str, float], float]:
    """The seconds of each stage, with the shapes that qeig would choose, and those of the walk."""
    cores = nodes * NODE_CORES
    edge = min(672, max(256, 2 * n / (7 * (1 + math.sqrt(2 * cores)) - 12)))
    tiles = [(n - first) / edge for first in range(0, n, b)]
    stripes = max(nodes, min(2 * cores, n / 96), min(cores, n / 24))
    rate, delay = NODE_LINK
    stages = {
        "Passes": sum(math.ceil(t * t / 2 / cores) for t in tiles) * 8 * edge**2 * b / CORE_FLOPS,
        "Panels": sum(28 * edge * b * b + 4 * (12 + 2 * t) * b**3 for t in tiles) / CORE_FLOPS,
        "Chase": 6 * n * n * b / (NODE_CORES * CORE_FLOPS / 5),
        "Trials": n * n * b * (b + 16) / (min(cores, n / 64) * CORE_FLOPS / 3),
        "Back": 2.1
        * n**3
        / (min(cores, stripes) * CORE_FLOPS * min(1, math.sqrt(n / stripes / 96))),
        "Network": network_seconds(n, b, nodes, rate, delay * math.log2(nodes) / 2),
    }
    in_rows = sum(t * (t / 2 + 5 + min(t, sum(grid_sides(nodes)))) for t in tiles)
    return stages, WALK * (in_rows + 3 * n / 128 * stripes + n * n * b / (2 * 256**2))


def forecast(bench: Bench) -> None:
    models = {nodes: stages_on(nodes) for nodes in ELPA_SECONDS}
    table(
        f"A model of n = {ORDER}, in seconds, beside ELPA's measurements",
        " | ".join(["Nodes", *models[1][0], "The walk", "qeig (model)", "ELPA 2 (measured)"]),
        (
            [nodes, *stages.values(), walk, max(walk, sum(stages.values())), ELPA_SECONDS[nodes]]
            for nodes, (stages, walk) in models.items()
        ),
    )
