"""A seeded campaign of hard cases, each checked against the full products.

It prints a line for each case that fails or is refused, and then the shares of retries.
"""

from __future__ import annotations

import argparse
import multiprocessing
import warnings
from collections import Counter
from functools import partial
from typing import Any

import checks
import numpy as np
import qeig
import spectra
from numpy.random import Generator

JOBS = [checks.pairs] * 8 + [checks.by_index] * 2 + [checks.values, checks.by_value, checks.overlap]
JOBS += [checks.guess, checks.batch, checks.projector, checks.density, checks.function]
JOBS += [checks.expm, checks.svd, checks.sample]
LARGEST_SAMPLED = 16  # the method trials takes n^4
ON_WORKERS = 10  # one small case in this many


def units() -> list[str]:
    qeig.eigvalsh(np.eye(2))
    every = ["portable", "avx2", "avx512"]
    return every[: every.index(qeig.last_report()["simd"]) + 1]


def small_shapes(random: Generator) -> tuple[int, dict[str, Any]]:
    n = int(
        random.integers(129, 601) if random.random() < 0.025 else 1 + 128 * random.random() ** 1.7
    )
    options = {
        "leaf": random.integers(2, min(32, n // 4 + 2) + 1),
        "tile": random.integers(n // 4 + 4, n + 9),
        "width": 8 * random.integers(1, 5),
        "simd": random.choice(UNITS),
        "devices": 1 if random.random() < 0.25 else None,
    }
    if random.random() < 1 / 3:  # the path without tiles
        options["leaf"] = None
    return n, options


def large_shapes(random: Generator) -> tuple[int, dict[str, Any]]:
    return int(2000 * 3 ** random.random() ** 5), {}


def run_case(large: bool, seed: int) -> tuple[Counter[str], float]:
    """What happened, and the largest error as a share of delta."""
    random = np.random.default_rng([seed, large])
    n, options = (large_shapes if large else small_shapes)(random)
    job, kind = JOBS[random.integers(len(JOBS))], str(random.choice(spectra.KINDS))
    job = checks.pairs if job is checks.sample and n > LARGEST_SAMPLED else job
    code = str(random.choice(list("ddDDfF")))
    delta = random.choice([1e-12, 1e-12, 1e-12, 1e-8, 1e-4]) if code in "dD" else 1e-4
    known = spectra.draw(random, kind, n, code in "DF")
    case = checks.Case(
        random, known, known.a.astype(code), options | {"seed": seed, "delta": delta}
    )
    about = f"case {seed}: {job.__name__}, {kind}, n = {n}, type {code}, {case.options}"
    try:
        share = max(worst_share(error, delta) for error in job(case))
    except (ValueError, np.linalg.LinAlgError) as error:
        print(f"{about}: refused: {error}", flush=True)
        return Counter(["cases", "refused"]), 0
    if share > 1:
        print(f"{about}: an error of {share:.2g} delta", flush=True)
    report = qeig.last_report()
    events = {
        "cases": True,
        "silent errors": share > 1,
        "retried": report["attempts"] > 1,
        "refined": report["refinements"] > 0 and delta < 1e-8,
        "used the rest": report["left_to_rest"] > 0,
        "fell back to split": ran_split(report),
    }
    return Counter(name for name, happened in events.items() if happened), share


def ran_split(report: dict[str, Any]) -> bool:
    """As the last attempt, or for the rest. It begins with a density, as only expm does besides."""
    signs = {"squarings"} | (set() if report["job"] == "expm" else {"density"})
    within_band = report["method"] == "band" and bool(signs & set(report["stages"]))
    return within_band or report["method"] == "split"


def worst_share(error: Any, delta: float) -> float:
    """The Frobenius norm bounds the 2-norm, and is enough where it is small."""
    bound = float(np.linalg.norm(error)) / delta
    return bound if bound < 0.2 else float(np.nan_to_num(spectra.norm(error) / delta, nan=np.inf))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", choices=["small", "large"], help="n to 600, or 2000 to 6000")
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    given = parser.parse_args()
    warnings.simplefilter("error")
    large, seeds = given.sizes == "large", range(given.first, given.first + given.count)
    results = [run_case(large, seed) for seed in seeds if large or seed % ON_WORKERS == 0]
    # A child that is forked from a process with workers runs each task on its calling thread, with
    # the same bits. For small cases that is several times faster.
    qeig.eigvalsh(np.eye(9) + 1, leaf=2)
    with multiprocessing.get_context("fork").Pool() as pool:
        others = [seed for seed in seeds if not large and seed % ON_WORKERS]
        results += pool.map(partial(run_case, large), others, chunksize=50)
    totals = sum((events for events, _ in results), Counter[str]())
    for name, count in totals.most_common():
        print(f"{name}: {count} ({count / given.count:.3%})")
    print(f"the largest error: {max(share for _, share in results):.2f} delta")
    raise SystemExit(totals["refused"] + totals["silent errors"] > 0)


UNITS = units()
if __name__ == "__main__":
    main()
