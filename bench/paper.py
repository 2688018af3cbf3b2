"""The experiment of Ben-Or and Eldar, on the library: how large must the range M of powers be?"""

from __future__ import annotations

import math
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from measure import Bench, table

N, DELTA, TRIALS = 20, 1e-4, 2500
MATRICES = int(os.environ.get("QEIG_BENCH_MATRICES", 100))
EXPONENTS = range(1, 7)
ALPHA = max(4, math.sqrt(math.log(1 / DELTA)))  # at least 4, so that B_in lies inside B_out


def random_matrix(seed: int) -> Any:
    random = np.random.default_rng(seed)
    g = random.standard_normal((N, N)) + 1j * random.standard_normal((N, N))
    return (g + g.conj().T).astype(np.complex64)


def outcome(bench: Bench, power_range: int, path: Path) -> tuple[bool, bool]:
    """Whether every vector was accepted, and whether together they also met δ."""
    options = f"--paper --delta {DELTA} --trials {TRIALS} --power-range {power_range} --quiet"
    command = [bench.build / "qeig", "eig", path, "--method", "trials", "--seed", path.stem]
    done = subprocess.run([*map(str, command), *options.split()], capture_output=True, text=True)
    found = done.returncode == 0 or "not certainly within delta" in done.stderr
    if not found and done.returncode != 1:
        raise RuntimeError(done.stderr)
    return found, done.returncode == 0


def separation(power_range: int, seed: int) -> float:
    """How often m puts a phase within 1 / (α n) of 0, and the others outside 1 / (4 n)."""
    values = np.linalg.eigvalsh(random_matrix(seed).astype(complex))
    random = np.random.default_rng(seed)
    scaled = 0.85 * (values - values[0]) / np.ptp(values) + 0.05 * random.random()
    phases = np.outer(random.integers(1, power_range, 20000, endpoint=True), scaled)
    distances = abs(phases - np.rint(phases)) * N
    alone = (distances < 1 / 4).sum(axis=1) == 1
    return float(np.mean(alone & (distances.min(axis=1) < 1 / ALPHA))) / N


def draw(bench: Bench, found: list[float], separated: list[float]) -> None:
    figure = Figure((8, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(EXPONENTS, found, "o-")
    left.set(title=f"Chance of finding all {N} vectors", ylim=(-0.03, 1.03))
    right.plot(EXPONENTS, separated, "o-", label="measured")
    right.axhline(1 / (5 * ALPHA * N), color="k", linestyle=":", label="the bound 1/(5αn)")
    right.set(title="Mean chance of separation by m", ylim=(0, None))
    right.legend()
    for axes in left, right:
        axes.set_xticks(EXPONENTS, [f"$n^{k}$" for k in EXPONENTS])
        axes.set_xlabel("M")
    figure.savefig(bench.figures / "paper.svg")


def experiment(bench: Bench) -> None:
    paths = [bench.scratch / f"{seed}.npy" for seed in range(MATRICES)]
    for seed, path in enumerate(paths):
        np.save(path, random_matrix(seed))
    with ThreadPoolExecutor(len(bench.cores)) as pool:
        solves = (pool.map(partial(outcome, bench, N**k), paths) for k in EXPONENTS)
        found, certified = np.mean([list(each) for each in solves], axis=1).T.tolist()
    separated = [sum(separation(N**k, s) for s in range(MATRICES)) / MATRICES for k in EXPONENTS]
    rows = (
        [f"n^{k}", f"{f:.0%}", f"{c:.0%}", s]
        for k, f, c, s in zip(EXPONENTS, found, certified, separated)
    )
    heading = (
        f"M | All vectors found | And within δ | m separates (bound: {1 / (5 * ALPHA * N):.2g})"
    )
    table(f"The paper's experiment on {MATRICES} matrices", heading, rows)
    draw(bench, found, separated)
